"""A Keysight N6900 or N7900 supply that heats the rod, only ever under its watchdog."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from pydantic import Field

from rhfa_drivers.driver import Options, Setup, call
from rhfa_drivers.errors import BadReply, Refused
from rhfa_drivers.links.queries import Line
from rhfa_drivers.model import Model
from rhfa_drivers.protocols import scpi
from rhfa_drivers.protocols.scpi import BOOLEAN, INTEGER, REAL
from rhfa_drivers.roles import Flag, HeaterState, Reading

_TRIPS = {
    1: "over-voltage",
    2: "over-current",
    4: "mains failure",
    8: "over-power",
    16: "over-temperature",
    512: "inhibit input",
    2048: "watchdog",
    8192: "sense lead",
}
_ANY_TRIP = sum(_TRIPS)
_DISARMED = "the supply has restarted, or its watchdog was switched off"
_EXPIRED = "the supply has tripped: watchdog"
_NO_SENSOR = Reading.gap(Flag.SENSOR_FAULT)

_ROUGHLY = 4.0  # the factor by which the rod may differ from the resistance in the rig file
_LEAST_V = 0.5  # below this, the meters' offsets spoil the resistance
_OPEN_CIRCUIT = 50.0


class SupplyOptions(Options):
    max_current_a: float = Field(25.0, gt=0, description="Current limit, within the model's rating")


@dataclass(slots=True)
class _Status:
    volts: float
    amps: float
    condition: int
    output_on: bool
    watchdog_on: bool


def _status(match: re.Match[bytes]) -> _Status:
    volts, amps, condition, output, watchdog = match.groups()
    return _Status(float(volts), float(amps), int(condition), output == b"1", watchdog == b"1")


# FETC takes the current from the same acquisition as the voltage.
_STATUS = scpi.query(
    "MEAS:VOLT?;:FETC:CURR?;:STAT:QUES:COND?;:OUTP?;:OUTP:PROT:WDOG?",
    ";".join((REAL, REAL, INTEGER, BOOLEAN, BOOLEAN)),
    _status,
)
_WATCHDOG = scpi.query(
    "OUTP:PROT:WDOG?;:OUTP:PROT:WDOG:DEL?",
    rf"{BOOLEAN};\+?(\d+(?:\.\d+)?(?:E[+-]\d\d)?)",
    lambda match: (match[1] == b"1", float(match[2])),
)
_OUTPUT = scpi.query("OUTP?", BOOLEAN, scpi.integer)
_MOST_VOLTS = scpi.query("VOLT? MAX", REAL, scpi.real)


@lru_cache(maxsize=1)  # a setting mostly stands for several scans
def _set_volts(volts: str) -> Line[int]:
    """The reply shows both that the setting arrived and that the watchdog still guards it."""
    return scpi.query(f"VOLT {volts};:OUTP:PROT:WDOG?", BOOLEAN, scpi.integer)


class KeysightN6900(scpi.ScpiDriver):
    has_watchdog = True

    def __init__(self, setup: Setup, options: SupplyOptions) -> None:
        super().__init__(setup, r"N[67]9\d\d[A-Z]")
        self._rating = setup.heater
        self._most_amps = options.max_current_a
        self._most_volts = 0.0
        self._ohms = setup.heater.resistance_ohm
        self._ohms_measured = self._armed = False
        self._fault = ""

    def _configure(self) -> None:
        # Its settings decide whether it heats, so only `arm` sends them.
        self._most_volts = self._ask(_MOST_VOLTS)

    @call
    def arm(self) -> None:
        self._ohms_measured = self._armed = False
        delay_s = self._rating.watchdog_s
        self._apply(
            (
                "OUTP OFF",
                "FUNC VOLT",
                "VOLT 0",
                f"CURR:LIM {self._most_amps:g}",
                f"OUTP:PROT:WDOG:DEL {delay_s}",
                "OUTP:PROT:WDOG ON",
                "OUTP:PROT:CLE",  # restores the output, which is why that was zeroed first
            )
        )
        if self._ask(_WATCHDOG) != (True, delay_s):
            raise Refused("the supply's watchdog does not read back as armed")
        self._apply(("OUTP ON",))
        status = self._ask(_STATUS)
        if fault := _trips(status) or _switched_off(status):
            self._send("OUTP OFF")
            raise Refused(f"the supply cannot be armed: {fault}")
        self._armed, self._fault = True, ""

    def off(self) -> None:
        def switch_off() -> None:
            self._send("OUTP OFF")
            if self._ask(_OUTPUT):
                raise Refused("the supply's output is still on")

        self._armed = False
        self._insist(switch_off, [b"OUTP OFF\n"])

    @call
    def set_power(self, power_w: float) -> None:
        if not self._armed:
            raise Refused(self._fault or "the supply is not armed")
        if not math.isfinite(power_w):
            raise Refused(f"a power of {power_w} W cannot be set")
        power_w = min(max(power_w, 0.0), self._rating.max_power_w)
        if not self._ohms_measured:
            # On the rig file's word alone, ask for no more than is safe with any likely rod.
            volts = self._aim_at(min(power_w, self._rating.max_power_w / _ROUGHLY))
            if volts > _LEAST_V:
                self._measure()
            if not (self._armed and self._ohms_measured):
                return
        self._aim_at(power_w)

    def _aim_at(self, power_w: float) -> float:
        volts = min(math.sqrt(power_w * self._ohms), self._most_volts)
        if not self._ask(_set_volts(f"{volts:.4f}")):
            self._disarm(_DISARMED)
            raise Refused(_DISARMED)
        return volts

    @call
    def read(self) -> HeaterState:
        return self._measure()

    def _measure(self) -> HeaterState:
        status = self._ask(_STATUS)
        volts, amps = status.volts, status.amps
        if abs(volts) >= scpi.OVERLOAD or abs(amps) >= scpi.OVERLOAD:
            power = Reading.gap(Flag.OVERLOAD)
        elif abs(volts) > 2 * self._most_volts or abs(amps) > 10 * self._most_amps:
            raise BadReply(f"the supply cannot give {volts:g} V and {amps:g} A")
        else:
            power = Reading(volts * amps)
        trips = _trips(status)
        if self._armed:
            if fault := trips or _switched_off(status):
                self._disarm(fault)
            elif not power.flag and volts > _LEAST_V:
                self._follow_resistance(volts, amps)
        fault = trips or self._fault
        return HeaterState(power, _NO_SENSOR, fault, fault in (_DISARMED, _EXPIRED))

    def _follow_resistance(self, volts: float, amps: float) -> None:
        rough = self._rating.resistance_ohm
        if amps * rough * _OPEN_CIRCUIT > volts:
            self._ohms = min(max(volts / amps, rough / _ROUGHLY), rough * _ROUGHLY)
            self._ohms_measured = True
        elif volts > 4 * _LEAST_V:
            self._disarm("no current flows: the rod or a lead is broken")

    def _disarm(self, fault: str) -> None:
        self._armed, self._fault = False, fault
        self._send("OUTP OFF")
        if fault == _DISARMED:
            self._set_up()


def _trips(status: _Status) -> str:
    if not status.condition & _ANY_TRIP:
        return ""
    names = ", ".join(name for bit, name in _TRIPS.items() if status.condition & bit)
    return f"the supply has tripped: {names}"


def _switched_off(status: _Status) -> str:
    if not status.watchdog_on:
        return _DISARMED
    return "" if status.output_on else "the supply's output was switched off"


MODELS = [Model("N6900", "heater", KeysightN6900, SupplyOptions)]

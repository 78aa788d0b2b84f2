"""A Keysight N6900 supply across the rod, with its watchdog."""

import math
import re
from dataclasses import dataclass
from functools import partial

from rhfa_simulators.front import Answer, Hookup
from rhfa_simulators.fronts.scpi.instrument import Commands, ScpiFront, ScpiMemory, Wait
from rhfa_simulators.fronts.scpi.syntax import Boolean, Choice, Number, ScpiError
from rhfa_simulators.timeline import NEVER
from rhfa_simulators.wiring import HeaterWiring

_RATED_W, _RATED_A = 2000.0, 25.0  # the N6974A; other ratings trade volts for amperes
_FORM = "%+.6E"
_ACQUISITION_S = 0.021
_OPEN_OHM = 1e9  # stands for a broken rod's infinite resistance
_OVER_VOLTAGE, _OVER_CURRENT, _AT_LIMIT, _WATCHDOG = 1, 2, 128, 2048
_DATA_QUERY = re.compile(rb"MEAS|FETC", re.IGNORECASE)


@dataclass
class SupplyMemory(ScpiMemory):
    priority: str = "VOLT"
    volts: float = 0.0
    current_limit_a: float = 0.255  # assumed, as is the next: small until set
    voltage_limit_v: float = 0.8
    amperes: float = 0.0
    over_voltage_v: float = 96.0
    over_current_trip: bool = False
    output: bool = False
    watchdog: bool = False
    watchdog_s: float = 60
    inhibit_mode: str = "OFF"
    trips: int = 0
    questionable_events: int = 0
    power_w: float = 0.0
    acquired: tuple[float, float] | None = None


class N6900(ScpiFront[HeaterWiring, SupplyMemory]):
    role = "heater"
    identity = "Agilent Technologies,N6974A,MY12345678,B.02.03.1268"
    baud = None

    def __init__(self, hookup: Hookup[HeaterWiring]) -> None:
        self._rated_a = float(hookup.options.get("max_current_a", _RATED_A))
        self._rated_v = _RATED_W / self._rated_a
        super().__init__(hookup)
        self._fragment = b""
        self._before = (0.0, 0.0)

    def factory_memory(self) -> SupplyMemory:
        return SupplyMemory(over_voltage_v=1.2 * self._rated_v)

    def commands(self) -> Commands:
        volt, curr = "[SOURce:]VOLTage", "[SOURce:]CURRent"
        level, limit = "[:LEVel][:IMMediate][:AMPLitude]", ":LIMit[:POSitive][:IMMediate]"
        volts, amperes = (Number(0, 1.02 * top, _FORM) for top in (self._rated_v, self._rated_a))
        over_voltage = Number(0, 1.2 * self._rated_v, _FORM)
        table: Commands = {
            **self.setting(f"{volt}{level}", "volts", volts),
            **self.setting(f"{curr}{level}", "amperes", amperes),
            **self.setting(f"{volt}{limit}", "voltage_limit_v", volts, self._in_current_priority),
            **self.setting(f"{curr}{limit}", "current_limit_a", amperes),
            **self.setting(f"{volt}:PROTection[:LEVel]", "over_voltage_v", over_voltage),
            **self.setting(f"{curr}:PROTection:STATe", "over_current_trip", Boolean()),
            **self.setting("OUTPut[:STATe]", "output", Boolean()),
            **self.setting("OUTPut:PROTection:WDOG[:STATe]", "watchdog", Boolean()),
            **self.setting("OUTPut:PROTection:WDOG:DELay", "watchdog_s", Number(1, 3600, "%+d")),
            **self.setting(
                "OUTPut:INHibit:MODE", "inhibit_mode", Choice("LATChing", "LIVE", "OFF")
            ),
            f"{volt}{level}?": partial(self._level, volts, 0),
            f"{curr}{level}?": partial(self._level, amperes, 1),
            "[SOURce:]FUNCtion": self._set_priority,
            "[SOURce:]FUNCtion?": lambda: self.memory.priority,
            "OUTPut:PROTection:CLEar": self._clear_trips,
            "STATus:QUEStionable:CONDition?": self._questionable,
            "STATus:QUEStionable[:EVENt]?": self._take_questionable_events,
            "STATus:OPERation:CONDition?": self._operation,
            "*OPT?": lambda: "0",
        }
        for quantity in ("VOLTage", "CURRent", "POWer"):
            table[f"MEASure[:SCALar]:{quantity}[:DC]?"] = partial(self._measure, quantity)
            table[f"FETCh[:SCALar]:{quantity}[:DC]?"] = partial(self._fetch, quantity)
        return table

    def carries_data(self, request: bytes) -> bool:
        return bool(_DATA_QUERY.search(request))

    def answer(self, request: bytes) -> Answer:
        self._before = (self.memory.volts, self.memory.amperes)
        return super().answer(request)

    def finish(self, replies: list[str]) -> bytes | None:
        memory = self.memory
        self.wake(self.timeline.time + int(memory.watchdog_s) if memory.watchdog else NEVER)
        self._drive()
        if not replies:
            return None
        fragment, self._fragment = self._fragment, b""
        return fragment + ";".join(replies).encode("latin-1") + b"\n"

    def abandon(self, replies: list[str]) -> bytes | None:
        """The line is lost, and what there was of it goes in front of the next reply."""
        self._fragment += "".join(f"{reply};" for reply in replies).encode("latin-1")
        return self.finish([])

    def tick(self) -> None:
        self._trip(_WATCHDOG)
        self._drive()

    def restart(self) -> None:
        super().restart()
        self._fragment = b""
        self.wiring.set_power(0.0)

    def reset(self) -> None:
        power_w, trips = self.memory.power_w, self.memory.trips
        super().reset()
        self.memory.power_w, self.memory.trips = power_w, trips

    def _trip(self, cause: int) -> None:
        self.memory.trips |= cause
        self.memory.questionable_events |= cause

    def _ohms(self) -> float:
        ohms = self.wiring.resistance_ohm()
        return _OPEN_OHM if ohms > _OPEN_OHM else ohms

    def _operating_point(self) -> tuple[float, float, bool]:
        """Volts, amperes, and whether the limit holds the output back."""
        memory = self.memory
        if not memory.output or memory.trips:
            return 0.0, 0.0, False
        ohms = self._ohms()
        if memory.priority == "VOLT":
            wanted, most = memory.volts, memory.current_limit_a * ohms
        else:
            wanted, most = memory.amperes * ohms, memory.voltage_limit_v
        limited = wanted > most
        volts = most if limited else wanted
        if volts > memory.over_voltage_v:
            self._trip(_OVER_VOLTAGE)
        if memory.over_current_trip and memory.priority == "VOLT" and limited:
            self._trip(_OVER_CURRENT)
        return (0.0, 0.0, False) if memory.trips else (volts, volts / ohms, limited)

    def _drive(self) -> None:
        volts, amperes, _ = self._operating_point()
        if volts * amperes != self.memory.power_w:
            self.memory.power_w = volts * amperes
            self.wiring.set_power(volts * amperes)

    def _level(self, kind: Number, index: int, limit: str = "") -> str:
        """A level set earlier in the same message does not show yet."""
        return kind.show(kind.parse(limit) if limit else self._before[index])

    def _in_current_priority(self) -> None:
        if self.memory.priority != "CURR":
            raise ScpiError(315, "Settings conflict")

    def _set_priority(self, text: str) -> None:
        priority, memory = Choice("VOLTage", "CURRent").parse(text), self.memory
        if priority != memory.priority:
            factory = self.factory_memory()
            for name in ("output", "volts", "amperes", "current_limit_a", "voltage_limit_v"):
                setattr(memory, name, getattr(factory, name))
            memory.priority = priority

    def _clear_trips(self) -> None:
        self.memory.trips = 0

    def _measure(self, quantity: str) -> Wait:
        self.memory.acquired = self._operating_point()[:2]
        if self.wiring.recorded_power_w:
            volts = math.sqrt(max(0.0, self.wiring.recorded_power_w()) * self._ohms())
            self.memory.acquired = (volts, volts / self._ohms())
        return Wait(self.timeline.time + _ACQUISITION_S, partial(self._fetch, quantity))

    def _fetch(self, quantity: str) -> str:
        if self.memory.acquired is None:
            raise ScpiError(-230)
        volts, amperes = self.memory.acquired
        return _FORM % {"VOLTage": volts, "CURRent": amperes, "POWer": volts * amperes}[quantity]

    def _questionable(self) -> str:
        limited = self._operating_point()[2]
        return f"{self.memory.trips + _AT_LIMIT * limited:+d}"

    def _take_questionable_events(self) -> str:
        events, self.memory.questionable_events = self.memory.questionable_events, 0
        return f"{events:+d}"

    def _operation(self) -> str:
        limited, memory = self._operating_point()[2], self.memory
        if not memory.output or memory.trips:
            return "+0" if memory.output else "+4"
        return "+1" if (memory.priority == "VOLT") != limited else "+2"

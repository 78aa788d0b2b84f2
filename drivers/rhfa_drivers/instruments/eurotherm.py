"""Eurotherm 3200 and 2400 controllers, steered by their remote setpoint.

That setpoint lives in RAM. Every other parameter may wear the EEPROM, and so is written only when
it reads wrong. Analogue values use the float view, which is free of the display's decimal places.
"""

import math
import struct
from dataclasses import dataclass
from functools import partial

from pydantic import Field

from rhfa_drivers.driver import Driver, Options, Setup, call
from rhfa_drivers.errors import Refused
from rhfa_drivers.model import Model
from rhfa_drivers.protocols import modbus
from rhfa_drivers.roles import ZERO_C, Flag, HeaterState, Reading

_PROCESS_VALUE, _MANUAL_OUTPUT, _LOCAL_SETPOINT, _OUTPUT_LIMIT = 1, 3, 24, 30
_STATUS, _MANUAL, _USE_REMOTE = 75, 273, 276
_FLOAT_VIEW = 0x8000
_IN_MANUAL, _SENSOR_BREAK, _LOOP_BREAK, _OUT_OF_RANGE = 1 << 4, 1 << 5, 1 << 6, 1 << 10
_HOTTEST_C = 3000.0
_DISARMED = "the controller has restarted, or has left its remote setpoint"


@dataclass(frozen=True)
class _Series:
    name: str
    remote_setpoint: int
    working_output: int
    sensor_break_output: int | None


class ControllerOptions(Options):
    rating_w: float | None = Field(
        None, gt=0, description="Power at 100 % output; unset means the heater's max_power_w"
    )
    cold_c: float = Field(0.0, ge=-200, le=50, description="The setpoint that means no heating")
    remote_timeout_s: float = Field(
        0.0, ge=0, description="Silence after which it drops the remote setpoint; 0 for never"
    )

    def longest_pause_s(self) -> float | None:
        return 0.8 * self.remote_timeout_s or None


class Options3200(ControllerOptions):
    remote_timeout_s: float = Field(
        5.0, ge=0, description="Silence after which it drops the remote setpoint; 0 for never"
    )


class Eurotherm(Driver):
    has_watchdog = False  # none is confirmed: assume that it heats on when the computer dies

    def __init__(self, series: _Series, setup: Setup, options: ControllerOptions) -> None:
        self._unit = unit = int(setup.unit or 1)
        probe = modbus.read(unit, modbus.INPUT_REGISTERS, _PROCESS_VALUE, 1)
        super().__init__(setup, modbus.Marker(probe, f"Modbus unit {unit}"))
        self._series = series
        self._cold_c = options.cold_c
        self._rating_w = options.rating_w or setup.heater.max_power_w
        # Rounded down to whole per cent, which every resolution can hold.
        self._limit = math.floor(100 * min(setup.heater.max_power_w / self._rating_w, 1.0))
        self._armed = False
        self._fault = ""

    def _configure(self) -> None:
        # Its settings decide whether it heats, so only `arm` sends them.
        self._get_float(_PROCESS_VALUE)

    @call
    def arm(self) -> None:
        self._armed = False
        self._ask(self._put_float(self._series.remote_setpoint, self._cold_c))
        self._keep_float(_LOCAL_SETPOINT, self._cold_c)  # what it falls back to
        if not self._get_float(_OUTPUT_LIMIT) <= self._limit:  # a lower limit is the owner's
            self._keep_float(_OUTPUT_LIMIT, self._limit)
        if self._series.sensor_break_output is not None:
            self._keep_float(self._series.sensor_break_output, 0.0)
        self._keep_word(_USE_REMOTE, 1)
        self._keep_word(_MANUAL, 0)
        self._armed, self._fault = True, ""

    def off(self) -> None:
        """Manual at 0 %, which holds whatever the sensor and the tuning do."""
        cold = self._put_float(self._series.remote_setpoint, self._cold_c)

        def switch_off() -> None:
            self._keep_word(_MANUAL, 1)
            self._keep_float(_MANUAL_OUTPUT, 0.0)
            self._ask(cold)

        self._armed = False
        manual = modbus.write_register(self._unit, _MANUAL, 1)
        no_output = modbus.write_register(self._unit, _MANUAL_OUTPUT, 0)
        self._insist(switch_off, [manual.request, no_output.request, cold.request])

    @call
    def set_temperature(self, setpoint_k: float) -> None:
        if not 0 <= setpoint_k < _HOTTEST_C + ZERO_C:
            raise Refused(f"a setpoint of {setpoint_k} K cannot be set")
        self._notice_restart()
        if not self._armed:
            raise Refused(self._fault or "the controller is not armed")
        setpoint_c = max(setpoint_k - ZERO_C, self._cold_c)
        self._ask(self._put_float(self._series.remote_setpoint, setpoint_c))

    @call
    def read(self) -> HeaterState:
        self._notice_restart()
        celsius = self._get_float(_PROCESS_VALUE)
        percent = self._get_float(self._series.working_output)
        status = self._get_word(_STATUS)
        power = Reading(max(percent, 0.0) / 100 * self._rating_w)
        if not abs(percent) <= 100.5:
            power = Reading.gap(Flag.BAD_REPLY)
        temperature = Reading(celsius + ZERO_C)
        if status & _SENSOR_BREAK:
            temperature = Reading.gap(Flag.SENSOR_FAULT)
        elif status & _OUT_OF_RANGE or not -ZERO_C < celsius < _HOTTEST_C:
            temperature = Reading.gap(Flag.OVER_RANGE)
        fault = self._fault_in(status) or self._fault
        return HeaterState(power, temperature, fault, fault == _DISARMED)

    def _fault_in(self, status: int) -> str:
        if status & _SENSOR_BREAK:
            return "the controller's sensor is broken"
        if self._armed and status & _IN_MANUAL:
            return "the controller was switched to manual"
        return "the controller reports a loop break" if self._armed and status & _LOOP_BREAK else ""

    def _notice_restart(self) -> None:
        if self._armed and self._get_word(_USE_REMOTE) != 1:
            self._armed, self._fault = False, _DISARMED
            self._set_up()

    def _get_word(self, parameter: int) -> int:
        data = self._ask(modbus.read(self._unit, modbus.HOLDING_REGISTERS, parameter, 1))
        return int.from_bytes(data, "big")

    def _get_float(self, parameter: int) -> float:
        address = _FLOAT_VIEW + 2 * parameter
        data = self._ask(modbus.read(self._unit, modbus.HOLDING_REGISTERS, address, 2))
        return float(struct.unpack(">f", data)[0])

    def _put_float(self, parameter: int, value: float) -> modbus.Request:
        address = _FLOAT_VIEW + 2 * parameter
        return modbus.write_registers(self._unit, address, struct.pack(">f", value))

    def _keep_word(self, parameter: int, value: int) -> None:
        if self._get_word(parameter) != value:
            self._ask(modbus.write_register(self._unit, parameter, value))
            if self._get_word(parameter) != value:
                raise Refused(f"parameter {parameter} does not read back as {value}")

    def _keep_float(self, parameter: int, value: float) -> None:
        def holds() -> bool:
            return abs(self._get_float(parameter) - value) < 0.05

        if not holds():
            self._ask(self._put_float(parameter, value))
            if not holds():  # a write to an unconfigured parameter only seems to succeed
                raise Refused(f"parameter {parameter} does not read back as {value:g}")


MODELS = [
    Model(
        series.name,
        "heater",
        partial(Eurotherm, series),
        options,
        bus=modbus.BUS,
        units=modbus.UNITS,
    )
    for series, options in (
        (_Series("eurotherm-3200", 26, 4, None), Options3200),
        (_Series("eurotherm-2400", 485, 3, 34), ControllerOptions),
    )
]

"""Eurotherm 3200 and 2400 controllers: a PI loop on their own sensor, in °C with one decimal."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from rhfa_simulators.front import Hookup
from rhfa_simulators.fronts.modbus.rtu import BAD_ADDRESS, BAD_VALUE, ModbusException, ModbusFront
from rhfa_simulators.wiring import HeaterWiring

_PROCESS, _TARGET, _OUTPUT, _WORKING_OUTPUT, _WORKING_SETPOINT = 1, 2, 3, 4, 5
_SETPOINT_1, _SETPOINT_2, _HIGH, _LOW, _BREAK_OUTPUT, _RAMP = 24, 25, 30, 31, 34, 35
_STATUS, _MODE, _BREAK, _MANUAL, _USE_REMOTE = 75, 199, 258, 273, 276
_DECIMALS, _RAMP_UNIT, _INTEGERS = 525, 531, 12550
_FLOATS, _UNDEFINED = 0x8000, 0x8000
_LOOP_S = 2.0
_CELSIUS, _PERCENT = (-200.0, 1820.0), (0.0, 100.0)
# What can be written: the factory value (assumed), the least and the largest.
_ANALOGUE = {
    **dict.fromkeys((_SETPOINT_1, _SETPOINT_2), (0.0, *_CELSIUS)),
    **dict.fromkeys((_OUTPUT, _LOW, _BREAK_OUTPUT), (0.0, *_PERCENT)),
    _HIGH: (100.0, *_PERCENT),
    _RAMP: (0.0, 0.0, 3000.0),
}
_ENUMERATED = {
    **dict.fromkeys((_MANUAL, _USE_REMOTE, _INTEGERS), (0.0, 0.0, 1.0)),
    **dict.fromkeys((_DECIMALS, _RAMP_UNIT), (1.0, 0.0, 2.0)),
    _MODE: (0.0, 0.0, 2.0),
}


@dataclass
class ControllerMemory:
    settings: dict[int, float]
    eeprom_writes: int = 0
    remote_written_at: float = -1e9
    working_c: float = 0.0
    integral_percent: float = 0.0
    output_percent: float = 0.0
    sensor_break: bool = False
    looped_at: float = 0.0


class Eurotherm3200(ModbusFront[HeaterWiring, ControllerMemory]):
    role = "heater"
    functions = (3, 4, 6, 16)
    remote: ClassVar[int] = 26
    remote_timeout_s: ClassVar[float] = 5.0
    ramp_decimals: ClassVar[int] = 1  # more than the process value has
    forgiving: ClassVar[bool] = False  # of addresses that it does not have

    def __init__(self, hookup: Hookup[HeaterWiring]) -> None:
        self._limits = {**_ANALOGUE, **_ENUMERATED, self.remote: (0.0, *_CELSIUS)}
        super().__init__(hookup)
        self._rating_w = self.options.get("rating_w") or self.wiring.max_power_w
        self._timeout_s = self.options.get("remote_timeout_s", self.remote_timeout_s) or math.inf
        self.wake(self.timeline.time + _LOOP_S)

    def factory_memory(self) -> ControllerMemory:
        settings = {address: value for address, (value, _, _) in self._limits.items()}
        return ControllerMemory(settings, looped_at=self.timeline.time)

    def restart(self) -> None:
        worn = self.memory.eeprom_writes
        super().restart()
        self.memory.eeprom_writes = worn
        self.wiring.set_power(0.0)
        self.tick()

    def tick(self) -> None:
        memory, now = self.memory, self.timeline.time
        process_c, seconds = self._process_c(), now - memory.looped_at
        self._ramp(seconds, process_c)
        output = self._control(seconds, process_c)
        if output != memory.output_percent:
            self.wiring.set_power(output / 100 * self._rating_w)
        memory.output_percent, memory.looped_at = output, now
        lapse = memory.remote_written_at + self._timeout_s
        self.wake(min(now + _LOOP_S, lapse if lapse > now else math.inf))

    def _process_c(self) -> float:
        celsius = self.wiring.temperature_k() - 273.15
        self.memory.sensor_break = math.isnan(celsius)
        return _CELSIUS[1] if self.memory.sensor_break else celsius

    def _remote_failed(self) -> bool:
        lapsed = self.timeline.time >= self.memory.remote_written_at + self._timeout_s
        return lapsed and bool(self.memory.settings[_USE_REMOTE])

    def _target_c(self) -> float:
        settings = self.memory.settings
        remote = settings[_USE_REMOTE] and not self._remote_failed()
        return settings[self.remote if remote else _SETPOINT_1]

    def _ramp(self, seconds: float, process_c: float) -> None:
        memory, settings = self.memory, self.memory.settings
        reach = settings[_RAMP] * seconds / 60 ** settings[_RAMP_UNIT]
        if not settings[_RAMP]:
            memory.working_c = self._target_c()
        elif settings[_MANUAL]:
            memory.working_c = process_c
        else:
            memory.working_c += min(max(self._target_c() - memory.working_c, -reach), reach)

    def _control(self, seconds: float, process_c: float) -> float:
        memory, settings = self.memory, self.memory.settings
        low, high = min(settings[_LOW], settings[_HIGH]), settings[_HIGH]
        if settings[_MODE]:
            return 0.0
        if settings[_MANUAL]:
            memory.integral_percent = min(max(settings[_OUTPUT], low), high)
            return memory.integral_percent
        if memory.sensor_break:
            return settings[_BREAK_OUTPUT]
        proportional = (memory.working_c - process_c) * self.wiring.gain_w_k * 100 / self._rating_w
        integral = memory.integral_percent + proportional * seconds / self.wiring.integral_s
        if proportional < 0 or proportional + integral <= high:
            memory.integral_percent = max(integral, low)
        settings[_OUTPUT] = min(max(proportional + memory.integral_percent, low), high)
        return settings[_OUTPUT]

    def _value(self, address: int) -> float | None:
        memory = self.memory
        if address == _PROCESS:
            return self._process_c()
        if address in (_OUTPUT, _WORKING_OUTPUT) and self.wiring.recorded_power_w:
            return max(0.0, self.wiring.recorded_power_w()) / self._rating_w * 100
        if address in memory.settings:
            return memory.settings[address]
        status = 16 * memory.settings[_MANUAL] + 32 * memory.sensor_break
        return {
            _TARGET: self._target_c(),
            _WORKING_OUTPUT: memory.output_percent,
            _WORKING_SETPOINT: memory.working_c,
            _STATUS: status + 16384 * self._remote_failed(),
            _BREAK: memory.sensor_break,
        }.get(address)

    def _is_whole(self, address: int) -> bool:
        return address in _ENUMERATED or address in (_STATUS, _BREAK)

    def _scale(self, address: int) -> float:
        settings = self.memory.settings
        if self._is_whole(address) or settings[_INTEGERS]:
            return 1.0
        if address in (_OUTPUT, _WORKING_OUTPUT, _HIGH, _LOW, _BREAK_OUTPUT):
            return 10.0
        return 10.0 ** int(settings[_DECIMALS] + self.ramp_decimals * (address == _RAMP))

    def _addresses(self, start: int, count: int) -> range:
        if start < _FLOATS:
            return range(start, start + count)
        if start % 2 or count % 2:
            raise ModbusException(BAD_ADDRESS)
        return range((start - _FLOATS) // 2, (start - _FLOATS + count) // 2)

    def read_registers(self, function: int, start: int, count: int) -> Sequence[int]:
        words: list[int] = []
        for address in self._addresses(start, count):
            value = self._value(address)
            if value is None and not words and not self.forgiving:
                raise ModbusException(BAD_ADDRESS)
            if value is None:
                words += [_UNDEFINED] * (1 if start < _FLOATS else 2)
            elif start < _FLOATS:
                words.append(min(max(round(value * self._scale(address)), -32767), 32767) % 65536)
            elif self._is_whole(address):
                words += [int(value), _UNDEFINED]
            else:
                words += struct.unpack(">HH", struct.pack(">f", value))
        return words

    def write_registers(self, function: int, start: int, words: Sequence[int]) -> None:
        for index, address in enumerate(self._addresses(start, len(words))):
            if start < _FLOATS:
                value = ((words[index] + 32768) % 65536 - 32768) / self._scale(address)
            elif self._is_whole(address):
                value = words[2 * index]
            else:
                (value,) = struct.unpack(">f", struct.pack(">HH", *words[2 * index :][:2]))
            self._write(function, _SETPOINT_1 if address == _TARGET else address, value)
        self.tick()

    def _write(self, function: int, address: int, value: float) -> None:
        memory = self.memory
        if address not in self._limits:
            if self._value(address) is not None:
                raise ModbusException(BAD_VALUE)  # read only
            if self.forgiving and function == 16:
                return
            raise ModbusException(BAD_ADDRESS)
        _, low, high = self._limits[address]
        if not low <= value <= high or (address == _OUTPUT and not memory.settings[_MANUAL]):
            raise ModbusException(BAD_VALUE)
        memory.settings[address] = value
        if address == self.remote:
            memory.remote_written_at = self.timeline.time
        elif address != _OUTPUT:
            memory.eeprom_writes += 1


class Eurotherm2400(Eurotherm3200):
    remote = 485
    remote_timeout_s = 0.0
    ramp_decimals = 0
    forgiving = True

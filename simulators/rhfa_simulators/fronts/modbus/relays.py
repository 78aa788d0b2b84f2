"""Relay modules with eight outputs and eight inputs: Waveshare's, and the ADAM-4055."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from rhfa_simulators.front import Hookup
from rhfa_simulators.fronts.modbus.rtu import BAD_VALUE, ModbusException, ModbusFront, span
from rhfa_simulators.timeline import NEVER
from rhfa_simulators.wiring import RelayWiring

_COUNT = 8
_ON, _OFF, _TOGGLE = 0xFF00, 0x0000, 0x5500
_ALL, _PULSES, _MODES = 0x00FF, 0x0200, 0x1000
_FOLLOWS_INPUT = 1
_LOOK_AT_INPUTS_S = 0.1
_ADAM_ASCII = re.compile(rb"\$([0-9A-F]{2})(.*)\r", re.DOTALL)
_ADAM_SET = re.compile(rb"X0([0-9A-F]{4})((?:[0-9A-F]{2}){1,2})")


@dataclass
class RelayMemory:
    closed: list[bool] = field(default_factory=lambda: [False] * _COUNT)
    # Waveshare
    pulse_ends: list[float] = field(default_factory=lambda: [NEVER] * _COUNT)
    modes: list[int] = field(default_factory=lambda: [0] * _COUNT)
    last_inputs: list[bool] = field(default_factory=lambda: [False] * _COUNT)
    # ADAM, as commissioned
    failsafe_s: float = 60.0
    safe_pattern: int = 0
    fired: bool = False


class _RelayModule(ModbusFront[RelayWiring, RelayMemory]):
    role = "valves"
    first_coil = 0

    def factory_memory(self) -> RelayMemory:
        return RelayMemory()

    def restart(self) -> None:
        for index in range(_COUNT):
            self.switch(index, False)
        super().restart()

    def switch(self, index: int, closed: bool) -> None:
        if self.memory.closed[index] != closed:
            self.memory.closed[index] = closed
            self.wiring.switch(index, closed)

    def read_bits(self, function: int, start: int, count: int) -> Sequence[bool]:
        if function == 2:
            return [self.wiring.input(index) for index in span(start, count, 0, _COUNT)]
        coils = span(start, count, self.first_coil, _COUNT)
        return self.memory.closed[coils.start : coils.stop]


class WaveshareRelay(_RelayModule):
    functions = (1, 2, 3, 5, 6, 15, 16)

    def write_coil(self, address: int, value: int) -> None:
        if _PULSES <= address < _PULSES + _COUNT:
            if not 0 < value <= 0x7FFF:
                raise ModbusException(BAD_VALUE)
            self._write(address - _PULSES, True, self.timeline.time + value / 10)
            return
        indices = range(_COUNT) if address == _ALL else span(address, 1, 0, _COUNT)
        if value not in (_ON, _OFF, _TOGGLE):
            raise ModbusException(BAD_VALUE)
        for index in indices:
            toggled_on = value == _TOGGLE and not self.memory.closed[index]
            self._write(index, value == _ON or toggled_on, NEVER)

    def read_registers(self, function: int, start: int, count: int) -> Sequence[int]:
        return [self.memory.modes[index] for index in span(start, count, _MODES, _COUNT)]

    def write_registers(self, function: int, start: int, words: Sequence[int]) -> None:
        indices = span(start, len(words), _MODES, _COUNT)
        if max(words) > 3:
            raise ModbusException(BAD_VALUE)
        for index, mode in zip(indices, words, strict=True):
            self.memory.modes[index] = mode
            self.memory.last_inputs[index] = self.wiring.input(index)
        self.tick()

    def tick(self) -> None:
        memory = self.memory
        for index in range(_COUNT):
            if memory.pulse_ends[index] <= self.timeline.time:
                memory.pulse_ends[index] = NEVER
                self.switch(index, False)
            if memory.modes[index]:
                self._obey_input(index)
        self._plan()

    def _obey_input(self, index: int) -> None:
        memory, level = self.memory, self.wiring.input(index)
        if memory.modes[index] == _FOLLOWS_INPUT:
            self.switch(index, level)
        elif level != memory.last_inputs[index] and (level or memory.modes[index] == 3):
            self.switch(index, not memory.closed[index])
        memory.last_inputs[index] = level

    def _write(self, index: int, closed: bool, until: float) -> None:
        if self.memory.modes[index] != _FOLLOWS_INPUT:  # else echoed, but ignored
            self.switch(index, closed)
            self.memory.pulse_ends[index] = until
            self._plan()

    def _plan(self) -> None:
        look = self.timeline.time + _LOOK_AT_INPUTS_S if any(self.memory.modes) else NEVER
        self.wake(min(look, *self.memory.pulse_ends))


class Adam4055(_RelayModule):
    functions = (1, 2, 3, 4, 5, 15)

    def __init__(self, hookup: Hookup[RelayWiring]) -> None:
        super().__init__(hookup)
        self.first_coil = self.options.get("first_output_coil", 16)

    def restart(self) -> None:
        """The fail-safe is set once, at commissioning, and is kept."""
        before = self.memory
        super().restart()
        self.memory.failsafe_s, self.memory.safe_pattern = before.failsafe_s, before.safe_pattern

    def heard(self) -> None:
        seconds = self.memory.failsafe_s
        self.wake(self.timeline.time + seconds if seconds else NEVER)

    def tick(self) -> None:
        self.memory.fired = True
        for index in range(_COUNT):
            self.switch(index, bool(self.memory.safe_pattern >> index & 1))

    def write_coil(self, address: int, value: int) -> None:
        (index,) = span(address, 1, self.first_coil, _COUNT)
        if value not in (_ON, _OFF):
            raise ModbusException(BAD_VALUE)
        self.memory.fired = False  # assumed
        self.switch(index, value == _ON)

    def read_bits(self, function: int, start: int, count: int) -> Sequence[bool]:
        return super().read_bits(2 if start < self.first_coil else function, start, count)

    def read_registers(self, function: int, start: int, count: int) -> Sequence[int]:
        words = (0x4055, 0, 0, 0, self.memory.failsafe_s > 0, self.memory.fired)
        return [words[index] for index in span(start, count, 210, len(words))]

    def answer(self, request: bytes) -> bytes | None:
        if not (command := _ADAM_ASCII.fullmatch(request)):
            return super().answer(request)
        if int(command[1], 16) != self.address:
            return None
        memory, reply = self.memory, b"?" + command[1]
        if setting := _ADAM_SET.fullmatch(command[2]):
            memory.failsafe_s, memory.safe_pattern = int(setting[1], 16) / 10, int(setting[2], 16)
            reply = b">"
        elif command[2] == b"X1":
            reply = b"!%04X%02X" % (round(memory.failsafe_s * 10), memory.safe_pattern)
        elif command[2] == b"X2":
            reply = b">%02d" % memory.fired
        self.heard()
        return reply + b"\r"

"""A Trinamic TMCM-1240 that drives a throttle between two limit switches.

The left switch is the open end. The motor runs at a constant speed, with no ramp.
"""

import math
import struct
from dataclasses import dataclass, field

from rhfa_simulators.front import Front, Hookup, bus_address
from rhfa_simulators.wiring import ThrottleWiring

_FULL_RESOLUTION = 8
_REQUEST, _REPLY = struct.Struct(">BBBBi"), struct.Struct(">BBBBI")
_DONE, _BAD_CHECKSUM, _BAD_COMMAND, _BAD_TYPE, _BAD_VALUE, _ARRIVED = 100, 1, 2, 3, 4, 128
_TOP_SPEED, _RIGHT_OFF, _LEFT_OFF, _RESOLUTION, _HOMING_MODE, _HOMING_SPEED = (
    4,
    12,
    13,
    140,
    193,
    194,
)
_ADDRESS, _HEARTBEAT_MS, _HOST = 66, 68, 76
_FOLLOW_S = 0.5  # how often the water feels a long move
_FASTEST = 7_999_774
# Axis parameters that can be set: the factory value (assumed) and the largest.
_SETTABLE = {
    **dict.fromkeys((_TOP_SPEED, 5, _HOMING_SPEED), (51_200, _FASTEST)),
    **dict.fromkeys((_RIGHT_OFF, _LEFT_OFF, 24, 25), (0, 1)),
    6: (128, 255),
    7: (8, 255),
    _RESOLUTION: (_FULL_RESOLUTION, _FULL_RESOLUTION),
    _HOMING_MODE: (1, 136),
    195: (12_800, _FASTEST),
    255: (1, 1),
}


class _Refusal(Exception):
    def __init__(self, status: int) -> None:
        super().__init__(status)
        self.status = status


@dataclass
class MotorMemory:
    """`shaft` runs from 0 at the left switch in 256ths of a step; `counter` is the module's."""

    shaft: float
    globals: dict[int, int]  # by 256 × bank + number
    axis: dict[int, int]
    saved: dict[int, int] = field(default_factory=dict)
    outputs: dict[int, int] = field(default_factory=dict)
    counter: float = 0.0
    target: int = 0
    mode: str = "idle"  # or "move", "run", "home"
    velocity: float = 0.0  # counts in a second, unless a switch blocks it
    homing_ways: list[int] = field(default_factory=list)
    reports_arrival: bool = False
    moved_at: float = 0.0
    heard_at: float = 0.0


class TMCM1240(Front[ThrottleWiring, MotorMemory]):
    role = "throttle"
    protocol = "TMCL"
    checksummed = True
    gap_s = 0.5

    def __init__(self, hookup: Hookup[ThrottleWiring]) -> None:
        microsteps = hookup.options.get("travel_microsteps", 51_200)
        self._travel: float = microsteps * 256 / hookup.options.get("microsteps", 256)
        super().__init__(hookup)

    def factory_memory(self) -> MotorMemory:
        return MotorMemory(
            shaft=(1 - self.wiring.first_opening) * self._travel,
            globals={65: 0, _ADDRESS: bus_address(self.unit, 255), _HEARTBEAT_MS: 0, _HOST: 2},
            axis={number: value for number, (value, _) in _SETTABLE.items()},
        )

    def restart(self) -> None:
        self._move_on()
        shaft = self.memory.shaft
        super().restart()
        self.memory.shaft = shaft

    def frame(self, received: bytes) -> int:
        return 9 if len(received) >= 9 else 0

    def answer(self, request: bytes) -> bytes | None:
        if request[0] != self.memory.globals[_ADDRESS]:
            return None
        address, command, kind, motor, value = _REQUEST.unpack_from(request)
        if sum(request[:8]) & 255 != request[8]:
            return self._reply(address, _BAD_CHECKSUM, command, 0)
        self._move_on()
        self.memory.heard_at = self.timeline.time
        if (command, kind) == (136, 0):
            return bytes([self.memory.globals[_HOST]]) + b"1240V110"
        if (command, value) == (137, 1234):
            self.restart()
            return None
        try:
            status, value = _DONE, self._command(command, kind, motor, value)
        except _Refusal as refusal:
            status, value = refusal.status, 0
        self._plan()
        return self._reply(address, status, command, value)

    def tick(self) -> None:
        self._move_on()
        if self.timeline.time >= self._heartbeat_end():
            self._begin("idle")
        self._plan()

    def _reply(self, address: int, status: int, command: int, value: int) -> bytes:
        body = _REPLY.pack(self.memory.globals[_HOST], address, status, command, value % 2**32)
        return body + bytes([sum(body) & 255])

    def _command(self, command: int, kind: int, motor: int, value: int) -> int:
        if command in (9, 10, 14, 15):
            return self._banked(command, 256 * motor + kind, value)
        if command == 136:
            return 1240 << 16 | 1 << 8 | 10
        if command == 138:
            self.memory.reports_arrival = bool(value)
            return value
        if command not in (1, 2, 3, 4, 5, 6, 7, 8, 13):
            raise _Refusal(_BAD_COMMAND)
        if motor:
            raise _Refusal(_BAD_VALUE)
        if command == 6:
            return self._get(kind)
        if command == 13:
            return self._search(kind)
        if command <= 4:
            self._drive(command, kind, value)
        else:
            self._set(command, kind, value)
        return value

    def _banked(self, command: int, number: int, value: int) -> int:
        store = self.memory.globals if command in (9, 10) else self.memory.outputs
        if command in (9, 10) and number not in store and number >> 8 != 2:
            raise _Refusal(_BAD_TYPE)
        if command == 9 and number in (_ADDRESS, _HOST) and not 0 <= value <= 255:
            raise _Refusal(_BAD_VALUE)
        if command in (9, 14):
            store[number] = value
        return store.get(number, 0)

    def _drive(self, command: int, kind: int, value: int) -> None:
        memory = self.memory
        if command == 3:
            self._begin("idle")
        elif command != 4:
            self._begin("run", value if command == 1 else -value)
        elif kind > 1:
            raise _Refusal(_BAD_TYPE)
        else:
            memory.target = value + (round(memory.counter) if kind else 0)
            self._head_for_target()

    def _head_for_target(self) -> None:
        memory = self.memory
        self._begin("move", math.copysign(memory.axis[_TOP_SPEED], memory.target - memory.counter))

    def _search(self, kind: int) -> int:
        memory = self.memory
        if kind == 0:
            mode = memory.axis[_HOMING_MODE]
            last = 1 if mode & 64 else -1  # no home switch is fitted: the left one stands in
            memory.homing_ways = [-last, last] if mode & 63 in (2, 3) else [last]
            self._begin("home", memory.homing_ways[0] * memory.axis[_HOMING_SPEED])
        elif kind == 1 and memory.mode == "home":
            self._begin("idle")
        elif kind > 2:
            raise _Refusal(_BAD_TYPE)
        # After a cancelled search the status stays at 15.
        return 0 if kind != 2 or not memory.homing_ways else 1 if memory.mode == "home" else 15

    def _get(self, number: int) -> int:
        memory = self.memory
        if number in memory.axis:
            return memory.axis[number]
        if number == 1:
            return round(memory.counter)
        derived = {
            0: memory.target,
            2: memory.velocity,
            3: memory.velocity if self._room() else 0,
            8: round(memory.counter) == memory.target and memory.mode != "home",
            9: 0,
            10: memory.shaft >= self._travel,
            11: memory.shaft <= 0,
            206: 0,
            207: 0,
            208: 0,
        }
        if number not in derived:
            raise _Refusal(_BAD_TYPE)
        return int(derived[number])

    def _set(self, command: int, number: int, value: int) -> None:
        memory = self.memory
        if command == 5 and number == 0:
            self._drive(4, 0, value)
        elif command == 5 and number == 2:
            self._begin("run", value)
        elif command == 5 and number == 1:
            memory.counter = value
        elif number not in _SETTABLE:
            raise _Refusal(_BAD_TYPE)
        elif command == 7:
            memory.saved[number] = memory.axis[number]
        elif command == 8:
            memory.axis[number] = memory.saved.get(number, _SETTABLE[number][0])
        elif 0 <= value <= _SETTABLE[number][1]:
            memory.axis[number] = value
        else:
            raise _Refusal(_BAD_VALUE)
        if memory.mode == "move":
            self._head_for_target()

    def _begin(self, mode: str, velocity: float = 0.0) -> None:
        self.memory.mode, self.memory.velocity = mode, velocity
        self.memory.moved_at = self.timeline.time

    def _gearing(self) -> int:
        return 1 << _FULL_RESOLUTION - self.memory.axis[_RESOLUTION]

    def _room(self) -> float:
        """The counts left before the target or a switch ends the motion."""
        memory = self.memory
        if not memory.velocity:
            return 0.0
        right = memory.velocity > 0
        room = (self._travel - memory.shaft if right else memory.shaft) / self._gearing()
        if memory.mode != "home" and memory.axis[_RIGHT_OFF if right else _LEFT_OFF]:
            room = math.inf  # the motor slips against the end stop, and the counter runs on
        return min(room, abs(memory.target - memory.counter)) if memory.mode == "move" else room

    def _move_on(self) -> None:
        memory, now = self.memory, self.timeline.time
        if memory.mode == "idle":
            return
        room, counts = self._room(), abs(memory.velocity) * (now - memory.moved_at)
        ended = counts > room - 0.5
        step = math.copysign(room if ended else counts, memory.velocity)
        shaft = min(max(round(memory.shaft + step * self._gearing(), 6), 0.0), self._travel)
        memory.counter, memory.moved_at = round(memory.counter + step, 6), now
        if shaft != memory.shaft:
            memory.shaft = shaft
            self.wiring.set_opening(1 - shaft / self._travel)
        if ended and memory.velocity:
            self._arrive()

    def _arrive(self) -> None:
        memory = self.memory
        if memory.mode == "home":
            del memory.homing_ways[0]
            if memory.homing_ways:
                self._begin("home", -memory.velocity)
                return
            memory.counter = memory.target = 0
        elif memory.reports_arrival and round(memory.counter) == memory.target:
            self.emit(self._reply(memory.globals[_ADDRESS], _ARRIVED, 138, 1))
        self._begin("idle")

    def _heartbeat_end(self) -> float:
        milliseconds = self.memory.globals[_HEARTBEAT_MS]
        return self.memory.heard_at + milliseconds / 1000 if milliseconds > 0 else math.inf

    def _plan(self) -> None:
        if speed := abs(self.memory.velocity):
            next_look = self.timeline.time + min(self._room() / speed, _FOLLOW_S)
            self.wake(min(next_look, self._heartbeat_end()))

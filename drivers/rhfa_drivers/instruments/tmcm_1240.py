"""A throttle on a Trinamic TMCM-1240 step motor module, in binary TMCL.

The open end is the left limit switch and position 0. Every move is absolute.
"""

import math
import re
import struct
from functools import partial
from typing import Literal

from pydantic import Field

from rhfa_drivers.driver import Driver, Options, Setup, call
from rhfa_drivers.errors import Refused, WrongInstrument
from rhfa_drivers.links.queries import Frame
from rhfa_drivers.model import Model
from rhfa_drivers.roles import ThrottleState

# Commands
_MOVE, _SET, _GET, _HOME, _VERSION = 4, 5, 6, 13, 136
# Axis parameters
_TARGET, _POSITION, _TOP_SPEED, _RUN_CURRENT = 0, 1, 4, 6
_RIGHT_SWITCH, _LEFT_SWITCH, _RIGHT_IGNORED, _LEFT_IGNORED = 10, 11, 12, 13
_MICROSTEPS, _HOMING_MODE, _HOMING_SPEED, _APPROACH_SPEED = 140, 193, 194, 195

_HOST = 2
_DONE = 100
_STATUS = {1: "bad checksum", 2: "unknown command", 3: "wrong type", 4: "bad value"}
_TO_LEFT_SWITCH = 1
_SIZE = 9


class ThrottleOptions(Options):
    travel_microsteps: int = Field(51200, gt=0, lt=2**31, description="From open to shut")
    speed_microsteps_s: int = Field(25600, ge=16, le=7_000_000, description="Top speed")
    microsteps: Literal[1, 2, 4, 8, 16, 32, 64, 128, 256] = Field(
        256, description="Microsteps in a full step"
    )
    run_current: int | None = Field(
        None, ge=0, le=255, description="Motor current, 255 for full scale; unset leaves it"
    )


def _request(unit: int, command: int, kind: int, value: int = 0) -> bytes:
    body = struct.pack(">BBBBi", unit, command, kind, 0, value)
    return body + bytes((sum(body) & 0xFF,))


class _Command(Frame):
    def __init__(self, unit: int, command: int, kind: int, value: int = 0) -> None:
        super().__init__(_request(unit, command, kind, value), _SIZE)
        self._expected = (_HOST, unit, command)

    def parse(self, candidate: bytes) -> int | None:
        if len(candidate) != _SIZE:
            return None
        host, unit, status, command, value, checksum = struct.unpack(">BBBBiB", candidate)
        if (host, unit, command) != self._expected or checksum != sum(candidate[:8]) & 0xFF:
            return None
        if status != _DONE:
            cause = _STATUS.get(status, f"status {status}")
            raise Refused(f"command {command}, type {self.request[2]} was rejected: {cause}")
        return int(value)


class _Firmware(Frame):
    """The text form, since manuals differ on the binary one. It has no checksum and no unit."""

    def __init__(self, unit: int) -> None:
        super().__init__(_request(unit, _VERSION, 0), _SIZE)

    def parse(self, candidate: bytes) -> str | None:
        match = re.fullmatch(rb"\x02(\d{4})V([\d.]{3})", candidate)
        if match and match[1] != b"1240":
            raise WrongInstrument(f"a TMCM-{match[1].decode()} answers, which is another model")
        return f"TMCM-1240 V{match[2].decode()}" if match else None


class _Marker(Frame):
    """The binary form of the version, which does say whose reply it is."""

    def __init__(self, unit: int) -> None:
        self._command = _Command(unit, _VERSION, 1)
        super().__init__(self._command.request, _SIZE)

    def parse(self, candidate: bytes) -> str | None:
        return None if self._command.parse(candidate) is None else "a TMCL module"


class Tmcm1240(Driver):
    def __init__(self, setup: Setup, options: ThrottleOptions) -> None:
        unit = int(setup.unit or 1)
        super().__init__(setup, _Marker(unit))
        self._command = partial(_Command, unit)
        self._ask_firmware = _Firmware(unit)
        self._firmware = ""
        self._options = options
        # A restarted module says position 0 wherever it stands. This odd speed is what it forgets.
        self._approach_speed = options.speed_microsteps_s // 8 | 1
        self._get_approach_speed = self._command(_GET, _APPROACH_SPEED)
        self._get_position = self._command(_GET, _POSITION)
        self._homing = self._homed = False
        self._target = 0

    @property
    def identity(self) -> str:
        return self._firmware

    def _configure(self) -> None:
        self._firmware = self._ask(self._ask_firmware)
        if self._ask(self._get_approach_speed) != self._approach_speed:
            self._homing = self._homed = False
        options = self._options
        settings = {
            _MICROSTEPS: options.microsteps.bit_length() - 1,
            _TOP_SPEED: options.speed_microsteps_s,
            _RUN_CURRENT: options.run_current,
            _RIGHT_IGNORED: 0,
            _LEFT_IGNORED: 0,
            _HOMING_MODE: _TO_LEFT_SWITCH,
            _HOMING_SPEED: options.speed_microsteps_s,
            _APPROACH_SPEED: self._approach_speed,
        }
        for parameter, value in settings.items():
            if value is not None:
                self._ask(self._command(_SET, parameter, value))

    def _notice_restart(self) -> None:
        if self._ask(self._get_approach_speed) != self._approach_speed:
            self._homing = self._homed = False
            self._set_up()

    def home(self) -> None:
        start = self._command(_HOME, 0)

        def search() -> None:
            self._notice_restart()
            self._ask(start)
            self._homing, self._target = True, 0

        self._homing = self._homed = False
        mode = self._command(_SET, _HOMING_MODE, _TO_LEFT_SWITCH)
        self._insist(search, [mode.request, start.request])

    def move_to(self, opening: float) -> None:
        if not 0 <= opening <= 1:
            raise Refused(f"an opening of {opening} is not between 0 and 1")
        target = round((1 - opening) * self._options.travel_microsteps)
        move = self._command(_MOVE, 0, target)
        if target:
            self._move_unless_backing_off(move, target)
        else:
            # Unhomed, a blind move would only cancel the search.
            self._insist(partial(self._move, move, target), [move.request] if self._homed else [])

    @call
    def _move_unless_backing_off(self, move: _Command, target: int) -> None:
        self._move(move, target)

    def _move(self, move: _Command, target: int) -> None:
        self._follow_homing()
        self._notice_restart()
        if not self._homed:
            raise Refused("the throttle is not homed")
        self._target = target
        self._ask(move)

    def _follow_homing(self) -> None:
        if self._homing and not self._ask(self._command(_HOME, 2)):
            # A cancelled search ends anywhere.
            self._homed = abs(self._ask(self._get_position)) < self._options.microsteps
            self._homing = False

    @call
    def position(self) -> int:
        return self._ask(self._get_position)

    @call
    def state(self) -> ThrottleState:
        self._follow_homing()
        position = self._ask(self._get_position)
        if self._homed and position != self._target:
            self._target = self._ask(self._command(_GET, _TARGET))  # the move may have been lost
        self._notice_restart()  # afterwards, so that it vouches for the position
        if not self._homed:
            return ThrottleState(math.nan, self._homing, False)
        moving = position != self._target
        if moving:
            ahead = _RIGHT_SWITCH if self._target > position else _LEFT_SWITCH
            moving = not self._ask(self._command(_GET, ahead))
        opening = 1 - position / self._options.travel_microsteps
        return ThrottleState(min(max(opening, 0.0), 1.0), moving, True)


MODELS = [
    Model("TMCM-1240", "throttle", Tmcm1240, ThrottleOptions, bus="TMCL", units=range(1, 256))
]

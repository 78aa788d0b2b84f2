"""The computer's own clocks. Nothing else in the engine's process reads them."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass


def _monotonic_through_sleep() -> float:
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.monotonic()  # on Windows it counts sleep already


@dataclass(frozen=True)
class Wall:
    """Real time, which paces the disk and the look-out for requests. Tests pass their own."""

    monotonic: Callable[[], float] = _monotonic_through_sleep
    utc: Callable[[], float] = time.time
    sleep: Callable[[float], None] = time.sleep


class RigClock:
    """The seconds of a rig that is outside this process. `speed` is 1 unless it is simulated."""

    def __init__(self, wall: Wall, start_s: float, speed: float) -> None:
        self._wall, self._speed = wall, speed
        self._origin = wall.monotonic() - start_s / speed

    def now(self) -> float:
        return (self._wall.monotonic() - self._origin) * self._speed

    def sleep(self, seconds: float) -> None:
        self._wall.sleep(max(seconds, 0.0) / self._speed)

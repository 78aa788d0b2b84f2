"""Everything that reaches the engine from its computer, and the waiting between scans."""

import math
import shutil
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rhfa_daq.hosting.clocks import Wall
from rhfa_daq.record.requests import Request, RequestBox
from rhfa_drivers.clock import Clock

_LOOK_S = 0.05
_DISK_S = 1.0
_CLOCK_STEP_S = 5.0
_IDLE_SPEED = 10.0  # a paused simulation must not fill the disk while it waits for a person


class LookOut:
    """Finds requests, signals, a disk that fills and a wall clock that steps."""

    def __init__(self, folder: Path, wall: Wall, min_disk_mb: float) -> None:
        self._folder, self._wall, self._min_disk_mb = folder, wall, min_disk_mb
        self._box = RequestBox(folder)
        self._news: list[Request] = []
        self._next_look = self._next_disk = -math.inf
        self._utc_offset = wall.utc() - wall.monotonic()

    def tell(self, text: str, *, kind: str = "warning", trip: str = "") -> None:
        self._news.append(Request("notice", {"text": text, "kind": kind, "trip": trip}))

    def look(self) -> list[Request]:
        now = self._wall.monotonic()
        if now < self._next_look and not self._news:
            return []
        self._next_look = now + _LOOK_S
        if now >= self._next_disk:
            self._next_disk = now + _DISK_S
            self._check_disk()
            self._check_clock()
        found = [self._news.pop(0) for _ in range(len(self._news))]  # a signal may add meanwhile
        return found + self._box.take()

    def _check_disk(self) -> None:
        with suppress(OSError):  # a disk that is gone fails the next commit
            free_mb = shutil.disk_usage(self._folder).free / 1e6
            if free_mb < self._min_disk_mb:
                text = f"Only {free_mb:.0f} MB are free on the run's disk. Make room, then resume."
                self.tell(text, trip="disk")

    def _check_clock(self) -> None:
        offset = self._wall.utc() - self._wall.monotonic()
        step, self._utc_offset = offset - self._utc_offset, offset
        if abs(step) > _CLOCK_STEP_S:
            text = f"The computer's clock was set by {step:+.0f} s. Durations are unaffected."
            self.tell(text, kind="clock")

    @contextmanager
    def signals_as_stop(self) -> Iterator[None]:
        """No signal raises in here, so none can cut making safe or saving short."""

        def stop(*_: object) -> None:
            self._news.append(Request("stop"))

        names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
        numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
        if threading.current_thread() is not threading.main_thread():
            numbers = []
        before = {
            number: signal.signal(number, stop)
            for number in numbers
            # Under nohup, logging out is meant to leave the run alone.
            if not (number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN)
        }
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)


class RealTimeInbox:
    """For a rig whose time passes by itself."""

    def __init__(self, look_out: LookOut, wall: Wall, speed: float) -> None:
        self._look, self._wall, self._speed = look_out.look, wall, speed

    def wait(self, seconds: float, idle: bool) -> list[Request]:
        return _look_until(self._look, self._wall, self._wall.monotonic() + seconds / self._speed)


class VirtualTimeInbox:
    """For a rig in this process, whose time passes only here. No `speed` means no waiting."""

    def __init__(self, look_out: LookOut, wall: Wall, clock: Clock, speed: float | None) -> None:
        self._look, self._wall, self._clock, self._speed = look_out.look, wall, clock, speed
        self._last_due = -math.inf

    def wait(self, seconds: float, idle: bool) -> list[Request]:
        if not seconds:
            return self._look()
        speed = self._speed or (_IDLE_SPEED if idle else None)
        if speed is None:
            requests = self._look()
            passed_s = 0.0 if requests else seconds
        else:
            start = self._wall.monotonic()
            requests = _look_until(self._look, self._wall, self._due(start, seconds / speed))
            # In one piece if it can be, so that the speed does not change the run.
            passed_s = (
                min((self._wall.monotonic() - start) * speed, seconds) if requests else seconds
            )
        if passed_s:
            self._clock.sleep(passed_s)
        return requests

    def _due(self, now: float, seconds: float) -> float:
        """The engine's own work since the last wait counts towards this one."""
        self._last_due = min(max(self._last_due, now - _LOOK_S), now) + seconds
        return self._last_due


def _look_until(look: Callable[[], list[Request]], wall: Wall, end: float) -> list[Request]:
    while not (requests := look()) and (left := end - wall.monotonic()) > 0:
        wall.sleep(min(left, _LOOK_S))
    return requests

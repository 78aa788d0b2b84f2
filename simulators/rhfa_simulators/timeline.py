"""Simulated time: it moves the plant on, and wakes each timer at its own moment."""

from collections.abc import Callable
from operator import attrgetter
from typing import ParamSpec, Protocol, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

NEVER = 1e18  # not infinity, which JSON lacks
_DUE = attrgetter("due")


class Timer(Protocol):
    due: float

    def tick(self) -> None:
        """Called at `due`, which has been set back to `NEVER` first."""


class Timeline:
    """A virtual clock. The plant follows it lazily: most exchanges do not look at the plant."""

    def __init__(self, advance_plant: Callable[[float], None]) -> None:
        self.time = 0.0
        self.plant_time = 0.0
        self.speed = 1.0  # simulated seconds in one second of a served client's time-outs
        self._advance_plant = advance_plant
        self._timers: list[Timer] = []
        self.next_due = NEVER

    def now(self) -> float:
        return self.time

    def sleep(self, seconds: float) -> None:
        self.run_until(self.time + seconds)

    def add(self, timer: Timer) -> None:
        self._timers.append(timer)

    def wake(self, timer: Timer, at: float) -> None:
        timer.due = at
        if at < self.next_due:
            self.next_due = at

    def run_until(self, end: float) -> None:
        while self.next_due <= end:
            self.time = max(self.time, self.next_due)
            for timer in self._timers:
                if timer.due <= self.time:
                    timer.due = NEVER
                    timer.tick()
            self.next_due = min(map(_DUE, self._timers))
        if end > self.time:
            self.time = end

    def sync(self) -> None:
        """Brings the plant up to now."""
        behind = self.time - self.plant_time
        if behind > 0:
            self.plant_time = self.time
            self._advance_plant(behind)

    def synced(self, touch: Callable[P, T]) -> Callable[P, T]:
        """Wraps a sensor or an actuator, so that it meets the plant as it is now."""

        def call(*arguments: P.args, **keywords: P.kwargs) -> T:
            self.sync()
            return touch(*arguments, **keywords)

        return call

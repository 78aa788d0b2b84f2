"""Small memories that interlocks and criteria are made of."""

import math
from collections.abc import Iterable

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench


class Smoothed:
    """An exponential mean that starts at its first value and holds across gaps."""

    def __init__(self, time_constant_s: float) -> None:
        self._time_constant_s = time_constant_s
        self.value = math.nan

    def add(self, value: float, seconds: float) -> float:
        if self.value != self.value:
            self.value = value
        elif value == value:
            self.value += (value - self.value) * seconds / (seconds + self._time_constant_s)
        return self.value


class Persistence:
    """For how long each named condition has held without a break."""

    def __init__(self) -> None:
        self._held_s: dict[str, float] = {}

    def lasted(self, name: str, holds: bool, seconds: float, limit_s: float) -> bool:
        """Counts from the first scan that showed it, so one odd reading is never enough."""
        if not holds:
            self._held_s.pop(name, None)
            return False
        held_s = self._held_s[name] = self._held_s.get(name, -seconds) + seconds
        return held_s > 0 and held_s >= limit_s - 1e-3

    @property
    def any_holds(self) -> bool:
        return bool(self._held_s)

    def keep_only(self, names: Iterable[str]) -> None:
        self._held_s = {name: self._held_s[name] for name in names if name in self._held_s}


class SilenceWatch:
    """Trips when something that safety depends on has been missing for too long."""

    def __init__(self, bench: Bench, limit_s: float) -> None:
        self._bench, self._limit_s = bench, limit_s
        self._missing = Persistence()

    def check(self, missing: list[str], seconds: float) -> None:
        self._missing.keep_only(missing)
        for name in missing:
            if self._missing.lasted(name, True, seconds, self._limit_s):
                causes = [self._bench.warnings.get(key, key) for key in self._bench.silent]
                cause = f" ({causes[0].rstrip('.')})" if causes else ""
                raise Trip(
                    "silence",
                    f"No valid reading of {name} for {self._limit_s:g} s{cause}. Check the sensor, "
                    "its instrument and their cables; `rhfa doctor` helps. Then resume.",
                )

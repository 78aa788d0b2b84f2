"""Sizes the pulses that move the pressure, from what the last pulse of that valve did."""

import math

from rhfa_daq.engine.gas.valves import PUMP

_SHORTEST_S = 0.1
_FIRST_S = 0.2
_GROWTH = 4.0  # a valve that has just begun to answer gets no long pulse
_REACH = 0.9  # of the way to the target, so that an error in the rate does not overshoot
_UNANSWERED_S = 15.0
_LEAST_FILL_PA_S, _LEAST_PUMP_PER_S = 10.0, 5e-4


def _way(valve: str, start_pa: float, end_pa: float) -> float:
    """A supply adds pressure at a steady rate; the pump takes a steady share."""
    if valve == PUMP:
        return math.log(max(start_pa, 1.0) / max(end_pa, 1.0))
    return end_pa - start_pa


class Dosing:
    def __init__(self) -> None:
        self._rates: dict[str, float] = {}
        self._last_s: dict[str, float] = {}
        self._unanswered_s: dict[str, float] = {}

    def pulse_s(self, valve: str, pressure_pa: float, target_pa: float, longest_s: float) -> float:
        seconds = _FIRST_S
        if valve in self._rates:
            wanted = _REACH * _way(valve, pressure_pa, target_pa) / self._rates[valve]
            seconds = min(wanted, _GROWTH * max(self._last_s[valve], _FIRST_S))
        return max(round(min(seconds, longest_s), 1), _SHORTEST_S)

    def learn(self, valve: str, seconds: float, before_pa: float, after_pa: float) -> None:
        least = _LEAST_PUMP_PER_S if valve == PUMP else _LEAST_FILL_PA_S
        rate = _way(valve, before_pa, after_pa) / seconds
        self._rates[valve], self._last_s[valve] = max(rate, least), seconds
        waited_s = self._unanswered_s.get(valve, 0.0) + seconds
        self._unanswered_s[valve] = waited_s if rate < least else 0.0

    def is_dead(self, valve: str) -> bool:
        return self._unanswered_s.get(valve, 0.0) > _UNANSWERED_S

    def forget(self, valve: str) -> None:
        self._rates.pop(valve, None)
        self._unanswered_s.pop(valve, None)

"""False and late steady-state verdicts on seeded traces: our detector, a band and block means.

Values are in tolerances and times in windows. Usage: steady_verdicts [COUNT] [--seed N]
"""

import argparse
import math
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import lfilter

from rhfa_analysis.steady import BlockRule, SteadyDetector, Verdict

Array = NDArray[np.float64]

SAMPLES_PER_WINDOW = 180
NOISE, CORRELATION = 0.2, 0.6
FALSE_BEYOND = 1.25
WINDOW_S = 1800.0


def _between(rng: Generator, low: float, high: float) -> float:
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def _step(rng: Generator) -> float:
    return rng.uniform(300, 1000)


def _constant(rng: Generator) -> float:
    return _between(rng, 1 / 3, 4)


def one_decay(t: Array, rng: Generator) -> Array:
    return _step(rng) * np.exp(-t / _constant(rng))


def slow_tail(t: Array, rng: Generator, sign: int = 1) -> Array:
    fast, slow = sorted([_constant(rng), _constant(rng)])
    step, tail = _step(rng), sign * _between(rng, 20, 200)
    return (step - tail) * np.exp(-t / fast) + tail * np.exp(-t / slow)


def overshoot(t: Array, rng: Generator) -> Array:
    return slow_tail(t, rng, sign=-1)


def two_lags(t: Array, rng: Generator) -> Array:
    one, other = _constant(rng), _constant(rng)
    shape: Array = (one * np.exp(-t / one) - other * np.exp(-t / other)) / (one - other)
    return _step(rng) * shape


def ringing(t: Array, rng: Generator) -> Array:
    return one_decay(t, rng) * np.cos(2 * np.pi * t / _between(rng, 0.5, 12))


def ringing_and_tail(t: Array, rng: Generator) -> Array:
    signal: Array = ringing(t, rng) + _between(rng, 20, 200) * np.exp(-t / _constant(rng))
    return signal


def turning_point(t: Array, rng: Generator) -> Array:
    """Passes its final value and turns round 1.5 to 10 tolerances beyond it."""
    while True:
        signal = overshoot(t, rng)
        if 1.5 < -signal.min() < 10:
            return signal


def ramp(t: Array, rng: Generator) -> Array:
    return one_decay(t, rng) + int(rng.choice([-1, 1])) * _between(rng, 1.01, 5) * t


def oscillation(t: Array, rng: Generator) -> Array:
    phase = 2 * np.pi * (t / _between(rng, 0.5, 8) + rng.random())
    return one_decay(t, rng) + _between(rng, 2, 20) * np.sin(phase)


SETTLING = (one_decay, slow_tail, overshoot, two_lags, ringing, ringing_and_tail, turning_point)
SHAPES = (*SETTLING, ramp, oscillation)
FLAWS = ("none", "resolution", "uneven steps", "gaps", "spikes")


@dataclass
class Trace:
    shape: str
    flaw: str
    times: Array
    signal: Array
    readings: Array
    settles: bool

    def last_outside(self, distance: float) -> float:
        return float(self.times[np.abs(self.signal) > distance].max(initial=0))


def make_trace(seed: int, shape: Callable[[Array, Generator], Array], flaw: str) -> Trace:
    rng = np.random.default_rng(seed)
    settles = shape not in (ramp, oscillation)
    count = (60 if settles else 35) * SAMPLES_PER_WINDOW
    steps = rng.uniform(0.2, 1.8, count) if flaw == "uneven steps" else np.ones(count)
    times = (np.cumsum(steps) - steps[0]) / SAMPLES_PER_WINDOW
    signal = rng.choice([-1, 1]) * shape(times, rng)
    shocks = rng.normal(0, NOISE * math.sqrt(1 - CORRELATION**2), count)
    readings = signal + lfilter([1], [1, -CORRELATION], shocks) + rng.uniform(0, 1000)
    if flaw == "resolution":
        digit = rng.uniform(0.25, 1)
        readings = np.round(readings / digit) * digit
    elif flaw == "gaps":
        readings[rng.random(count) < 0.02] = np.nan
        for start in rng.integers(0, count, 12):
            readings[start : start + round(_between(rng, 5, 90))] = np.nan
    elif flaw == "spikes":
        readings += (rng.random(count) < 0.01) * rng.normal(0, 30, count)
    return Trace(shape.__name__.replace("_", " "), flaw, times, signal, readings, settles)


def traces(count: int, seed: int) -> Iterator[Trace]:
    for n in range(count):
        yield make_trace(seed + n, SHAPES[n % len(SHAPES)], FLAWS[n % len(FLAWS)])


class BandRule:
    """Steady when a whole window of readings fits in a band of plus or minus the tolerance."""

    def __init__(self, tolerance: float, window_s: float) -> None:
        self._tolerance, self._window_s = tolerance, window_s
        self._highs: deque[tuple[float, float]] = deque()
        self._lows: deque[tuple[float, float]] = deque()  # negated
        self._steady = False

    def add(self, time_s: float, value: float) -> None:
        if math.isnan(value):
            return
        for extremes, signed in ((self._highs, value), (self._lows, -value)):
            while extremes and extremes[-1][1] <= signed:
                extremes.pop()
            extremes.append((time_s, signed))
            while extremes[0][0] < time_s - self._window_s:
                extremes.popleft()
        width = self._highs[0][1] + self._lows[0][1]
        self._steady = time_s >= self._window_s and width <= 2 * self._tolerance

    def verdict(self) -> Verdict:
        return _BAND_VERDICTS[self._steady]


_BAND_VERDICTS = [Verdict(steady, math.nan, math.inf, 0, "", None) for steady in (False, True)]
Rule = SteadyDetector | BandRule | BlockRule
RULES: dict[str, Callable[[], Rule]] = {
    "detector": lambda: SteadyDetector(1, WINDOW_S),
    "band": lambda: BandRule(1, WINDOW_S),
    "blocks": lambda: BlockRule(1, WINDOW_S),
    "quarter blocks": lambda: BlockRule(1, WINDOW_S / 4),
}


def first_verdict(rule: Rule, trace: Trace) -> float:
    for moment, reading in zip(trace.times.tolist(), trace.readings.tolist(), strict=True):
        rule.add(moment * WINDOW_S, reading)
        if rule.verdict().steady:
            return float(moment)
    return math.inf


@dataclass
class Outcome:
    given: bool
    false: bool
    lateness: float | None  # the verdict's time over the last moment outside the tolerance


def judge(rule: Rule, trace: Trace) -> Outcome:
    moment = first_verdict(rule, trace)
    given = moment < math.inf
    if not trace.settles:
        return Outcome(given, given, None)
    return Outcome(
        given, moment <= trace.last_outside(FALSE_BEYOND), moment / trace.last_outside(1)
    )


def _summary(outcomes: list[Outcome]) -> str:
    lateness = [outcome.lateness for outcome in outcomes if outcome.lateness is not None]
    median = f"{np.median(lateness):.2f}" if lateness else "-"
    return f"{sum(o.false for o in outcomes):5}/{sum(o.given for o in outcomes):<5}{median:>5}"


def _cost_us(make_rule: Callable[[], Rule], days: int) -> float:
    """Per scan, with a scan every 10 s, a window of 1200 s and a channel that has settled."""
    rule = make_rule()
    readings = np.random.default_rng(0).normal(0, NOISE, days * 8640).tolist()
    start = time.process_time()
    for scan, reading in enumerate(readings):
        rule.add(scan * WINDOW_S / 120, reading)
        rule.verdict()
    return (time.process_time() - start) / len(readings) * 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("--seed", type=int, default=2_000_000)
    arguments = parser.parse_args()
    groups: dict[str, dict[str, list[Outcome]]] = defaultdict(lambda: defaultdict(list))
    for trace in traces(arguments.count, arguments.seed):
        for name, make_rule in RULES.items():
            outcome = judge(make_rule(), trace)
            for group in (f"shape: {trace.shape}", f"with flaw: {trace.flaw}", "all"):
                groups[group][name].append(outcome)
    print("False verdicts / verdicts (goal: 1 %), and median lateness (goal: 1.25)")
    print(" " * 24 + "".join(f"{name:>18}" for name in RULES))
    for group, by_rule in sorted(groups.items()):
        print(f"{group:24}" + "".join(f"{_summary(by_rule[name]):>18}" for name in RULES))
    for days in (1, 7):
        costs = "".join(f"{_cost_us(make_rule, days):18.1f}" for make_rule in RULES.values())
        print(f"{f'µs a scan over {days} d':24}{costs}")


if __name__ == "__main__":
    main()

"""The ways in which a thermal system approaches its final value, ready to be fitted.

An approach is a constant plus decays and ringings. Time is counted in bins. Time constants come
from a grid, and a mode brings its derivative along that grid to fill the space between the points.
So every approach is linear in five terms, and on evenly spaced bins one matrix product fits all.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

TERMS = 5
# When the future is looked at, in slowest time constants.
HORIZONS = np.array([0, 0.05, 0.12, 0.25, 0.45, 0.8, 1.4, 2.5, 5, 12])

_GRID_RATIO = 1.5
_BETWEEN_GRID_POINTS = 0.15  # the standard deviation of a time constant's logarithm about its point

# Prior odds, and the prior's amplitudes against that of the fastest mode.
_ONE_DECAY, _TWO_DECAYS, _RINGING, _CONTROL_LOOP = 0.3, 0.5, 0.2, 0.1
_SLOWER_THAN_ALLOWED = 0.003  # only clear evidence makes such a mode count
_TAIL_SIZES = (0.7, 0.08)
_LOOP_RINGING_SIZE = 0.15
_TAIL_UNDER_RINGING = 0.05


@dataclass(frozen=True)
class Approaches:
    """Each approach as directions that are orthogonal over the bins, the strongest first."""

    shapes: Array  # direction × approach × bin; of unit length and zero mean
    strengths: Array  # direction × approach: the squared length for modes of unit amplitude
    futures: Array  # approach × direction × horizon: distance from the final value, per unit shape
    log_priors: Array
    is_speculative: Array  # 1 if it rings but the bins hold less than a cycle, else 0


class _Family(NamedTuple):
    terms: Array  # approach × term × time
    priors: Array
    is_speculative: Array


@lru_cache(maxsize=40)
def approaches(bins: int, slowest: float) -> Approaches:
    times = np.concatenate([np.arange(float(bins)), bins - 1 + slowest * HORIZONS])
    families = [make(times, bins, slowest) for make in (_decays, _ringings, _control_loops)]
    terms, priors, is_speculative = map(np.concatenate, zip(*families, strict=True))
    past, future = terms[..., :bins], terms[..., bins:]
    past = past - past.mean(axis=2, keepdims=True)
    strengths, rotations = np.linalg.eigh(past @ past.swapaxes(1, 2))
    strengths = np.maximum(strengths[:, ::-1], 1e-12)
    to_unit = rotations.swapaxes(1, 2)[:, ::-1] / np.sqrt(strengths)[..., None]
    return Approaches(
        shapes=np.ascontiguousarray((to_unit @ past).swapaxes(0, 1)),
        strengths=np.ascontiguousarray(strengths.T),
        futures=to_unit @ future,
        log_priors=np.log(priors),
        is_speculative=is_speculative,
    )


def _decay(times: Array, constants: Array) -> Array:
    """Each decay, with the first two terms of its Taylor series towards the next grid point."""
    ages, step = times / constants[:, None], _BETWEEN_GRID_POINTS
    series = np.stack([np.ones_like(ages), step * ages, step**2 * ages * (ages - 1) / 2], axis=1)
    return np.exp(-ages)[:, None] * series


def _with_tail(terms: Array, times: Array, slowest: float) -> Array:
    tail = _TAIL_UNDER_RINGING * np.exp(-times / (0.8 * slowest))
    return np.concatenate([terms, np.tile(tail, (len(terms), 1, 1))], axis=1)


def _wave(times: Array, angular_frequencies: Array, dampings: Array) -> Array:
    waves = np.exp((1j * angular_frequencies - dampings)[:, None] * times)
    return np.stack([waves.real, waves.imag], axis=1)


def _decays(times: Array, bins: int, slowest: float) -> _Family:
    """One decay, or two: a lag, a slow tail, an overshoot or a turning point."""
    count = max(np.log(slowest / max(bins / 20, 1.5)) / np.log(_GRID_RATIO), 2)
    relative = np.concatenate([[12, 2.2], _GRID_RATIO ** -np.arange(count)])
    # A slower mode needs a larger amplitude to move as much.
    modes = _decay(times, slowest * relative) * np.maximum(relative, 1)[:, None, None]
    slow, fast = np.array(list(combinations(range(len(relative)), 2))).T
    terms = [np.concatenate([modes, np.zeros_like(modes[:, :2])], axis=1)]
    terms += [np.concatenate([modes[slow, :2] * size, modes[fast]], axis=1) for size in _TAIL_SIZES]

    odds = np.where(relative > 1, _SLOWER_THAN_ALLOWED, 1.0)
    single = odds * np.sqrt(np.minimum(relative, 1))  # a decay that is left alone tends to be slow
    pair = np.tile(odds[slow] * odds[fast], len(_TAIL_SIZES))
    priors = np.concatenate([_ONE_DECAY * single / single.sum(), _TWO_DECAYS * pair / pair.sum()])
    return _Family(np.concatenate(terms), priors, np.zeros(len(priors)))


def _ringings(times: Array, bins: int, slowest: float) -> _Family:
    """Up to four cycles over the bins. Faster ringing is seen whole, and needs no forecast."""
    slow = np.meshgrid(np.arange(1, min(14, bins)), [0.3, 1.1, 2, 3, 4.3, 6])
    fast = np.meshgrid(np.arange(14, min(27, 1.4 * bins), 1.2), [0.5, 2, 4])
    radians, decrements = np.append(slow[0], fast[0]), np.append(slow[1], fast[1])
    waves = _wave(times, radians / bins, decrements / bins)
    terms = np.concatenate([waves, waves * times / bins * 2 * _BETWEEN_GRID_POINTS], axis=1)
    terms = _with_tail(terms, times, slowest)
    rates = np.hypot(radians, decrements) / bins
    odds = np.where(rates * slowest < 1, _SLOWER_THAN_ALLOWED, 1.0) / rates
    odds *= np.where(decrements / bins * slowest < 0.7, 0.1, 1.0)  # it hardly dies away
    return _Family(terms, _RINGING * odds / odds.sum(), (radians < 2 * np.pi).astype(float))


def _control_loops(times: Array, bins: int, slowest: float) -> _Family:
    """A fast decay into a small slow ringing, as a controller with integral action leaves."""
    grids = np.meshgrid([1.5, 2.5, 3.7, 5, 6.5], [0.2, 0.6], [3, 4.5, 7, 10, 15])
    radians, damping_ratios, decrements = (grid.ravel() for grid in grids)
    waves = _wave(times, radians / bins, damping_ratios * radians / bins) * _LOOP_RINGING_SIZE
    terms = np.concatenate([waves, _decay(times, bins / decrements)[:, :2]], axis=1)
    terms = _with_tail(terms, times, slowest)
    odds = np.where(radians / bins * slowest < 1, _SLOWER_THAN_ALLOWED, 1.0)
    return _Family(terms, _CONTROL_LOOP * odds / len(odds), np.ones(len(odds)))

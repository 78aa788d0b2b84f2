"""The ways in which a thermal system approaches its final value, ready to be fitted.

An approach is a constant plus two modes: two decays (a lag, a slow tail, an overshoot or a turning
point) or the two phases of a ringing. Time is counted in bins. Time constants come from a grid, and
each mode brings its derivative along that grid to fill the space between the points. So every
approach is linear, and on evenly spaced bins one matrix product fits them all.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

DIRECTIONS = 4
# When the future is looked at, in slowest time constants.
HORIZONS = np.array([0, 0.05, 0.12, 0.25, 0.45, 0.8, 1.4, 2.5, 5, 12])

_GRID_RATIO = 1.5
_BETWEEN_GRID_POINTS = 0.15  # the standard deviation of a time constant's logarithm about its point

# Prior odds.
_ONE_DECAY, _TWO_DECAYS, _RINGING = 0.3, 0.5, 0.2
_SLOWER_THAN_ALLOWED = 0.003  # only clear evidence makes such a mode count
_TAIL_SIZES = (0.7, 0.08)  # of the slower of two decays, against the faster


@dataclass(frozen=True)
class Approaches:
    """Each approach as directions that are orthogonal over the bins, the strongest first."""

    shapes: Array  # direction × approach × bin; of unit length and zero mean
    strengths: Array  # direction × approach: the squared length for modes of unit amplitude
    futures: Array  # approach × direction × horizon: distance from the final value, per unit shape
    log_priors: Array


@lru_cache(maxsize=48)
def approaches(bins: int, slowest: float) -> Approaches:
    times = np.concatenate([np.arange(bins), bins - 1 + slowest * HORIZONS])
    decays, decay_priors = _decays(times, bins, slowest)
    ringings, ringing_priors = _ringings(times, bins, slowest)
    modes = np.concatenate([decays, ringings])
    past, future = modes[..., :bins], modes[..., bins:]
    past = past - past.mean(axis=2, keepdims=True)
    strengths, turns = np.linalg.eigh(past @ past.swapaxes(1, 2))
    strengths = np.maximum(strengths[:, ::-1], 1e-12)
    to_unit = turns.swapaxes(1, 2)[:, ::-1] / np.sqrt(strengths)[..., None]
    return Approaches(
        shapes=np.ascontiguousarray((to_unit @ past).swapaxes(0, 1)),
        strengths=np.ascontiguousarray(strengths.T),
        futures=to_unit @ future,
        log_priors=np.log(np.concatenate([decay_priors, ringing_priors])),
    )


def _decays(times: Array, bins: int, slowest: float) -> tuple[Array, Array]:
    count = max(np.log(slowest / max(bins / 20, 1.5)) / np.log(_GRID_RATIO), 2)
    constants = slowest * np.concatenate([[12, 2.2], _GRID_RATIO ** -np.arange(count)])
    odds = np.where(constants > slowest, _SLOWER_THAN_ALLOWED, 1.0)
    single = odds * np.sqrt(np.minimum(constants / slowest, 1))  # what shows last is slow
    ages = times / constants[:, None]
    # A slower mode needs a larger amplitude to move as much.
    decays = np.exp(-ages) * np.maximum(constants / slowest, 1)[:, None]
    modes = np.stack([decays, decays * ages * _BETWEEN_GRID_POINTS], axis=1)
    slow, fast = np.array(list(combinations(range(len(constants)), 2))).T
    families = [
        np.concatenate([modes, np.zeros_like(modes)], axis=1),
        *(np.concatenate([modes[slow] * size, modes[fast]], axis=1) for size in _TAIL_SIZES),
    ]
    pair_odds = np.tile(odds[slow] * odds[fast], len(_TAIL_SIZES))
    priors = [_ONE_DECAY * single / single.sum(), _TWO_DECAYS * pair_odds / pair_odds.sum()]
    return np.concatenate(families), np.concatenate(priors)


def _ringings(times: Array, bins: int, slowest: float) -> tuple[Array, Array]:
    """Up to two cycles over the bins. Faster ringing is seen whole, and needs no forecast."""
    radians, decrements = np.arange(1, 13.1, 1.0), np.array([0.3, 1.1, 2, 3, 4.3, 6])
    turn, damping = (grid.ravel() / bins for grid in np.meshgrid(radians, decrements))
    waves = np.exp((1j * turn - damping)[:, None] * times)
    derivatives = waves * times / bins * 0.3
    rate = np.hypot(turn, damping)
    odds = np.where(rate * slowest < 1, _SLOWER_THAN_ALLOWED, 1.0) / rate
    odds *= np.where(damping * slowest < 0.7, 0.1, 1.0)
    modes = np.stack([waves.real, waves.imag, derivatives.real, derivatives.imag], axis=1)
    return modes, _RINGING * odds / odds.sum()

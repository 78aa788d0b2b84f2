"""The ways in which a thermal system approaches its final value, ready to be fitted.

An approach is a constant plus two modes: two decays (a lag, a slow tail, an overshoot or a turning
point) or the two phases of a ringing. Time is counted in bins. Given its time constants an approach
is linear, so on evenly spaced bins one matrix product fits them all.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# When the future is looked at, in slowest time constants.
HORIZONS = np.array([0, 0.03, 0.07, 0.14, 0.25, 0.4, 0.65, 1, 1.6, 2.6, 4.2, 7, 12])

_SLOWER_THAN_ALLOWED = 0.003  # prior odds: only clear evidence makes such a mode count
_RINGING_SHARE = 0.2
_SINGLE_SHARE = 0.3


@dataclass(frozen=True)
class Approaches:
    """Each approach in the two directions that are orthogonal over the bins, strongest first."""

    shapes: Array  # direction × approach × bin; of unit length and zero mean
    strengths: Array  # direction × approach: the squared length for modes of unit amplitude
    futures: Array  # direction × approach × horizon: distance from the final value, per unit shape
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
        futures=np.ascontiguousarray((to_unit @ future).swapaxes(0, 1)),
        log_priors=np.log(np.concatenate([decay_priors, ringing_priors])),
    )


def _decays(times: Array, bins: int, slowest: float) -> tuple[Array, Array]:
    allowed = slowest / 2 ** np.arange(0, np.log2(max(slowest / max(bins / 20, 1), 2)), 0.5)
    constants = np.concatenate([slowest * np.array([16, 3, 1.6]), allowed])
    odds = np.where(constants > slowest, _SLOWER_THAN_ALLOWED, 1.0)
    # A slower mode needs a larger amplitude to move as much.
    modes = np.exp(-times / constants[:, None]) * np.maximum(constants / slowest, 1)[:, None]
    slow, fast = np.array(list(combinations(range(len(constants)), 2))).T
    singles = np.stack([modes, np.zeros_like(modes)], axis=1)
    pairs = np.stack([modes[slow], modes[fast]], axis=1)
    small_tails = pairs * np.array([[0.15], [1.0]])
    pair_odds = np.tile(odds[slow] * odds[fast], 2)
    priors = [
        _SINGLE_SHARE * odds / odds.sum(),
        (1 - _SINGLE_SHARE - _RINGING_SHARE) * pair_odds / pair_odds.sum(),
    ]
    return np.concatenate([singles, pairs, small_tails]), np.concatenate(priors)


def _ringings(times: Array, bins: int, slowest: float) -> tuple[Array, Array]:
    """Up to two cycles over the bins. Faster ringing is seen whole, and needs no forecast."""
    turns = np.concatenate([np.arange(1, 7, 0.4), np.arange(7, 13.1, 0.6)])
    dampings = np.array([0, 0.5, 1, 1.5, 2, 2.6, 3.3, 4.2, 5.5, 7])
    turn, damping = (grid.ravel() / bins for grid in np.meshgrid(turns, dampings))
    modes = np.exp((1j * turn - damping)[:, None] * times)
    is_too_slow = np.hypot(turn, damping) < 1 / slowest
    odds = np.where(is_too_slow, _SLOWER_THAN_ALLOWED, 1.0) / np.hypot(turn, damping)
    odds *= np.where(damping * slowest < 0.7, 0.1, 1.0)
    return np.stack([modes.real, modes.imag], axis=1), _RINGING_SHARE * odds / odds.sum()

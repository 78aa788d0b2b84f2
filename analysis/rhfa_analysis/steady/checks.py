"""Bounds on the drift that need no model, for when the approaches are the wrong ones.

Values are in tolerances, and time is in bins.
"""

import math
from functools import cache

import numpy as np

from rhfa_analysis.steady.approaches import Array
from rhfa_analysis.steady.history import Bin

_TREND_WINDOWS = 1.7  # well above one, so that noise cannot hide a ramp of a tolerance a window
_BEND_FACTOR = 2.5
_REVERSAL = 0.7  # smaller ones may be noise
_DITHERED_SHARE = 0.1
_CORRELATED_NOISE = 4.0  # variance over jitter, up to a lag-one correlation of two thirds


@cache
def _slope_and_curvature(bins: int) -> Array:
    """Least-squares weights for a and b in a x + b x², where x runs from −1 to 1."""
    powers = np.vander(np.linspace(-1, 1, bins), 3, increasing=True)
    return np.linalg.pinv(powers)[1:].astype(np.float64)


def trend(last_window: Array, last_slope: float) -> float:
    """Where the last window's slope, or the present one, leads if it goes on for a while."""
    bins = len(last_window)
    slope = float(_slope_and_curvature(bins)[0] @ last_window) * 2 / (bins - 1)
    return _TREND_WINDOWS * bins * max(abs(slope), abs(last_slope))


def bend(means: Array, window: int) -> float:
    """A turning point has no slope, but over two windows it is not flat."""
    means = means[-2 * window :]
    slope, curvature = (_slope_and_curvature(len(means)) @ means).tolist()
    return _BEND_FACTOR * float(abs(slope) + abs(curvature) * 2 * window / len(means))


def last_cycle(means: list[float], window: int) -> float:
    """The amplitude over the last crest and trough, with a margin; infinite if there are none."""
    legs, direction = 0, 0
    low = high = means[-1]
    for age, mean in enumerate(reversed(means), start=1):
        if mean < low:
            low = mean
        elif mean > high:
            high = mean
        if (direction <= 0 and mean > low + _REVERSAL) or (
            direction >= 0 and mean < high - _REVERSAL
        ):
            direction = -direction or (1 if mean > low else -1)
            legs, low, high = legs + 1, mean, mean
            if legs == 3:
                cycle = means[-max(age, window) :]
                return (max(cycle) - min(cycle)) / 1.8
    return math.inf


def ripple(residuals: Array, recent: list[Bin], tolerance: float) -> float:
    """The last window's excursions that neither the fit nor noise explains."""
    jitter = sorted(each.jitter for each in recent)[len(recent) // 2]
    noise = math.sqrt(jitter * len(recent) / sum(each.readings for each in recent)) / tolerance
    between_bins = max(float(np.abs(residuals[-len(recent) :]).max()) - 2 * noise, 0.0)
    smooth = sum(each.variance - _CORRELATED_NOISE * each.jitter for each in recent) / len(recent)
    return math.hypot(between_bins, math.sqrt(2 * max(smooth, 0.0)) / tolerance)


def hidden_by_resolution(recent: list[Bin], digit: float, time_constants: float) -> float:
    """What is left of a decay that has moved less than one digit in so many time constants."""
    latest = recent[: len(recent) // 2]
    changes = sum(each.changes for each in latest)
    if changes > _DITHERED_SHARE * sum(each.readings for each in latest):
        return 0.0  # noise dithers the last digit, so that means resolve finer steps
    return digit / math.expm1(min(time_constants, 50))

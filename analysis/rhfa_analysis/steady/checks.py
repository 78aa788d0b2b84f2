"""Bounds on the drift that need no model, for when the approaches are the wrong ones."""

import math

import numpy as np

from rhfa_analysis.steady.approaches import Array
from rhfa_analysis.steady.history import Bin

_TREND_WINDOWS = 1.7
_DITHERED_SHARE = 0.1
_CORRELATED_NOISE = 3.0  # variance over jitter, up to a lag-one correlation of two thirds


def trend(last_window: Array) -> float:
    """How far the last window's straight line leads if it goes on for a while."""
    bins = len(last_window)
    times = np.arange(bins) - (bins - 1) / 2
    return _TREND_WINDOWS * bins * abs(float(last_window @ times)) * 12 / (bins**3 - bins)


def swing(residuals: Array, last_window: Array, recent: list[Bin], expected: float) -> float:
    """The last window's excursions, and what is left of them after the fit and the noise."""
    jitter = sorted(each.jitter for each in recent)[len(recent) // 2]
    noise = math.sqrt(jitter * len(recent) / sum(each.readings for each in recent))
    between_bins = max(float(np.abs(residuals[-len(recent) :]).max()) - 2 * noise, 0.0)
    within_bins = sum(each.variance - _CORRELATED_NOISE * each.jitter for each in recent)
    unexplained = math.sqrt(between_bins**2 + 2 * max(within_bins, 0.0) / len(recent))
    means = last_window.tolist()
    return max(expected + unexplained, (max(means) - min(means)) / 2)


def hidden_by_resolution(recent: list[Bin], resolution: float, time_constants: float) -> float:
    """What is left of a decay that has moved less than one digit in so many time constants."""
    if sum(each.changes for each in recent) > _DITHERED_SHARE * sum(e.readings for e in recent):
        return 0.0  # noise dithers the last digit, so that means resolve finer steps
    return resolution / math.expm1(min(time_constants, 50))

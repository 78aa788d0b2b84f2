"""How far a channel may still move: a Bayesian average over the approaches that fit its past."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from rhfa_analysis.steady.approaches import Approaches, Array, approaches

SPANS = (6, 8, 10, 12, 14, 17, 20, 24, 29, 35, 42, 50, 64, 80, 100)  # in bins
CONFIDENCE = 0.98

# These are in tolerances.
_REACH = 25.0  # further from the present value, two modes no longer describe a real system
_HARMLESS_MISFIT = 0.06
_LEAST_NOISE = 0.01
_LEAST_AMPLITUDE = 2.0
_GAIN = 1.0

_DRAWS = 256
_STRATA = (np.arange(_DRAWS) + 0.5) / _DRAWS
# A lattice of normal deviates: even coverage, and the same verdict every time.
_DEVIATES = np.array([NormalDist().inv_cdf(share) for share in _STRATA])[
    np.outer([75, 99], np.arange(_DRAWS)) % _DRAWS
]


@dataclass(frozen=True)
class Forecast:
    fitted: Array  # over the bins that were used
    residuals: Array
    bound: float  # on the distance from the final value, now or later
    expected: Array  # that distance at each horizon


class _Fit(NamedTuple):
    family: Approaches
    mean: float
    centred: Array
    projections: Array
    best: int
    variance: float  # of the best approach's residuals


def forecast(
    means: Array, least_bins: int, slowest: float, tolerance: float, resolution: float
) -> Forecast:
    """`means` are evenly spaced and `slowest` is in their steps; `least_bins` or more are used."""
    distances = np.abs(means - means[-1])
    far = np.flatnonzero(distances > _REACH * tolerance)
    near_bins = len(means) - (int(far[-1]) + 1 if far.size else 0)
    spans = [span for span in SPANS if least_bins <= span <= near_bins] or [least_bins]
    noise = _short_term_variance(means[-max(min(near_bins, 40), least_bins) :])
    harmless = max(_HARMLESS_MISFIT * tolerance, 0.3 * resolution) ** 2
    fit = _longest_fit(means, spans, slowest, noise, harmless)
    moved = float(distances[-(spans[-1] + 1) :].max()) * _GAIN
    amplitudes = np.array([[max(moved, _LEAST_AMPLITUDE * tolerance)], [moved]])
    variance = _long_run_variance(fit, noise) + (_LEAST_NOISE * tolerance) ** 2
    return _average(fit, amplitudes, variance)


def _short_term_variance(means: Array) -> float:
    """The noise of one bin, from third differences, which a smooth approach hardly reaches."""
    third = np.sort(np.abs(means[3:] - means[:-3] - 3 * (means[2:-1] - means[1:-2])))
    kept = third[: math.ceil(0.8 * len(third))]
    return float(kept @ kept) / len(kept) / 20 / 0.438  # the variance of a normal's inner 80 %


def _fit(means: Array, slowest: float) -> _Fit:
    family = approaches(len(means), slowest)
    mean = float(means.sum()) / len(means)
    centred = means - mean
    projections = family.shapes @ centred
    explained = projections[0] ** 2 + projections[1] ** 2
    best = int(explained.argmax())
    variance = max(float(centred @ centred - explained[best]), 0.0) / (len(means) - 4)
    return _Fit(family, mean, centred, projections, best, variance)


def _longest_fit(
    means: Array, spans: list[int], slowest: float, noise: float, harmless: float
) -> _Fit:
    """Bisects for the longest stretch that one approach explains, else takes the shortest."""
    low, high, probe = 0, len(spans) - 1, len(spans) - 1
    found = None
    while low <= high:
        fit = _fit(means[-spans[probe] :], slowest)
        if probe == 0 or fit.variance <= 2.0 * noise + harmless:
            found, low = fit, probe + 1
        else:
            high = probe - 1
        probe = (low + high + 1) // 2
    return found or fit


def _long_run_variance(fit: _Fit, noise: float) -> float:
    """The variance of white noise that would mislead a fit as much as these residuals can."""
    residuals = fit.centred - fit.projections[:, fit.best] @ fit.family.shapes[:, fit.best]
    bins = len(residuals)
    power = float(residuals @ residuals)
    correlation = float(residuals[1:] @ residuals[:-1]) / power + 3 / bins if power else 0.0
    correlation = min(max(correlation, 0.0), 0.8)
    variance = max(fit.variance, (fit.variance + noise) / 2)
    few_bins = 1 + 3 / (bins - 4)  # widens a normal's tail to about Student's
    return variance * few_bins * (1 + correlation) / (1 - correlation)


def _average(fit: _Fit, amplitudes: Array, variance: float) -> Forecast:
    family = fit.family
    signal_to_noise = family.strengths * (amplitudes**2 / variance)
    shrinkage = signal_to_noise / (1 + signal_to_noise)
    centres = shrinkage * fit.projections
    evidence = centres * fit.projections / variance - np.log1p(signal_to_noise)
    log_weights = family.log_priors + 0.5 * (evidence[0] + evidence[1])
    likeliest = int(log_weights.argmax())
    cumulative = np.exp(np.maximum(log_weights - log_weights[likeliest], -50)).cumsum()

    drawn = cumulative.searchsorted(_STRATA * cumulative[-1])
    sizes = centres.take(drawn, 1) + _DEVIATES * np.sqrt(shrinkage.take(drawn, 1) * variance)
    paths = np.abs(np.einsum("dn,dnh->hn", sizes, family.futures.take(drawn, 1), order="C"))
    furthest = np.sort(paths.max(axis=0))
    fitted = centres[:, likeliest] @ family.shapes[:, likeliest]
    return Forecast(
        fitted=fitted + fit.mean,
        residuals=fit.centred - fitted,
        bound=float(furthest[int(CONFIDENCE * _DRAWS)]),
        expected=paths.sum(axis=1) / _DRAWS,
    )

"""How far a channel may still move: a Bayesian average over the approaches that fit its past.

Values are in tolerances from the latest bin, and time is in bins.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rhfa_analysis.steady.approaches import DIRECTIONS, HORIZONS, Array, approaches

SPANS = (6, 8, 10, 12, 14, 17, 20, 24, 29, 35, 42, 50, 64, 80, 100)
CONFIDENCE = 0.98

_REACH = 250.0  # readings from further away say little about the last tolerance
_AMPLITUDES = (2.0, 100.0)  # the least and the most that the prior expects of a mode
_HARMLESS_MISFIT = 0.06
_LEAST_NOISE = 0.02

_DRAWS = 256
_STRATA = (np.arange(_DRAWS) + 0.5) / _DRAWS
# A lattice of normal deviates: even coverage, and the same verdict every time.
_DEVIATES = np.array([NormalDist().inv_cdf(share) for share in _STRATA])[
    np.outer([75, 99, 41, 113], np.arange(_DRAWS)) % _DRAWS
]


@dataclass(frozen=True)
class Forecast:
    fitted: Array  # over the bins that were used
    residuals: Array
    bound: float  # on the distance from the final value, now or later
    expected: Array  # that distance at each horizon
    furthest: float  # the largest of those
    slowest: float

    def bins_until(self, distance: float) -> float | None:
        """When the expected distance falls below this one for good; None if it never does."""
        expected = self.expected.tolist()
        last = max((n for n, each in enumerate(expected) if each > distance), default=None)
        if last is None:
            return 0.0
        if last == len(HORIZONS) - 1:
            return None
        before, after = expected[last], max(expected[last + 1], 1e-9)
        share = math.log(before / distance) / math.log(before / after)
        return self.slowest * float((1 - share) * HORIZONS[last] + share * HORIZONS[last + 1])


def forecast(means: Array, window: int, slowest: float, extent: float, digit: float) -> Forecast:
    """`extent` is how far the channel has lately moved, and `digit` its resolution."""
    far = np.flatnonzero(np.abs(means) > _REACH)
    near = len(means) - (int(far[-1]) + 1 if far.size else 0)
    # One window alone can look flat by chance, so a second is never set aside as a misfit.
    least = max(span for span in SPANS if span <= min(len(means), 2 * window))
    spans = [span for span in SPANS if least <= span <= near] or [least]
    noise = _short_term_variance(means[-max(min(near, 40), least) :]) + _LEAST_NOISE**2
    allowed = 2 * noise + max(_HARMLESS_MISFIT, 0.3 * digit) ** 2
    # Modes that cancel each other are expected only as large as the movement that was seen.
    amplitudes = np.full((DIRECTIONS, 1), min(extent, _AMPLITUDES[1]) if near > least else extent)
    amplitudes[0] = max(amplitudes[0, 0], _AMPLITUDES[0])

    # Bisect for the longest stretch that an approach explains, else take the shortest.
    low, high, probe = 0, len(spans) - 1, len(spans) - 1
    while low <= high:
        trial = _Fit(means[-spans[probe] :], slowest, amplitudes, noise)
        if probe == 0 or trial.variance <= allowed:
            fit, low = trial, probe + 1
        else:
            high = probe - 1
        probe = (low + high + 1) // 2
    fit.weigh(_long_run_variance(fit, noise))
    return fit.forecast()


class _Fit:
    """The posterior over all approaches, for normal priors on their amplitudes."""

    def __init__(self, means: Array, slowest: float, amplitudes: Array, noise: float) -> None:
        self._slowest = slowest
        self._family = family = approaches(len(means), slowest)
        self._mean = float(means.sum()) / len(means)
        self._centred = means - self._mean
        flat = family.shapes.reshape(-1, len(means))
        self._projections = (flat @ self._centred).reshape(DIRECTIONS, -1)
        self._prior_variances = family.strengths * amplitudes**2
        self.weigh(noise)

    def weigh(self, noise: float) -> None:
        self._noise = noise
        self._shrinkage = self._prior_variances / (self._prior_variances + noise)
        self._centres = self._shrinkage * self._projections
        explained = (self._centres * self._projections).sum(axis=0) / noise
        occam = np.log((self._prior_variances / noise + 1).prod(axis=0))
        self._log_weights = self._family.log_priors + 0.5 * (explained - occam)
        best = int(self._log_weights.argmax())
        self._log_weights -= self._log_weights[best]
        self.residuals = self._centred - self._centres[:, best] @ self._family.shapes[:, best]
        self.freedom = max(len(self.residuals) - 1.5 - sum(self._shrinkage[:, best].tolist()), 1)
        self.variance = float(self.residuals @ self.residuals) / self.freedom

    def forecast(self) -> Forecast:
        cumulative = np.exp(np.maximum(self._log_weights, -50)).cumsum()
        drawn = cumulative.searchsorted(_STRATA * cumulative[-1])
        scatter = _DEVIATES * np.sqrt(self._shrinkage.take(drawn, 1) * self._noise)
        sizes = (self._centres.take(drawn, 1) + scatter).T
        paths = np.abs((sizes[:, None] @ self._family.futures.take(drawn, 0))[:, 0].T, order="C")
        furthest = np.sort(paths.max(axis=0))
        expected = paths.sum(axis=1) / _DRAWS
        return Forecast(
            fitted=self._centred - self.residuals + self._mean,
            residuals=self.residuals,
            bound=float(furthest[int(CONFIDENCE * _DRAWS)]),
            expected=expected,
            furthest=float(expected.max()),
            slowest=self._slowest,
        )


def _short_term_variance(means: Array) -> float:
    """The noise of one bin, from third differences, which a smooth approach hardly reaches."""
    third = np.sort(np.abs(means[3:] - means[:-3] - 3 * (means[2:-1] - means[1:-2])))
    kept = third[: math.ceil(0.8 * len(third))]
    return float(kept @ kept) / len(kept) / 20 / 0.438  # the variance of a normal's inner 80 %


def _long_run_variance(fit: _Fit, noise: float) -> float:
    """The variance of white noise that would mislead a fit as much as these residuals can."""
    residuals = fit.residuals
    power = float(residuals @ residuals)
    lag_one = float(residuals[1:] @ residuals[:-1]) / power if power else 0.0
    correlation = min(max(lag_one + 3 / len(residuals), 0.0), 0.8)  # fitting takes some away
    variance = max(fit.variance, (fit.variance + noise) / 2)
    few_bins = 1 + 3 / fit.freedom  # widens a normal's tail to about Student's
    return variance * few_bins * (1 + correlation) / (1 - correlation)

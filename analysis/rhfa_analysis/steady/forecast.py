"""How far a channel may still move: a Bayesian average over the approaches that fit its past.

Values are in tolerances from the latest bin, and time is in bins.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from rhfa_analysis.steady.approaches import HORIZONS, TERMS, Array, approaches

SPANS = (6, 8, 10, 12, 14, 17, 20, 24, 29, 35, 42, 50, 64, 80, 100)
CONFIDENCE = 0.98

_REACH = 250.0  # readings from further away say little about the last tolerance
_LEAST_AMPLITUDE, _MOST_AMPLITUDE = 2.0, 100.0  # that the prior expects of a mode
_GRID_MARGIN = 0.5
_LEAST_NOISE = 0.02
_HARMLESS_MISFIT = 0.08
_TRUSTED_MISFIT, _TRUSTED_WINDOWS = 0.15, 3

_DRAWS = 256
_STRATA = (np.arange(_DRAWS) + 0.5) / _DRAWS
# A lattice of normal deviates: even coverage, and the same verdict every time.
_DEVIATES = np.array([NormalDist().inv_cdf(share) for share in _STRATA])[
    np.outer([75, 99, 41, 113, 23], np.arange(_DRAWS)) % _DRAWS
]


@dataclass(frozen=True)
class Forecast:
    fitted: Array  # over the bins that were used
    residuals: Array
    bound: float  # on the distance from the final value, now or later
    expected: list[float]  # that distance at each horizon
    slowest: float
    is_trusted: bool  # it explains a long past closely, and not by half a cycle of ringing

    def bins_until(self, distance: float) -> float | None:
        """When the expected distance falls below this one for good; None if it never does."""
        last = max((n for n, each in enumerate(self.expected) if each > distance), default=None)
        if last is None:
            return 0.0
        if last == len(HORIZONS) - 1:
            return None
        before, after = self.expected[last], max(self.expected[last + 1], 1e-9)
        share = math.log(before / distance) / math.log(before / after)
        return self.slowest * float((1 - share) * HORIZONS[last] + share * HORIZONS[last + 1])


class _Posterior:
    """Over all approaches, for normal priors on their amplitudes."""

    def __init__(self, means: Array, slowest: float, extent: float, noise: float) -> None:
        self._all = approaches(len(means), slowest)
        self._centred = means - float(means.sum()) / len(means)
        shapes = self._all.shapes.reshape(-1, len(means))
        self._projections = (shapes @ self._centred).reshape(TERMS, -1)
        # Modes that cancel each other are expected only as large as the movement that was seen.
        self._prior_variances = self._all.strengths * extent**2
        if extent < _LEAST_AMPLITUDE:
            self._prior_variances[0] = self._all.strengths[0] * _LEAST_AMPLITUDE**2
        self.weigh(noise)

    def weigh(self, noise: float) -> None:
        self._noise = noise
        totals = self._prior_variances + noise
        self._shrinkage = self._prior_variances / totals
        self._centres = self._shrinkage * self._projections
        explained = (self._centres * self._projections).sum(axis=0) / noise
        self._log_weights = self._all.log_priors + 0.5 * (explained - np.log(totals.prod(axis=0)))
        best = self._best = int(self._log_weights.argmax())
        self.residuals: Array = self._centred - self._centres[:, best] @ self._all.shapes[:, best]
        # The mean takes one degree of freedom, and the choice of an approach about half of one.
        self.freedom = max(len(self.residuals) - 1.5 - float(self._shrinkage[:, best].sum()), 1)
        self.variance = float(self.residuals @ self.residuals) / self.freedom

    def draw(self) -> tuple[Array, float]:
        """Distances from the final value (horizon × draw), and the share that are speculative."""
        relative = self._log_weights - self._log_weights[self._best]
        cumulative = np.exp(np.maximum(relative, -50)).cumsum()
        drawn = cumulative.searchsorted(_STRATA * cumulative[-1])
        scatter = _DEVIATES * np.sqrt(self._shrinkage.take(drawn, 1) * self._noise)
        sizes = (self._centres.take(drawn, 1) + scatter).T
        paths = (sizes[:, None] @ self._all.futures.take(drawn, 0))[:, 0]
        return np.abs(paths.T, order="C"), float(self._all.is_speculative[drawn].sum()) / _DRAWS


def forecast(means: Array, window: int, slowest: float, extents: Array, digit: float) -> Forecast:
    """`extents[n]` is the range of the last n + 1 bins, gaps or not; `digit` is the resolution."""
    far = np.flatnonzero(np.abs(means) > _REACH)
    near = len(means) - (int(far[-1]) + 1 if far.size else 0)
    # One window alone can look flat by chance, so a second is never set aside as a misfit.
    least = max(span for span in SPANS if span <= min(len(means), 2 * window))
    spans = [span for span in SPANS if least <= span <= near] or [least]
    noise = _LEAST_NOISE**2 + min(
        _short_term_variance(means[-max(min(near, 40), least) :]),
        3 * _short_term_variance(means[-least:]),  # the older bins may hold a kink
    )
    posterior = _longest_fit(means, spans, window, slowest, extents, noise, digit)
    posterior.weigh(_long_run_variance(posterior, noise))
    distances, speculative = posterior.draw()
    span = len(posterior.residuals)
    expected = (distances.sum(axis=1) / _DRAWS).tolist()
    quantile = float(np.sort(distances.max(axis=0))[int(CONFIDENCE * _DRAWS)])
    # With large amplitudes the grid's own error counts, which the posterior knows nothing of.
    margin = 1 + _GRID_MARGIN * min(float(extents[span - 1]) / _MOST_AMPLITUDE, 1)
    return Forecast(
        fitted=means[-span:] - posterior.residuals,
        residuals=posterior.residuals,
        bound=max(quantile, margin * max(expected)),
        expected=expected,
        slowest=slowest,
        is_trusted=span > 2 * window
        and span >= min(spans[-1], _TRUSTED_WINDOWS * window)
        and posterior.variance < _TRUSTED_MISFIT**2
        and speculative < 0.5,
    )


def _longest_fit(
    means: Array,
    spans: list[int],
    window: int,
    slowest: float,
    extents: Array,
    noise: float,
    digit: float,
) -> _Posterior:
    """Bisects for the longest span that an approach explains, else takes the shortest."""
    least = spans[0]
    scatter = float(means[-least:].var())
    harmless = max(_HARMLESS_MISFIT, 0.3 * digit) ** 2
    low, high, probe = 0, len(spans) - 1, len(spans) - 1
    while low <= high:
        extent = _extent(extents, spans[probe], spans, window)
        trial = _Posterior(means[-spans[probe] :], slowest, extent, noise)
        lately = trial.residuals[-least:]
        usual = min(noise, 1.5 * min(float(lately @ lately) / least, scatter))
        if probe == 0 or trial.variance <= 2 * usual + harmless:
            posterior, low = trial, probe + 1
        else:
            high = probe - 1
        probe = (low + high + 1) // 2
    return posterior


def _extent(extents: Array, span: int, spans: list[int], window: int) -> float:
    """The movement over a span and shortly before it, unless a misfit cuts that off."""
    within = float(extents[span - 1])
    before = float(extents[min(span + 2 * window, len(extents) - 1)])
    if span < spans[-1]:
        before = min(before, 2 * within)
    return min(before, max(_MOST_AMPLITUDE, float(extents[spans[0] - 1])))


def _short_term_variance(means: Array) -> float:
    """The noise of one bin, from third differences, which a smooth approach hardly reaches."""
    third = np.sort(np.abs(means[3:] - means[:-3] - 3 * (means[2:-1] - means[1:-2])))
    kept = third[: math.ceil(0.8 * len(third))]
    # Such a difference has 20 times the variance, of which a normal's inner 80 % show 0.438.
    return float(kept @ kept) / len(kept) / 20 / 0.438


def _long_run_variance(posterior: _Posterior, noise: float) -> float:
    """The variance of white noise that would mislead a fit as much as these residuals can."""
    residuals = posterior.residuals
    power = float(residuals @ residuals)
    lag_one = float(residuals[1:] @ residuals[:-1]) / power if power else 0.0
    correlation = min(max(lag_one + 3 / len(residuals), 0.0), 0.8)  # fitting takes some away
    variance = max(posterior.variance, (posterior.variance + noise) / 2)
    few_bins = 1 + 3 / posterior.freedom  # widens a normal's tail to about Student's
    return variance * few_bins * (1 + correlation) / (1 - correlation)

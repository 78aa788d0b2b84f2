"""A fitted true conductivity, with its uncertainty."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from GTC import get_covariance
from numpy.typing import ArrayLike

from rhfa_analysis.conductivity.law import Array, layer_means, terms
from rhfa_analysis.conductivity.reduction import Layer
from rhfa_analysis.conductivity.uncertainty import Uncertain, coverage_factor, error

_TERM_NAMES = {0.5: "gas", -1.0: "solid", 3.0: "radiation"}


@dataclass(frozen=True, eq=False)
class Curve:
    """λ(T) = Σ coefficient · T^power, in W/(m K) with T in kelvin."""

    powers: tuple[float, ...]
    coefficients: tuple[Uncertain, ...]
    range_k: tuple[float, float]  # from the coldest face to the hottest
    residuals: Array  # measured less fitted mean, for each span in the order given
    dof: int  # spans less powers
    chi_squared: float  # against the declared uncertainties; NaN where none were declared
    excess: float  # relative scatter that the declared uncertainties do not explain
    form: dict[float, float]  # by power: how far one more term would move the curve

    def at(self, t_k: float) -> Uncertain:
        """λ as a GTC number. Curves of one run share their inputs, so differences are right."""
        weights = terms(self.powers, t_k).tolist()
        value = sum(c * weight for c, weight in zip(self.coefficients, weights, strict=True))
        return value + self._form_error * float(self._form_shift(t_k))

    def mean_over(self, layer: Layer) -> Uncertain:
        """What the layer would have measured on this curve."""
        means = layer_means(self.powers, layer.hot.readings_k, layer.cold.readings_k)
        return sum(c * term for c, term in zip(self.coefficients, means, strict=True))

    def value_over(self, layer: Layer) -> float:
        """The value of `mean_over`, at a small part of its cost."""
        hot_k, cold_k = ([t.x for t in ring.readings_k] for ring in (layer.hot, layer.cold))
        return float(self._best @ layer_means(self.powers, hot_k, cold_k))

    def values(self, t_k: ArrayLike) -> Array:
        return terms(self.powers, t_k) @ self._best

    def uncertainties(self, t_k: ArrayLike) -> Array:
        """The standard uncertainty of `values`."""
        weights = terms(self.powers, t_k)
        variance = np.maximum(((weights @ self.covariance) * weights).sum(axis=-1), 0)
        return np.asarray(np.sqrt(variance + self._form_shift(t_k) ** 2))

    def band(self, t_k: ArrayLike) -> tuple[Array, Array]:
        """The lower and upper edge of the 95 % interval."""
        values, reach = self.values(t_k), self.coverage_factor * self.uncertainties(t_k)
        return values - reach, values + reach

    def extrapolates(self, t_k: float) -> bool:
        """A thousandth of the range is granted, so that a level held at 649.9 °C covers 650."""
        low_k, high_k = self.range_k
        slack_k = 1e-3 * (high_k - low_k) + 1e-6
        return not low_k - slack_k <= t_k <= high_k + slack_k

    def parts(self, t_k: float) -> dict[str, Uncertain]:
        """Each term of the sum. Only their total is measured, so read them apart with care."""
        return {
            _TERM_NAMES.get(power, f"T^{power:g}"): coefficient * t_k**power
            for power, coefficient in zip(self.powers, self.coefficients, strict=True)
        }

    def negative_at_k(self) -> float | None:
        """The first temperature of the measured range at which the curve is not positive."""
        t_k = np.linspace(*self.range_k, 200)
        negative = t_k[self.values(t_k) <= 0]
        return float(negative[0]) if negative.size else None

    @cached_property
    def covariance(self) -> Array:
        """Of the coefficients."""
        return np.array(
            [[get_covariance(a, b) for a in self.coefficients] for b in self.coefficients]
        )

    @cached_property
    def coverage_factor(self) -> float:
        """From a standard uncertainty to 95 %, as it stands in the middle of the range."""
        return coverage_factor(self.at(sum(self.range_k) / 2))

    @cached_property
    def _best(self) -> Array:
        return np.array([coefficient.x for coefficient in self.coefficients])

    @cached_property
    def _form_error(self) -> Uncertain:
        return error(1.0, "form of the law", max(self.dof, 1))

    def _form_shift(self, t_k: ArrayLike) -> Array:
        return np.asarray(terms(list(self.form), t_k) @ np.array(list(self.form.values())))

"""From many shots to a material's curve: means, a(T) and the conductivity that follows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rhfa_analysis.errors import InputError
from rhfa_analysis.flash.evaluation import Budget, Evaluation
from rhfa_analysis.flash.shot import Array

_SAME_LEVEL_K = 10.0
_SCALE_K = 1000.0  # keeps the columns of the powers alike in size


@dataclass(frozen=True)
class Mean:
    """The usable shots at one temperature."""

    temperature_k: float
    shots: int
    diffusivity_m2_s: float
    u_random_m2_s: float  # from their noise or their scatter, whichever says more
    u_shared_m2_s: float  # thickness, timing and model: no number of shots lessens it

    @property
    def u_m2_s(self) -> float:
        return math.hypot(self.u_random_m2_s, self.u_shared_m2_s)


def means_by_temperature(shots: Sequence[tuple[float, Evaluation]]) -> list[Mean]:
    """Takes (kelvin, evaluation). A level holds the shots within 10 K of its coldest."""
    levels: list[list[tuple[float, Evaluation]]] = []
    usable = [shot for shot in shots if shot[1].usable and math.isfinite(shot[0])]
    for shot in sorted(usable, key=lambda shot: shot[0]):
        if not levels or shot[0] - levels[-1][0][0] > _SAME_LEVEL_K:
            levels.append([])
        levels[-1].append(shot)
    return [_mean(level) for level in levels]


def _mean(shots: list[tuple[float, Evaluation]]) -> Mean:
    values = np.array([shot.diffusivity_m2_s for _, shot in shots])
    budgets = [shot.budget or Budget(0, 0, 0, 0) for _, shot in shots]  # a vendor states none
    noise = math.sqrt(np.mean([budget.noise**2 for budget in budgets])) * values.mean()
    scatter = values.std(ddof=1) if len(values) > 1 else 0.0
    shared = np.mean([math.hypot(each.thickness, each.timing, each.model) for each in budgets])
    return Mean(
        float(np.mean([kelvin for kelvin, _ in shots])),
        len(shots),
        float(values.mean()),
        float(max(noise, scatter) / math.sqrt(len(shots))),
        float(shared * values.mean()),
    )


@dataclass(frozen=True)
class DiffusivityCurve:
    """a(T) = A T³ + B T² + C in kelvin (Raed 2013, eq. 60). It holds only within `range_k`."""

    coefficients: Array  # A, B and C, in m²/s over the powers of kelvin
    covariance: Array
    range_k: tuple[float, float]

    def at(self, temperature_k: ArrayLike) -> tuple[Array, Array]:
        """The diffusivity and its standard uncertainty."""
        powers = _powers(np.asarray(temperature_k, dtype=float))
        variance = np.sum((powers @ self.covariance) * powers, axis=-1)
        return powers @ self.coefficients, np.sqrt(np.maximum(variance, 0))


def _powers(temperature_k: Array) -> Array:
    return np.asarray(temperature_k[..., None] ** np.array([3, 2, 0]))


def fit_diffusivity(means: Sequence[Mean]) -> DiffusivityCurve | None:
    """None for fewer than three temperatures."""
    if len(means) < 3:
        return None
    kelvin = np.array([mean.temperature_k for mean in means])
    values = np.array([mean.diffusivity_m2_s for mean in means])
    design = _powers(kelvin / _SCALE_K) / values[:, None]  # each mean counts by its relative error
    solve = np.linalg.pinv(design) / values
    random = np.array([mean.u_random_m2_s for mean in means]) ** 2
    if len(means) > 3:
        # Where the three powers cannot follow the means, their misses count as the scatter.
        misses = 1 - design @ solve @ values
        random = np.maximum(random, values**2 * (misses @ misses) / (len(means) - 3))
    shared = np.array([mean.u_shared_m2_s for mean in means])
    solve /= _powers(np.array(_SCALE_K))[:, None]
    covariance = solve @ (np.diag(random) + np.outer(shared, shared)) @ solve.T
    return DiffusivityCurve(solve @ values, covariance, (float(kelvin.min()), float(kelvin.max())))


@dataclass(frozen=True)
class Capacity:
    """What turns a diffusivity into a conductivity. Uncertainties are relative."""

    density_kg_m3: float
    heat_capacity_j_kgk: Sequence[float]  # one value, or one at each of `temperatures_k`
    temperatures_k: Sequence[float] = ()
    u_density: float = 0.02
    u_heat_capacity: float = 0.05

    def __post_init__(self) -> None:
        if not all(0 < each < math.inf for each in (self.density_kg_m3, *self.heat_capacity_j_kgk)):
            raise InputError("Density and heat capacity must be above zero.")
        if not (0 <= self.u_density <= 1 and 0 <= self.u_heat_capacity <= 1):
            raise InputError("The uncertainties of density and heat capacity must be 0 to 100 %.")
        if len(self.heat_capacity_j_kgk) != max(len(self.temperatures_k), 1):
            raise InputError("Give one heat capacity, or one for each of its temperatures.")
        if (np.diff(self.temperatures_k) <= 0).any():
            raise InputError("Give the heat capacity's temperatures in rising order.")

    def conductivity(
        self, temperature_k: ArrayLike, diffusivity_m2_s: ArrayLike, u_m2_s: ArrayLike
    ) -> tuple[Array, Array]:
        """λ = a ρ c_p and its uncertainty; NaN over 10 K outside the heat capacity's table."""
        kelvin = np.asarray(temperature_k, dtype=float)
        heat_capacity = np.full(kelvin.shape, self.heat_capacity_j_kgk[0], dtype=float)
        if len(table := self.temperatures_k) > 1:
            outside = (kelvin < table[0] - _SAME_LEVEL_K) | (kelvin > table[-1] + _SAME_LEVEL_K)
            inside = np.interp(kelvin, table, self.heat_capacity_j_kgk)
            heat_capacity = np.where(outside, np.nan, inside)
        per_volume = self.density_kg_m3 * heat_capacity
        value = per_volume * np.asarray(diffusivity_m2_s)
        own = value * math.hypot(self.u_density, self.u_heat_capacity)
        return value, np.hypot(per_volume * np.asarray(u_m2_s), own)

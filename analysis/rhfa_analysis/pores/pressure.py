"""The S-curve of conductivity against gas pressure (Raed 2013, eq. 35)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.distribution import Array
from rhfa_analysis.pores.gas_conduction import Filling

# Assumed scatter of one rig between two fillings, where the data cannot show their own.
REPEATABILITY = 0.01
# The half pressure is sought up to this factor beyond the measured pressures.
_REACH = 100.0
_LEAST_DEGREES_OF_FREEDOM = 3


@dataclass(frozen=True, eq=False)
class PressureFit:
    """λ = evacuated + gas / (1 + half pressure / p). Uncertainties come from the scatter alone.

    `covariance` is that of the two conductivities and the logarithm of the half pressure.
    """

    evacuated_w_mk: float
    gas_w_mk: float
    half_pressure_pa: float
    covariance: Array
    worst_miss: float
    warnings: tuple[str, ...]

    @property
    def u_evacuated_w_mk(self) -> float:
        return math.sqrt(self.covariance[0, 0])

    @property
    def u_gas_w_mk(self) -> float:
        return math.sqrt(self.covariance[1, 1])

    @property
    def u_half_pressure_pa(self) -> float:
        return self.half_pressure_pa * math.sqrt(self.covariance[2, 2])

    def at(self, pressure_pa: float) -> tuple[float, float]:
        """The conductivity and its standard uncertainty."""
        if not 0 <= pressure_pa < math.inf:
            raise InputError(f"The pressure is {pressure_pa / 100:g} mbar. Give it as absolute.")
        slopes = _slopes(np.array([pressure_pa]), self.gas_w_mk, self.half_pressure_pa)[0]
        variance = max(float(slopes @ self.covariance @ slopes), 0.0)
        return self.evacuated_w_mk + self.gas_w_mk * float(slopes[1]), math.sqrt(variance)

    def pore_size_m(self, gas: str, t_k: float, accommodation: float = 1.0) -> float:
        """The single pore that has this half pressure (eq. 87)."""
        return Filling(gas, t_k, self.half_pressure_pa, accommodation).half_size_m


def fit_pressure(pressures_pa: ArrayLike, conductivities_w_mk: ArrayLike) -> PressureFit:
    """Least squares of the relative misses, for one gas at one temperature."""
    p = np.asarray(pressures_pa, dtype=float)
    k = np.asarray(conductivities_w_mk, dtype=float)
    if not (np.isfinite(p).all() and np.isfinite(k).all() and (p >= 0).all() and (k > 0).all()):
        raise InputError("Give absolute pressures, and conductivities above zero.")
    if np.unique(p).size < 3:
        raise InputError("The curve has three parameters. Measure at three or more pressures.")
    half_pa = _best_half_pressure(p, k)
    (evacuated, gas), misses = _linear_part(p, k, half_pa)
    if gas <= 1e-3 * k.max() or evacuated < 0:
        raise InputError(
            "The conductivity does not rise with pressure from a positive value, as a gas in "
            "pores makes it. Check the columns, and measure down to lower pressures."
        )
    freedom = p.size - 3
    scatter = math.sqrt(misses @ misses / freedom) if freedom else 0.0
    warnings = _warnings(p, half_pa, misses)
    if freedom < _LEAST_DEGREES_OF_FREEDOM and scatter < REPEATABILITY:
        scatter = REPEATABILITY
        warnings.append(f"{p.size} points cannot show their scatter: {scatter:.0%} is assumed.")
    inverse = np.linalg.pinv(_slopes(p, gas, half_pa) / k[:, None])
    covariance = scatter**2 * inverse @ inverse.T
    worst = float(np.abs(misses).max())
    return PressureFit(float(evacuated), float(gas), half_pa, covariance, worst, tuple(warnings))


def _slopes(p: Array, gas_w_mk: float, half_pa: float) -> Array:
    filled = p / (p + half_pa)
    return np.column_stack([np.ones_like(p), filled, -gas_w_mk * filled * (1 - filled)])


def _linear_part(p: Array, k: Array, half_pa: float) -> tuple[Array, Array]:
    """The two conductivities that suit a half pressure best, and the relative misses."""
    design = _slopes(p, 0.0, half_pa)[:, :2] / k[:, None]
    values = np.asarray(np.linalg.lstsq(design, np.ones_like(k))[0], dtype=float)
    return values, design @ values - 1


def _best_half_pressure(p: Array, k: Array) -> float:
    from scipy.optimize import minimize_scalar

    def cost(log_pa: float) -> float:
        return float(np.sum(_linear_part(p, k, math.exp(log_pa))[1] ** 2))

    grid = np.linspace(math.log(p[p > 0].min() / _REACH), math.log(p.max() * _REACH), 30)
    best = int(np.argmin([cost(log_pa) for log_pa in grid]))
    if best in (0, grid.size - 1):
        raise InputError(
            f"From {p.min() / 100:g} to {p.max() / 100:g} mbar the conductivity shows no bend that "
            "would place the half pressure. Measure over a wider range of pressures."
        )
    return math.exp(minimize_scalar(cost, bounds=(grid[best - 1], grid[best + 1])).x)


def _warnings(p: Array, half_pa: float, misses: Array) -> list[str]:
    warnings = []
    if p.min() > half_pa / 3:
        warnings.append("No pressure lies well below the half pressure: the vacuum is inferred.")
    if p.max() < half_pa * 3:
        warnings.append("No pressure lies well above the half pressure: the plateau is inferred.")
    if (worst := np.abs(misses).max()) > 3 * REPEATABILITY:
        warnings.append(
            f"The curve misses a point by {worst:.0%}: one pore size may not describe the material."
        )
    return warnings

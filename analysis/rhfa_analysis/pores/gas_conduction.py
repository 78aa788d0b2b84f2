"""Conduction through the gas in a pore. Equation numbers are those of Raed (2013)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.checks import require_positive
from rhfa_analysis.pores.distribution import Array, Distribution
from rhfa_analysis.properties import gases


@dataclass(frozen=True)
class Filling:
    """The gas in the pores. `accommodation` is the share of its energy that a wall takes up."""

    gas: str
    t_k: float
    pressure_pa: float = 1e5
    accommodation: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "gas", gases.lookup(self.gas).name)
        gases.conductivity(self.gas, self.t_k)  # checks the range
        if not 0 <= self.pressure_pa <= 1e7:
            raise InputError(
                f"The pressure is {self.pressure_pa / 100:g} mbar. Give an absolute pressure "
                "of up to 100 bar: the gas is taken as ideal."
            )
        if not 0 < self.accommodation <= 1:
            raise InputError(
                f"The accommodation is {self.accommodation:g}. Give a share above 0 and up to 1."
            )

    @property
    def bulk_w_mk(self) -> float:
        return gases.conductivity(self.gas, self.t_k)

    @property
    def mean_free_path_m(self) -> float:
        return gases.mean_free_path(self.gas, self.t_k, self.pressure_pa)

    def knudsen_number(self, diameter_m: gases.Values) -> gases.Values:
        """Eq. 15."""
        return self.mean_free_path_m / diameter_m

    def in_pore_w_mk(self, diameter_m: gases.Values, model: str = "sherman") -> gases.Values:
        """The gas's conductivity in one pore, or in each of several."""
        if model not in GAS_MODELS:
            raise InputError(f"{model!r} is no gas model. Use one of {', '.join(GAS_MODELS)}.")
        diameters = np.asarray(diameter_m, dtype=float)
        if not (diameters > 0).all():
            raise InputError("A pore's diameter is not above zero. Give it in metres.")
        values = GAS_MODELS[model](self, diameters) if self.pressure_pa else 0 * diameters
        return values if isinstance(diameter_m, np.ndarray) else float(values)

    def in_pores_w_mk(self, distribution: Distribution, model: str = "sherman") -> float:
        """The mean over all pores, which conduct side by side (eqs. 88 to 90)."""
        diameters, shares = distribution.sectors
        return float(self.in_pore_w_mk(diameters, model) @ shares)

    @property
    def half_size_m(self) -> float:
        """The pore in which the gas keeps half its bulk conductivity, by eq. 87."""
        r, c_v, gamma = _constants(self)
        flux = self.pressure_pa * c_v / math.sqrt(2 * math.pi * r * self.t_k)
        return self.bulk_w_mk * _wall(self) / ((gamma + 1) / 2 * flux) if flux else math.inf


GasModel = Callable[[Filling, Array], Array]


def _constants(filling: Filling) -> tuple[float, float, float]:
    """R and c_v for each kilogram, and γ."""
    r = gases.lookup(filling.gas).gas_constant
    gamma = gases.heat_capacity_ratio(filling.gas, filling.t_k)
    return r, r / (gamma - 1), gamma


def _wall(filling: Filling) -> float:
    return (2 - filling.accommodation) / filling.accommodation


def _eucken_factor(gamma: float) -> float:
    return (9 * gamma - 5) / 4


def _beta(filling: Filling) -> float:
    """Eq. 27."""
    gamma = _constants(filling)[2]
    return _wall(filling) * 2 * _eucken_factor(gamma) / (gamma + 1)


def _kennard_jump(filling: Filling) -> float:
    """Eq. 26: both walls' jump distances, in mean free paths."""
    _, c_v, gamma = _constants(filling)
    viscosity = gases.viscosity(filling.gas, filling.t_k)
    return 2 * _wall(filling) * 2 / (gamma + 1) * filling.bulk_w_mk / (viscosity * c_v)


def _with_jump(jump: Callable[[Filling], float]) -> GasModel:
    """The form λ / (1 + C Kn), in which most authors differ only by C."""
    return lambda filling, d: filling.bulk_w_mk / (1 + jump(filling) * filling.knudsen_number(d))


def _sherman(filling: Filling, d: Array) -> Array:
    """Eq. 87."""
    return filling.bulk_w_mk / (1 + filling.half_size_m / d)


def _tsotsas_martin(filling: Filling, d: Array) -> Array:
    """Eqs. 20 and 21."""
    r, c_v, gamma = _constants(filling)
    speed = math.sqrt(2 * math.pi * r * filling.t_k)
    path = 2 * _wall(filling) * speed * filling.bulk_w_mk
    path /= filling.pressure_pa * (2 * gamma * c_v - r)
    return filling.bulk_w_mk / (1 + path / d)


def _prasolov(filling: Filling, d: Array) -> Array:
    """Eq. 33: eq. 27 with one term dropped at each end."""
    kn = filling.knudsen_number(d)
    return np.asarray(filling.bulk_w_mk / ((kn <= 10) + (kn >= 0.01) * 2 * _beta(filling) * kn))


def _wonchala(filling: Filling, d: Array) -> Array:
    """Eq. 37."""
    r, c_v, _ = _constants(filling)
    per_pa_m = 25 / 18 * math.sqrt(8 * r / (math.pi * filling.t_k)) * (0.4 * c_v / r + 0.9)
    return 1 / (1 / filling.bulk_w_mk + 1 / (per_pa_m * filling.pressure_pa * d / 2))


def _zeng(filling: Filling, d: Array) -> Array:
    """Eq. 25, for cylinders: their surface over their volume is 4 / d."""
    r, c_v, gamma = _constants(filling)
    density = filling.pressure_pa / (r * filling.t_k)
    speed = math.sqrt(8 * r * filling.t_k / math.pi)
    path = 1 / (1 / d + 1 / filling.mean_free_path_m)
    return _eucken_factor(gamma) * 0.461 * density * speed * c_v * path


GAS_MODELS: dict[str, GasModel] = {
    "sherman": _sherman,
    "bulk": _with_jump(lambda filling: 0.0),
    "kistler": _with_jump(lambda filling: 1.0),  # eqs. 20 and 22
    "tsotsas-martin": _tsotsas_martin,
    "zeng": _zeng,
    "kennard": _with_jump(_kennard_jump),
    "kaganer": _with_jump(lambda filling: 2 * _beta(filling)),
    "fricke": _with_jump(_beta),  # eq. 28
    "wakao": _with_jump(lambda filling: 2 * _wall(filling)),  # eq. 29
    "wawryk": _with_jump(lambda filling: 19 / 6 * _wall(filling)),  # eq. 30
    "heinemann": _with_jump(lambda filling: 6.0),  # eq. 31
    "prasolov": _prasolov,
    "wonchala": _wonchala,
}


def kinetic_conductivity_w_mk(gas: str, t_k: float) -> float:
    """The free gas's conductivity from its viscosity, by Eucken's relation (eq. 16)."""
    _, c_v, gamma = _constants(Filling(gas, t_k))
    return _eucken_factor(gamma) * gases.viscosity(gas, t_k) * c_v


def baule_accommodation(gas: str, solid_kg_mol: float, factor: float = 2.0) -> float:
    """From the masses of a molecule and of a wall's atom (eq. 39). Goodman's factor is 2.4."""
    require_positive("The solid's molar mass", solid_kg_mol)
    ratio = gases.lookup(gas).molar_mass_kg_mol / solid_kg_mol
    return factor * ratio / (1 + ratio) ** 2


def martin_accommodation(t_k: float, a: float, b: float, c: float) -> float:
    """Eq. 41. The source gives no constants: they are the caller's, for the gas in question."""
    require_positive("The temperature in kelvin", t_k)
    require_positive("The constant C", c)
    return 1 / (1 + math.pow(10, a - (1000 / t_k + b) / c))

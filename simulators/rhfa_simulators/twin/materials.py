"""Porous solids whose conductivity depends on temperature, gas and pressure.

At 1 bar a material follows the law by which Raed (2013, eq. 51) describes his samples: a√T through
the gas, b/T through the skeleton and cT³ by radiation. The gas term falls with the pressure as
conduction across one pore does, and is scaled so that the material has its measured values.
Those, and the densities, porosities and pore sizes, are Raed's; b and c are assumed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.properties import gases

Array = NDArray[np.float64]
Gas = str | Mapping[str, float]  # a name, or mole fractions by name

_BAR = 1e5
_AT_200_C, _AT_300_C, _AT_400_C, _AT_500_C = 473.15, 573.15, 673.15, 773.15

# Conductivities are tabulated here; beyond the ends, the end value holds.
TABLE_K = np.arange(250.0, 2501.0, 5.0)
_OVER_400_C = TABLE_K / _AT_400_C
_ROOT_OVER_400_C = np.sqrt(_OVER_400_C)


@dataclass(frozen=True)
class HeatCapacity:
    """c = limit × (1 − knee / T), within some 6 % of alumina and graphite from 300 to 1000 K."""

    limit_j_kgk: float
    knee_k: float = 0.0

    def at(self, t_k: float) -> float:
        return self.limit_j_kgk * (1 - self.knee_k / t_k)

    def enthalpy_j_kg(self, t_k: float) -> float:
        return self.limit_j_kgk * (t_k - self.knee_k * math.log(t_k))


OXIDE = HeatCapacity(1420.0, 135.0)
GRAPHITE = HeatCapacity(2200.0, 205.0)


@cache
def _gas_limits(gas: str) -> tuple[Array, Array]:
    """The free gas's conductivity, and its free-molecular conductance for each pascal."""
    molecule = gases.GASES[gas]
    known_k = np.clip(TABLE_K, *molecule.range_k)
    free, gamma = gases.conductivity(gas, known_k), gases.heat_capacity_ratio(gas, known_k)
    speed = np.sqrt(molecule.gas_constant / (2 * math.pi * TABLE_K))
    return free, (gamma + 1) / (2 * (gamma - 1)) * speed


def gas_in_gap(gas: str, pressure_pa: float, gap_m: float) -> Array:
    """Conductivity over `TABLE_K`: the continuum and free-molecular resistances in series."""
    free, molecular = _gas_limits(gas)
    rarefied = molecular * (pressure_pa * gap_m)
    return free * rarefied / (free + rarefied)


@cache
def _in_pore_at_1_bar(gas: str, pore_m: float) -> tuple[Array, float]:
    """Over `TABLE_K`, and at 400 °C."""
    table = gas_in_gap(gas, _BAR, pore_m)
    return table, float(np.interp(_AT_400_C, TABLE_K, table))


def fractions(gas: Gas) -> Mapping[str, float]:
    return {gas: 1.0} if isinstance(gas, str) else gas


@dataclass(frozen=True)
class Material:
    density_kg_m3: float
    porosity: float
    skeleton_at_400_c_w_mk: float
    radiation_at_400_c_w_mk: float = 0.0
    pore_m: float = 1e-6
    # Gas, kelvin and conductivity at 1 bar. The first one also scales the gases not listed.
    measured: tuple[tuple[str, float, float], ...] = ()
    # Below 1 in a packed bed, where the grains' own resistance limits what a better gas gains.
    gas_exponent: float = 1.0
    skeleton_exponent: float = -1.0
    heat_capacity: HeatCapacity = OXIDE

    def conductivity(self, t_k: float, gas: Gas, pressure_pa: float = _BAR) -> float:
        return float(np.interp(t_k, TABLE_K, self.table(gas, pressure_pa)))

    def table(self, gas: Gas, pressure_pa: float) -> Array:
        """Conductivity over `TABLE_K`. The gases of a mixture count by their mole fractions."""
        total = self._evacuated
        if self.measured:
            for name, share in fractions(gas).items():
                coupling = self._couplings.get(name, self._couplings[self.measured[0][0]])
                total = total + share * coupling * self._gas_term(name, pressure_pa)
        return total

    def _gas_term(self, gas: str, pressure_pa: float) -> Array:
        at_1_bar, at_400_c = _in_pore_at_1_bar(gas, self.pore_m)
        thinned = gas_in_gap(gas, pressure_pa, self.pore_m) / at_1_bar
        term: Array = (thinned * at_400_c) ** self.gas_exponent * _ROOT_OVER_400_C
        return term

    @cached_property
    def _evacuated(self) -> Array:
        skeleton = self.skeleton_at_400_c_w_mk * _OVER_400_C**self.skeleton_exponent
        total: Array = skeleton + self.radiation_at_400_c_w_mk * _OVER_400_C**3
        return total

    @cached_property
    def _couplings(self) -> dict[str, float]:
        return {
            gas: float(
                (conductivity - np.interp(t_k, TABLE_K, self._evacuated))
                / np.interp(t_k, TABLE_K, self._gas_term(gas, _BAR))
            )
            for gas, t_k, conductivity in self.measured
        }


def _from_knudsen_ratio(ratio: float) -> tuple[str, float, float]:
    """Table XIX gives the conductivity at 500 °C in nitrogen over that of the free gas."""
    return "N2", _AT_500_C, ratio * gases.conductivity("N2", _AT_500_C)


MATERIALS = {
    "a1": Material(
        density_kg_m3=1000.0,
        porosity=0.674,
        skeleton_at_400_c_w_mk=0.27,
        radiation_at_400_c_w_mk=0.06,
        pore_m=6065e-9,
        measured=(_from_knudsen_ratio(8.39), ("He", _AT_200_C, 0.7)),
    ),
    "b1": Material(
        density_kg_m3=215.0,
        porosity=0.904,
        skeleton_at_400_c_w_mk=0.031,
        radiation_at_400_c_w_mk=0.059,
        pore_m=564e-9,
        measured=(
            ("N2", _AT_400_C, 0.137),
            ("Kr", _AT_400_C, 0.107),
            ("Ar", _AT_400_C, 0.121),
            ("He", _AT_400_C, 0.188),
        ),
    ),
    "c5": Material(
        density_kg_m3=235.0,
        porosity=0.935,
        skeleton_at_400_c_w_mk=0.010,
        radiation_at_400_c_w_mk=0.004,
        pore_m=200e-9,
        measured=(_from_knudsen_ratio(0.49), ("He", _AT_200_C, 0.04)),
    ),
}

# Only the conductivity at 300 °C is measured.
CORUNDUM_POWDER = Material(
    density_kg_m3=1900.0,
    porosity=0.52,
    skeleton_at_400_c_w_mk=0.01,
    radiation_at_400_c_w_mk=0.02,
    pore_m=50e-6,
    measured=(("N2", _AT_300_C, 0.42),),
    gas_exponent=0.65,
)

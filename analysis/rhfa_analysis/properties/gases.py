"""The six filling gases as ideal, dilute gases. Functions take a temperature or an array of them.

Conductivity and viscosity are the PPDS polynomials of the VDI Heat Atlas. The engine cannot wait
for `chemicals` to load them, so the coefficients stand here, and a test holds them against it.
"""

import math
import unicodedata
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.errors import InputError

__all__ = [
    "BOLTZMANN",
    "GASES",
    "Gas",
    "conductivity",
    "heat_capacity",
    "heat_capacity_ratio",
    "lookup",
    "mean_free_path",
    "viscosity",
]

BOLTZMANN = 1.380649e-23
_MOLAR_GAS_CONSTANT = 8.314462618

Values = TypeVar("Values", float, NDArray[np.float64])


@dataclass(frozen=True)
class Gas:
    """Molecular data. Polynomials are in kelvin, from the constant up."""

    name: str
    molar_mass_kg_mol: float
    diameter_m: float
    conductivity_polynomial: tuple[float, ...]
    viscosity_polynomial: tuple[float, ...]
    # Mole fraction and vibrational temperature in kelvin of each diatomic part.
    diatomic: tuple[tuple[float, float], ...] = ()
    range_k: tuple[float, float] = (200.0, 2000.0)

    @property
    def gas_constant(self) -> float:
        """The specific one, in J/(kg K)."""
        return _MOLAR_GAS_CONSTANT / self.molar_mass_kg_mol


# Diameters are from Raed (2013), appendix B. It has none for xenon and air: theirs are the hard
# spheres that give the viscosity at 0 °C, a rule that meets the other four within 3 %.
GASES = {
    gas.name: gas
    for gas in (
        Gas(
            "He",
            4.002602e-3,
            2.15e-10,
            (0.034, 4.57e-4, -2.1489e-7, 1.0071e-10, -1.914e-14),
            (3.9223e-6, 6.13e-8, -3.1007e-11, 1.479e-14, -2.84e-18),
        ),
        Gas(
            "N2",
            28.0134e-3,
            3.70e-10,
            (-1.33e-4, 1.01e-4, -6.065e-8, 3.361e-11, -7.1e-15),
            (-1.02e-7, 7.4785e-8, -5.9037e-11, 3.23e-14, -6.73e-18),
            diatomic=((1.0, 3352.0),),
        ),
        Gas(
            "air",
            28.9586e-3,
            3.71e-10,
            (-9.08e-4, 1.12e-4, -8.4333e-8, 5.6964e-11, -1.5631e-14),
            (-1.702e-7, 7.9965e-8, -7.2183e-11, 4.96e-14, -1.388e-17),
            diatomic=((0.7812, 3352.0), (0.2096, 2239.0)),
            range_k=(200.0, 1500.0),  # beyond it the polynomial bends down
        ),
        Gas(
            "Ar",
            39.948e-3,
            3.58e-10,
            (4.303e-3, 4.7e-5, -7.78e-9),
            (1.6196e-6, 8.1279e-8, -4.1263e-11, 1.668e-14, -2.76e-18),
        ),
        Gas(
            "Kr",
            83.798e-3,
            4.04e-10,
            (-3.89e-4, 3.9e-5, -2.119e-8, 8.78e-12, -1.52e-15),
            (-7.92e-7, 1.02624e-7, -5.5428e-11, 2.187e-14, -3.69e-18),
        ),
        Gas(
            "Xe",
            131.293e-3,
            4.87e-10,
            (-6e-6, 2e-5, -3.68e-9),
            (-2.3692e-6, 9.8454e-8, -4.8314e-11, 1.953e-14, -3.42e-18),
        ),
    )
}
_IN_FULL = {"nitrogen": "N2", "helium": "He", "argon": "Ar", "krypton": "Kr", "xenon": "Xe"}
# How a gas may be written, in lower case, and its name.
SPELLINGS = {name.lower(): name for name in GASES} | _IN_FULL


def lookup(gas: str) -> Gas:
    """The gas of this symbol or English name, in upper or lower case."""
    spelling = unicodedata.normalize("NFKC", gas).strip().lower()  # N₂ is N2
    try:
        return GASES[SPELLINGS[spelling]]
    except KeyError:
        raise InputError(f"The gas {gas!r} is not known. Use one of {', '.join(GASES)}.") from None


def conductivity(gas: str, t_k: Values) -> Values:
    """Of the free gas, in W/(m K)."""
    return _polynomial(_in_range(gas, t_k).conductivity_polynomial, t_k)


def viscosity(gas: str, t_k: Values) -> Values:
    """In Pa s."""
    return _polynomial(_in_range(gas, t_k).viscosity_polynomial, t_k)


def heat_capacity(gas: str, t_k: Values) -> Values:
    """At constant pressure, in J/(kg K): rigid rotors and harmonic oscillators."""
    data = _in_range(gas, t_k)
    per_gas_constant = 2.5 + 0.0 * t_k
    for fraction, vibration_k in data.diatomic:
        x = vibration_k / t_k
        excited = math.e**-x
        per_gas_constant += fraction * (1 + x * x * excited / (1 - excited) ** 2)
    return per_gas_constant * data.gas_constant


def heat_capacity_ratio(gas: str, t_k: Values) -> Values:
    """γ = c_p / c_v."""
    c_p = heat_capacity(gas, t_k)
    return c_p / (c_p - lookup(gas).gas_constant)


def mean_free_path(gas: str, t_k: Values, pressure_pa: float) -> Values:
    """Of hard spheres, in metres (Raed 2013, eq. 14). It is infinite in a vacuum."""
    if not 0 <= pressure_pa < math.inf:
        raise InputError(f"A pressure of {pressure_pa:g} Pa is impossible. Give it as absolute.")
    cross_section = math.pi * _in_range(gas, t_k).diameter_m ** 2
    per_kelvin = BOLTZMANN / (math.sqrt(2) * cross_section)
    return t_k * (per_kelvin / pressure_pa if pressure_pa else math.inf)


def _in_range(gas: str, t_k: Values) -> Gas:
    data = lookup(gas)
    low, high = data.range_k
    extremes = (t_k.min(), t_k.max()) if isinstance(t_k, np.ndarray) else (t_k,)
    for extreme in extremes:
        if not low <= extreme <= high:
            raise InputError(
                f"The properties of {data.name} are known from {low - 273.15:.0f} to "
                f"{high - 273.15:.0f} °C, not at {extreme - 273.15:.6g} °C. Stay within that range."
            )
    return data


def _polynomial(coefficients: tuple[float, ...], t_k: Values) -> Values:
    total = coefficients[-1] * t_k
    for coefficient in coefficients[-2:0:-1]:
        total = (total + coefficient) * t_k
    return total + coefficients[0]

"""Thermocouple types B, E, J, K, N, R, S and T by the ITS-90 reference functions.

A value outside the type's range, or one that is not a number, raises `ValueError`.
"""

from thermocouple_its90 import TYPES

__all__ = ["emf_v", "temperature_k"]

_ICE_K = 273.15


def emf_v(type: str, t_k: float) -> float:
    """The voltage at `t_k` against a junction in ice."""
    return TYPES[type].emf(t_k - _ICE_K) * 1e-3


def temperature_k(type: str, emf_v: float, junction_k: float = _ICE_K) -> float:
    """The temperature that gives `emf_v` against a junction at `junction_k`.

    The junction's voltage is added, not its temperature: the curve is not straight.
    """
    return TYPES[type].temperature(emf_v * 1e3, junction_k - _ICE_K) + _ICE_K

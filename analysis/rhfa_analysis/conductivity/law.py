"""The true conductivity as a sum of powers of T in kelvin, and its integral means."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rhfa_analysis.conductivity.uncertainty import Uncertain, ln, mean
from rhfa_analysis.errors import InputError

Array = NDArray[np.float64]

# Gas, solid and radiation (Raed 2013, eq. 51).
DEFAULT_POWERS = (0.5, -1.0, 3.0)

_LARGEST_POWER = 10


def checked_powers(powers: Sequence[float]) -> tuple[float, ...]:
    if not powers or len(set(powers)) < len(powers):
        raise InputError("Name at least one power, and each only once, as in 0.5,-1,3.")
    if not all(abs(power) <= _LARGEST_POWER for power in powers):
        raise InputError(f"Choose powers between -{_LARGEST_POWER} and {_LARGEST_POWER}.")
    return tuple(float(power) for power in powers)


def terms(powers: Sequence[float], t_k: ArrayLike) -> Array:
    """Each power of each temperature; the last axis runs over the powers."""
    return np.asarray(np.power.outer(np.asarray(t_k, dtype=float), powers), dtype=np.float64)


def span_means(powers: Sequence[float], hot_k: Array, cold_k: Array) -> Array:
    """The mean of each power over each span (eq. 52). A span of no width is a point value."""
    means = terms(powers, (hot_k + cold_k) / 2)
    wide = np.abs(hot_k - cold_k) > 1e-3
    hot, cold = hot_k[wide], cold_k[wide]
    for column, power in enumerate(powers):
        means[wide, column] = (_integral(power, hot) - _integral(power, cold)) / (hot - cold)
    return means


def layer_means(
    powers: Sequence[float], hot_k: Sequence[Uncertain], cold_k: Sequence[Uncertain]
) -> list[Uncertain]:
    """The mean of each power between two rings of thermocouples.

    The integral is taken to each thermocouple's own reading and then averaged, which stays exact
    when the thermocouples of one ring stand on somewhat different radii.
    """
    drop_k = mean(hot_k) - mean(cold_k)
    return [
        (mean([_integral(power, t) for t in hot_k]) - mean([_integral(power, t) for t in cold_k]))
        / drop_k
        for power in powers
    ]


def _integral(power: float, t_k: Uncertain) -> Uncertain:
    return ln(t_k) if power == -1 else t_k ** (power + 1) / (power + 1)

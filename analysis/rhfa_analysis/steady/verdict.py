"""What a steady-state rule answers."""

import math
from dataclasses import dataclass

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables.cells import OVERLOAD


@dataclass(frozen=True)
class Verdict:
    steady: bool
    value: float  # the smoothed reading; NaN before the first
    drift: float  # bound on the distance from the final value; infinite while there is none
    slope_per_s: float
    reason: str
    time_left_s: float | None  # None if no end is in sight


def is_reading(value: float) -> bool:
    """Neither NaN nor an instrument's overload mark."""
    return abs(value) < OVERLOAD


def require_positive(**settings: float) -> None:
    for name, value in settings.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be a number above zero, not {value:g}.")

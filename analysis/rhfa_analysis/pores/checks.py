"""Refusals of numbers that no material can have."""

import math

from rhfa_analysis.errors import InputError


def require_positive(what: str, value: float) -> None:
    if not 0 < value < math.inf:
        raise InputError(f"{what} is {value:g}. Give a number above zero.")


def require_porosity(porosity: float) -> None:
    if not 0 < porosity < 1:
        raise InputError(f"The porosity is {porosity:g}. Give a fraction between 0 and 1.")

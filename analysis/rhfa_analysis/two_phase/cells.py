"""Solid prisms joined by contact bars, in gas (Senthil Kumar et al. 2010).

The paper's equations cannot be used as printed, so these follow from its geometry. A quarter of the
cell is a unit square. Isotherms are parallel: thin layers conduct in series, and in each layer
solid and gas conduct side by side.
"""

import math
from itertools import pairwise

from rhfa_analysis.errors import InputError

# A prism's outline as (height, half-width) from its centre up, in units of half a side.
Outline = tuple[tuple[float, float], ...]
# A layer's thickness, and the solid's share of its width at the bottom and at the top.
Layer = tuple[float, float, float]

_ACROSS_OCTAGON = 1 + math.sqrt(2)
SQUARE: Outline = ((0, 1), (1, 1))
HEXAGON: Outline = ((0, 2), (math.sqrt(3), 1))
OCTAGON: Outline = ((0, _ACROSS_OCTAGON), (1, _ACROSS_OCTAGON), (_ACROSS_OCTAGON, 1))


def unit_cell(outline: Outline, s: float, g: float, psi: float, contact: float) -> float:
    """`contact` is the bar's width over the prism's side."""
    from scipy.optimize import brentq

    def excess_solid(side: float) -> float:
        layers = _layers(outline, side, contact)
        return sum(thickness * (low + high) / 2 for thickness, low, high in layers) - (1 - psi)

    largest = 1 / max(max(corner) for corner in outline)
    if (excess := excess_solid(largest)) < 0:
        raise InputError(f"These prisms overlap below a porosity of {psi - excess:.3f}.")
    layers = _layers(outline, brentq(excess_solid, 0, largest, xtol=1e-15), contact)
    return 1 / sum(
        thickness / _logarithmic_mean(g + (s - g) * low, g + (s - g) * high)
        for thickness, low, high in layers
    )


def _layers(outline: Outline, side: float, contact: float) -> list[Layer]:
    layers = [(side * contact, 1.0, 1.0)]  # the bar across the flow
    for (bottom, low), (top, high) in pairwise(outline):
        start = max(bottom, contact)
        if start < top:
            width = low + (high - low) * (start - bottom) / (top - bottom)
            layers.append((side * (top - start), side * width, side * high))
    return [*layers, (1 - side * outline[-1][0], side * contact, side * contact)]


def _logarithmic_mean(a: float, b: float) -> float:
    """The conductivity of a layer through which it changes linearly from `a` to `b`."""
    return (a + b) / 2 if math.isclose(a, b, rel_tol=1e-6) else (a - b) / math.log(a / b)

"""From water and thermocouples to mean conductivities (Raed 2013, eqs. 49, 50 and table VI).

The formulas take plain or uncertain numbers. Those of the three shapes also take arrays.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from rhfa_analysis.conductivity.uncertainty import Uncertain, ln, mean
from rhfa_analysis.properties import water


def water_heat_flow(flow_m3_s: Uncertain, rise_k: Uncertain, mean_k: float) -> Uncertain:
    """The heat that water takes up, with its properties at the mean of inlet and outlet."""
    return water.density(mean_k) * water.heat_capacity(mean_k) * flow_m3_s * rise_k


def plate_conductivity(
    flux_w_m2: Uncertain, thickness_m: Uncertain, drop_k: Uncertain
) -> Uncertain:
    return flux_w_m2 * thickness_m / drop_k


def cylinder_conductivity(
    heat_w_m: Uncertain, inner_m: Uncertain, outer_m: Uncertain, drop_k: Uncertain
) -> Uncertain:
    """`heat_w_m` is the heat flow for each metre of length; `inner_m` and `outer_m` are radii."""
    return heat_w_m * ln(outer_m / inner_m) / (2 * math.pi * drop_k)


def sphere_conductivity(
    heat_w: Uncertain, inner_m: Uncertain, outer_m: Uncertain, drop_k: Uncertain
) -> Uncertain:
    """`inner_m` and `outer_m` are radii."""
    return heat_w * (1 / inner_m - 1 / outer_m) / (4 * math.pi * drop_k)


@dataclass(frozen=True)
class Ring:
    """The thermocouples on one nominal radius."""

    radius_m: Uncertain
    temperature_k: Uncertain
    readings_k: tuple[Uncertain, ...]

    @classmethod
    def of(cls, radii_m: Sequence[Uncertain], readings_k: Sequence[Uncertain]) -> "Ring":
        """Temperature is linear in ln r, so the geometric mean radius goes with their mean."""
        radius = math.prod(radii_m) ** (1 / len(radii_m))
        return cls(radius, mean(readings_k), tuple(readings_k))


@dataclass(frozen=True)
class Layer:
    """The shell between two rings, with the mean of λ between their temperatures."""

    hot: Ring
    cold: Ring
    conductivity: Uncertain

    @classmethod
    def between(cls, hot: Ring, cold: Ring, heat_w_m: Uncertain) -> "Layer":
        drop = hot.temperature_k - cold.temperature_k
        return cls(hot, cold, cylinder_conductivity(heat_w_m, hot.radius_m, cold.radius_m, drop))

    @property
    def span_k(self) -> tuple[float, float]:
        """The hot and the cold face."""
        return self.hot.temperature_k.x, self.cold.temperature_k.x

"""Evaluates each point, decides which ones count, and averages those of one level."""

import math
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rhfa_analysis.conductivity import Layer, Uncertain
from rhfa_analysis.conductivity.uncertainty import error, mean
from rhfa_daq.record import Point
from rhfa_daq.results.corrections import Setup
from rhfa_daq.results.measurement import UNSTEADY_FLAGS, Heat, Measurement
from rhfa_daq.settings.campaign import Step


@dataclass(frozen=True)
class EvaluatedPoint:
    number: int  # from 1, in the order taken
    raw: Point
    heat: Heat | None
    temperatures_k: dict[int, Uncertain]  # by the thermocouple's index
    layers: dict[str, Layer]  # inner, outer, combined
    left_out: str  # why it is not in the fit; empty if it is

    @property
    def unsteady(self) -> bool:
        return bool(UNSTEADY_FLAGS & set(self.raw.flags))


@dataclass(frozen=True)
class Level:
    """The mean of the points that count at one step of the campaign."""

    step: Step
    points: tuple[EvaluatedPoint, ...]
    heats: tuple[Heat, ...]  # of those points
    heat_flow_w: Uncertain
    temperatures_k: dict[int, Uncertain]
    layers: dict[str, Layer]

    @property
    def independent_layers(self) -> list[Layer]:
        """The combined layer follows from the other two, so it stands in only for lack of them."""
        halves = [layer for name, layer in self.layers.items() if name != "combined"]
        return halves or list(self.layers.values())


def evaluate_points(
    raw: Sequence[Point], measurement: Measurement, setup: Setup
) -> list[EvaluatedPoint]:
    points = []
    for number, point in enumerate(raw, 1):
        heat, t_k = measurement.heat(point), measurement.temperatures(point)
        layers = measurement.layers(heat.sample_w, t_k) if heat else {}
        if number in setup.corrections.exclude_points:
            left_out = setup.corrections.reasons.get(str(number)) or "excluded by the corrections"
        elif heat is None:
            left_out = "no reading of the water's flow or temperatures"
        elif not layers:
            left_out = "no heat flow outwards between two radii"
        else:
            left_out = ""
        points.append(EvaluatedPoint(number, point, heat, t_k, layers, left_out))
    has_steady = {p.raw.step for p in points if not p.left_out and not p.unsteady}
    return [
        replace(p, left_out="not steady, and its level has steady points")
        if p.unsteady and not p.left_out and p.raw.step in has_steady
        else p
        for p in points
    ]


def average_levels(
    points: Sequence[EvaluatedPoint], measurement: Measurement, setup: Setup
) -> list[Level]:
    by_step: dict[int, list[EvaluatedPoint]] = defaultdict(list)
    for point in points:
        if not point.left_out:
            by_step[point.raw.step].append(point)
    steps = setup.campaign.steps()
    return [_level(steps[index], group, measurement) for index, group in by_step.items()]


def _level(step: Step, points: list[EvaluatedPoint], measurement: Measurement) -> Level:
    heats = tuple(point.heat for point in points if point.heat)
    heat_w = mean([heat.sample_w for heat in heats]) + _unexplained_scatter(heats)
    t_k = {
        index: mean([p.temperatures_k[index] for p in points if index in p.temperatures_k])
        for index in sorted({index for point in points for index in point.temperatures_k})
    }
    return Level(step, tuple(points), heats, heat_w, t_k, measurement.layers(heat_w, t_k))


def _unexplained_scatter(heats: Sequence[Heat]) -> Uncertain:
    """Repeats may differ by more than the noise within each of them lets one expect."""
    if len(heats) < 2:
        return 0.0
    seen = statistics.variance(heat.sample_w.x for heat in heats)
    expected = statistics.fmean(heat.scatter_w**2 for heat in heats)
    return error(math.sqrt(max(seen - expected, 0.0) / len(heats)), "scatter", len(heats) - 1)

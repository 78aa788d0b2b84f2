"""Evaluated shots, gathered into a curve for each atmosphere."""

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

from rhfa_analysis.flash import (
    Capacity,
    DiffusivityCurve,
    Evaluation,
    Mean,
    fit_diffusivity,
    means_by_temperature,
)
from rhfa_daq.settings.section import ZERO_C

MM2_PER_M2 = 1e6


@dataclass(frozen=True)
class ShotResult:
    label: str
    temperature_k: float
    evaluation: Evaluation
    atmosphere: str = ""
    facts: dict[str, Any] = field(default_factory=dict)  # where it came from, for the JSON

    def as_json(self) -> dict[str, Any]:
        found = self.evaluation
        budget = asdict(found.budget) if found.budget else {}
        return {
            "shot": self.label,
            "atmosphere": self.atmosphere,
            "temperature_c": self.temperature_k - ZERO_C,
            "usable": found.usable,
            "diffusivity_mm2_s": found.diffusivity_m2_s * MM2_PER_M2,
            "u_mm2_s": found.u_m2_s * MM2_PER_M2,
            "model": found.model,
            "reason": found.reason,
            "warnings": found.warnings,
            "half_time_s": found.half_time_s,
            "parameters": found.parameters,
            "u_percent": {source: 100 * share for source, share in budget.items()},
            "models_mm2_s": {name: a * MM2_PER_M2 for name, a in found.alternatives_m2_s.items()},
            **self.facts,
        }


@dataclass(frozen=True)
class Series:
    """The results in one atmosphere."""

    atmosphere: str
    means: list[Mean]
    curve: DiffusivityCurve | None


@dataclass(frozen=True)
class FlashResults:
    shots: list[ShotResult]
    capacity: Capacity | None = None

    @cached_property
    def series(self) -> list[Series]:
        # A vendor's figures are averaged only where there is no curve of our own.
        counted = [shot for shot in self.shots if shot.evaluation.budget] or self.shots
        series = []
        for name in dict.fromkeys(shot.atmosphere for shot in counted):
            shots = [(s.temperature_k, s.evaluation) for s in counted if s.atmosphere == name]
            if means := means_by_temperature(shots):
                series.append(Series(name, means, fit_diffusivity(means)))
        return series

    def mean_rows(self) -> list[dict[str, Any]]:
        return [self._mean_row(each.atmosphere, m) for each in self.series for m in each.means]

    def _mean_row(self, atmosphere: str, mean: Mean) -> dict[str, Any]:
        conductivity = u_conductivity = math.nan
        if self.capacity:
            both = self.capacity.conductivity(
                mean.temperature_k, mean.diffusivity_m2_s, mean.u_m2_s
            )
            conductivity, u_conductivity = map(float, both)
        return {
            "atmosphere": atmosphere,
            "temperature_c": mean.temperature_k - ZERO_C,
            "shots": mean.shots,
            "diffusivity_mm2_s": mean.diffusivity_m2_s * MM2_PER_M2,
            "u_mm2_s": mean.u_m2_s * MM2_PER_M2,
            "conductivity_w_mk": conductivity,
            "u_w_mk": u_conductivity,
        }

    def curve_rows(self) -> list[dict[str, Any]]:
        """a = A T³ + B T² + C for each atmosphere with three temperatures or more."""
        names = ("a_mm2_s_k3", "b_mm2_s_k2", "c_mm2_s")
        return [
            {
                "atmosphere": each.atmosphere,
                "from_c": each.curve.range_k[0] - ZERO_C,
                "to_c": each.curve.range_k[1] - ZERO_C,
                **dict(zip(names, (each.curve.coefficients * MM2_PER_M2).tolist(), strict=True)),
            }
            for each in self.series
            if each.curve
        ]

    def as_json(self) -> dict[str, Any]:
        shots = [shot.as_json() for shot in self.shots]
        return {"shots": shots, "means": self.mean_rows(), "curves": self.curve_rows()}

"""One request for predictions, answered as plain data in the user's units."""

from dataclasses import dataclass, replace
from statistics import fmean
from typing import Any

from rhfa_analysis.pores import Filling, Material, predict
from rhfa_daq.prediction.sources import Source
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C


@dataclass(frozen=True)
class Question:
    material: Material
    source: Source
    model: str
    exponent: float | None
    accommodation: float

    def answer(self, gas: str, pressure_pa: float) -> dict[str, Any]:
        """At the source's temperature, with the curve over all its temperatures."""
        main = self._at(gas, pressure_pa, self.source.t_k)
        curve = [self._at(gas, pressure_pa, t_k) for t_k in self.source.curve_k]
        keys = (
            "temperature_c",
            "conductivity_w_mk",
            "u_w_mk",
            "measured_w_mk",
            "model",
            "exponent",
        )
        return {
            **main,
            "curve": [{key: point[key] for key in keys} for point in curve],
            "warnings": list(dict.fromkeys(w for each in (main, *curve) for w in each["warnings"])),
        }

    def _at(self, gas: str, pressure_pa: float, t_k: float) -> dict[str, Any]:
        """A target that was itself measured is predicted from the rest, and shown beside it."""
        target = Filling(gas, t_k, pressure_pa, self.accommodation)
        points = [
            replace(point, filling=replace(point.filling, accommodation=self.accommodation))
            for point in self.source.at(t_k)
        ]
        chosen = [
            p for p in points if not self.source.chosen or p.filling.gas in self.source.chosen
        ]
        known = [point for point in chosen if point.filling != target] or chosen
        measured = [p.conductivity_w_mk for p in points if p.filling == target and p not in known]
        result = predict(self.material, known, target, self.model, self.exponent)
        return {
            **_conditions(target),
            "temperature_c": round(t_k - ZERO_C, 6),
            "conductivity_w_mk": result.conductivity_w_mk,
            "u_w_mk": result.u_w_mk,
            "u_measured_w_mk": result.u_measured_w_mk,
            "u_model_w_mk": result.u_model_w_mk,
            "measured_w_mk": fmean(measured) if measured else None,
            "from": list(dict.fromkeys(point.filling.gas for point in known)),
            "model": result.model,
            "exponent": result.exponent,
            "exponent_origin": result.exponent_origin,
            "knudsen_ratio": result.knudsen_ratio,
            "left_out": [
                {
                    **_conditions(each.filling),
                    "measured_w_mk": each.measured_w_mk,
                    "predicted_w_mk": each.predicted_w_mk,
                    "miss_percent": 100 * each.miss,
                }
                for each in result.left_out
            ],
            "warnings": result.warnings,
        }


def _conditions(filling: Filling) -> dict[str, Any]:
    return {"gas": filling.gas, "pressure_mbar": filling.pressure_pa / PA_PER_MBAR}

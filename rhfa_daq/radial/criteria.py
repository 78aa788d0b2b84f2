"""One steady-state rule for the whole rig: each criterion must hold, and says why it does not."""

import math
from typing import Any

from rhfa_analysis.steady import BlockRule, SteadyDetector
from rhfa_daq.engine.criterion import Criterion
from rhfa_daq.engine.watches import Smoothed
from rhfa_daq.radial.profile import RINGS
from rhfa_daq.settings.campaign import Steady

SETTLING = (*RINGS, "heat_flow_w")
_GUARDS = ("lower_guard_w", "upper_guard_w")
_FLOW = "metering_flow_m3_s"

_LEAST_HEAT_W = 0.5  # keeps a relative tolerance above zero
_STRAYED = 3.0  # tolerances from the steady value that end a steady state
_FLOW_DEPENDENCE = 0.03  # a weak thermopile signal makes the heat flow differ so much with flow


class RigRule:
    def __init__(self, settings: Steady) -> None:
        self.settings = settings
        detector = BlockRule if settings.rule == "blocks" else SteadyDetector
        self._detectors = {name: detector(1.0, settings.window_s) for name in SETTLING}
        self._smooth = {name: Smoothed(30.0) for name in (*SETTLING, *_GUARDS, _FLOW)}
        self._earlier_heat, self._earlier_flow = Smoothed(60.0), Smoothed(60.0)
        self.criteria: dict[str, Criterion] = {}
        self._steady_values: dict[str, float] = {}

    def restart(self) -> None:
        for name, detector in self._detectors.items():
            detector.reset()
            self.criteria.pop(name, None)

    def _heat_share_w(self, percent: float) -> float:
        heat_w = abs(self._smooth["heat_flow_w"].value)
        return percent / 100 * (heat_w if heat_w > _LEAST_HEAT_W else _LEAST_HEAT_W)

    def _tolerance(self, name: str) -> float:
        if name in RINGS:
            return self.settings.temperature_k
        return self._heat_share_w(self.settings.heat_flow_percent)

    def follow(self, values: dict[str, float], seconds: float) -> None:
        """On every scan. `values` has the guards' axial leaks besides the channels."""
        for name, smooth in self._smooth.items():
            smooth.add(values[name], seconds)
        self._earlier_heat.add(self._smooth["heat_flow_w"].value, seconds)
        self._earlier_flow.add(self._smooth[_FLOW].value, seconds)

    def judge_settling(self, time_s: float, values: dict[str, float]) -> None:
        for name, detector in self._detectors.items():
            if name in RINGS[1:] and math.isnan(values[name]) and values["bore_k"] > 0:
                self.criteria.pop(name, None)  # this radius is lost; the other two give a result
                continue
            tolerance = detector.tolerance = self._tolerance(name)
            detector.add(time_s, values[name])
            verdict = detector.verdict()
            self.criteria[name] = Criterion(
                name,
                verdict.value,
                tolerance,
                verdict.drift,
                verdict.steady,
                verdict.reason,
                verdict.time_left_s,
            )

    def judge_conditions(
        self, flow_m3_s: float | None, pressure_pa: float, target_pa: float, band_pa: float
    ) -> None:
        """Without a `flow_m3_s` to reach, the flow need only stand still."""
        allowed_w = self._heat_share_w(self.settings.imbalance_percent)
        for guard in _GUARDS:
            self._band(guard, self._smooth[guard].value, 0.0, allowed_w, "is out of balance")
        wanted = self._earlier_flow.value if flow_m3_s is None else flow_m3_s
        allowed = self.settings.flow_percent / 100 * wanted
        self._band(_FLOW, self._smooth[_FLOW].value, wanted, allowed, "is not at its target")
        self._band("pressure_pa", pressure_pa, target_pa, band_pa, "is outside its band")

    def _band(self, name: str, value: float, target: float, tolerance: float, why: str) -> None:
        off = abs(value - target)
        inside = off <= tolerance
        reason = "" if inside else why if off == off else "has no reading"
        self.criteria[name] = Criterion(name, value, tolerance, off, inside, reason, None, target)

    def holding(self) -> list[Criterion]:
        return [criterion for criterion in self.criteria.values() if not criterion.steady]

    def water_has_settled(self) -> bool:
        """After a change of flow, the wall and the outlet take minutes to follow."""
        moved_w = abs(self._smooth["heat_flow_w"].value - self._earlier_heat.value)
        return moved_w < self._tolerance("heat_flow_w") / 2 and self.water_is_right()

    def water_is_right(self) -> bool:
        return all(self.criteria[name].steady for name in (*_GUARDS, _FLOW))

    def latch(self, names: tuple[str, ...] = SETTLING) -> None:
        """Remembers where the rig stands, to see later whether it has left."""
        self._steady_values |= {name: self._smooth[name].value for name in names}

    def strayed(self, *, water_settled: bool) -> str:
        """The channel that has left the steady state since `latch`, if any has."""
        pressure = self.criteria["pressure_pa"]
        if pressure.drift > pressure.tolerance:  # not so for a gap
            return "pressure_pa"
        for name, steady in self._steady_values.items():
            moved = abs(self._smooth[name].value - steady) > _STRAYED * self._tolerance(name)
            if moved and (name in RINGS or water_settled):
                return name
        return ""

    def heat_flow_is_back(self) -> bool:
        """Whether the new flow shows the heat flow that was found steady."""
        steady_w = self._steady_values["heat_flow_w"]
        allowed_w = _FLOW_DEPENDENCE * abs(steady_w) + self._tolerance("heat_flow_w")
        return abs(self._smooth["heat_flow_w"].value - steady_w) <= allowed_w

    def drift(self, means: dict[str, float]) -> dict[str, float]:
        """The bound found at steady state, or a point's distance from that state if larger.

        A new flow moves the wall's temperature, and the powder takes hours to follow it wholly.
        """
        found = self.criteria
        return {
            name: max(found[name].drift, abs(means[name] - found[name].value))
            if name in found
            else math.nan
            for name in SETTLING
        }

    def evidence(self) -> list[dict[str, Any]]:
        return [criterion.plain() for criterion in self.criteria.values()]

"""What viewers are shown of a radial run, and how long it has still to go."""

from dataclasses import asdict
from typing import Any

from rhfa_daq.control import StepForecast, forecast
from rhfa_daq.radial.desk import Manual
from rhfa_daq.radial.labels import step_label
from rhfa_daq.radial.procedure import Parts, Procedure
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig


class Outlook:
    def __init__(self, rig: Rig, campaign: Campaign, parts: Parts, procedure: Procedure) -> None:
        self._rig, self._campaign, self._parts, self._procedure = rig, campaign, parts, procedure
        self._labels = [step_label(campaign, step) for step in procedure.steps]
        self._forecast: list[StepForecast] = []  # of the last steps, the present one among them
        self._forecast_gases = -1

    def view(self, manual: Manual | None) -> dict[str, Any]:
        parts, procedure = self._parts, self._procedure
        step_left_s, left_s = self._time_left_s()
        return {
            "activity": "Manual control" if manual else procedure.activity(),
            "steps": self._labels,
            "step": procedure.progress.step,
            "phase": "manual" if manual else procedure.progress.phase,
            "time_left_s": left_s,
            "step_time_left_s": step_left_s,
            "points_total": self._campaign.points(),
            "criteria": parts.rule.evidence(),
            "tolerances": parts.rule.settings.model_dump(),
            "wait_left_s": procedure.wait_left_s,
            "gas": parts.gas.view(),
            "manual": asdict(manual) if manual else {},
            "heater_on": parts.heating.output.armed,
        }

    def _time_left_s(self) -> tuple[float, float]:
        """Of this step and of the campaign."""
        procedure, progress = self._procedure, self._procedure.progress
        if procedure.complete:
            return 0.0, 0.0
        gases = {step.gas for step in procedure.steps[: progress.step]}
        if len(gases) != self._forecast_gases:  # a rehearsal is too slow to repeat on every scan
            regulator = self._parts.heating.regulator
            self._forecast = forecast(self._campaign, self._rig, regulator, first=progress.step)
            self._forecast_gases = len(gases)
        this, *later = self._forecast[progress.step - len(procedure.steps) :]
        step_s = self._step_left_s(this)
        return step_s, step_s + sum(step.total_s for step in later)

    def _step_left_s(self, expected: StepForecast) -> float:
        progress, sequence = self._procedure.progress, self._campaign.sequence
        taken = progress.flow_index * sequence.repeats + progress.repeat
        measure_s = expected.measure_s * (1 - taken / (len(sequence.flows_l_h) * sequence.repeats))
        match progress.phase:
            case "gas":
                return expected.total_s - min(progress.phase_s, expected.gas_s)
            case "heat":
                return self._parts.heating.regulator.time_left_s() + expected.settle_s + measure_s
            case "temper":
                return expected.settle_s - progress.tempered_s
            case "settle":
                waits_s = [c.time_left_s or 0.0 for c in self._parts.rule.holding()]
                settle_s = max([expected.settle_s - progress.phase_s, *waits_s])
                return max(min(settle_s, self._procedure.wait_left_s), 0.0) + measure_s
        return measure_s

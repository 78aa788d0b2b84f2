"""The lab procedure of Raed (2013), section 6.3.

For each step: change the gas, reach the level, wait for steady state and a flat baseline, and take
the shots. The first good shot at a level sets the length and range of the others.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.gas import GasChamber
from rhfa_daq.flash.firing import Firing
from rhfa_daq.flash.readiness import Readiness
from rhfa_daq.flash.sizing import Sizing
from rhfa_daq.record.entries import Scan, Shot
from rhfa_daq.record.requests import Request
from rhfa_daq.settings.campaign import Step
from rhfa_daq.settings.flash import FlashCampaign, FlashRig
from rhfa_daq.settings.section import ZERO_C
from rhfa_drivers.roles import Capture

_PHASE_WORDS = {
    "gas": "changing the gas",
    "heat": "going to the level",
    "settle": "waiting for steady state",
    "measure": "taking shots",
}


@dataclass
class Progress:
    """Plain data, so that it survives a restart."""

    step: int = 0
    phase: str = "gas"
    waited_s: float = 0.0  # since the step began, or since its last shot
    extension_s: float = 0.0
    good: int = 0
    bad: int = 0
    flags: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Parts:
    gas: GasChamber
    readiness: Readiness
    firing: Firing
    sizing: Sizing


class Procedure:
    def __init__(
        self, bench: Bench, rig: FlashRig, campaign: FlashCampaign, parts: Parts, progress: Progress
    ) -> None:
        self._bench, self._rig, self._campaign, self._parts = bench, rig, campaign, parts
        self.steps = campaign.steps()
        self.progress = progress
        self.begun = False
        self._vouched_k: float | None = None  # the level at which the operator says it stands
        self._asked = False
        self._details: dict[str, Any] = {}  # of the shot under way

    @property
    def complete(self) -> bool:
        return self.progress.step >= len(self.steps)

    @property
    def step(self) -> Step:
        return self.steps[min(self.progress.step, len(self.steps) - 1)]

    @property
    def wait_left_s(self) -> float:
        deadline_s = self._campaign.steady.deadline_h * 3600 + self.progress.extension_s
        return deadline_s - self.progress.waited_s

    def level_k(self) -> float | None:
        """While the gas changes, the heat is kept but not raised."""
        index = self.progress.step
        if self.complete or not self.begun:
            return None
        if self.progress.phase != "gas":
            return self.step.level_k
        if index == 0 or not self._campaign.gas_change.keep_hot:
            return None
        return min(self.steps[index - 1].level_k, self.step.level_k)

    def advance(self, scan: Scan, seconds: float, *, paused: bool) -> None:
        """A pause lets a shot that was fired come in, and fires no other."""
        parts, progress = self._parts, self.progress
        if self.complete:
            return
        if self.begun and progress.phase in ("settle", "measure"):
            level_k = self.step.level_k if self._rig.heater else None
            parts.readiness.judge(scan, level_k, parts.sizing.rise_v, parts.sizing.record_s)
        if parts.firing.stage != "idle":
            self._follow_shot(scan, 0.0 if paused else seconds, paused)
        elif paused:
            return
        elif not self.begun or (progress.phase != "gas" and not parts.gas.ready):
            self._begin()
        elif progress.phase == "gas":
            self._change_gas()
        else:
            progress.waited_s += seconds
            if progress.phase == "heat":
                self._reach_level(scan)
            else:
                self._shoot_when_ready()

    def _begin(self) -> None:
        """Starts a step, or takes it up again with its next shot."""
        self.begun = True
        self._parts.gas.ask_for(self.step.gas, self.step.pressure_pa)
        self._enter("heat" if self._parts.gas.ready else "gas")

    def _change_gas(self) -> None:
        if self._parts.gas.goal.phase == "idle":
            self._begin()
        elif self._parts.gas.ready:
            self._enter("heat")

    def _reach_level(self, scan: Scan) -> None:
        level_k, readiness = self.step.level_k, self._parts.readiness
        if self._rig.heater:
            there = readiness.is_near(scan.values["furnace_k"], level_k)
            there = there or self.wait_left_s <= 0 or bool(self.progress.flags)
        elif not (there := self._vouched_k == level_k):
            self._asked = True
            text = f"Bring the sample to {level_k - ZERO_C:g} °C. Resume once it is steady there."
            self._bench.warn("level", "stall", text)
            self._bench.requests.append(Request("pause"))
        if there:
            readiness.restart()
            self._enter("settle")

    def hear_resume(self) -> None:
        """On a rig without a controller, resuming is the operator's word on the temperature."""
        if self._asked:
            self._asked, self._vouched_k = False, self.step.level_k
            self._bench.clear("level")

    def _shoot_when_ready(self) -> None:
        parts, progress = self._parts, self.progress
        holding = parts.readiness.holding()
        if not holding:
            progress.flags.clear()
        elif self.wait_left_s <= 0 and not progress.flags:
            progress.flags.append("deadline")
            why = f"{holding[0].name} is {holding[0].reason}"
            text = f"Not ready by the deadline: {why}. The shots are taken, and flagged."
            self._bench.log("stall", text, "warning")
        if holding and not progress.flags:
            return
        if progress.phase == "settle":
            self._enter("measure")
        if not parts.firing.may_arm:
            self._give_up_when_late()
            return
        recording = parts.sizing.recording(self._campaign.record, parts.firing.digitiser.ranges_v)
        self._details = {
            "range_v": recording.range_v,
            "flags": list(progress.flags),
            "evidence": [criterion.plain() for criterion in parts.readiness.criteria],
        }
        parts.firing.arm(recording)
        if parts.firing.stage == "idle":
            self._give_up_when_late()

    def _give_up_when_late(self) -> None:
        """A hot furnace must not wait for ever. The second deadline counts from the first."""
        if self.wait_left_s < -self._campaign.steady.deadline_h * 3600:
            causes = " ".join(self._bench.warnings.values()) or "No trigger came."
            raise Trip("no-shot", f"No shot could be taken. {causes} Mend that, then resume.")

    def _follow_shot(self, scan: Scan, seconds: float, paused: bool) -> None:
        parts, progress = self._parts, self.progress
        progress.waited_s += seconds
        # The baseline cannot be read while the digitiser is armed.
        moved = any(each.name != "detector_v" for each in parts.readiness.holding())
        may_fire = not paused and parts.gas.ready and (not moved or bool(progress.flags))
        if parts.firing.stage == "armed":
            self._details |= self._conditions(scan)
            self._give_up_when_late()
        if capture := parts.firing.advance(may_fire=may_fire):
            self._record(capture)

    def _conditions(self, scan: Scan) -> dict[str, Any]:
        measured_k = scan.values["furnace_k"]
        earlier_k = self._details.get("temperature_k", math.nan)
        kelvin = earlier_k if math.isnan(measured_k) else measured_k
        return {
            "temperature_k": kelvin if self._rig.heater else self.step.level_k,
            "pressure_pa": self._parts.gas.atmosphere.pressure_pa,
            "purity": self._parts.gas.purity,
        }

    def _record(self, capture: Capture) -> None:
        progress, laser, sequence = self.progress, self._rig.laser, self._campaign.sequence
        details = self._details | {
            "step": progress.step,
            "gas": self.step.gas,
            "level_k": self.step.level_k,
            "interval_s": capture.interval_s,
            "first_s": capture.first_s - laser.delay_ms / 1e3,
            "pulse_s": laser.pulse_ms / 1e3,
            "u_delay_s": laser.u_delay_ms / 1e3,
            "timing_kept": capture.timing_kept,
        }
        shot = Shot(self._bench.time_s, details, np.array(capture.volts))
        self._bench.add(shot)  # before it is judged, so that no error can lose it
        fault = self._parts.sizing.learn(shot, self._campaign.record)
        progress.waited_s = 0.0
        if fault:
            progress.bad += 1
            self._bench.log("shot", f"The shot is unusable, {fault}", "warning", step=progress.step)
        else:
            progress.good += 1
            self._bench.log(
                "shot", f"Shot {progress.good} of {sequence.shots}.", step=progress.step
            )
        if progress.bad > sequence.spare_shots:
            text = f"{self._campaign.label(self.step)} is left with {progress.good} good shots."
            self._bench.log("stall", text, "warning")
        if progress.good >= sequence.shots or progress.bad > sequence.spare_shots:
            self.next_step()

    def disturb(self, why: str) -> None:
        self._parts.readiness.restart()
        if self.begun and self.progress.phase in ("settle", "measure"):
            self._bench.log("steady", f"The wait for steady state starts again: {why}.")

    def take_up_again(self) -> None:
        """After the rig was out of this procedure's hands, nothing is taken as steady."""
        self.begun, self._vouched_k, self._asked = False, None, False
        self._bench.clear("level")
        self._parts.firing.cancel()
        self.progress.flags.clear()
        self.progress.waited_s = 0.0

    def next_step(self) -> None:
        self._parts.firing.cancel()
        self._parts.sizing.reach_v, self._asked = None, False
        self._bench.clear("level")
        self.progress = Progress(step=self.progress.step + 1, phase=self.progress.phase)
        if not self.complete:
            self._begin()

    def _enter(self, phase: str) -> None:
        self.progress.phase = phase
        if phase in ("gas", "heat"):
            self._parts.readiness.restart()
        place = {"step": self.progress.step, "phase": phase, "gas": self.step.gas}
        self._bench.log("phase", self.activity(), "info", **place)

    def activity(self) -> str:
        doing = _PHASE_WORDS[self.progress.phase]
        if self._rig.laser.trigger == "external" and self._parts.firing.has_baseline:
            doing = "ready, fire the laser"
        return f"{self._campaign.label(self.step)}: {doing}"

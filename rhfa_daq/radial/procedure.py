"""The lab procedure of Raed (2013), section 5.3, one phase a method.

For each step: change the gas, heat to the level, wait for steady state, and take the repeats at
each flow. It says what is wanted and judges what is read; the apparatus works the instruments.
"""

from dataclasses import dataclass, field
from statistics import harmonic_mean

from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.gas import GasChamber
from rhfa_daq.radial.criteria import RigRule
from rhfa_daq.radial.heating import Heating
from rhfa_daq.radial.labels import CHANNEL_WORDS, PHASE_WORDS, step_label
from rhfa_daq.radial.plausibility import Plausibility
from rhfa_daq.radial.points import PointTaker
from rhfa_daq.radial.water import WaterSystem
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.campaign import Campaign, Step
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C

MEASURING = ("flow", "measure")
_FLOW_DEADLINE_S = 1800.0


@dataclass
class Progress:
    """Plain data, because a generator's frame cannot be saved for a restart."""

    step: int = 0
    phase: str = "gas"
    phase_s: float = 0.0
    waited_s: float = 0.0  # for this step's steady state, over all its restarts
    extension_s: float = 0.0
    tempered_s: float = 0.0
    flow_index: int = 0
    repeat: int = 0
    flags: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Parts:
    gas: GasChamber
    heating: Heating
    water: WaterSystem
    rule: RigRule
    points: PointTaker
    plausibility: Plausibility


class Procedure:
    def __init__(self, bench: Bench, campaign: Campaign, parts: Parts, progress: Progress) -> None:
        self._bench, self._campaign, self._parts = bench, campaign, parts
        self.steps = campaign.steps()
        self.progress = progress
        self._entered = False
        self._flows_m3_s = [flow * M3_S_PER_L_H for flow in campaign.sequence.flows_l_h]
        # A new flow moves the wall's temperature, and for hours the powder gives or takes heat.
        # Settling at the flows' mean wall temperature lets that cancel over a level's points.
        self._waiting_flow_m3_s = harmonic_mean(self._flows_m3_s)

    @property
    def complete(self) -> bool:
        return self.progress.step >= len(self.steps)

    @property
    def waiting_to_begin(self) -> bool:
        return not self._entered

    @property
    def step(self) -> Step:
        return self.steps[min(self.progress.step, len(self.steps) - 1)]

    @property
    def flow_m3_s(self) -> float:
        if self.progress.phase in MEASURING:
            return self._flows_m3_s[self.progress.flow_index]
        return self._waiting_flow_m3_s

    @property
    def wait_left_s(self) -> float:
        deadline_s = self._campaign.steady.deadline_h * 3600 + self.progress.extension_s
        return deadline_s - self.progress.waited_s

    def level_k(self) -> float | None:
        """While the gas changes, the heat is kept but not raised."""
        index = self.progress.step
        if self.complete:
            return None
        if self.progress.phase != "gas":
            return self.step.level_k
        if index == 0 or not self._campaign.gas_change.keep_hot:
            return None
        return min(self.steps[index - 1].level_k, self.step.level_k)

    def advance(self, scan: Scan, seconds: float) -> None:
        progress = self.progress
        if self.complete:
            return
        if not self._entered or (progress.phase != "gas" and not self._parts.gas.ready):
            self._begin()
            return
        progress.phase_s += seconds
        match progress.phase:
            case "gas":
                self._change_gas()
            case "heat":
                self._heat(seconds)
            case "temper":
                self._temper(seconds)
            case "settle":
                self._settle(scan, seconds)
            case "flow":
                self._change_flow()
            case "measure":
                self._measure(scan, seconds)

    def _begin(self) -> None:
        """Starts a step, or takes it up again with its next unfinished point."""
        self._entered = True
        self._parts.rule.restart()
        self._parts.gas.ask_for(self.step.gas, self.step.pressure_pa)
        self._enter("heat" if self._parts.gas.ready else "gas")

    def _change_gas(self) -> None:
        if self._parts.gas.goal.phase == "idle":
            self._begin()
        elif self._parts.gas.ready:
            self._enter("heat")

    def _heat(self, seconds: float) -> None:
        ramp_s = 60 * (self.step.level_k - ZERO_C) / self._campaign.heating.max_rate_k_min
        if self.progress.phase_s > ramp_s:  # a slow ramp is no stall
            self.progress.waited_s += seconds
        if self._parts.heating.regulator.arrived or self.wait_left_s <= 0 or self.progress.flags:
            self._parts.rule.restart()
            self._enter("temper" if self.step.hold_s else "settle")

    def _temper(self, seconds: float) -> None:
        self.progress.tempered_s += seconds
        if self.progress.tempered_s >= self.step.hold_s:
            self.next_step()

    def _settle(self, scan: Scan, seconds: float) -> None:
        rule, progress = self._parts.rule, self.progress
        progress.waited_s += seconds
        rule.judge_settling(scan.time_s, scan.values)
        holding = rule.holding()
        if holding and self.wait_left_s <= 0 and not progress.flags:
            progress.flags.append("deadline")
            why = f"{CHANNEL_WORDS[holding[0].name]} {holding[0].reason}"
            text = f"No steady state by the deadline: {why}. The points are taken, and flagged."
            self._bench.log("stall", text, "warning")
        elif not holding:
            progress.flags.clear()
            self._bench.log("steady", "The rig is steady.", evidence=rule.evidence())
        if progress.flags or not holding:
            rule.latch()
            self._enter("flow" if len(set(self._flows_m3_s)) > 1 else "measure")

    def _change_flow(self) -> None:
        rule, progress = self._parts.rule, self.progress
        if self._left_steady_state(water_settled=False):
            return
        if progress.phase_s < self._campaign.steady.flow_settle_s:
            return
        if progress.flags or (rule.water_has_settled() and rule.heat_flow_is_back()):
            rule.latch(("heat_flow_w",))
            self._enter("measure")
        elif progress.phase_s > self._campaign.steady.flow_settle_s + _FLOW_DEADLINE_S:
            self.disturb("the water has not settled after its change of flow")

    def _measure(self, scan: Scan, seconds: float) -> None:
        parts, progress, sequence = self._parts, self.progress, self._campaign.sequence
        if self._left_steady_state(water_settled=True):
            return
        if not (progress.flags or parts.rule.water_is_right()):
            progress.waited_s += progress.phase_s + self._campaign.steady.flow_settle_s
            self._enter("flow" if self.wait_left_s > 0 else "settle")
            return
        if not parts.points.add(scan, seconds):
            return
        self._record_point()
        progress.repeat, progress.phase_s = progress.repeat + 1, 0.0
        if progress.repeat < sequence.repeats:
            return
        if progress.flow_index + 1 < len(sequence.flows_l_h):
            progress.flow_index, progress.repeat = progress.flow_index + 1, 0
            self._enter("flow")
        else:
            self.next_step()

    def _record_point(self) -> None:
        parts, progress = self._parts, self.progress
        place = {
            "step": progress.step,
            "flow_index": progress.flow_index,
            "repeat": progress.repeat,
        }
        flags = progress.flags + ["flow-off-target"] * parts.water.out_of_reach
        point = parts.points.record(self.step, place, flags)
        noted = f" ({', '.join(point.flags)})" if point.flags else ""
        text = f"Flow {point.flow_index + 1}, repeat {point.repeat + 1}{noted}."
        self._bench.log("point", text, **place)
        parts.plausibility.judge(point)

    def _left_steady_state(self, *, water_settled: bool) -> bool:
        channel = self._parts.rule.strayed(water_settled=water_settled)
        if not channel or self.progress.flags:  # flagged points make no claim to be steady
            return False
        self.disturb(f"{CHANNEL_WORDS[channel]} has moved")
        return True

    def disturb(self, why: str) -> None:
        self._parts.rule.restart()
        self._parts.points.discard()
        if self.progress.phase in ("settle", *MEASURING) and self._entered:
            self._bench.log("steady", f"The wait for steady state starts again: {why}.")
            if self.progress.phase != "settle":
                self._enter("settle")

    def take_up_again(self) -> None:
        """After the rig was out of this procedure's hands, nothing is taken as steady."""
        self._entered = False
        self._parts.points.discard()
        self.progress.flags.clear()
        self.progress.waited_s = 0.0

    def next_step(self) -> None:
        progress = self.progress
        self._parts.points.discard()
        self.progress = Progress(step=progress.step + 1, phase=progress.phase)
        if not self.complete:
            self._begin()

    def _enter(self, phase: str) -> None:
        progress = self.progress
        progress.phase, progress.phase_s = phase, 0.0
        self._parts.points.discard()
        self._bench.log(
            "phase", self.activity(), step=progress.step, phase=phase, gas=self.step.gas
        )

    def activity(self) -> str:
        return f"{step_label(self._campaign, self.step)}: {PHASE_WORDS[self.progress.phase]}"

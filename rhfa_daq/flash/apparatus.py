"""Joins the flash rig's parts into what the engine drives, and takes the operator's requests."""

import math
from dataclasses import asdict
from typing import Any

from rhfa_daq.engine.apparatus import Declined, Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.gas import GasChamber, gas_channels
from rhfa_daq.engine.orders import ChangeGas, Extend, Heat, Tolerance, Valve, arguments_of
from rhfa_daq.engine.watches import SilenceWatch
from rhfa_daq.flash.firing import Firing
from rhfa_daq.flash.furnace import FURNACE_CHANNELS, Furnace
from rhfa_daq.flash.planning import shot_s, step_times_s, too_hot
from rhfa_daq.flash.procedure import Parts, Procedure, Progress
from rhfa_daq.flash.readiness import Readiness
from rhfa_daq.flash.sizing import Sizing
from rhfa_daq.record.entries import Scan
from rhfa_daq.record.requests import Request
from rhfa_daq.settings.flash import FlashCampaign, FlashRig
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

_MOST_AIR_MBAR = 10.0  # assumed: what a hot furnace may hold
_OVERSHOOT_K = 20.0  # a level right at the limit for air must not trip


def flash_channels(rig: FlashRig) -> list[str]:
    return [*FURNACE_CHANNELS, "detector_v", *gas_channels(rig)]


class FlashApparatus:
    def __init__(
        self,
        bench: Bench,
        rig: FlashRig,
        campaign: FlashCampaign,
        checkpoint: dict[str, Any] | None,
    ) -> None:
        saved = checkpoint or {}
        self._bench, self._rig, self._campaign = bench, rig, campaign
        self._gas = GasChamber(bench, rig, campaign.gas_change, saved.get("gas"))
        self._furnace = Furnace(bench, campaign) if rig.heater else None
        self._firing = Firing(bench, rig.laser)
        first = {"record_s": campaign.record.first_s, "rise_v": rig.detector.typical_rise_v}
        self._sizing = Sizing(**saved.get("sizing", first))
        self._readiness = Readiness(
            campaign.steady.model_copy(update=saved.get("steady")), self._gas
        )
        parts = Parts(self._gas, self._readiness, self._firing, self._sizing)
        progress = Progress(**saved.get("progress", {}))
        self._procedure = Procedure(bench, rig, campaign, parts, progress)
        self._times_s = step_times_s(campaign, rig)
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._silence = SilenceWatch(self._bench, self._rig.limits.silence_s)
        self._all_seen = False  # nothing starts before every interlock has had its readings
        self._paused = False
        self._manual: dict[str, float | None] = {}

    def take_over(self, downtime_s: float) -> None:
        if self._furnace:
            self._furnace.output.forget()
            self._furnace.switch_off()
            self._furnace.start_afresh()
        self._firing.release()
        self._gas.take_over(downtime_s)
        self._start_afresh()
        self._procedure.take_up_again()

    def read(self, scan: Scan) -> None:
        scan.values |= dict.fromkeys((*FURNACE_CHANNELS, "detector_v"), math.nan)
        if self._furnace:
            self._furnace.read(scan)
        self._gas.read(scan)
        self._firing.read(scan)

    def check(self, scan: Scan, seconds: float) -> None:
        missing = self._gas.missing() + ["the digitiser"] * ("digitiser" in self._bench.silent)
        if self._furnace:
            self._furnace.check(scan, seconds)
            self._check_air(scan)
            if self._furnace.output.check():
                self.disturb("the heater dropped out")
            if "furnace_k" in scan.flags or not self._furnace.output.obeys:
                missing.append("the furnace")
        self._gas.check(scan, seconds, scan.values["furnace_k"])
        self._silence.check(missing, seconds)
        self._all_seen |= not missing

    def _check_air(self, scan: Scan) -> None:
        air_mbar = self._gas.atmosphere.air_pa / PA_PER_MBAR
        celsius, heating = scan.values["furnace_k"] - ZERO_C, scan.values["setpoint_k"] > 0
        limit_c = self._rig.air_limit_c + _OVERSHOOT_K
        self._gas.too_hot_for_air = not celsius <= limit_c
        if heating and air_mbar > _MOST_AIR_MBAR and celsius > limit_c:
            self._gas.doubt("air has come in")
            raise Trip(
                "air",
                f"About {air_mbar:.0f} mbar of air has come into the furnace at {celsius:.0f} °C. "
                "Find the leak, then resume.",
            )

    def regulate(self, scan: Scan, seconds: float) -> None:
        if not self._all_seen:
            return
        self._firing.release()
        if self._furnace:
            level_k = self._manual.get("level_k", self._procedure.level_k())
            self._furnace.drive(None if self._gas.goal.doubt else level_k, scan, seconds)
        self._gas.regulate(seconds)

    def advance(self, scan: Scan, seconds: float) -> bool:
        if self._all_seen:
            self._procedure.advance(scan, seconds, paused=self._paused)
        return self._procedure.complete

    def between_scans(self, now_s: float) -> float:
        return self._gas.between_scans(now_s)

    def make_safe(self) -> bool:
        self._firing.cancel()
        heater = [self._furnace.switch_off] if self._furnace else []
        return self._bench.try_each([*heater, self._firing.release, self._gas.make_safe])

    def hottest_k(self, scan: Scan) -> float:
        # A furnace that the operator works is the operator's to cool.
        return scan.values["furnace_k"] if self._furnace else 0.0

    def pause(self, paused: bool) -> None:
        self._paused = self._gas.suspended = paused
        if not paused:
            self._procedure.hear_resume()
            if self._manual:
                self._manual = {}
                self._procedure.take_up_again()

    def disturb(self, why: str) -> None:
        self._procedure.disturb(why)

    def handle(self, request: Request) -> str:
        procedure = self._procedure
        match request.action:
            case "heat" | "valve" | "gas":
                return self._by_hand(request)
            case "tolerance" if (order := arguments_of(request, Tolerance)).name == "temperature_k":
                change = {"temperature_k": order.value}
                self._readiness.settings = self._readiness.settings.model_copy(update=change)
                return f"The temperature's tolerance is {order.value:g} K."
            case "extend":
                hours = arguments_of(request, Extend).hours
                procedure.progress.extension_s += hours * 3600
                return f"This step may wait {hours:g} h longer."
            case "skip" | "accept" if self._manual or not procedure.begun or procedure.complete:
                raise Declined("No step is under way. Resume first.")
            case "skip":
                skipped = procedure.activity()
                procedure.next_step()
                return f"Skipped the rest of this step ({skipped})."
            case "accept" if procedure.progress.phase == "gas":
                raise Declined("The gas is still being changed.")
            case "accept":
                procedure.progress.flags[:] = ["forced"]
                return "This level's shots are taken without waiting, and flagged as forced."
        raise Declined("A flash rig takes no such request.")

    def _by_hand(self, request: Request) -> str:
        if not self._paused:
            raise Declined("Pause the campaign first.")
        level_k = self._manual.get("level_k", self._procedure.level_k())
        if request.action == "valve":
            text = self._gas.open_by_hand(arguments_of(request, Valve))
        elif request.action == "gas":
            text = self._gas.change_by_hand(arguments_of(request, ChangeGas))
        else:
            level_k = self._allowed_level_k(arguments_of(request, Heat).level_c)
            text = f"The level is {level_k - ZERO_C:g} °C." if level_k else "The heater is off."
        self._manual = {"level_k": level_k}
        return text

    def _allowed_level_k(self, level_c: float | None) -> float | None:
        if self._furnace is None:
            raise Declined("This rig has no furnace controller.")
        if level_c is None:
            return None
        if too_hot(level_c + ZERO_C, self._campaign):
            raise Declined(f"That is too near the limit of {self._campaign.sample.limit_c:g} °C.")
        goal = self._gas.goal
        if goal.doubt or (goal.gas == "air" and level_c > self._rig.air_limit_c):
            raise Declined("The chamber may hold air. Change the gas first, and wait for its end.")
        return level_c + ZERO_C

    def checkpoint(self) -> dict[str, Any]:
        return {
            "progress": asdict(self._procedure.progress),
            "gas": self._gas.checkpoint(),
            "sizing": asdict(self._sizing),
            "steady": self._readiness.settings.model_dump(),
        }

    def view(self) -> dict[str, Any]:
        procedure, progress = self._procedure, self._procedure.progress
        shots_s = (self._campaign.sequence.shots - progress.good) * shot_s(self._rig)
        expected_s, *later_s = self._times_s[progress.step :] or [0.0]
        step_s = shots_s if progress.good else max(expected_s - progress.waited_s, shots_s)
        step_s *= not procedure.complete
        return {
            "activity": "Manual control" if self._manual else procedure.activity(),
            "steps": [self._campaign.label(step) for step in procedure.steps],
            "step": progress.step,
            "phase": "manual" if self._manual else progress.phase,
            "time_left_s": step_s + sum(later_s),
            "step_time_left_s": step_s,
            "points_total": self._campaign.points(),
            "criteria": [criterion.plain() for criterion in self._readiness.criteria],
            "tolerances": self._readiness.settings.model_dump(),
            "wait_left_s": procedure.wait_left_s,
            "gas": self._gas.view(),
            "manual": self._manual,
            "heater_on": bool(self._furnace and self._furnace.output.armed),
        }

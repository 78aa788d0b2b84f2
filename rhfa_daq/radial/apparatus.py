"""Joins the radial rig's parts into what the engine drives."""

import math
from dataclasses import asdict
from typing import Any

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.gas import GasChamber, gas_channels
from rhfa_daq.engine.watches import SilenceWatch
from rhfa_daq.radial.criteria import RigRule
from rhfa_daq.radial.desk import Desk, Manual
from rhfa_daq.radial.heating import Heating
from rhfa_daq.radial.interlocks import Interlocks
from rhfa_daq.radial.outlook import Outlook
from rhfa_daq.radial.plausibility import Plausibility
from rhfa_daq.radial.points import PointTaker
from rhfa_daq.radial.procedure import Parts, Procedure, Progress
from rhfa_daq.radial.profile import Profile
from rhfa_daq.radial.scanning import Sweeps
from rhfa_daq.radial.screening import Screening
from rhfa_daq.radial.water import WaterSystem
from rhfa_daq.record.channels import RADIAL_CHANNELS
from rhfa_daq.record.entries import Scan
from rhfa_daq.record.requests import Request
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

_GAS_STILL_S = 900.0
_BELOW_AIR_LIMIT_K = 10.0  # half of the room that planning leaves


def radial_channels(rig: Rig) -> list[str]:
    return [*rig.sensors.named(), *gas_channels(rig), *RADIAL_CHANNELS]


class RadialApparatus:
    def __init__(
        self, bench: Bench, rig: Rig, campaign: Campaign, checkpoint: dict[str, Any] | None
    ) -> None:
        saved = checkpoint or {}
        self._bench, self._rig, self._campaign = bench, rig, campaign
        self._gas = GasChamber(bench, rig, campaign.gas_change, saved.get("gas"))
        self._heating = Heating(bench, rig, campaign, saved.get("regulator"))
        self._water = WaterSystem(bench, rig, saved.get("upper_ratio"))
        self._rule = RigRule(campaign.steady.model_copy(update=saved.get("steady")))
        self._points = PointTaker(bench, rig, campaign, self._gas, self._rule)
        self._plausibility = Plausibility(bench, rig, campaign, saved.get("measured", {}))
        parts = Parts(
            self._gas, self._heating, self._water, self._rule, self._points, self._plausibility
        )
        self._procedure = Procedure(bench, campaign, parts, Progress(**saved.get("progress", {})))
        self._desk = Desk(rig, campaign, parts, self._procedure)
        self._outlook = Outlook(rig, campaign, parts, self._procedure)
        self._sweeps, self._profile = Sweeps(bench, rig), Profile(campaign.sample)
        self._screening = Screening(self._profile)
        self._start_watching()

    def _start_watching(self) -> None:
        self._interlocks = Interlocks(self._rig, self._campaign.sample)
        self._silence = SilenceWatch(self._bench, self._rig.limits.silence_s)
        self._all_seen = False  # nothing starts before every interlock has had its readings
        self._gas_still_s = 0.0

    def take_over(self, downtime_s: float) -> None:
        self._heating.output.forget()
        self._heating.switch_off()
        self._gas.take_over(downtime_s)
        self._water.open_fully()
        self._start_watching()
        self._desk.paused, self._desk.manual = False, None
        self._procedure.take_up_again()

    def read(self, scan: Scan) -> None:
        self._sweeps.start()
        self._heating.read(scan)
        self._gas.read(scan)
        self._water.read(scan)
        self._sweeps.finish(scan, meanwhile=self._points.vessel.poll_when_due)
        self._screening.flag(scan)
        self._sweeps.report_gaps(scan)
        self._profile.derive(scan)
        self._water.derive(scan)

    def check(self, scan: Scan, seconds: float) -> None:
        gas, heating = self._gas, self._heating
        self._gas_still_s = self._gas_still_s + seconds if gas.ready else 0.0
        self._interlocks.check(scan, seconds, heating.demand_w, self._gas_still_s > _GAS_STILL_S)
        outside_k = scan.values["outer_k"]
        gas.check(scan, seconds, scan.values["middle_k"] if math.isnan(outside_k) else outside_k)
        self._check_air(scan)
        if heating.output.check():
            self.disturb("the heater dropped out")
        missing = self._interlocks.missing(scan) + gas.missing()
        if "heater_power_w" in scan.flags or not heating.output.obeys:
            missing.append("the heater")
        self._silence.check(missing, seconds)
        self._all_seen |= not missing

    def _check_air(self, scan: Scan) -> None:
        limits, air_mbar = self._rig.limits, self._gas.atmosphere.air_pa / PA_PER_MBAR
        bore_c = scan.values["bore_k"] - ZERO_C
        self._gas.too_hot_for_air = not bore_c <= limits.air_bore_c
        # With the heater off, pumping the air out is the best that can be done.
        if self._heating.wanted and air_mbar > limits.max_air_mbar and bore_c > limits.air_bore_c:
            self._gas.doubt("air has come in")
            raise Trip(
                "air",
                f"About {air_mbar:.0f} mbar of air has come into the chamber, with the bore at "
                f"{bore_c:.0f} °C. Find the leak, then resume.",
            )

    def regulate(self, scan: Scan, seconds: float) -> None:
        gas, procedure, manual = self._gas, self._procedure, self._desk.manual
        if not self._all_seen:
            return
        level_k = manual.level_k if manual else procedure.level_k()
        if gas.goal.doubt or (procedure.waiting_to_begin and not manual):
            level_k = None
        measuring_level = (
            not (manual or procedure.step.hold_s) and procedure.progress.phase != "gas"
        )
        self._heating.aim(level_k, overdrive=measuring_level)
        in_air_k = self._rig.limits.air_bore_c + ZERO_C - _BELOW_AIR_LIMIT_K
        self._heating.regulator.cap_bore(in_air_k if gas.goal.gas == "air" else math.inf)
        may_rise = not self._interlocks.about_to_trip
        self._heating.regulate(scan, gas.goal.gas or "air", may_rise=may_rise)
        flow_m3_s = manual.flow_m3_s if manual else procedure.flow_m3_s
        self._water.steer(scan, flow_m3_s, self._rule.settings.flow_percent / 100, seconds)
        gas.regulate(seconds)

    def advance(self, scan: Scan, seconds: float) -> bool:
        gas, procedure = self._gas, self._procedure
        leak_w_k = self._rig.calibrations.guard_w_k.value
        leaks_w = {
            f"{guard}_guard_w": leak_w_k * self._water.imbalance_k(scan, guard)
            for guard in ("lower", "upper")
        }
        self._rule.follow(scan.values | leaks_w, seconds)
        flow_m3_s = None if self._water.out_of_reach else procedure.flow_m3_s
        pressure_pa = gas.atmosphere.pressure_pa
        self._rule.judge_conditions(flow_m3_s, pressure_pa, gas.goal.target_pa, gas.band_pa)
        if self._desk.paused:
            if procedure.progress.phase == "settle" and not self._desk.manual:
                self._rule.judge_settling(scan.time_s, scan.values)
            return False
        if self._all_seen:
            procedure.advance(scan, seconds)
        return procedure.complete

    def between_scans(self, now_s: float) -> float:
        return min(self._gas.between_scans(now_s), self._points.vessel.poll_when_due(now_s))

    def make_safe(self) -> bool:
        outputs = (self._heating.switch_off, self._gas.make_safe, self._water.open_fully)
        safe = self._bench.try_each(outputs)
        self._points.discard()
        return safe

    def hottest_k(self, scan: Scan) -> float:
        return scan.values["bore_k"]

    def pause(self, paused: bool) -> None:
        desk, procedure = self._desk, self._procedure
        desk.paused = self._gas.suspended = paused
        self._points.discard()
        if paused and procedure.waiting_to_begin:
            desk.manual = Manual(None, procedure.flow_m3_s)
        elif not paused and desk.manual:
            desk.manual = None
            procedure.take_up_again()

    def disturb(self, why: str) -> None:
        self._procedure.disturb(why)

    def handle(self, request: Request) -> str:
        return self._desk.handle(request)

    def checkpoint(self) -> dict[str, Any]:
        return {
            "progress": asdict(self._procedure.progress),
            "gas": self._gas.checkpoint(),
            "regulator": self._heating.regulator.state(),
            "upper_ratio": self._water.calorimeter.upper_ratio,
            "steady": self._rule.settings.model_dump(),
            "measured": dict(self._plausibility.earlier),
        }

    def view(self) -> dict[str, Any]:
        return self._outlook.view(self._desk.manual)

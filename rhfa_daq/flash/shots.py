"""The shots of a run, evaluated with what was learnt afterwards."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from rhfa_analysis import InputError
from rhfa_analysis.flash import Capacity, Curve, Disc, Evaluation, Pulse, evaluate
from rhfa_analysis.flash.shot import Array, Unusable
from rhfa_daq.engine.gas.chamber import LEAST_PURITY
from rhfa_daq.flash.batch import Given
from rhfa_daq.flash.results import FlashResults, ShotResult
from rhfa_daq.record import Run, Shot
from rhfa_daq.settings.files import SettingsError, parse_table, validate
from rhfa_daq.settings.flash import FlashCampaign, FlashRig, FlashSample
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C
from rhfa_daq.settings.text import read_toml_text

_FLAG_WORDS = {
    "forced": "The operator had it taken before the rig was steady.",
    "deadline": "It was taken at the deadline, before the rig was steady.",
}


class CorrectedSample(FlashSample):
    """`corrections.toml` of a flash run takes any key of the campaign's [sample], and these."""

    note: str = Field("", description="Why, for the report")
    exclude_shots: list[int] = Field([], description="Shots to leave out, counted from 1")


def curve_of(shot: Shot) -> Curve:
    details = shot.details
    if not details["timing_kept"]:
        raise Unusable("mistimed: the digitiser could not keep its pace. Record fewer samples.")
    # A running digitiser meets the trigger anywhere within one interval.
    u_zero_s = math.hypot(details["u_delay_s"], details["interval_s"] / math.sqrt(12))
    return Curve(times_of(shot), shot.volts, Pulse.rectangular(details["pulse_s"]), u_zero_s)


def times_of(shot: Shot) -> Array:
    """Each sample's time since the pulse began."""
    numbers = np.arange(len(shot.volts), dtype=np.float64)
    return np.asarray(shot.details["first_s"] + shot.details["interval_s"] * numbers)


class FlashRun:
    """`corrections` names a file to use in place of the run's own `corrections.toml`."""

    def __init__(self, run: Run, corrections: object = None, given: Given | None = None) -> None:
        if not isinstance(corrections, Path | str | None):
            raise InputError(f"{run.folder}: give a flash run's corrections as a file.")
        rig, campaign = run.rig, run.campaign
        if not (isinstance(rig, FlashRig) and isinstance(campaign, FlashCampaign)):
            raise InputError(f"{run.folder}: a {run.kind} run has no shots. Use `rhfa fit`.")
        self.run, self.rig, self.campaign = run, rig, campaign
        self._given = given or Given()
        path = Path(corrections or run.folder / "corrections.toml")
        text = read_toml_text(path) if corrections or path.exists() else ""
        self.changes = parse_table(text, str(path))
        table = campaign.sample.model_dump() | self.changes
        self.sample = sample = validate(CorrectedSample, table, str(path))
        shots = run.status().points
        if strays := [number for number in sample.exclude_shots if not 1 <= number <= shots]:
            cure = f"there is no shot {strays[0]}; the run has {shots}, counted from 1"
            raise SettingsError(str(path), "exclude_shots", cure)
        spot_m, view_m = (mm and mm / 1e3 for mm in (rig.laser.spot_mm, rig.detector.view_mm))
        thickness_m, diameter_m = sample.thickness_mm / 1e3, sample.diameter_mm / 1e3
        recorded = Disc(thickness_m, diameter_m, sample.u_thickness_mm / 1e3, spot_m, view_m)
        self.disc = self._given.disc(recorded)

    @property
    def capacity(self) -> Capacity | None:
        sample = self.sample
        if sample.density_kg_m3 is None:
            return None
        return Capacity(
            sample.density_kg_m3,
            sample.heat_capacity_j_kgk,
            [celsius + ZERO_C for celsius in sample.heat_capacity_at_c],
            sample.u_density_percent / 100,
            sample.u_heat_capacity_percent / 100,
        )

    def results(self) -> FlashResults:
        shots = [self.evaluate(number, shot) for number, shot in enumerate(self.run.shots(), 1)]
        return FlashResults(shots, self.capacity)

    def evaluate(self, number: int, shot: Shot) -> ShotResult:
        details = shot.details
        try:
            if number in self.sample.exclude_shots:
                raise Unusable("excluded: the corrections leave it out.")
            curve = self._given.curve(curve_of(shot))
            found = evaluate(curve, self.disc, self._given.model or self.sample.model)
        except Unusable as fault:
            found = Evaluation.refused(str(fault))
        warnings = [*found.warnings, *(_FLAG_WORDS[flag] for flag in details["flags"])]
        if details["purity"] < LEAST_PURITY:
            warnings.append(f"The gas was only {details['purity']:.1%} pure.")
        facts = {
            "time_s": shot.time_s,
            "gas": details["gas"],
            "pressure_mbar": details["pressure_pa"] / PA_PER_MBAR,
            "range_v": details["range_v"],
            "interval_s": details["interval_s"],
        }
        atmosphere = self.campaign.atmosphere(self.campaign.steps()[details["step"]])
        found = replace(found, warnings=tuple(warnings))
        return ShotResult(str(number), details["temperature_k"], found, atmosphere, facts)

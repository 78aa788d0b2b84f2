"""`corrections.toml`: what was learnt after the run. The record itself is never changed."""

from datetime import date
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import Field

from rhfa_analysis import InputError
from rhfa_daq.record import Run
from rhfa_daq.settings.calibrations import Calibrations
from rhfa_daq.settings.campaign import Campaign, Sample
from rhfa_daq.settings.files import SettingsError, parse_table, validate
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import Section
from rhfa_daq.settings.text import read_toml_text

CORRECTIONS = "corrections.toml"


class Recalibration(Section):
    """What is left out stays as the rig file has it."""

    value: float | None = None
    u: float | None = None
    due: date | None = None


class Corrections(Section):
    """Points and thermocouples count from 1."""

    note: str = Field("", description="Why, for the report")
    radii_mm: list[float] | None = Field(None, description="The radii as measured afterwards")
    u_radius_mm: float | None = Field(None, description="Their standard uncertainty")
    thermocouple_errors_k: list[float] | None = Field(
        None, description="Reading less truth of each sample thermocouple"
    )
    exclude_points: list[int] = Field([], description="Points to leave out")
    reasons: dict[str, str] = Field({}, description="Why a point is left out, by its number")
    exclude_thermocouples: list[int] = Field([], description="Thermocouples to leave out")
    calibrations: dict[str, Recalibration] = Field({}, description="By the rig file's names")


class _RigPart(Section):
    calibrations: Calibrations


class Setup:
    """A run's settings with the corrections applied. `source` names them in an error."""

    def __init__(self, run: Run, corrections: Corrections, source: str = "corrections") -> None:
        rig, campaign = run.rig, run.campaign
        if not (isinstance(rig, Rig) and isinstance(campaign, Campaign)):
            raise InputError(
                f"{run.folder}: a {run.kind} run has no heat flow to evaluate. "
                "Use `rhfa flash` or `rhfa report`."
            )
        self.rig, self.campaign, self.corrections = rig, campaign, corrections
        self._check_numbers(source, run.status().points)
        radii = corrections.model_dump(include={"radii_mm", "u_radius_mm"}, exclude_none=True)
        self.sample = validate(Sample, campaign.sample.model_dump() | radii, source)
        table = rig.calibrations.model_dump()
        for name, change in corrections.calibrations.items():
            table[name] = table.get(name, {}) | change.model_dump(exclude_none=True)
        self.calibrations = validate(_RigPart, {"calibrations": table}, source).calibrations

    def assumed(self) -> list[str]:
        """The calibrations that still have the program's defaults."""
        return [name for name, entry in Calibrations() if getattr(self.calibrations, name) == entry]

    def changes(self) -> list[str]:
        """Each correction as a sentence."""
        given, before, lines = self.corrections, self.campaign.sample, []
        if self.sample.radii_mm != before.radii_mm:
            lines.append(
                f"The radii are {_listed(self.sample.radii_mm)} mm; "
                f"the campaign gave {_listed(before.radii_mm)} mm."
            )
        if self.sample.u_radius_mm != before.u_radius_mm:
            lines.append(
                f"The uncertainty of each radius is {self.sample.u_radius_mm:g} mm; "
                f"the campaign gave {before.u_radius_mm:g} mm."
            )
        if given.thermocouple_errors_k:
            lines.append(
                f"The thermocouples read high by {_listed(given.thermocouple_errors_k)} K, "
                "which is subtracted."
            )
        for name in given.calibrations:
            new, old = getattr(self.calibrations, name), getattr(self.rig.calibrations, name)
            lines.append(
                f"{name} is {new.value:g} ± {new.u:g}{f', due {new.due}' if new.due else ''}; "
                f"the rig file gave {old.value:g} ± {old.u:g}."
            )
        if given.exclude_thermocouples:
            lines.append(f"Thermocouples left out: {_listed(given.exclude_thermocouples)}.")
        by_reason: dict[str, list[int]] = {}
        for number in sorted(set(given.exclude_points)):
            by_reason.setdefault(given.reasons.get(str(number), ""), []).append(number)
        for reason, numbers in by_reason.items():
            lines.append(f"Points left out: {_listed(numbers)}{f' ({reason})' if reason else ''}.")
        return lines

    def _check_numbers(self, source: str, points: int) -> None:
        given, count = self.corrections, len(self.campaign.sample.radii_mm)
        for key in ("radii_mm", "thermocouple_errors_k"):
            if (values := getattr(given, key)) is not None and len(values) != count:
                cure = f"give {count} values, one for each thermocouple in the rig's order"
                raise SettingsError(source, key, cure)
        for key, most in (("exclude_points", points), ("exclude_thermocouples", count)):
            for number in getattr(given, key):
                if not 1 <= number <= most:
                    cure = f"there is no number {number}; the run has {most}, counted from 1"
                    raise SettingsError(source, key, cure)


def corrections_path(run: Run) -> Path:
    return run.folder / CORRECTIONS


def load_corrections(source: Run | Path | str) -> Corrections:
    """From a file, or from a run's own `corrections.toml`, which need not exist."""
    path = corrections_path(source) if isinstance(source, Run) else Path(source)
    if isinstance(source, Run) and not path.exists():
        return Corrections()
    return validate(Corrections, parse_table(read_toml_text(path), str(path)), str(path))


def save_corrections(run: Run, corrections: Corrections) -> Path:
    """Checks them against the run, and writes its `corrections.toml`. Comments in it are kept."""
    path = corrections_path(run)
    Setup(run, corrections, str(path))
    text = read_toml_text(path) if path.exists() else ""
    present, document = parse_table(text, str(path)), tomlkit.parse(text)
    wanted: dict[str, Any] = corrections.model_dump(exclude_defaults=True)
    for key in Corrections.model_fields:
        if key not in wanted:
            document.pop(key, None)
        elif present.get(key) != wanted[key]:
            document[key] = wanted[key]
    draft = path.with_suffix(".tmp")
    draft.write_text(document.as_string(), encoding="utf-8")
    draft.replace(path)
    return path


def _listed(numbers: list[float] | list[int]) -> str:
    return ", ".join(f"{number:g}" for number in numbers)

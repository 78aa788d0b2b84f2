"""Evaluates a batch of instrument files, each shot on its own."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from rhfa_analysis import InputError
from rhfa_analysis.flash import Curve, Disc, Evaluation, Pulse, ShotFile, evaluate
from rhfa_analysis.flash.files import RecordedShot, VendorResult
from rhfa_daq.flash.results import MM2_PER_M2, ShotResult

_NO_PULSE = "The pulse was taken as instant, which reads low if it is not. Give --pulse-ms."
_NOT_OURS = "This is the vendor's result: the file holds no curve and no uncertainty."


@dataclass(frozen=True)
class Given:
    """What the user says of the shots. It takes precedence over what a file or a run says."""

    model: str | None = None
    thickness_m: float | None = None
    diameter_m: float | None = None
    u_thickness_m: float | None = None
    spot_m: float | None = None
    view_m: float | None = None
    pulse_s: float | None = None
    time_zero_s: float | None = None
    u_time_zero_s: float | None = None
    temperature_k: float | None = None

    def disc(self, recorded: Disc) -> Disc:
        names = ("thickness_m", "diameter_m", "u_thickness_m", "spot_m", "view_m")
        sizes = {name: getattr(self, name) for name in names}
        return replace(recorded, **{name: m for name, m in sizes.items() if m is not None})

    def curve(self, recorded: Curve) -> Curve:
        if self.pulse_s is not None:
            recorded = replace(recorded, pulse=Pulse.rectangular(self.pulse_s))
        if self.time_zero_s is not None:
            recorded = replace(recorded, time_s=recorded.time_s - self.time_zero_s)
        if self.u_time_zero_s is not None:
            recorded = replace(recorded, u_time_zero_s=self.u_time_zero_s)
        return recorded


def evaluate_files(
    paths: Sequence[Path], given: Given, read: Callable[[Path], ShotFile]
) -> list[ShotResult]:
    """A file that cannot be read is one unusable shot, unless no file can be."""
    results: list[ShotResult] = []
    errors = []
    for path in _files_among(paths):
        try:
            file = read(path)
        except InputError as error:
            errors.append(error)
            refusal = Evaluation.refused(f"unreadable: {error}")
            results.append(ShotResult(path.name, math.nan, refusal, facts={"file": str(path)}))
            continue
        if file.shot:
            results.append(_evaluated(path, file, file.shot, given))
        else:
            results += [_vendors(path, file, result) for result in file.results]
    if errors and len(errors) == len(results):
        raise errors[0]
    if not results:
        raise InputError(
            f"{paths[0]} holds no shot: it is empty or only accompanies one. "
            "Name the file with the detector's curve."
        )
    evaluated = {Path(shot.label).stem for shot in results if "thickness_mm" in shot.facts}
    return [shot for shot in results if "thickness_mm" in shot.facts or shot.label not in evaluated]


def _files_among(paths: Sequence[Path]) -> list[Path]:
    files = []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file. Check the path.")
        files += sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]
    return files


def _evaluated(path: Path, file: ShotFile, shot: RecordedShot, given: Given) -> ShotResult:
    thickness = shot.thickness_m if given.thickness_m is None else given.thickness_m
    if thickness is None:
        raise InputError(f"{path} does not give the sample's thickness. Give --thickness-mm.")
    disc = given.disc(Disc(thickness, shot.diameter_m))
    curve = given.curve(Curve(shot.time_s, shot.signal, shot.pulse or Pulse.rectangular(0)))
    found = evaluate(curve, disc, given.model or "auto")

    warnings = [*found.warnings, *file.warnings]
    if found.usable and shot.pulse is None and given.pulse_s is None:
        warnings.append(_NO_PULSE)
    if shot.thickness_m and not math.isclose(shot.thickness_m, thickness, rel_tol=1e-3):
        warnings.append(f"The file's thickness, {shot.thickness_m * 1e3:g} mm, was overruled.")
    facts = {
        "file": str(path),
        "format": file.format,
        "thickness_mm": disc.thickness_m * 1e3,
        "diameter_mm": disc.diameter_m and disc.diameter_m * 1e3,
        "vendor_mm2_s": {each.model: each.diffusivity_m2_s * MM2_PER_M2 for each in file.results},
    }
    kelvin = shot.temperature_k if given.temperature_k is None else given.temperature_k
    return ShotResult(path.name, kelvin, replace(found, warnings=tuple(warnings)), facts=facts)


def _vendors(path: Path, file: ShotFile, result: VendorResult) -> ShotResult:
    found = Evaluation.refused("the vendor's software stored no diffusivity.")
    if result.diffusivity_m2_s > 0:
        found = Evaluation(
            True, "Chosen in the vendor's software.", result.model, result.diffusivity_m2_s
        )
        found = replace(found, warnings=(_NOT_OURS,))
    facts = {"file": str(path), "format": file.format}
    return ShotResult(result.label, result.temperature_k, found, facts=facts)

"""What a file can hold."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from rhfa_analysis.flash.shot import Array, Pulse

ZERO_C = 273.15


@dataclass(frozen=True)
class RecordedShot:
    """A detector's curve, with as much about it as the file tells."""

    time_s: Array
    signal: Array
    temperature_k: float = math.nan
    pulse: Pulse | None = None
    thickness_m: float | None = None
    diameter_m: float | None = None


@dataclass(frozen=True)
class VendorResult:
    """A diffusivity as the instrument's own software gave it."""

    label: str
    model: str
    temperature_k: float
    diffusivity_m2_s: float


@dataclass(frozen=True)
class ShotFile:
    """A curve, results, or both. A file with neither only accompanies a shot's main file."""

    format: str
    shot: RecordedShot | None = None
    results: list[VendorResult] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def beside(path: Path, suffix: str) -> list[Path]:
    """The files in the same folder with that suffix, in either case."""
    return sorted(p for p in path.parent.iterdir() if p.suffix.lower() == suffix and p.is_file())


def companion(path: Path, suffix: str) -> Path | None:
    return next((p for p in beside(path, suffix) if p.stem.lower() == path.stem.lower()), None)

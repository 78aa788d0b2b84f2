"""What a check looks at, and how it words its finding."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from rhfa_daq.results.corrections import Setup
from rhfa_daq.results.fits import Fit
from rhfa_daq.results.levels import EvaluatedPoint, Level
from rhfa_daq.results.measurement import Measurement
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

# A disagreement counts from this many of its standard uncertainties: one sound rig in eighty.
SIGNIFICANT = 2.5


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    text: str  # what was found, and what to do about it


@dataclass(frozen=True)
class Evidence:
    setup: Setup
    measurement: Measurement
    points: Sequence[EvaluatedPoint]
    levels: Sequence[Level]
    fits: Sequence[Fit]
    measured_on: date
    simulated: bool

    def place(self, level: Level) -> str:
        step, several = level.step, len(self.setup.campaign.sequence.pressures_mbar) > 1
        pressure = f"{step.pressure_pa / PA_PER_MBAR:g} mbar and " if several else ""
        return f"in {step.gas} at {pressure}{step.level_k - ZERO_C:g} °C"

    def share(self, count: int) -> str:
        return f"{count} of {len(self.levels)} levels"


def numbered(noun: str, numbers: Iterable[int]) -> str:
    """Such as "points 1 to 9, 14"."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    parts = [f"{r[0]} to {r[-1]}" if len(r) > 2 else ", ".join(map(str, r)) for r in runs]
    return f"{noun}{'s' * (sum(map(len, runs)) > 1)} {', '.join(parts)}"

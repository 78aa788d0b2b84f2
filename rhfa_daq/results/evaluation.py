"""Everything that follows from a radial run's points, with no display in mind."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from rhfa_analysis import InputError
from rhfa_analysis.conductivity import DEFAULT_POWERS, Curve
from rhfa_analysis.conductivity.law import checked_powers
from rhfa_daq.record import Run, open_run
from rhfa_daq.results import fits
from rhfa_daq.results.checks import Check, Evidence, run_checks
from rhfa_daq.results.corrections import Corrections, Setup, corrections_path, load_corrections
from rhfa_daq.results.fits import Difference, Fit
from rhfa_daq.results.levels import EvaluatedPoint, Level, average_levels, evaluate_points
from rhfa_daq.results.measurement import Measurement
from rhfa_daq.settings.section import PA_PER_MBAR


@dataclass(frozen=True, repr=False)
class Results:
    run: Run
    setup: Setup
    powers: tuple[float, ...]
    measured_on: date  # of the last point, in UTC
    points: tuple[EvaluatedPoint, ...]
    levels: tuple[Level, ...]
    fits: tuple[Fit, ...]
    checks: tuple[Check, ...]

    def __repr__(self) -> str:
        labels = "; ".join(fit.label for fit in self.fits) or "no gas"
        return f"<Results of {self.run.folder}: {len(self.points)} points in {labels}>"

    @property
    def warnings(self) -> list[str]:
        return [check.text for check in self.checks if not check.ok]

    @property
    def reference_k(self) -> float:
        """A round temperature that all curves cover: 400 °C where they do."""
        return fits.reference_k(self.fits)

    def curve(self, gas: str, pressure_mbar: float | None = None) -> Curve:
        """The pressure is needed only where the gas was measured at several."""
        pressure_pa = None if pressure_mbar is None else pressure_mbar * PA_PER_MBAR
        found = [f for f in self.fits if f.gas == gas and pressure_pa in (None, f.pressure_pa)]
        if len(found) != 1:
            labels = "; ".join(fit.label for fit in self.fits) or "none yet"
            raise InputError(f"{self.run.folder}: name one gas and pressure. It has: {labels}.")
        if found[0].curve is None:
            raise InputError(f"{self.run.folder}: {found[0].label}: {found[0].problem}")
        return found[0].curve

    def differences(self, t_k: float) -> list[Difference]:
        return fits.differences(self.fits, t_k)


def evaluate(
    run: Run | Path | str,
    corrections: Corrections | Path | str | None = None,
    powers: Sequence[float] = DEFAULT_POWERS,
) -> Results:
    """Evaluates a live or ended run, by default with the `corrections.toml` in its folder.

    A gas that has too few levels so far gets a fit without a curve.
    """
    run = run if isinstance(run, Run) else open_run(run)
    if isinstance(corrections, Corrections):
        setup = Setup(run, corrections)
    else:
        source = str(corrections or corrections_path(run))
        setup = Setup(run, load_corrections(corrections or run), source)
    powers = checked_powers(powers)
    measurement = Measurement(setup)
    points = evaluate_points(run.points(), measurement, setup)
    levels = average_levels(points, measurement, setup)
    curves = fits.fit_levels(levels, powers)
    ended = run.started_utc + timedelta(seconds=points[-1].raw.end_s if points else 0.0)
    day = ended.date()
    checks = run_checks(Evidence(setup, measurement, points, levels, curves, day, run.simulated))
    return Results(
        run, setup, powers, day, tuple(points), tuple(levels), tuple(curves), tuple(checks)
    )

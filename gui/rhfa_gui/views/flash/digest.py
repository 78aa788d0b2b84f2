"""Evaluates a flash run for the window, a few shots at a time. It runs in a worker."""

from dataclasses import dataclass

from rhfa_analysis.flash.shot import Array
from rhfa_daq.flash.comparison import Values, curve_values, mean_values, radial_curves
from rhfa_daq.flash.results import FlashResults, ShotResult
from rhfa_daq.flash.shots import CorrectedSample, FlashRun, times_of
from rhfa_daq.record import Run, Shot
from rhfa_gui.views.results.evaluated import one_at_a_time

_SHOTS_AT_ONCE = 4


@dataclass(frozen=True)
class ShownShot:
    time_s: Array
    volts: Array
    result: ShotResult | None  # None while it waits its turn


@dataclass(frozen=True)
class Chart:
    """Each by atmosphere."""

    means: dict[str, Values]
    curves: dict[str, Values]
    radial: dict[str, Values]


@dataclass(frozen=True)
class Digest:
    shots: list[ShownShot]
    diffusivity: Chart
    conductivity: Chart | None
    doubt: str
    sample: CorrectedSample

    @property
    def complete(self) -> bool:
        return all(shot.result for shot in self.shots)


class Digester:
    """Remembers what it has evaluated. New corrections need a new one."""

    def __init__(self, run: Run) -> None:
        self._flash = FlashRun(run)
        self._shots: list[Shot] = []
        self._results: dict[int, ShotResult] = {}
        with one_at_a_time:
            self._radial, self._doubt = radial_curves(self._flash)

    def advance(self) -> Digest:
        """The newest shots come first, since the operator is waiting for those."""
        self._shots += self._flash.run.shots(len(self._shots))
        waiting = [index for index in range(len(self._shots)) if index not in self._results]
        for index in waiting[-_SHOTS_AT_ONCE:]:
            self._results[index] = self._flash.evaluate(index + 1, self._shots[index])
        shown = [
            ShownShot(times_of(shot), shot.volts, self._results.get(index))
            for index, shot in enumerate(self._shots)
        ]
        all_series = FlashResults([shot.result for shot in shown if shot.result]).series
        means = {series.atmosphere: mean_values(series) for series in all_series}
        curves = {s.atmosphere: curve for s in all_series if (curve := curve_values(s))}
        conductivity = None
        if capacity := self._flash.capacity:
            conductivity = Chart(
                {name: each.as_conductivity(capacity) for name, each in means.items()},
                {name: each.as_conductivity(capacity) for name, each in curves.items()},
                self._radial,
            )
        return Digest(
            shown, Chart(means, curves, {}), conductivity, self._doubt, self._flash.sample
        )

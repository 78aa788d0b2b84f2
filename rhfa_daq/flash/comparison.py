"""Curves to draw: a(T), the conductivity from it, and the radial rig's for the same material."""

from dataclasses import dataclass

import numpy as np

from rhfa_analysis import InputError
from rhfa_analysis.flash import Capacity
from rhfa_analysis.flash.shot import Array
from rhfa_daq.flash.results import Series
from rhfa_daq.flash.shots import FlashRun

COVERAGE = 1.96  # of a 95 % interval
_CURVE_POINTS = 60


@dataclass(frozen=True)
class Values:
    """A quantity in SI units against temperature, with the half width of its 95 % interval."""

    temperature_k: Array
    value: Array
    reach: Array

    def as_conductivity(self, capacity: Capacity) -> "Values":
        value, u = capacity.conductivity(self.temperature_k, self.value, self.reach / COVERAGE)
        return Values(self.temperature_k, value, COVERAGE * u)


def mean_values(series: Series) -> Values:
    rows = [(m.temperature_k, m.diffusivity_m2_s, COVERAGE * m.u_m2_s) for m in series.means]
    return Values(*np.array(rows).T)


def curve_values(series: Series) -> Values | None:
    if series.curve is None:
        return None
    kelvin = np.linspace(*series.curve.range_k, _CURVE_POINTS, dtype=np.float64)
    value, u = series.curve.at(kelvin)
    return Values(kelvin, value, COVERAGE * u)


def radial_curves(flash: FlashRun) -> tuple[dict[str, Values], str]:
    """The curves of the sample's `radial_run` by atmosphere, and any doubt about them."""
    if not flash.sample.radial_run:
        return {}, ""
    from rhfa_daq.results import evaluate

    try:
        radial = evaluate(flash.run.folder / flash.sample.radial_run)
    except InputError as error:
        return {}, f"The radial run is not drawn. {error}"
    curves = {}
    for fit in radial.fits:
        if fit.curve:
            kelvin = np.linspace(*fit.curve.range_k, _CURVE_POINTS, dtype=np.float64)
            low, high = fit.curve.band(kelvin)
            curves[fit.label] = Values(kelvin, fit.curve.values(kelvin), (high - low) / 2)
    theirs, ours = radial.setup.sample.material, flash.sample.material
    return curves, f"The radial run's material is {theirs!r}, not {ours!r}." * (theirs != ours)

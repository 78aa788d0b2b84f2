"""Whole predicted curves from a run's fitted ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis import InputError
from rhfa_analysis.conductivity import Curve, TooFewSpans, fit_layers
from rhfa_analysis.pores import Filling, Known, Material, Prediction, built_in, predict
from rhfa_daq.results import Fit, Results
from rhfa_daq.settings.section import ZERO_C

Array = NDArray[np.float64]

_CURVE_POINTS = 9


class Series(NamedTuple):
    """One gas at one pressure, with its fitted curve."""

    label: str
    gas: str
    pressure_pa: float
    curve: Curve

    def at(self, t_k: float, accommodation: float = 1.0) -> Known:
        value = float(self.curve.values(t_k))
        u = float(self.curve.uncertainties(t_k))
        return Known(Filling(self.gas, t_k, self.pressure_pa, accommodation), value, u)


@dataclass(frozen=True, eq=False)
class Comparison:
    """A measured curve, and its prediction from the run's other curves."""

    series: Series
    t_k: Array
    measured_w_mk: Array
    predictions: tuple[Prediction, ...]

    @property
    def predicted_w_mk(self) -> Array:
        return np.array([each.conductivity_w_mk for each in self.predictions])

    @property
    def u_w_mk(self) -> Array:
        return np.array([each.u_w_mk for each in self.predictions])

    @property
    def models(self) -> str:
        return ", ".join(dict.fromkeys(each.model for each in self.predictions))

    @property
    def exponents(self) -> str:
        """Their range over the curve, in words."""
        used = sorted(f"{each.exponent:.2f}" for each in self.predictions if each.exponent)
        return " to ".join(dict.fromkeys(used[:1] + used[-1:])) or "–"

    @property
    def worst_miss(self) -> float:
        """Predicted over measured, less 1, where they are furthest apart."""
        return float(max(self.predicted_w_mk / self.measured_w_mk - 1, key=abs))


class GasPoint(NamedTuple):
    """A curve's value at one temperature, beside the conductivity of its gas."""

    label: str
    free_gas_w_mk: float
    pore_gas_w_mk: float  # NaN without a pore size distribution
    conductivity_w_mk: float
    u_w_mk: float


@dataclass(frozen=True)
class Overview:
    """What the report and the window show. `notes` are caveats, or say why a part is empty."""

    comparisons: tuple[Comparison, ...]
    reference_k: float
    gas_points: tuple[GasPoint, ...]
    notes: tuple[str, ...]


def series_of(results: Results) -> list[Series]:
    """The gases and pressures that have a curve so far.

    Where none has, as in a sweep at one level, each is a + cT³ through its two layers.
    """
    curves = [fit.curve for fit in results.fits]
    if not any(curves):
        curves = [_two_term_curve(fit) for fit in results.fits]
    return [
        Series(fit.label, fit.gas, fit.pressure_pa, curve)
        for fit, curve in zip(results.fits, curves, strict=True)
        if curve and fit.gas and fit.pressure_pa
    ]


def remarks_on(results: Results) -> list[str]:
    """What `series_of` did about the gases and pressures that have no curve."""
    if not any(fit.curve for fit in results.fits):
        return ["The levels are too few for the law: a + cT³ through the layers stands in."]
    return [
        f"{fit.label} has no curve yet, and is left out." for fit in results.fits if not fit.curve
    ]


def _two_term_curve(fit: Fit) -> Curve | None:
    """Two layers cannot show the bend: its uncertainty is the distance to a straight line."""
    layers = [layer for level in fit.levels for layer in level.independent_layers]
    try:
        bent, straight = fit_layers(layers, (0, 3)), fit_layers(layers, (0, 1))
    except TooFewSpans:
        return None
    (a, c), (intercept, slope) = bent.coefficients, straight.coefficients
    return replace(bent, form={0.0: intercept.x - a.x, 1.0: slope.x, 3.0: -c.x})


def reference_k(results: Results, series: Sequence[Series]) -> float:
    """The run's own, or else a round temperature in the middle of what the series cover."""
    low, high = shared_range_k(series)
    if low <= results.reference_k <= high and any(fit.curve for fit in results.fits):
        return results.reference_k
    return round((low + high) / 2 - ZERO_C, -1) + ZERO_C


def shared_range_k(series: Sequence[Series]) -> tuple[float, float]:
    """The temperatures that every curve covers."""
    low = max(each.curve.range_k[0] for each in series)
    high = min(each.curve.range_k[1] for each in series)
    if low >= high:
        raise InputError("The curves share no temperature. Measure the gases at the same levels.")
    return low, high


def overview(results: Results) -> Overview:
    """Each curve beside its prediction from the others, for the material that the run names."""
    material = built_in(results.setup.campaign.sample.material)
    if not (series := series_of(results)):
        return Overview((), np.nan, (), ("There is no curve yet.",))
    comparisons: list[Comparison] = []
    gas_points: list[GasPoint] = []
    t_k, notes = np.nan, remarks_on(results)
    try:
        t_k = reference_k(results, series)
        gas_points = [_gas_point(each, t_k, material) for each in series]
        if material is None:
            notes.append(
                "The sample is no built-in material, so its pores are unknown. "
                "`rhfa predict` takes a porosimetry file."
            )
        elif len(series) < 2:
            notes.append("A comparison needs curves in two gases, or at two pressures.")
        else:
            comparisons = [_compare(material, series, each) for each in series]
    except InputError as error:
        notes.append(str(error))
    notes += _caveats(comparisons)
    return Overview(tuple(comparisons), t_k, tuple(gas_points), tuple(notes))


def _gas_point(series: Series, t_k: float, material: Material | None) -> GasPoint:
    known = series.at(t_k)
    in_pores = known.filling.in_pores_w_mk(material.distribution) if material else np.nan
    return GasPoint(
        series.label, known.filling.bulk_w_mk, in_pores, known.conductivity_w_mk, known.u_w_mk
    )


def _compare(material: Material, series: Sequence[Series], one: Series) -> Comparison:
    others = [each for each in series if each is not one]
    t_k = np.linspace(*shared_range_k(series), _CURVE_POINTS)
    predictions = [
        predict(material, [each.at(t) for each in others], one.at(t).filling) for t in t_k.tolist()
    ]
    return Comparison(one, t_k, one.curve.values(t_k), tuple(predictions))


def _caveats(comparisons: Sequence[Comparison]) -> list[str]:
    """Each warning once, with the curves that it concerns unless it concerns them all."""
    labels: dict[str, list[str]] = {}
    for comparison in comparisons:
        for text in dict.fromkeys(w for each in comparison.predictions for w in each.warnings):
            labels.setdefault(text, []).append(comparison.series.label)
    return [
        text if len(names) == len(comparisons) else f"{'; '.join(names)}: {text}"
        for text, names in labels.items()
    ]

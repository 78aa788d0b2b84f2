"""Whole predicted curves from a run's fitted ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis import InputError
from rhfa_analysis.conductivity import Curve
from rhfa_analysis.pores import Filling, Known, Material, Prediction, built_in, predict
from rhfa_daq.results import Results

Array = NDArray[np.float64]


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
    predictions: tuple[Prediction, ...]

    @property
    def measured_w_mk(self) -> Array:
        return self.series.curve.values(self.t_k)

    @property
    def predicted_w_mk(self) -> Array:
        return np.array([each.conductivity_w_mk for each in self.predictions])

    @property
    def u_w_mk(self) -> Array:
        return np.array([each.u_w_mk for each in self.predictions])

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
    """The gases and pressures that have a curve so far."""
    return [
        Series(fit.label, fit.gas, fit.pressure_pa, fit.curve)
        for fit in results.fits
        if fit.curve and fit.gas and fit.pressure_pa
    ]


def shared_range_k(series: Sequence[Series]) -> tuple[float, float]:
    """The temperatures that every curve covers."""
    low = max(each.curve.range_k[0] for each in series)
    high = min(each.curve.range_k[1] for each in series)
    if low >= high:
        raise InputError("The curves share no temperature. Measure the gases at the same levels.")
    return low, high


def overview(results: Results, material: Material | None = None, points: int = 7) -> Overview:
    """Each curve beside its prediction from the others. By default the run names the material."""
    material = material or built_in(results.setup.campaign.sample.material)
    series, t_k = series_of(results), results.reference_k if results.fits else 0.0
    comparisons: list[Comparison] = []
    gas_points: list[GasPoint] = []
    notes = []
    try:
        gas_points = [_gas_point(each, t_k, material) for each in series]
        if material is None:
            notes.append(
                "The sample is no built-in material, so its pores are unknown. "
                "`rhfa predict` takes a porosimetry file."
            )
        elif len(series) < 2:
            notes.append("A comparison needs curves in two gases, or at two pressures.")
        else:
            comparisons = [_compare(material, series, each, points) for each in series]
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


def _compare(material: Material, series: Sequence[Series], one: Series, points: int) -> Comparison:
    others = [each for each in series if each is not one]
    t_k = np.linspace(*shared_range_k(series), points)
    predictions = [
        predict(material, [each.at(t) for each in others], one.at(t).filling) for t in t_k.tolist()
    ]
    return Comparison(one, t_k, tuple(predictions))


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

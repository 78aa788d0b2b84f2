"""What exchanging the gas does to the conductivity, at one temperature (Raed 2013, chapter 9).

These are the bare models. `prediction.predict` chooses among them and adds the uncertainty.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.checks import require_positive
from rhfa_analysis.pores.distribution import Array
from rhfa_analysis.pores.gas_conduction import Filling
from rhfa_analysis.pores.materials import Material
from rhfa_analysis.pores.pressure import fit_pressure

# Table XXII: the change in the material over the change in the free gas, by porosity.
POROSITY_FACTORS: dict[str, Callable[[float], float]] = {
    "bulk": lambda porosity: porosity,  # Koglin's
    "bulk-kamiuto": lambda porosity: porosity ** (1 / 3),
    "bulk-rath": lambda porosity: porosity * (2 - porosity),
    "bulk-verschoor": lambda porosity: 1 / porosity,
    "bulk-litovsky": lambda porosity: porosity ** (1 / 4),
}
MODELS = ("auto", "sector", "additive", "line", "pressure", "single-pore", *POROSITY_FACTORS)

KNUDSEN_EXPONENT = 1.60
# Below 0.4, two exponents can give the same change.
_EXPONENTS = np.arange(400, 3001) / 1000
# Fillings whose conductivities in the pores are closer than this ratio cannot fix a slope.
_LEAST_CONTRAST = 1.2
# The additive model yields to the sector model if it misses the known values by more.
_LARGEST_MISFIT = 0.05


@dataclass(frozen=True)
class Known:
    """A measured conductivity, with its standard uncertainty."""

    filling: Filling
    conductivity_w_mk: float
    u_w_mk: float = 0.0

    def __post_init__(self) -> None:
        require_positive(f"The conductivity in {self.filling.gas}", self.conductivity_w_mk)
        if not 0 <= self.u_w_mk < self.conductivity_w_mk:
            raise InputError(
                f"The uncertainty in {self.filling.gas} is {self.u_w_mk:g} W/(m K). Give one "
                "between zero and the conductivity."
            )


class Estimate(NamedTuple):
    """`origin` is the exponent's: "given", "published", "fitted", "classified"."""

    conductivity_w_mk: float
    model: str
    exponent: float | None = None
    origin: str = ""
    misfit: float = 0.0


def estimate(
    material: Material,
    known: Sequence[Known],
    target: Filling,
    model: str = "auto",
    exponent: float | None = None,
) -> Estimate:
    """The conductivity with `target` in the pores. It may be negative: the caller checks."""
    if model == "auto":
        return _best(material, known, target, exponent)
    if model == "sector":
        return _sector(material, known, target, exponent)
    if model == "additive":
        return _additive(material, known, target, exponent)
    if model == "line":
        return _line(material, known, target)
    if model == "pressure":
        return _pressure(known, target)
    start = nearest(material, known, target)
    if model == "single-pore":  # eq. 86
        median = material.distribution.percentile_m(50)
        in_pore = target.in_pore_w_mk(median) - start.filling.in_pore_w_mk(median)
        return Estimate(start.conductivity_w_mk + material.porosity * in_pore, model)
    if model in POROSITY_FACTORS:  # eq. 75
        factor = POROSITY_FACTORS[model](material.porosity)
        change = factor * (target.bulk_w_mk - start.filling.bulk_w_mk)
        return Estimate(start.conductivity_w_mk + change, model)
    raise InputError(f"{model!r} is no model. Use one of {', '.join(MODELS)}.")


@lru_cache(maxsize=1024)
def gas_part(material: Material, filling: Filling) -> float:
    """The porosity times the gas's mean conductivity in the pores, in W/(m K)."""
    return material.porosity * filling.in_pores_w_mk(material.distribution)


def nearest(material: Material, known: Sequence[Known], target: Filling) -> Known:
    """The measurement whose gas conducts most like the target's."""
    aim = gas_part(material, target)
    return min(known, key=lambda point: abs(gas_part(material, point.filling) - aim))


def knudsen_ratio(material: Material, known: Sequence[Known]) -> float:
    """The conductivity in nitrogen at 1 bar over the free gas's (eq. 61).

    From another filling, the step to nitrogen is that of a Knudsen material.
    """
    nitrogen = replace(known[0].filling, gas="N2", pressure_pa=1e5)
    value = _sector(material, known, nitrogen, KNUDSEN_EXPONENT).conductivity_w_mk
    return value / nitrogen.bulk_w_mk


def classify_exponent(material: Material, ratio: float) -> float:
    """Table XXIV's exponent for a Knudsen ratio and a kind of distribution.

    The table names kinds, not limits. These lie in the wide gaps between its materials.
    """
    d10, d50, d90 = (material.distribution.percentile_m(percent) for percent in (10, 50, 90))
    if ratio < 1:
        return KNUDSEN_EXPONENT
    if d50 > 1.4e-6:
        return 0.74
    return 0.99 if d10 / d90 > 200 else 0.85


def _best(
    material: Material, known: Sequence[Known], target: Filling, exponent: float | None
) -> Estimate:
    if exponent is not None or not _has_contrast(_arrays(material, known)[0]):
        return _sector(material, known, target, exponent)
    try:
        return _pressure(known, target)
    except InputError:  # no sweep in this gas, or one that shows no S-curve
        additive = _additive(material, known, target, None)
    if additive.misfit <= _LARGEST_MISFIT:
        return additive
    return min(additive, _sector(material, known, target, None), key=lambda each: each.misfit)


def _sector(
    material: Material, known: Sequence[Known], target: Filling, exponent: float | None
) -> Estimate:
    """Eq. 91, from the nearest measurement. The exponent is fitted to every pair."""
    parts, values = _arrays(material, known)
    origin, misfit = "given", 0.0
    if exponent is None and _has_contrast(parts):
        to, start = np.nonzero(~np.eye(parts.size, dtype=bool))
        changes = _signed_power(parts[to] - parts[start], _EXPONENTS[:, None])
        exponent, misfit = _least_misfit((values[start] + changes) / values[to])
        origin = "fitted"
    if exponent is None:
        exponent, origin = material.coupling_exponent, "published"
    if exponent is None:
        exponent = classify_exponent(material, knudsen_ratio(material, known))
        origin = "classified"
    steps = gas_part(material, target) - parts
    closest = np.abs(steps) == np.abs(steps).min()  # repeats of one filling are averaged
    value = np.mean(values[closest] + _signed_power(steps[closest], exponent))
    return Estimate(float(value), "sector", exponent, origin, misfit)


def _additive(
    material: Material, known: Sequence[Known], target: Filling, exponent: float | None
) -> Estimate:
    """Eq. 91 counted from the evacuated material, so that changes add up from gas to gas."""
    parts, values = _arrays(material, known)
    if exponent is None:
        _require_contrast(parts, "additive")
    exponents = _EXPONENTS if exponent is None else np.array([exponent])
    gas = parts ** exponents[:, None]
    evacuated = np.maximum(np.average(values - gas, axis=1, weights=values**-2), 0.0)
    best, misfit = _least_misfit((evacuated[:, None] + gas) / values, exponents)
    value = evacuated[exponents == best][0] + gas_part(material, target) ** best
    origin = "fitted" if exponent is None else "given"
    return Estimate(float(value), "additive", best, origin, misfit)


def _line(material: Material, known: Sequence[Known], target: Filling) -> Estimate:
    """Eq. 62, in the conductivity that the gas has in the pores."""
    parts, values = _arrays(material, known)
    _require_contrast(parts, "line")
    line = np.polynomial.Polynomial.fit(parts, values, 1)
    return Estimate(float(line(gas_part(material, target))), "line")


def _pressure(known: Sequence[Known], target: Filling) -> Estimate:
    sweep = [point for point in known if point.filling.gas == target.gas]
    fit = fit_pressure(
        [point.filling.pressure_pa for point in sweep], [point.conductivity_w_mk for point in sweep]
    )
    return Estimate(fit.at(target.pressure_pa)[0], "pressure", misfit=fit.worst_miss)


def _arrays(material: Material, known: Sequence[Known]) -> tuple[Array, Array]:
    parts = np.array([gas_part(material, point.filling) for point in known])
    return parts, np.array([point.conductivity_w_mk for point in known])


def _has_contrast(parts: Array) -> bool:
    return bool(parts.max() > _LEAST_CONTRAST * parts.min())


def _require_contrast(parts: Array, model: str) -> None:
    if not _has_contrast(parts):
        raise InputError(
            f"The {model} model needs two gases or pressures that conduct differently. Give a "
            "second measurement, or use the sector model."
        )


def _signed_power(changes: Array, exponents: Array | float) -> Array:
    return np.asarray(np.sign(changes) * np.abs(changes) ** exponents)


def _least_misfit(ratios: Array, exponents: Array = _EXPONENTS) -> tuple[float, float]:
    """The best exponent and its relative rms miss, from one row of ratios for each exponent."""
    misfits = np.sqrt(np.mean((ratios - 1) ** 2, axis=1))
    best = int(np.argmin(misfits))
    return float(exponents[best]), float(misfits[best])

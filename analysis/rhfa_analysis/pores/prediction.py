"""A prediction with its uncertainty, its record on the gases left out, and its caveats."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.exchange import (
    KNUDSEN_EXPONENT,
    POROSITY_FACTORS,
    Estimate,
    Known,
    classify_exponent,
    estimate,
    gas_part,
    knudsen_ratio,
    nearest,
)
from rhfa_analysis.pores.gas_conduction import Filling
from rhfa_analysis.pores.materials import Material
from rhfa_analysis.pores.pressure import REPEATABILITY

# The sector model misses the five published changes by 6, 18, 27, 30 and 41 %: this is their rms.
_SHARE_OF_CHANGE = 0.27
# An exponent above 1 all but removes a small change: c5 in krypton came out 10 to 13 % too high.
_KNUDSEN_MISS = 0.115
# Assumed for an exponent that was only classified: about one step of table XXIV.
_U_EXPONENT = 0.12
# No published material has a Knudsen ratio between these.
_UNSEEN_RATIOS = (0.69, 1.48)
# A Knudsen ratio; the published ones end at 8.4.
_LIKELY_IN_MILLIWATTS = 50.0
_SHOWN_GASES = ("Kr", "Ar", "N2", "He")

Estimator = Callable[[Sequence[Known], Filling], Estimate]


class LeftOut(NamedTuple):
    """A measurement, and its prediction from the others."""

    filling: Filling
    measured_w_mk: float
    predicted_w_mk: float

    @property
    def miss(self) -> float:
        return self.predicted_w_mk / self.measured_w_mk - 1


@dataclass(frozen=True)
class Prediction:
    """`model` is the one that was used. `exponent_origin` is as in `Estimate`."""

    conductivity_w_mk: float
    u_measured_w_mk: float
    u_model_w_mk: float
    model: str
    exponent: float | None
    exponent_origin: str
    knudsen_ratio: float
    left_out: tuple[LeftOut, ...]
    warnings: tuple[str, ...]

    @property
    def u_w_mk(self) -> float:
        return math.hypot(self.u_measured_w_mk, self.u_model_w_mk)


def predict(
    material: Material,
    known: Sequence[Known],
    target: Filling,
    model: str = "auto",
    exponent: float | None = None,
) -> Prediction:
    """The conductivity with `target` in the pores, from measurements at the same temperature."""
    _check(known, target, model, exponent)
    estimator = partial(estimate, material, model=model, exponent=exponent)
    result = estimator(known, target)
    if result.conductivity_w_mk <= 0:
        raise InputError(
            f"By the {result.model} model the gas alone would carry more heat than was measured, "
            f"so {target.gas} has no answer. Check the material, the gas and the unit, or use "
            "another model."
        )
    ratio = knudsen_ratio(material, known)
    if result.model == "pressure":
        left_out = _leave_out(estimator, [k for k in known if k.filling.gas == target.gas])
    elif len({point.filling.gas for point in known}) > 1:
        left_out = _leave_out(estimator, known)
    else:  # a sweep's own fit would say nothing of the model that leads to another gas
        left_out = _leave_out(partial(estimator, model=result.model), known)
    untested = _untested_part(material, known, target, result, left_out)
    doubt = _exponent_part(material, known, target, result, ratio)
    return Prediction(
        result.conductivity_w_mk,
        _measured_part(estimator, known, target, result.conductivity_w_mk),
        math.hypot(_rms_miss(left_out) * result.conductivity_w_mk, untested, doubt),
        result.model,
        result.exponent,
        result.origin,
        ratio,
        left_out,
        (
            *_beyond_the_evidence(material, known, target, result),
            *_poor_fit(material, known, target, result, ratio, left_out),
        ),
    )


def _check(known: Sequence[Known], target: Filling, model: str, exponent: float | None) -> None:
    if not known:
        raise InputError("A prediction starts from a measurement. Give at least one.")
    if any(abs(point.filling.t_k - target.t_k) > 0.5 for point in known):
        raise InputError("The models hold at one temperature. Give every value at the same one.")
    if exponent is not None and model not in ("auto", "sector", "additive"):
        raise InputError(f"The {model} model has no exponent. Leave the exponent out.")
    if exponent is not None and not 0.1 <= exponent <= 5:
        raise InputError(f"The exponent is {exponent:g}. Published ones lie from 0.74 to 1.6.")


def _leave_out(estimator: Estimator, known: Sequence[Known]) -> tuple[LeftOut, ...]:
    """Each gas from the other gases, refitted without it; of one gas, each pressure."""
    by_gas = len({point.filling.gas for point in known}) > 1
    found = []
    for point in known:
        others = [other for other in known if other.filling != point.filling]
        if by_gas:
            others = [other for other in others if other.filling.gas != point.filling.gas]
        if not others:
            continue
        try:
            value = estimator(others, point.filling).conductivity_w_mk
        except InputError:  # too few are left for this model
            continue
        found.append(LeftOut(point.filling, point.conductivity_w_mk, value))
    return tuple(found)


def _rms_miss(left_out: Sequence[LeftOut]) -> float:
    return math.hypot(*(each.miss for each in left_out)) / math.sqrt(len(left_out) or 1)


def _measured_part(
    estimator: Estimator, known: Sequence[Known], target: Filling, value: float
) -> float:
    """One rig measured them all: their errors are shared, but for its repeatability."""
    own = [min(point.u_w_mk, REPEATABILITY * point.conductivity_w_mk) for point in known]
    shared = [math.sqrt(point.u_w_mk**2 - u**2) for point, u in zip(known, own, strict=True)]
    one_by_one = [[u * (i == j) for j in range(len(own))] for i, u in enumerate(own)]
    effects = []
    for shifts in (shared, *one_by_one):
        shifted = [
            replace(point, conductivity_w_mk=point.conductivity_w_mk + shift)
            for point, shift in zip(known, shifts, strict=True)
        ]
        effects.append(estimator(shifted, target).conductivity_w_mk - value)
    return math.hypot(*effects)


def _untested_part(
    material: Material,
    known: Sequence[Known],
    target: Filling,
    result: Estimate,
    left_out: Sequence[LeftOut],
) -> float:
    """For a step that leaving out did not try: the model's published miss on such a change."""
    measured_gases = {point.filling.gas for point in known}
    tried = left_out and (len(measured_gases) > 1 or target.gas in measured_gases)
    if tried and _is_bracketed(material, known, target):
        return 0.0
    value = result.conductivity_w_mk
    start = nearest(material, known, target)
    change = value - start.conductivity_w_mk
    if result.model == "single-pore" or result.model in POROSITY_FACTORS:
        # These ignore the distribution, and were shown to fail where the sector model differs.
        sector = estimate(material, known, target, "sector").conductivity_w_mk
        return math.hypot(_SHARE_OF_CHANGE * change, value - sector)
    if result.origin != "fitted" and (result.exponent or 1) > 1:
        uncoupled = abs(gas_part(material, target) - gas_part(material, start.filling))
        return math.hypot(_SHARE_OF_CHANGE * change, min(_KNUDSEN_MISS * value, uncoupled))
    return _SHARE_OF_CHANGE * abs(change)


def _exponent_part(
    material: Material, known: Sequence[Known], target: Filling, result: Estimate, ratio: float
) -> float:
    if result.origin != "classified" or result.exponent is None:
        return 0.0
    exponents = (result.exponent - _U_EXPONENT, result.exponent + _U_EXPONENT)
    if _UNSEEN_RATIOS[0] < ratio < _UNSEEN_RATIOS[1]:
        exponents = (classify_exponent(material, _UNSEEN_RATIOS[1]), KNUDSEN_EXPONENT)
    one, other = (estimate(material, known, target, "sector", each) for each in exponents)
    return abs(one.conductivity_w_mk - other.conductivity_w_mk) / 2


def _is_bracketed(material: Material, known: Sequence[Known], target: Filling) -> bool:
    parts = [gas_part(material, point.filling) for point in known]
    return min(parts) <= gas_part(material, target) <= max(parts)


def _beyond_the_evidence(
    material: Material, known: Sequence[Known], target: Filling, result: Estimate
) -> list[str]:
    """Where the case leaves what Raed (2013) tested."""
    outside = []
    fillings = [target, *(point.filling for point in known)]
    if result.model != "pressure":
        if not 523.0 <= target.t_k <= 923.3:
            outside.append("from 250 to 650 °C")
        if any(not 0.9e5 <= filling.pressure_pa <= 1.1e5 for filling in fillings):
            outside.append("at about 1 bar")
        if any(filling.gas not in _SHOWN_GASES for filling in fillings):
            outside.append(f"in {', '.join(_SHOWN_GASES)}")
        if not 0.67 <= material.porosity <= 0.94:
            outside.append("at porosities from 0.67 to 0.94")
        if any(filling.accommodation != 1 for filling in fillings):
            outside.append("with an accommodation of 1")
    warnings = [f"The model was tested only {where}." for where in outside]
    if len(known) > 1 and not _is_bracketed(material, known, target):
        warnings.append("This is an extrapolation: no two measured fillings bracket it.")
    return warnings


def _poor_fit(
    material: Material,
    known: Sequence[Known],
    target: Filling,
    result: Estimate,
    ratio: float,
    left_out: Sequence[LeftOut],
) -> list[str]:
    """Signs that the model does not suit this material or these measurements."""
    warnings = []
    if ratio > _LIKELY_IN_MILLIWATTS:
        warnings.append(
            f"The material would conduct {ratio:.3g} times as well as free nitrogen, far beyond "
            "those that the model was tested on. Check that the conductivity is in W/(m K)."
        )
    median_m = material.distribution.percentile_m(50)
    rarefied = any(f.knudsen_number(median_m) > 0.1 for f in (target, known[0].filling))
    if result.model in POROSITY_FACTORS and rarefied:
        warnings.append("The bulk models overstate the change fourfold or more in such fine pores.")
    if result.model == "single-pore":
        warnings.append("The median pore failed to describe the published fine-pored materials.")
    if result.origin == "classified":
        between = _UNSEEN_RATIOS[0] < ratio < _UNSEEN_RATIOS[1]
        warnings.append(
            "The exponent is that of the most similar published material"
            f"{', and none has a Knudsen ratio near this one' if between else ''}. "
            "A second gas would fit it."
        )
    if result.origin == "fitted" and not 0.5 <= (result.exponent or 0) <= 2.5:
        warnings.append("The fitted exponent is far from the published 0.74 to 1.6.")
    if result.misfit > 0.05 or _rms_miss(left_out) > 0.1:
        warnings.append("The model meets the measurements poorly. Check the material and gases.")
    return warnings

"""Checks of the thermocouples, the layers and the fitted curves."""

import math
from collections.abc import Iterator, Sequence

from rhfa_analysis.conductivity import Uncertain
from rhfa_analysis.conductivity.uncertainty import ln, mean
from rhfa_daq.results.checks.check import SIGNIFICANT, Check, Evidence
from rhfa_daq.results.fits import Fit
from rhfa_daq.results.levels import Level
from rhfa_daq.results.measurement import RINGS
from rhfa_daq.settings.section import ZERO_C

_LEAST_SHIFT_MM = 0.02
_LEAST_LAYER_GAP = 0.005
_POOR_FIT = 0.02


def thermocouples_agree(evidence: Evidence) -> Iterator[Check]:
    """A thermocouple's difference from its neighbours, as the shift that would explain it."""
    largest_mm, failed = None, False
    for name, ring in zip(RINGS, evidence.measurement.rings, strict=True):
        shifts = {
            index: mean(found)
            for index in ring
            if (found := [s for lv in evidence.levels for s in _shift(evidence, lv, ring, index)])
        }
        if not shifts:
            continue
        index = max(shifts, key=lambda index: round(abs(shifts[index].x), 4))
        shift_mm, u_mm = 1e3 * shifts[index].x, 1e3 * shifts[index].u
        largest_mm = max(abs(shift_mm), largest_mm or 0.0)
        if abs(shift_mm) > max(SIGNIFICANT * u_mm, _LEAST_SHIFT_MM):
            failed = True
            others = " and ".join(str(other + 1) for other in shifts if other != index)
            either = " Either of the two may be the one." if len(shifts) == 2 else ""
            text = (
                f"The thermocouples on the {name} radius disagree. Against {others}, thermocouple "
                f"{index + 1} reads as if it stood {abs(shift_mm):.2f} mm further "
                f"{'out' if shift_mm > 0 else 'in'}; the uncertainties explain {u_mm:.2f} mm."
                f"{either} Measure the radii, and give them in corrections.toml."
            )
            yield Check("thermocouples", False, text)
    if largest_mm is not None and not failed:
        within_mm = max(largest_mm, 0.01)
        text = f"The thermocouples on each radius agree, as if placed within {within_mm:.2f} mm."
        yield Check("thermocouples", True, text)


def _shift(evidence: Evidence, level: Level, ring: list[int], index: int) -> Iterator[Uncertain]:
    t_k, radii_m = level.temperatures_k, evidence.measurement.radii_m
    others = [other for other in ring if other != index and other in t_k]
    if index not in t_k or not others or not level.layers:
        return
    others_k = mean([t_k[other] for other in others])
    layer = min(level.independent_layers, key=lambda layer: abs(sum(layer.span_k) / 2 - others_k.x))
    fall_k = (layer.span_k[0] - layer.span_k[1]) / math.log(
        layer.cold.radius_m.x / layer.hot.radius_m.x
    )
    # The gradient at the ring is the layer's, scaled by the conductivities where a curve has them.
    fit = next(fit for fit in evidence.fits if any(level is known for known in fit.levels))
    if fit.curve and (local := float(fit.curve.values((t_k[index].x + others_k.x) / 2))) > 0:
        fall_k *= layer.conductivity.x / local
    seen = (others_k - t_k[index]) / fall_k
    declared = ln(radii_m[index]) - mean([ln(radii_m[other]) for other in others])
    yield (seen - declared) * radii_m[index].x


def layers_agree(evidence: Evidence) -> Iterator[Check]:
    """The layers differ in temperature, so each is held against the curve, not the other."""
    gaps = [
        inner.conductivity / fit.curve.mean_over(inner)
        - outer.conductivity / fit.curve.mean_over(outer)
        for fit in evidence.fits
        if fit.curve and fit.curve.dof and fit.curve.negative_at_k() is None
        for level in fit.levels
        if (inner := level.layers.get("inner")) and (outer := level.layers.get("outer"))
    ]
    if not gaps:
        return
    gap = mean(gaps)
    ok = abs(gap.x) <= max(SIGNIFICANT * gap.u, _LEAST_LAYER_GAP)
    text = (
        f"The inner and outer layers {'agree' if ok else 'disagree'}: allowing for their "
        f"temperatures, the inner one reads {100 * gap.x:+z.1f} % against the outer, and the "
        f"uncertainties explain {100 * gap.u:.1f} %."
    )
    cure = " Suspect the radii first, then axial heat loss, a crack or an uneven sample."
    yield Check("layers", ok, text if ok else text + cure)


def fits_are_sound(fits: Sequence[Fit]) -> Iterator[Check]:
    faults = [
        f"{fit.label}: {fault}" if fit.label else fault[0].upper() + fault[1:]
        for fit in fits
        for fault in _fit_faults(fit)
    ]
    yield from (Check("fit", False, fault) for fault in faults)
    if fits and not faults:
        yield Check("fit", True, "Each curve is positive over its range and follows its data.")


def _fit_faults(fit: Fit) -> Iterator[str]:
    curve = fit.curve
    if curve is None:
        yield fit.problem
        return
    if (t_k := curve.negative_at_k()) is not None:
        yield (
            f"the fit turns negative at {t_k - ZERO_C:.0f} °C, inside the measured range. "
            "Do not use it; try fewer or other powers."
        )
    if curve.dof == 0:
        yield (
            "there are only as many spans as powers, so the curve passes through them all and "
            "nothing tests its shape. Measure at one more temperature."
        )
    elif curve.excess > _POOR_FIT:
        yield (
            f"the data scatter about the curve by {100 * curve.excess:.1f} % more than any stated "
            "uncertainty explains. The band allows for it; look at the residuals."
        )

"""Whether a finished step fits the steps before it. If not, it may be the wrong gas or a leak."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rhfa_analysis import InputError
from rhfa_analysis.pores import MATERIALS, Filling, Known, Material, built_in
from rhfa_analysis.pores.exchange import estimate, gas_part, knudsen_ratio, nearest
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.section import ZERO_C

# A change of gas may do this many times more or less than predicted. The published misses of the
# sector model reach a factor of 1.7.
_CHANGE_FACTOR = 2.0
# What two steps may differ by for no reason, as a share of the conductivity.
_SCATTER = 0.025
# λ goes with a power of T between a crystal's -1 and radiation's 3; once two levels have shown
# the power, it may still drift.
_POWERS, _POWER_DRIFT = (-1.5, 3.5), 0.6
# Coarse, fine and very fine pores: together they span what an unknown material may do.
_STAND_INS = ("a1", "b1", "c5")
_SAME_PRESSURE = 0.1
# The least ratio of any published material that is no Knudsen material.
_KNUDSEN_RATIO = 1.48


class Measured(NamedTuple):
    """One finished step: the mean conductivity between two temperatures."""

    gas: str
    pressure_pa: float
    hot_k: float
    cold_k: float
    conductivity_w_mk: float

    @property
    def mean_k(self) -> float:
        return (self.hot_k + self.cold_k) / 2


class _Span(NamedTuple):
    low: float
    high: float


def surprise(campaign: Campaign, earlier: Sequence[Measured], latest: Measured) -> str | None:
    """A warning if `latest` is far from what `earlier` predict. It never raises for a reading."""
    if not _is_usable(latest):
        return None
    series = _series([step for step in earlier if _is_usable(step)])
    own = next((steps for steps in series if _same_filling(steps[0], latest)), [])
    checks = [(_carried(own, latest.mean_k), "its other levels")] if own else []
    others = [steps for steps in series if steps is not own]
    if gases := [steps for steps in others if _same_pressure(steps[0], latest)]:
        names = ", ".join(steps[0].gas for steps in gases)
        material = built_in(campaign.sample.material)
        checks.append((_from_other_gases(material, gases, latest), f"the steps in {names}"))
    checks += [
        (_from_other_pressure(steps, latest), f"the steps at {steps[0].pressure_pa / 100:.0f} mbar")
        for steps in others
        if steps[0].gas == latest.gas
    ]
    for span, basis in checks:
        slack = _SCATTER * latest.conductivity_w_mk
        if not span.low - slack <= latest.conductivity_w_mk <= span.high + slack:
            return (
                f"{latest.gas} at a mean of {latest.mean_k - ZERO_C:.0f} °C gave "
                f"{latest.conductivity_w_mk:.3g} W/(m K), where {basis} predict {_words(span)}. "
                "Check that each line holds the right gas, and look for a leak."
            )
    return None


def _words(span: _Span) -> str:
    if span.high == math.inf:
        return f"at least {span.low:.3g}"
    return f"at most {span.high:.3g}" if span.low <= 0 else f"{span.low:.3g} to {span.high:.3g}"


def _is_usable(step: Measured) -> bool:
    try:
        Known(Filling(step.gas, step.mean_k, step.pressure_pa), step.conductivity_w_mk)
    except InputError:
        return False
    return True


def _same_pressure(one: Measured, other: Measured) -> bool:
    return math.isclose(one.pressure_pa, other.pressure_pa, rel_tol=_SAME_PRESSURE)


def _same_filling(one: Measured, other: Measured) -> bool:
    return one.gas == other.gas and _same_pressure(one, other)


def _series(steps: Sequence[Measured]) -> list[list[Measured]]:
    series: list[list[Measured]] = []
    for step in steps:
        home = next((each for each in series if _same_filling(each[0], step)), None)
        if home is None:
            series.append([step])
        else:
            home.append(step)
    return series


def _carried(steps: Sequence[Measured], t_k: float) -> _Span:
    """Where one filling's conductivity lies at another temperature."""
    closest, *rest = sorted(steps, key=lambda step: abs(step.mean_k - t_k))
    second = next((step for step in rest if abs(step.mean_k - closest.mean_k) > 30), None)
    powers = _POWERS
    if second:
        power = math.log(second.conductivity_w_mk / closest.conductivity_w_mk)
        power /= math.log(second.mean_k / closest.mean_k)
        # The further from the two levels, the further the power can have drifted.
        drift = _POWER_DRIFT * (1 + abs(math.log(t_k / second.mean_k)) * 3)
        powers = (power - drift, power + drift)
    return _Span(*sorted(closest.conductivity_w_mk * (t_k / closest.mean_k) ** p for p in powers))


def _from_other_pressure(steps: Sequence[Measured], latest: Measured) -> _Span:
    """More gas never conducts less. How much more, no model was shown to tell."""
    span = _carried(steps, latest.mean_k)
    is_higher = latest.pressure_pa > steps[0].pressure_pa
    return _Span(span.low, math.inf) if is_higher else _Span(0.0, span.high)


def _from_other_gases(
    material: Material | None, others: Sequence[Sequence[Measured]], latest: Measured
) -> _Span:
    target = Filling(latest.gas, latest.mean_k, latest.pressure_pa)
    spans = [_carried(steps, latest.mean_k) for steps in others]
    known = [
        Known(Filling(steps[0].gas, latest.mean_k, steps[0].pressure_pa), math.sqrt(low * high))
        for steps, (low, high) in zip(others, spans, strict=True)
    ]
    ends = []
    for candidate in [material] if material else [MATERIALS[name] for name in _STAND_INS]:
        start = nearest(candidate, known, target)
        changes = _credible_changes(candidate, known, start, target)
        if material is None and len(known) == 1:  # a packed bed can multiply the change
            changes.append(math.copysign(math.inf, changes[0]))
        if material is None and knudsen_ratio(candidate, known) < _KNUDSEN_RATIO:
            changes.append(0.0)  # an aerogel may show none
        ends += [edge + change for edge in spans[known.index(start)] for change in changes]
    return _Span(min(ends), max(ends))


def _credible_changes(
    material: Material, known: Sequence[Known], start: Known, target: Filling
) -> list[float]:
    change = estimate(material, known, target).conductivity_w_mk - start.conductivity_w_mk
    changes = [change / _CHANGE_FACTOR, change * _CHANGE_FACTOR]
    if knudsen_ratio(material, known) < _KNUDSEN_RATIO:
        # A Knudsen material's exponent all but removes small changes, and one fitted
        # to them overstates large ones. The gas's own change is the limit.
        published = estimate(material, [start], target).conductivity_w_mk - start.conductivity_w_mk
        uncoupled = gas_part(material, target) - gas_part(material, start.filling)
        changes += [published / _CHANGE_FACTOR, uncoupled]
    return changes

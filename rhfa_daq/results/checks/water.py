"""Checks of the calorimeters and coolers (Raed 2013, sections 5.4.2 to 5.4.4)."""

import math
from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean

from rhfa_analysis.conductivity import Uncertain, budget
from rhfa_analysis.conductivity.uncertainty import mean
from rhfa_daq.results.checks.check import SIGNIFICANT, Check, Evidence
from rhfa_daq.results.levels import Level
from rhfa_daq.results.measurement import GUARDS
from rhfa_daq.settings.section import M3_S_PER_L_H

# A change of flow moves the wall's temperature. The powder follows over hours, and meanwhile takes
# or gives about half a percent of the heat flow: up to twice that lies between two flows.
_FLOW_EFFECT = 0.01
_FLOW_MISMATCH = 0.005
_WEAK_RISE_K = 0.75
_GUARD_LEAK = 0.01
_HIGH_COOLER_L_H, _UNEQUAL_COOLERS = 5.0, 0.2
_THERMOPILE_MISMATCH, _THERMOPILE_MISMATCH_K = 0.1, 0.5


def flow_dependence(evidence: Evidence) -> Iterator[Check]:
    changes = [(change, level) for level in evidence.levels for change in _flow_effect(level)]
    if not changes:
        return
    # Against the scatter alone: a point's drift bound grows with the very effect that is sought.
    failed = [
        (change, level)
        for change, level in changes
        if abs(change.x) > max(_FLOW_EFFECT, 3 * budget(change).get("scatter", 0.0))
    ]
    change, level = max(failed or changes, key=lambda pair: abs(pair[0].x))
    worst = f"{100 * change.x:+.2f} % from the lowest flow to the highest, {evidence.place(level)}"
    if failed:
        text = (
            f"The heat flow depends on the water flow at {evidence.share(len(failed))}: by up to "
            f"{worst}. Check the thermopile's offset and the flow's zero, and wait longer after "
            "a change of flow."
        )
    else:
        text = f"The heat flow hardly depends on the water flow. The largest change is {worst}."
    yield Check("flow dependence", not failed, text)


def _flow_effect(level: Level) -> Iterator[Uncertain]:
    by_flow = defaultdict(list)
    for point, heat in zip(level.points, level.heats, strict=True):
        by_flow[point.raw.flow_index].append(heat)
    groups = sorted(by_flow.values(), key=lambda heats: heats[0].flow_m3_s)
    if len(groups) > 1:
        low, high = (mean([heat.sample_w for heat in groups[end]]) for end in (0, -1))
        yield high / low - 1


def thermopile_signal(evidence: Evidence) -> Iterator[Check]:
    weakest = [(min(level.heats, key=lambda h: h.rise_k), level) for level in evidence.levels]
    heat, level = min(weakest, key=lambda pair: pair[0].rise_k)
    flow_l_h = heat.flow_m3_s / M3_S_PER_L_H
    worst = f"{heat.rise_k:.2f} K, {evidence.place(level)} with {flow_l_h:.1f} l/h"
    weak = sum(heat.rise_k < _WEAK_RISE_K for heat, _ in weakest)
    if not weak:
        yield Check("thermopile signal", True, f"The water warms by at least {worst}.")
        return
    better_l_h = math.floor(10 * flow_l_h * heat.rise_k / _WEAK_RISE_K) / 10
    least_l_h = evidence.setup.rig.limits.min_calorimeter_flow_l_h
    cure = (
        f"A metering flow of {better_l_h:.1f} l/h or less would give {_WEAK_RISE_K} K."
        if better_l_h > least_l_h
        else f"Even the rig's least flow, {least_l_h:g} l/h, gives under {_WEAK_RISE_K} K: "
        "measure at a higher level."
    )
    text = f"The thermopile's signal is weak at {evidence.share(weak)}: as little as {worst}."
    yield Check("thermopile signal", False, f"{text} {cure}")


def thermopile_against_thermocouples(evidence: Evidence) -> Iterator[Check]:
    """The water's own thermocouples are crude, but they catch a wrong junction count."""
    pairs = [
        (heat.rise_k, rise_k)
        for level in evidence.levels
        for point, heat in zip(level.points, level.heats, strict=True)
        for means in [point.raw.means]
        for rise_k in [means.get("metering_outlet_k", math.nan) - means.get("inlet_k", math.nan)]
        if math.isfinite(rise_k)
    ]
    if not pairs:
        return
    pile_k, plain_k = map(fmean, zip(*pairs, strict=True))
    ok = abs(pile_k - plain_k) <= max(_THERMOPILE_MISMATCH * plain_k, _THERMOPILE_MISMATCH_K)
    text = (
        f"The water warms by {pile_k:.2f} K on average by the thermopile, and by {plain_k:.2f} K "
        "by the inlet and outlet thermocouples."
    )
    yield Check("thermopile gain", ok, text if ok else f"{text} Check thermopile_uv_k.")


def gauge_against_flowmeter(evidence: Evidence) -> Iterator[Check]:
    ratios = [
        heat.flowmeter_m3_s / heat.flow_m3_s
        for level in evidence.levels
        for point, heat in zip(level.points, level.heats, strict=True)
        if math.isfinite(point.raw.gauge_flow_m3_s + heat.flowmeter_m3_s)
    ]
    if not ratios:
        return
    given = evidence.setup.calibrations
    u = math.hypot(*(c.u / c.value for c in (given.flow_factor, given.gauge_volume_ml)))
    off = fmean(ratios) - 1
    ok = abs(off) <= max(SIGNIFICANT * u, _FLOW_MISMATCH)
    text = f"The flowmeter reads {100 * off:+.2f} % against the timed volume, whose flow is used."
    cure = " That is more than their uncertainties allow: calibrate both."
    yield Check("flow calibration", ok, text if ok else text + cure)


def guard_balance(evidence: Evidence) -> Iterator[Check]:
    leaks = [
        (abs(leak_w) / heat.sample_w.x, guard, number)
        for number, level in enumerate(evidence.levels)
        for heat in level.heats
        for guard, leak_w in zip(GUARDS, heat.guards_w, strict=True)
        if math.isfinite(leak_w)
    ]
    if not leaks:
        return
    share, guard, number = max(leaks)
    place = evidence.place(evidence.levels[number])
    worst = f"{100 * share:.2f} % of the heat flow, at the {guard} guard {place}"
    if failed := {number for share, _, number in leaks if share > _GUARD_LEAK}:
        text = (
            f"The guards were out of balance at {evidence.share(len(failed))}: the axial leak "
            f"reached {worst}. It is corrected, but only as well as guard_w_k is known. "
            "Check the guards' throttles."
        )
    else:
        text = f"The guards were in balance. The largest axial leak is {worst}."
    yield Check("guard balance", not failed, text)


def cooler_flows(evidence: Evidence) -> Iterator[Check]:
    flows = [
        [point.raw.means.get(f"{end}_cooler_m3_s", math.nan) / M3_S_PER_L_H for end in ends]
        for ends in [("top", "bottom")]
        for level in evidence.levels
        for point in level.points
    ]
    flows = [pair for pair in flows if math.isfinite(sum(pair))]
    if not flows:
        return
    highest = max(map(max, flows))
    top, bottom = max(flows, key=lambda pair: abs(pair[0] - pair[1]))
    faults = []
    if highest > _HIGH_COOLER_L_H:
        faults.append(
            f"The electrode coolers' flow is high, up to {highest:.1f} l/h. Raed (2013) found "
            "results 5 % higher at 20 l/h than at 2 l/h, so throttle them."
        )
    if abs(top - bottom) > _UNEQUAL_COOLERS * max(top, bottom):
        faults.append(
            f"The electrode coolers' flows are unequal: {top:.1f} l/h at the top and {bottom:.1f} "
            "l/h at the bottom. That tilts the temperature field, so set them alike."
        )
    fine = f"The electrode coolers ran at equal, low flows of at most {highest:.1f} l/h."
    yield Check("electrode coolers", not faults, " ".join(faults) or fine)

"""Whether a radial rig may run a campaign, and what that will take."""

from rhfa_daq.control import expected_bore_k, forecast
from rhfa_daq.engine.plan import Plan, check_gases, gas_needed_l
from rhfa_daq.radial.labels import step_label
from rhfa_daq.radial.water import FLOW_HEADROOM
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import ZERO_C, Conflict

_BELOW_LIMIT_K = 20.0  # the controller must not work at the edge of a trip


def plan_radial(campaign: Campaign, rig: Rig) -> Plan:
    _check_temperatures(campaign, rig)
    check_gases(rig, campaign.sequence.gases, campaign.sequence.pressures_mbar)
    _check_fit(campaign, rig)
    steps = campaign.steps()
    times = zip(steps, forecast(campaign, rig), strict=True)
    return Plan(
        [(step_label(campaign, step), expected.total_s) for step, expected in times],
        gas_needed_l(rig, campaign.gas_change, [(step.gas, step.pressure_pa) for step in steps]),
        campaign.points(),
    )


def _check_temperatures(campaign: Campaign, rig: Rig) -> None:
    sample, allowed_c = campaign.sample, campaign.heating.max_bore_c
    in_air_c = rig.limits.air_bore_c - _BELOW_LIMIT_K
    for step in campaign.steps():
        key = "tempering.level_c" if step.hold_s else "sequence.levels_c"
        bore_c = expected_bore_k(step.level_k, sample) - ZERO_C
        reach = f"at a level of {step.level_k - ZERO_C:g} °C the bore reaches about {bore_c:.0f} °C"
        if bore_c > min(allowed_c, sample.limit_c):
            limits = f"sample.limit_c is {sample.limit_c:g} and heating.max_bore_c {allowed_c:g}"
            raise Conflict(key, f"{reach}, but {limits}; lower the level")
        if step.gas == "air" and bore_c > in_air_c:
            raise Conflict(
                "sequence.gases",
                f"{reach}, and in air the graphite rod may only reach "
                f"{in_air_c:g} °C, {_BELOW_LIMIT_K:g} K below the trip; choose an inert gas",
            )
    if allowed_c > sample.limit_c - _BELOW_LIMIT_K:
        raise Conflict(
            "heating.max_bore_c",
            f"make it {sample.limit_c - _BELOW_LIMIT_K:g} or less, {_BELOW_LIMIT_K:g} K below "
            "sample.limit_c, where the rig trips",
        )


def _check_fit(campaign: Campaign, rig: Rig) -> None:
    wired = len(rig.sensors.sample)
    if len(campaign.sample.radii_mm) != wired:
        raise Conflict("sample.radii_mm", f"give {wired} radii: one for each of the rig's channels")
    least_l_h = FLOW_HEADROOM * rig.limits.min_calorimeter_flow_l_h
    if min(campaign.sequence.flows_l_h) < least_l_h:
        raise Conflict(
            "sequence.flows_l_h",
            f"ask for at least {least_l_h:g} l/h, since the rig trips at "
            f"{rig.limits.min_calorimeter_flow_l_h:g} l/h",
        )
    for key, seconds, scans in (
        ("sequence.point_s", campaign.sequence.point_s, 3),
        ("steady.window_s", campaign.steady.window_s, 12),
    ):
        if seconds < scans * rig.scan_interval_s:
            raise Conflict(key, f"make it at least {scans * rig.scan_interval_s:g}: {scans} scans")

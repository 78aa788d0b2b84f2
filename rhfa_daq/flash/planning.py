"""Whether a flash rig may run a campaign, and roughly what that will take."""

import math

from rhfa_daq.engine.plan import Plan, check_gases, gas_needed_l
from rhfa_daq.settings.flash import FlashCampaign, FlashRig
from rhfa_daq.settings.section import ZERO_C, Conflict

BELOW_LIMIT_K = 20.0  # the controller must not work at the edge of a trip

# For the forecast only. They are the twin's; a real rig will differ.
_ROOM_K = 296.0
_COOLING_S = 1200.0
_PUMP_AND_FILL_S = 450.0
_SETTLING_WINDOWS = 4.0
_SHOT_S = 90.0


def plan_flash(campaign: FlashCampaign, rig: FlashRig) -> Plan:
    sequence, steps = campaign.sequence, campaign.steps()
    check_gases(rig, sequence.gases, sequence.pressures_mbar)
    hottest_c, allowed_c = max(sequence.levels_c), campaign.sample.limit_c - BELOW_LIMIT_K
    if hottest_c > allowed_c:
        raise Conflict(
            "sequence.levels_c",
            f"ask for {allowed_c:g} °C at most, {BELOW_LIMIT_K:g} K below sample.limit_c",
        )
    if "air" in sequence.gases and hottest_c > rig.air_limit_c:
        raise Conflict(
            "sequence.gases",
            f"in air the furnace may only reach {rig.air_limit_c:g} °C; choose an inert gas",
        )
    if campaign.steady.window_s < (least_s := 12 * rig.scan_interval_s):
        raise Conflict("steady.window_s", f"make it at least {least_s:g}: 12 scans")
    if campaign.sample.model == "spot" and rig.laser.spot_mm:
        raise Conflict("sample.model", "the rig gives the spot's size; choose side-loss")
    return Plan(
        list(zip(map(campaign.label, steps), step_times_s(campaign, rig), strict=True)),
        gas_needed_l(rig, campaign.gas_change, [(step.gas, step.pressure_pa) for step in steps]),
        campaign.points(),
    )


def shot_s(rig: FlashRig) -> float:
    return max(_SHOT_S, rig.laser.recharge_s)


def step_times_s(campaign: FlashCampaign, rig: FlashRig) -> list[float]:
    change, times = campaign.gas_change, []
    gas, kelvin = "", _ROOM_K
    for step in campaign.steps():
        purge_s = (step.gas != gas) * change.cycles * (_PUMP_AND_FILL_S + change.leak_test_s)
        heat_s = max(step.level_k - kelvin, 0) / campaign.sequence.max_rate_k_min * 60
        above_room = [max(each - _ROOM_K, 1.0) for each in (kelvin, step.level_k)]
        cool_s = _COOLING_S * math.log(max(above_room[0] / above_room[1], 1.0))
        settle_s = _SETTLING_WINDOWS * campaign.steady.window_s
        shots_s = campaign.sequence.shots * shot_s(rig)
        times.append(max(purge_s, cool_s) + heat_s + settle_s + shots_s)
        gas, kelvin = step.gas, step.level_k
    return times


def too_hot(level_k: float, campaign: FlashCampaign) -> bool:
    return level_k - ZERO_C > campaign.sample.limit_c - BELOW_LIMIT_K

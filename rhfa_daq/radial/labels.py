"""The words that operators read."""

from rhfa_daq.settings.campaign import Campaign, Step
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

PHASE_WORDS = {
    "gas": "changing the gas",
    "heat": "going to the level",
    "temper": "holding the level",
    "settle": "waiting for steady state",
    "flow": "settling at a new flow",
    "measure": "measuring",
}
CHANNEL_WORDS = {
    "inner_k": "the inner temperature",
    "middle_k": "the middle temperature",
    "outer_k": "the outer temperature",
    "heat_flow_w": "the heat flow",
    "lower_guard_w": "the lower guard",
    "upper_guard_w": "the upper guard",
    "metering_flow_m3_s": "the metering flow",
    "pressure_pa": "the pressure",
}


def step_label(campaign: Campaign, step: Step) -> str:
    words = [str(step.gas), f"{step.level_k - ZERO_C:g} °C"]
    if len(campaign.sequence.pressures_mbar) > 1:
        words.insert(1, f"{step.pressure_pa / PA_PER_MBAR:g} mbar")
    return ", ".join(words + ["tempering"] * bool(step.hold_s))

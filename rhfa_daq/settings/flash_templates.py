"""The files that `rhfa init --flash` writes."""

from rhfa_daq.settings.flash import FlashCampaign, FlashRig
from rhfa_daq.settings.templates import CAMPAIGN_PREAMBLE, RIG_PREAMBLE, commented

_RIG_NOTE = """\
# The furnace's controller goes on heating if the computer dies. Once it has an address, the rig
# is refused until a cut-out is fitted and hardware_covers.heater_cutout says so.
"""
_CAMPAIGN_NOTE = """\
# The heat capacities are an oxide's, roughly: replace them, the density and the sizes.
"""
_RIG = {
    "name": "Laser flash apparatus",
    "digitiser": {"model": "34465A", "address": "unset:digitiser"},
    "heater": {"model": "eurotherm-2400", "address": "unset:furnace"},
    "valves": {"model": "waveshare-relay", "address": "unset:valves"},
    "gauge": {"model": "TPG362", "address": "unset:gauge"},
    "detector": {"view_mm": 6},
}
_CAMPAIGN = {
    "sample": {
        "name": "Calcium silicate b1",
        "material": "b1",
        "limit_c": 1000,
        "thickness_mm": 3,
        "diameter_mm": 12.6,
        "density_kg_m3": 215,
        "heat_capacity_j_kgk": [1015, 1085, 1135, 1172, 1200, 1223],
        "heat_capacity_at_c": [200, 300, 400, 500, 600, 700],
    },
    "sequence": {"gases": ["N2", "He"], "levels_c": [300, 450, 600]},
}


def flash_files() -> dict[str, str]:
    campaign = FlashCampaign.model_validate(_CAMPAIGN)
    return {
        "rig.toml": commented(FlashRig.model_validate(_RIG), RIG_PREAMBLE + _RIG_NOTE),
        "campaign.toml": commented(campaign, CAMPAIGN_PREAMBLE + _CAMPAIGN_NOTE),
    }

"""The rig file and the campaign file."""

from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.files import (
    AnyCampaign,
    AnyRig,
    SettingsError,
    load_campaign,
    load_rig,
    parse_campaign,
    parse_rig,
)
from rhfa_daq.settings.rig import Rig

__all__ = [
    "AnyCampaign",
    "AnyRig",
    "Campaign",
    "Rig",
    "SettingsError",
    "load_campaign",
    "load_rig",
    "parse_campaign",
    "parse_rig",
]

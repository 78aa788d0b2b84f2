"""Holds a campaign against a rig, without touching an instrument."""

from typing import Any

from rhfa_daq.engine.plan import Plan
from rhfa_daq.kinds import KINDS
from rhfa_daq.rig.assembly import assemble, real_ports
from rhfa_daq.rig.sensors import scan_channels
from rhfa_daq.settings import AnyCampaign, AnyRig, SettingsError
from rhfa_daq.settings.section import Conflict
from rhfa_drivers.links.addresses import UNSET

__all__ = ["Plan", "plan"]


def plan(
    campaign: AnyCampaign, rig: AnyRig, source: str = "campaign.toml", rig_source: str = "rig.toml"
) -> Plan:
    """Raises `SettingsError`, naming one of the two sources, for what the rig must refuse."""
    if campaign.kind != rig.kind:
        cure = f"this is a {campaign.kind} campaign, but {rig_source} is a {rig.kind} rig"
        raise SettingsError(source, "kind", f"{cure}; use files of one kind")
    _require_dead_man(rig, rig_source)
    try:
        return KINDS[rig.kind].plan(campaign, rig)
    except Conflict as conflict:
        raise SettingsError(source, conflict.key, str(conflict)) from None


def _require_dead_man(rig: AnyRig, source: str) -> None:
    no_clock: Any = None  # drivers read it only when they are used
    drivers: dict[str, Any] = assemble(rig, real_ports(rig), no_clock, scan_channels(rig))
    for key, role, connection in rig.connections():
        if rig.kind == "flash" and connection.address.startswith(UNSET):
            continue  # it heats nothing, and the template must not give the owner's word for them
        if role == "heater" and not (
            drivers[key].has_watchdog or rig.hardware_covers.heater_cutout
        ):
            raise SettingsError(
                source,
                "hardware_covers.heater_cutout",
                f"the {connection.model} would go on heating if the computer died; fit an "
                "independent over-temperature cut-out, and then set this to true",
            )

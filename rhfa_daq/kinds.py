"""The kinds of rig that the engine can run, and how an engine is put together for one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from rhfa_daq.engine.apparatus import Apparatus
from rhfa_daq.engine.bench import Bench, Ledger
from rhfa_daq.engine.inputs import Inbox
from rhfa_daq.engine.loop import Engine
from rhfa_daq.engine.plan import Plan
from rhfa_daq.flash.apparatus import FlashApparatus, flash_channels
from rhfa_daq.flash.planning import plan_flash
from rhfa_daq.radial.apparatus import RadialApparatus, radial_channels
from rhfa_daq.radial.planning import plan_radial
from rhfa_daq.radial.profile import RINGS
from rhfa_daq.rig.assembly import assemble
from rhfa_daq.rig.sensors import scan_channels
from rhfa_daq.settings import AnyCampaign, AnyRig
from rhfa_daq.settings.instruments import Connection
from rhfa_drivers.clock import Clock
from rhfa_drivers.links.port import Port


@dataclass(frozen=True)
class Kind:
    apparatus: Callable[[Bench, Any, Any, dict[str, Any] | None], Apparatus]
    channels: Callable[[Any], list[str]]
    plotted: Sequence[str]  # what a general HDF5 viewer opens on
    plan: Callable[[Any, Any], Plan]  # raises `Conflict` for a campaign that the rig must refuse


KINDS = {
    "radial": Kind(RadialApparatus, radial_channels, RINGS, plan_radial),
    "flash": Kind(FlashApparatus, flash_channels, ("furnace_k",), plan_flash),
}


def addresses(rig: AnyRig) -> list[str]:
    """Each link once. Its place in this list is its port's number on the tape."""
    return list(dict.fromkeys(connection.address for _, _, connection in rig.connections()))


def build_engine(
    rig: AnyRig,
    campaign: AnyCampaign,
    *,
    open_port: Callable[[Connection], Port],
    clock: Clock,
    inbox: Inbox,
    ledger: Ledger,
    checkpoint: dict[str, Any] | None,
) -> Engine:
    """The same for a real rig, a simulated one and a replay: only these inputs differ."""
    bench = Bench(assemble(rig, open_port, clock, scan_channels(rig)), clock, inbox, ledger)
    apparatus = partial(KINDS[rig.kind].apparatus, bench, rig, campaign)
    return Engine(bench, ledger, rig, campaign.cooling, apparatus, checkpoint)

"""Builds the simulated rig that a rig file describes."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from rhfa_analysis import InputError
from rhfa_daq.record import open_run
from rhfa_daq.settings import AnyCampaign, AnyRig, Campaign, Rig
from rhfa_daq.settings.flash import FlashCampaign, FlashRig
from rhfa_daq.simulation.flash import simulate_flash
from rhfa_daq.simulation.radial import simulate_radial
from rhfa_daq.simulation.recording import Recording
from rhfa_daq.simulation.rig import SimulatedRig


def simulate(
    rig: AnyRig,
    campaign: AnyCampaign | None = None,
    *,
    seed: int = 0,
    faults: Sequence[tuple[str, float]] = (),
    **twin_overrides: Any,
) -> SimulatedRig[Any]:
    """The twin has the rig's calibration values and the campaign's sample, but for the overrides.

    Each fault is a name as for `--fault`, and its time in seconds.
    """
    if isinstance(rig, Rig) and isinstance(campaign, Campaign | None):
        return simulate_radial(rig, campaign, seed, faults, twin_overrides)
    if isinstance(rig, FlashRig) and isinstance(campaign, FlashCampaign | None):
        return simulate_flash(rig, campaign, seed, faults, twin_overrides)
    raise InputError(f"the campaign is not for a {rig.kind} rig. Use files of one kind.")


def play_back(
    run: Path | str, rig: AnyRig | None = None, *, faults: Sequence[tuple[str, float]] = ()
) -> SimulatedRig[Any]:
    """Simulators that answer with a run's recorded readings, whatever they are told to do.

    With `rig`, they are that rig's instruments and wiring, and not the run's own.
    """
    recorded = open_run(run)
    rig = rig or recorded.rig
    if recorded.kind != "radial" or not isinstance(rig, Rig):
        raise InputError(f"{run}: only a radial run on a radial rig can be served. Name those.")
    return simulate_radial(rig, None, 0, faults, {}, partial(Recording, recorded))

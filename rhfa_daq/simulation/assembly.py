"""Builds the simulated rig that a rig file describes."""

from collections.abc import Sequence
from typing import Any

from rhfa_daq.settings import AnyCampaign, AnyRig
from rhfa_daq.simulation.radial import simulate_radial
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
    return simulate_radial(rig, campaign, seed, faults, twin_overrides)

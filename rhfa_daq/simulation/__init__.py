"""Assembles and serves simulated rigs. No other part of `rhfa_daq` knows the simulators."""

from typing import TYPE_CHECKING

from rhfa_daq.simulation.faults import FAULTS, parse_fault

if TYPE_CHECKING:
    from rhfa_daq.simulation.assembly import simulate
    from rhfa_daq.simulation.rig import SimulatedRig

__all__ = ["FAULTS", "SimulatedRig", "parse_fault", "simulate"]


def __getattr__(name: str) -> object:
    # `rhfa --help` lists the faults, and must not wait for numpy and pydantic.
    if name == "simulate":
        from rhfa_daq.simulation.assembly import simulate

        return simulate
    if name == "SimulatedRig":
        from rhfa_daq.simulation.rig import SimulatedRig

        return SimulatedRig
    raise AttributeError(name)

"""Assembles and serves simulated rigs. No other part of `rhfa_daq` knows the simulators."""

from importlib import import_module
from typing import TYPE_CHECKING

from rhfa_daq.simulation.faults import FAULTS, parse_fault

if TYPE_CHECKING:
    from rhfa_daq.simulation.assembly import play_back, simulate
    from rhfa_daq.simulation.rig import SimulatedRig
    from rhfa_daq.simulation.serving import ServedRig, serve

__all__ = ["FAULTS", "ServedRig", "SimulatedRig", "parse_fault", "play_back", "serve", "simulate"]

# `rhfa --help` lists the faults, and must not wait for numpy and pydantic.
_LAZY = {
    "play_back": "assembly",
    "simulate": "assembly",
    "SimulatedRig": "rig",
    "ServedRig": "serving",
    "serve": "serving",
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_LAZY[name]}"), name)

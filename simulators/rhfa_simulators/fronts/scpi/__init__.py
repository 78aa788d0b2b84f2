"""Instruments that speak SCPI, and the parser that they share."""

from rhfa_simulators.fronts.scpi.instrument import Commands, ScpiFront, ScpiMemory, Wait
from rhfa_simulators.fronts.scpi.syntax import (
    Boolean,
    Choice,
    Count,
    Number,
    ScpiError,
    Text,
    block,
)

__all__ = [
    "Boolean",
    "Choice",
    "Commands",
    "Count",
    "Number",
    "ScpiError",
    "ScpiFront",
    "ScpiMemory",
    "Text",
    "Wait",
    "block",
]

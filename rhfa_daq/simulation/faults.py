"""The faults that a simulated rig can be given, and how they are written."""

import difflib
import math

from rhfa_analysis import InputError
from rhfa_simulators.faults import FLASH_FAULTS, TWIN_FAULTS, WIRE_FAULTS

FAULTS = {**TWIN_FAULTS, **FLASH_FAULTS, **WIRE_FAULTS}


def parse_fault(text: str) -> tuple[str, float]:
    """`NAME@SECONDS`, or `NAME:INSTRUMENT@SECONDS` for a fault of the wire."""
    fault, _, when = text.rpartition("@")
    try:
        seconds = float(when)
    except ValueError:
        seconds = math.nan
    if not fault or not 0 <= seconds < math.inf:
        raise InputError(
            f"--fault {text}: write NAME@SECONDS with a time of 0 or more, such as leak@3600."
        )
    split_fault(fault)
    return fault, seconds


def split_fault(fault: str) -> tuple[str, str]:
    """The fault's name, and the instrument if one is named."""
    name, _, instrument = fault.partition(":")
    if name not in FAULTS:
        close = difflib.get_close_matches(name, FAULTS, n=1, cutoff=0.8)
        hint = f"Did you mean {close[0]}? " if close else ""
        raise InputError(
            f"--fault {fault}: there is no such fault. {hint}The faults are {', '.join(FAULTS)}."
        )
    if instrument and (name not in WIRE_FAULTS or name == "scanner-silent"):
        raise InputError(f"--fault {fault}: this fault takes no instrument. Write {name} alone.")
    if name == "silent" and not instrument:
        raise InputError("--fault silent: name the instrument, as in silent:heater.")
    return ("silent", "scanner") if name == "scanner-silent" else (name, instrument)

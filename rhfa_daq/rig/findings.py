"""What the doctor finds, and the likely cause of each kind of failure."""

import math
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rhfa_daq.rig.assembly import line_settings
from rhfa_daq.settings.instruments import Connection
from rhfa_drivers.errors import BadReply, InstrumentError, NoReply, Refused, WrongInstrument


class Observation(NamedTuple):
    name: str
    value: float  # NaN for a gap
    unit: str
    plausible: bool = True

    def __str__(self) -> str:
        shown = "no reading" if math.isnan(self.value) else f"{self.value:.5g} {self.unit}"
        return f"{self.name}: {shown.strip()}{'' if self.plausible else ' (not plausible)'}"


@dataclass
class Finding:
    """One instrument. A problem must be mended before a run; a note may be as intended."""

    key: str
    role: str
    model: str
    address: str
    identity: str = ""
    readings: list[Observation] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems

    @property
    def verdict(self) -> Literal["ok", "note", "problem"]:
        return "problem" if self.problems else "note" if self.notes else "ok"

    def observe(self, name: str, value: float, unit: str, span: tuple[float, float]) -> bool:
        """Adds a reading, and says whether it lies within what such a rig can show."""
        plausible = span[0] <= value <= span[1]
        self.readings.append(Observation(name, value, unit, plausible))
        return plausible


def explain(error: InstrumentError, connection: Connection, bus_answers: bool) -> str:
    """The error and its likely cause. `bus_answers` if another unit at this address did."""
    return f"Failed: {str(error).rstrip('.')}. {_cause(error, connection, bus_answers)}".strip()


def _cause(error: InstrumentError, connection: Connection, bus_answers: bool) -> str:
    if isinstance(error, WrongInstrument):
        return "Wrong model: correct the model in the rig file, or its address if two are swapped."
    if isinstance(error, Refused):
        return "Check its options, and for a scanner the cards and the channel numbers."
    if not isinstance(error, NoReply | BadReply):
        return ""  # a port's own errors name their cure
    line = line_settings(connection)
    serial = f"{line.baud} baud, parity {line.parity}"
    if not error.heard:
        if bus_answers:
            return "Others on this bus answer: check this one's unit address, power and baud rate."
        return (
            "Nothing answers: check the cable and the power; on a serial line also the baud rate "
            f"({serial} was used), the terminator and any unit address."
        )
    if not all(32 <= byte < 127 or byte in b"\r\n\x06\x15" for byte in error.heard):
        return f"The reply is noise: check the baud rate and the parity ({serial} was used)."
    if isinstance(error, NoReply):
        return "The reply does not end as expected: check the instrument's terminator."
    return "Something answers, but not as this model would: check the model and its options."

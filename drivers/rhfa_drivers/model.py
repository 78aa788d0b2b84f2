"""The description of an instrument model, by which a rig file can name it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from rhfa_drivers.driver import Options, Setup
from rhfa_drivers.links.streams import LineSettings
from rhfa_drivers.roles import Instrument


@dataclass(frozen=True)
class Model:
    name: str
    role: str
    driver: Callable[[Setup, Any], Instrument]  # takes an instance of `options`
    options: type[Options] = Options
    line: LineSettings = field(default_factory=LineSettings)
    bus: str = ""  # the protocol of the bus that it can share; empty if it needs its own link
    units: Sequence[int | str] = ()  # its possible names on that bus; the first is the default

"""Which channels share a plot."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from rhfa_daq.record.channels import unit_of
from rhfa_gui.kit.numbers import HEATER_WATT, Unit, caption, unit_for


@dataclass(frozen=True)
class Panel:
    title: str
    lines: dict[str, str]  # each channel's name in the key
    unit: Unit
    logarithmic: bool = False
    shown: bool = False  # until the user chooses


# The title, a pattern for the channels whose group names each line, and whether it is shown.
_RECIPES = (
    ("Temperatures", r"(inner|middle|outer|bore|setpoint|sample|furnace)_k", True),
    ("Thermocouples", r"sample_(\d+)_k", False),
    ("Heater", r"heater_(power)_w", True),
    ("Heat flow", r"(heat_flow)_w", True),
    ("Water", r"(\w+)_flow_m3_s", True),
    ("Coolers", r"(\w+)_cooler_m3_s", False),
    ("Outlets", r"(inlet|room|\w+(?=_outlet))(?:_outlet)?_k", False),
    ("Guards", r"(\w+)_imbalance_v", False),
    ("Throttles", r"(\w+)_opening", False),
    ("Pressure", r"(pressure|vacuum)_pa", False),
)


def panels_for(channels: Sequence[str]) -> list[Panel]:
    """A channel that has a unit and no place in the recipes gets a panel of its own."""
    panels, left = [], list(channels)
    for title, pattern, shown in _RECIPES:
        matches = filter(None, (re.fullmatch(pattern, name) for name in left))
        if lines := {match[0]: caption(match[1]).removesuffix(" radius") for match in matches}:
            unit = HEATER_WATT if title == "Heater" else unit_for(next(iter(lines)))
            panels.append(Panel(title, lines, unit, title == "Pressure", shown))
            left = [name for name in left if name not in lines]
    return panels + [panel_of(name) for name in left if unit_of(name)]


def panel_of(channel: str) -> Panel:
    return Panel(caption(channel), {channel: "Reading"}, unit_for(channel))

"""Sorts a table's rows into series that must not share a curve."""

import math
import re
import unicodedata
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from rhfa_analysis.conductivity.law import Array
from rhfa_analysis.conductivity.table.columns import Columns, says
from rhfa_analysis.properties.gases import SPELLINGS
from rhfa_analysis.tables import Column

# Pressures within this share of each other are one setting, read more than once.
_SAME_PRESSURE = 0.1


class Group(NamedTuple):
    sample: str | None
    gas: str | None
    pressure_pa: float | None


def gas_in_heading(column: Column) -> str | None:
    words = re.findall(r"[a-z0-9]+", _folded(f"{column.name} {column.label}"))
    return next((SPELLINGS[word] for word in words if word in SPELLINGS), None)


def group_rows(columns: Columns, rows: list[int]) -> dict[Group, list[int]]:
    everything = columns.table.columns
    worded = [column for column in everything if not column.is_numeric and any(column.cells)]
    named = [column for column in worded if says(column, "gas atmosphere")]
    named = named or [c for c in worded if all(_folded(x) in SPELLINGS for x in c.cells if x)]
    gases = _labels(columns, columns.choose("gas", named, "gas_column"))
    spellings: dict[str, str] = dict(SPELLINGS)
    gases = [gas and spellings.setdefault(_folded(gas), gas) for gas in gases]

    # A name that never repeats numbers the rows, and does not tell samples apart.
    named = [
        column
        for column in worded
        if says(column, "sample material specimen") and column not in columns.roles.values()
        if 1 < len(set(column.cells) - {""}) < len(column.cells)
    ]
    samples = _labels(columns, columns.choose("sample", named[:1]))

    found = [c for c in columns.holding("pressure") if not says(c, "contact load clamping")]
    column = columns.choose("pressure", found)
    pressures = _settings(column.si("pressure")) if column else [None] * len(gases)

    groups = defaultdict(list)
    for row in rows:
        groups[Group(samples[row], gases[row], pressures[row])].append(row)
    return groups


def _labels(columns: Columns, column: Column | None) -> list[str | None]:
    """Each row's text. Merged cells leave blanks, which take the text above them."""
    if column is None:
        return [None] * len(columns.table)
    labels: list[str | None] = []
    for cell in column.cells:
        printable = "".join(filter(str.isprintable, cell))
        labels.append(printable or (labels[-1] if labels else None))
    if blank := [row for row, cell in enumerate(column.cells) if not cell and labels[row]]:
        columns.warn(f"{column.title} is empty on {columns.lines(blank)}; the entry above holds.")
    return labels


def _settings(pressures_pa: Array) -> list[float | None]:
    """Each pressure as the median of those that stand for the same setting."""
    settings = np.full(len(pressures_pa), math.nan)
    left = np.isfinite(pressures_pa)
    while left.any():
        lowest = pressures_pa[left].min()
        alike = left & (pressures_pa <= lowest + _SAME_PRESSURE * abs(lowest))
        settings[alike] = np.median(pressures_pa[alike])
        left &= ~alike
    return [None if math.isnan(setting) else setting for setting in settings.tolist()]


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().strip(" .*\0")

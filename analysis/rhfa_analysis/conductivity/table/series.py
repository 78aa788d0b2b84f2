"""Reads a table into series that are ready for `fit_means`."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.conductivity.law import Array
from rhfa_analysis.conductivity.table import raw
from rhfa_analysis.conductivity.table.columns import Columns, is_uncertainty, says
from rhfa_analysis.conductivity.table.faces import read_faces
from rhfa_analysis.conductivity.table.groups import gas_in_heading, group_rows
from rhfa_analysis.conductivity.table.options import TableOptions
from rhfa_analysis.tables import Column, read_table

_CONDUCTIVITY = "conductivity lambda k keff kappa κ leitfahigkeit warmeleitfahigkeit"
_SUMMARY = re.compile(r"(totals?|sum|summe|mean|average|mittelwert|std\.? ?dev)[.:]?", re.I)
_MOST_SERIES = 200
# Far beyond any real measurement, and well within what the powers of T can be computed for.
_RANGE_K = (1e-3, 1e5)
_RANGE_W_MK = (1e-12, 1e9)


@dataclass(frozen=True)
class Series:
    """The rows of one sample in one gas at one pressure."""

    sample: str | None
    gas: str | None
    pressure_pa: float | None
    hot_k: Array
    cold_k: Array
    conductivity: Array
    u: Array | None


@dataclass(frozen=True)
class Measurements:
    series: list[Series]
    reading: str  # which column was taken for what
    warnings: list[str]


def read_measurements(path: Path | str, options: TableOptions | None = None) -> Measurements:
    options = options or TableOptions()
    telling = ("conductivity", "lambda", "k", "hot", "heat", "power")
    table = read_table(path, sheet=options.sheet, decimal=options.decimal, containing=telling)
    columns = Columns(table, options)
    by_gas = _conductivity_columns(columns)
    heat = None if by_gas else raw.heat_column(columns)
    hot_k, cold_k = read_faces(columns)
    values = {gas: columns.si(c, "conductivity", "conductivity_unit") for gas, c in by_gas.items()}
    shape = ""
    if heat:
        values[None], shape = raw.conductivities(columns, heat, hot_k - cold_k)
    elif not values:
        cure = "Name one with --conductivity-column or --heat-flow-column"
        raise columns.missing("conductivity or heat flow", cure)

    series = []
    for gas, conductivity in values.items():
        u = _uncertainties(columns, by_gas.get(gas), conductivity, alone=len(values) == 1)
        rows = _sound_rows(columns, hot_k, cold_k, conductivity, u)
        for group, at in group_rows(columns, rows).items():
            numbers = hot_k[at], cold_k[at], conductivity[at], None if u is None else u[at]
            series.append(Series(group.sample, group.gas or gas, group.pressure_pa, *numbers))
    if len(series) > _MOST_SERIES:
        raise columns.refusal(
            f"its gases, pressures and samples make {len(series)} series, and the limit is "
            f"{_MOST_SERIES}. Split the table, or check those columns."
        )
    reading = ", ".join(f"{role} {column.title}" for role, column in columns.roles.items())
    if shape:
        reading += f"; as a {shape}, with the heat flow through {options.specimens} specimen"
        reading += "s" * (options.specimens > 1)
    return Measurements(series, reading, list(dict.fromkeys(table.warnings)))


def _conductivity_columns(columns: Columns) -> dict[str | None, Column]:
    """One column, or one for each gas where the headings name the gases."""
    if columns.options.heat_flow_column and not columns.options.conductivity_column:
        return {}
    found = columns.holding("conductivity") or columns.holding("conductivity", _CONDUCTIVITY)
    by_gas = {gas_in_heading(column): column for column in found}
    if len(by_gas) == len(found) and None not in by_gas and not columns.options.conductivity_column:
        columns.roles |= {f"conductivity in {gas}": column for gas, column in by_gas.items()}
        return by_gas
    column = columns.choose("conductivity", found, "conductivity_column")
    return {gas_in_heading(column): column} if column else {}


def _is_expanded(column: Column) -> bool:
    return says(column, "95 expanded k2")


def _uncertainties(
    columns: Columns, of: Column | None, conductivity: Array, alone: bool
) -> Array | None:
    options = columns.options
    if options.u_percent:
        return conductivity * options.u_percent / 100
    stated = [
        column
        for column in columns.table.columns
        if is_uncertainty(column) and column.is_numeric
        if column.measures("conductivity") or column.unit == "%"
        if not says(column, "t temperature q heat power thickness")
        if alone or (of and gas_in_heading(column) == gas_in_heading(of))
    ]
    standard = [column for column in stated if not _is_expanded(column)]
    column = columns.choose("uncertainty", standard or stated, "u_column")
    if column is None:
        return None
    if _is_expanded(column):
        columns.warn(f"{column.title} was read as an expanded uncertainty, and halved.")
    factor = 0.5 if _is_expanded(column) else 1.0
    if column.unit == "%":
        return factor * conductivity * column.numbers() / 100
    return factor * columns.si(column, "conductivity", "conductivity_unit")


def _sound_rows(
    columns: Columns, hot_k: Array, cold_k: Array, conductivity: Array, u: Array | None
) -> list[int]:
    complete = np.isfinite(hot_k) & np.isfinite(cold_k) & np.isfinite(conductivity)
    totals = _totals(columns)
    lacking = ~complete & ~totals
    complete &= ~totals
    faults = {
        "a temperature is below absolute zero or beyond any furnace. Check it and its unit": (
            (cold_k < _RANGE_K[0]) | (hot_k > _RANGE_K[1])
        ),
        "the conductivity is zero, negative or beyond any material's. Correct or delete the row": (
            (conductivity < _RANGE_W_MK[0]) | (conductivity > _RANGE_W_MK[1])
        ),
        "the uncertainty is missing or not above zero. Fill it in, or give --u-percent": (
            np.zeros_like(complete) if u is None else ~(u > 1e-12 * conductivity)
        ),
    }
    for fault, wrong in faults.items():
        if (rows := np.flatnonzero(wrong & complete)).size:
            raise columns.refusal(f"on {columns.lines(rows)}, {fault}.")
    if not complete.any():
        raise columns.refusal("no row has all its values. Check that the export is complete.")
    if lacking.any():
        columns.warn(f"left out {columns.lines(np.flatnonzero(lacking))}, for a missing value.")
    return [int(row) for row in np.flatnonzero(complete)]


def _totals(columns: Columns) -> NDArray[np.bool_]:
    """Rows that sum up the others, as a spreadsheet's last ones often do."""
    totals = np.zeros(len(columns.table), dtype=bool)
    for column in columns.table.columns:
        if column.number == 1 or not column.is_numeric:
            named = np.array([bool(_SUMMARY.fullmatch(cell)) for cell in column.cells])
            totals |= named & ~named.all()
    if totals.any():
        columns.warn(f"left out {columns.lines(np.flatnonzero(totals))}, as a total or average.")
    return totals

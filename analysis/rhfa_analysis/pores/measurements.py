"""Reads a table of conductivities in several gases or at several pressures."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables import Column, DecimalMark, Quantity, Table, read_table


class Reading(NamedTuple):
    """One row. A column that the table lacks gives None."""

    line: int
    conductivity_w_mk: float
    gas: str | None
    t_k: float | None
    pressure_pa: float | None


def read_measurements(
    path: Path | str,
    *,
    pressure_unit: str | None = None,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> tuple[list[Reading], list[str]]:
    """The complete rows, and warnings."""
    table = read_table(path, sheet=sheet, decimal=decimal, containing=("conductivity", "pressure"))
    conductivity = _column(table, "conductivity", "conductivity", "lambda", "k")
    if conductivity is None:
        raise InputError(f"{path} has no conductivity. Head its column `conductivity (W/m K)`.")
    temperature = _column(table, "temperature", "temperature", "temp")
    pressure = _column(table, "pressure", "pressure", "p")
    gas = next((c for c in table.find_all("gas", "atmosphere") if not c.is_numeric), None)
    numbers = [
        conductivity.si("conductivity"),
        temperature.si("temperature") if temperature else None,
        pressure.si("pressure", pressure_unit, "--pressure-unit") if pressure else None,
    ]
    complete = np.isfinite([values for values in numbers if values is not None]).all(axis=0)
    readings = []
    for row in np.flatnonzero(complete):
        k, t_k, p = (None if values is None else float(values[row]) for values in numbers)
        if k is None or k <= 0 or (t_k or 1) < 0 or (p or 0) < 0:
            raise InputError(
                f"{path}: line {table.lines[row]} has an impossible value. Give a conductivity "
                "above zero, and an absolute pressure."
            )
        readings.append(Reading(table.lines[row], k, gas.cells[row] if gas else None, t_k, p))
    if not readings:
        raise InputError(f"{path} has no complete row. Fill in its empty cells.")
    if missing := len(table) - len(readings):
        table.warnings.append(f"{path}: {missing} rows with an empty cell are left out.")
    return readings, table.warnings


def _column(table: Table, quantity: Quantity, *names: str) -> Column | None:
    """By its unit if only one has such a unit, or else by its name."""
    by_unit = [column for column in table.columns if column.measures(quantity)]
    if len(by_unit) == 1:
        return by_unit[0]
    named = table.find(*names)
    if by_unit and named not in by_unit:
        titles = ", ".join(column.title for column in by_unit)
        raise InputError(f"{table.path}: {titles} all hold a {quantity}. Head one `{quantity}`.")
    return named

"""Any table with a time and a signal, and the Kvant files, which are one with a number on top."""

import math

import numpy as np

from rhfa_analysis.errors import InputError
from rhfa_analysis.flash.files.contents import ZERO_C, RecordedShot, ShotFile
from rhfa_analysis.flash.shot import Array
from rhfa_analysis.tables import Column, Table, parse_number, to_si

_TIME_NAMES = ("time", "t", "zeit", "temps")
_SIGNAL_NAMES = ("signal", "detector", "rise", "voltage", "volts")


def read(
    table: Table, time_unit: str | None, time_name: str | None, signal_name: str | None
) -> ShotFile:
    time, signal = _choose_columns(table, time_name, signal_name)
    celsius = _kvant_temperature(table)
    warnings = []
    if time_unit or time.unit:
        time_s = time.si("time", time_unit, "--time-unit")
    else:
        time_s = to_si(time.numbers(), "s", "time")
        if celsius is None:
            warnings.append("The time has no unit and was read as seconds; see --time-unit.")
    kelvin = math.nan if celsius is None else celsius + ZERO_C
    shot = RecordedShot(time_s, readings(signal), kelvin)
    return ShotFile("table" if celsius is None else "Kvant", shot, [], warnings + table.warnings)


def readings(column: Column) -> Array:
    """Its numbers, with overloads as infinity: unlike a gap, they mean that the shot is clipped."""
    numbers = column.numbers()
    for row in np.flatnonzero(np.isnan(numbers)):
        if abs(parse_number(column.cells[row]) or 0) > 1e37:
            numbers[row] = math.inf
    return numbers


def _choose_columns(
    table: Table, time_name: str | None, signal_name: str | None
) -> tuple[Column, Column]:
    numeric = [column for column in table.columns if column.is_numeric]
    if len(numeric) < 2:
        raise InputError(
            f"{table.path} is in no known laser flash format, and has no two columns of numbers."
            " Export the shot as a table of time and signal."
        )
    timed = [column for column in numeric if column.measures("time")]
    timed += [c for c in table.find_all(*_TIME_NAMES) if c in numeric and not c.unit]
    time = table.column(time_name) if time_name else (timed or numeric)[0]
    if signal_name:
        return time, table.column(signal_name)
    others = [column for column in numeric if column is not time]
    named = [column for column in table.find_all(*_SIGNAL_NAMES) if column in others]
    if len(named or others) > 1 and _kvant_temperature(table) is None:
        (named or others)[0].warn("was taken as the signal; --signal-column names another.")
    return time, (named or others)[0]


def _kvant_temperature(table: Table) -> float | None:
    if table.has_headings or len(table.columns) != 3 or not table.preamble:
        return None
    last = table.preamble[-1]
    return parse_number(last[0]) if len(last) == 1 else None

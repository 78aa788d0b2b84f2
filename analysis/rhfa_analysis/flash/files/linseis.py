"""Linseis: a .TXT for each curve, and one .lfr that lists them with the vendor's results."""

import math
from dataclasses import replace
from pathlib import PureWindowsPath

from rhfa_analysis.errors import InputError
from rhfa_analysis.flash.files.contents import ZERO_C, ShotFile, VendorResult, beside
from rhfa_analysis.tables import Grid, Table, parse_number, read_grid

_MODEL_COLUMN = 9  # it has no heading
_M2_PER_CM2 = 1e-4


def read_results(grid: Grid) -> ShotFile | None:
    starts = ("file", "temp", "th.diff")
    for top, row in enumerate(grid.rows[:10]):
        found = {
            start: index
            for start in starts
            for index, cell in enumerate(row)
            if cell.lower().startswith(start)
        }
        if len(found) == len(starts):
            columns = [found[start] for start in starts]
            rows = [row for row in grid.rows[top + 1 :] if len(row) > max(columns)]
            return ShotFile("Linseis results", results=[_result(row, *columns) for row in rows])
    return None


def _result(row: list[str], file: int, temperature: int, diffusivity: int) -> VendorResult:
    celsius = parse_number(row[temperature])
    return VendorResult(
        PureWindowsPath(row[file]).stem,
        row[_MODEL_COLUMN] if len(row) > _MODEL_COLUMN else "",
        math.nan if celsius is None else celsius + ZERO_C,
        (parse_number(row[diffusivity]) or math.nan) * _M2_PER_CM2,
    )


def recognised(table: Table, read: ShotFile) -> ShotFile | None:
    """A curve that was read as a plain table, with what a list beside it says of it."""
    headings = [column.heading.lower() for column in table.columns]
    if headings[:2] != ["t_in_ms", "rise_in_v"] or read.shot is None:
        return None
    listed = _listed(table)
    kelvin = listed[0].temperature_k if listed else math.nan
    return ShotFile("Linseis", replace(read.shot, temperature_k=kelvin), listed, read.warnings)


def _listed(table: Table) -> list[VendorResult]:
    for path in beside(table.path, ".lfr"):
        try:
            listing = read_results(read_grid(path))
        except InputError:
            continue  # a damaged list does not spoil the curve
        stem = table.path.stem.lower()
        if listing and (rows := [row for row in listing.results if row.label.lower() == stem]):
            return rows[:1]
    return []

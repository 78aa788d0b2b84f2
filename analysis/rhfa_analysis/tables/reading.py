"""From a file to its table, with a warning for all that is left out."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables import labview
from rhfa_analysis.tables.cells import DecimalMark, is_missing, is_text, is_value, split_unit
from rhfa_analysis.tables.column import Column, Source, words_of
from rhfa_analysis.tables.grid import Grid, read_grids, spread
from rhfa_analysis.tables.layout import Block, find_blocks
from rhfa_analysis.tables.table import Table
from rhfa_analysis.tables.units import is_unit, split_heading

_DECIMAL_MARKS: dict[str | None, DecimalMark | None] = {
    None: None,
    "point": "point",
    ".": "point",
    "comma": "comma",
    ",": "comma",
}


def read_table(
    path: Path | str,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    containing: Sequence[str] = (),
) -> Table:
    """The largest table in a file; by preference one with a heading named in `containing`."""
    if decimal not in _DECIMAL_MARKS:
        raise InputError(f"--decimal must be point or comma, not {decimal!r}.")
    grids = [
        labview.as_plain_table(grid) if labview.is_labview(grid) else grid
        for grid in read_grids(Path(path), sheet)
    ]
    found = [(grid, block) for grid in grids for block in find_blocks(grid.rows)]
    if not found:
        raise InputError(f"{path} has no rows of numbers. Check that the export is complete.")
    grid, block = max(found, key=lambda pair: (_names_any(pair[1], containing), pair[1].weight))
    warnings = grid.warnings + _left_out(grid, block, found)
    rows = [grid.rows[index] for index in block.data]
    lines = [index + 1 for index in block.data]
    if not block.headings and _runs_across(rows):
        headings, *rows = map(list, zip_longest(*rows, fillvalue=""))
        block, lines = replace(block, headings=headings), lines[:1] * len(rows)
    source = Source(grid.path, rows, lines, _DECIMAL_MARKS[decimal], grid.delimiter, warnings)
    _check_widths(block, source)
    preamble = [row for row in grid.rows[: block.start] if row]
    return Table(
        grid.path, _columns(block, source), bool(block.headings), preamble, lines, warnings
    )


def _runs_across(rows: list[list[str]]) -> bool:
    """A data sheet's way: each quantity is a row that starts with its name and unit."""
    names = [row[0] for row in rows[:20]]
    is_named = len(names) > 1 and all(map(is_text, names)) and len(set(names)) == len(rows)
    return is_named and 2 * sum(bool(split_heading(name)[1]) for name in names) >= len(names)


def _names_any(block: Block, names: Sequence[str]) -> bool:
    headings = [set(words_of(heading)) for heading in block.headings]
    return any(set(words_of(name)) <= heading for name in names for heading in headings)


def _left_out(grid: Grid, block: Block, found: list[tuple[Grid, Block]]) -> list[str]:
    warnings = []
    if block.skipped:
        first, more = block.skipped[0], len(block.skipped) - 1
        warnings.append(
            f"{grid.path}: line {first + 1} ({' '.join(grid.rows[first])[:40]!r}) is not a row of "
            "data and was left out" + (f", as were {more} more." if more else ".")
        )
    if any(other is not grid for other, _ in found):
        warnings.append(f"{grid.path}: read the sheet {grid.sheet!r}. --sheet chooses another.")
    for other_grid, other in found:
        size = len(other.data)
        is_alike = size > 1 and 2 * other.weight / size > block.weight / len(block.data)
        if other_grid is grid and other is not block and (is_alike or other.start > block.start):
            warnings.append(
                f"{grid.path}: lines {other.start + 1} to {other.data[-1] + 1} are not part of "
                f"the table that starts on line {block.start + 1}, and were left out."
            )
    return warnings[:10]


def _check_widths(block: Block, source: Source) -> None:
    width = len(block.headings)
    for line, row in zip(source.lines, source.rows, strict=True):
        if 0 < width < len(row) and is_value(row[width]):
            fault = f"{source.path}: line {line} has {len(row)} cells under {width} headings"
            if source.delimiter == "," and any(cell.isdigit() for cell in row[1:]):
                raise InputError(
                    f"{fault}, so a comma may be part of a number. Save it with semicolons or "
                    "decimal points, or give every column a heading."
                )
            source.warnings.append(f"{fault}. Headings were matched from the left.")
            return


def _columns(block: Block, source: Source) -> list[Column]:
    block = _with_merged_headings(block)
    # Beside T_h, T_c is the cold face and not a temperature in °C.
    faces = {h.lower() for h in block.headings if re.fullmatch("t[_ ][hc]", h, re.IGNORECASE)}
    columns = []
    for index in range(max(len(block.headings), *map(len, source.rows))):
        heading, below = _cell(block.headings, index), _cell(block.units, index)
        name, unit = split_heading(heading)
        if not is_missing(below) and (is_unit(below) or not unit):
            name, unit = name if re.search(r"[(\[/]", heading) else heading, below
        elif len(faces) == 2 and heading.lower() in faces:
            name, unit = heading, ""
        unit = unit or _unit_in_cells([_cell(row, index) for row in spread(source.rows, 10)])
        label = " ".join(filter(None, (_cell(row, index) for row in block.labels)))
        columns.append(Column(index + 1, heading, name, unit, label, source))
    return columns


def _with_merged_headings(block: Block) -> Block:
    """`Temperature` across two columns, above `hot` and `cold`, belongs to both."""
    pairs = list(zip_longest(block.headings, next(iter(block.labels), []), fillvalue=""))
    if not any(below and not above for above, below in pairs):
        return block
    headings, spanning = [], ""
    for above, below in pairs:
        spanning = above or spanning
        headings.append(f"{spanning} {below}".strip() if below else above)
    return replace(block, headings=headings, labels=block.labels[1:])


def _unit_in_cells(cells: list[str]) -> str:
    units = [split_unit(cell)[1] for cell in cells if is_value(cell)]
    return units[0] if units and all(units) else ""


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""

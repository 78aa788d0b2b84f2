"""A user's table, with its columns found by name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables import labview
from rhfa_analysis.tables.cells import DecimalMark, is_missing, is_value, split_unit
from rhfa_analysis.tables.column import Column, Source, words_of
from rhfa_analysis.tables.grid import Grid, read_grids, spread
from rhfa_analysis.tables.layout import Block, find_blocks
from rhfa_analysis.tables.units import is_unit, split_heading

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_DECIMAL_MARKS: dict[str | None, DecimalMark | None] = {
    None: None,
    "point": "point",
    ".": "point",
    "comma": "comma",
    ",": "comma",
}


@dataclass
class Table:
    path: Path
    columns: list[Column]
    has_headings: bool
    preamble: list[list[str]]
    lines: list[int]  # of each data row, counted from 1
    warnings: list[str]  # grows as columns are read

    def __len__(self) -> int:
        return len(self.lines)

    def find_all(self, *names: str) -> list[Column]:
        """Columns called one of `names`; failing that, those with all the words of one."""
        wanted = [words for words in map(words_of, names) if words]
        joined = {"".join(words) for words in wanted}
        exact = [column for column in self.columns if "".join(column.words) in joined]
        return exact or [
            column
            for column in self.columns
            if any(set(words) <= set(column.words) for words in wanted)
        ]

    def find(self, *names: str, option: str | None = None) -> Column | None:
        """The one column that `find_all` gives. `option` is how a user chooses among several."""
        found = self.find_all(*names)
        if len(found) > 1:
            cure = f"Choose one with {option}" if option else "Rename all but one"
            raise InputError(f"{self.path}: {names[0]!r} fits {_listing(found)}. {cure}.")
        return next(iter(found), None)

    def column(self, name: str) -> Column:
        """The column that a user means: a heading, with or without its unit, or a number."""
        name = name.strip()
        letters = "".join(words_of(name))
        bare = "".join(words_of(split_heading(name)[0]))
        found = (
            [c for c in self.columns if c.heading == name]
            or [c for c in self.columns if c.name == name]
            or [c for c in self.columns if letters and letters in _spellings(c)]
            or [c for c in self.columns if str(c.number) == name]
            or [c for c in self.columns if bare and bare == "".join(c.words) and not c.unit]
            or self.find_all(name)
        )
        if len(found) > 1:
            raise InputError(f"{self.path}: {name!r} fits {_listing(found)}. Give its number.")
        if not found:
            raise InputError(
                f"{self.path} has no column {name!r}. Give the name or the number of one of "
                f"{_listing(self.columns)}."
            )
        return found[0]

    def time_column(self, beside: Column | None = None) -> Column:
        """Where each channel has a time column of its own, `beside` names the channel."""
        from rhfa_analysis.tables.times import find_time_column

        column = find_time_column(self.columns, beside)
        if column is None:
            raise InputError(
                f"{self.path}: found no time among {_listing(self.columns)}. "
                "Name it with --time-column."
            )
        return column

    def elapsed_s(
        self, column: Column | None = None, unit: str | None = None, date_order: str | None = None
    ) -> NDArray[np.float64]:
        """Seconds from the first row; NaN where a row has no time."""
        from rhfa_analysis.tables.times import elapsed_s

        return elapsed_s(column or self.time_column(), self.columns, unit, date_order)


def _spellings(column: Column) -> list[str]:
    texts = (column.heading, column.name, f"{column.name} {column.unit}", column.label)
    return ["".join(words_of(text)) for text in texts]


def _listing(columns: list[Column]) -> str:
    shown = [f"{c.number} ({c.heading[:60]})" if c.heading else str(c.number) for c in columns[:40]]
    return "columns " + ", ".join(shown) + (", …" if len(columns) > 40 else "")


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
    source = Source(grid.path, rows, lines, _DECIMAL_MARKS[decimal], grid.delimiter, warnings)
    _check_widths(block, source)
    preamble = [row for row in grid.rows[: block.start] if row]
    return Table(
        grid.path, _columns(block, source), bool(block.headings), preamble, lines, warnings
    )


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
        is_alike = 2 * other.weight / len(other.data) > block.weight / len(block.data)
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


def _unit_in_cells(cells: list[str]) -> str:
    units = [split_unit(cell)[1] for cell in cells if is_value(cell)]
    return units[0] if units and all(units) else ""


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""

"""From a file to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables.cells import is_value
from rhfa_analysis.tables.text import decode, read_bytes
from rhfa_analysis.tables.workbook import MAX_CELLS, is_workbook, read_sheets

MAX_ROWS = 3_000_000
MAX_COLUMNS = 2_000
_MAX_LINE = 100_000

_Item = TypeVar("_Item")
_SPACES = " "
_DELIMITERS = ("\t", ";", ",", "|", _SPACES)
_TOKEN = re.compile(
    r'"[^"]*"|(?:\d+[-/.]\d+[-/.]\d+ +)?\d+:\d\d\S*(?: [AP]M\b)?|(?i:date +time\b)'
    r"|[^\s(\[]*(?: ?(?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\]))+\S*|\S+"
)


@dataclass
class Grid:
    """Stripped cells. Row `i` is line `i + 1`, and has no empty cells at its end."""

    path: Path
    rows: list[list[str]]
    warnings: list[str] = field(default_factory=list)
    sheet: str = ""
    delimiter: str = ""


def read_grid(path: Path | str, sheet: str | None = None) -> Grid:
    """The cells of a text file, or of a workbook's named or first filled sheet."""
    return read_grids(Path(path), sheet)[0]


def read_grids(path: Path, sheet: str | None) -> list[Grid]:
    data = read_bytes(path)
    if is_workbook(data):
        sheets = read_sheets(data, path, sheet)
        grids = [Grid(path, list(map(_trim, rows)), sheet=name) for name, rows in sheets.items()]
    else:
        grids = [_text_grid(data, path)]
    grids = [grid for grid in grids if any(grid.rows)]
    if not grids:
        raise InputError(f"{path} is empty. Export it again.")
    if any(max(map(len, grid.rows)) > MAX_COLUMNS for grid in grids):
        raise InputError(f"{path} has more than {MAX_COLUMNS:,} columns. Keep those that you need.")
    return grids


def spread(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    """About `count` items from all over a sequence."""
    return items[:: len(items) // count | 1]


def _text_grid(data: bytes, path: Path) -> Grid:
    text, code_page = decode(data, path)
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{path} has more than {MAX_ROWS:,} lines. Split or thin it.")
    lines = text.split("\n")
    if max(map(len, lines)) > _MAX_LINE:
        raise InputError(f"{path} has a line of over {_MAX_LINE:,} characters: no table.")
    if declared := re.fullmatch(r'"?sep=([^"])"?', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        sample = [line[:2000] for line in spread(lines, 150)]
        delimiter = max(_DELIMITERS, key=lambda candidate: _merit(sample, candidate))
    separators = (" 0", " 1", " 2", " -") if delimiter == _SPACES else (delimiter,)
    if sum(map(text.count, separators)) > MAX_CELLS:
        raise InputError(f"{path} has more than {MAX_CELLS:,} cells. Split or thin it.")
    warnings = [f"{path} is not valid Unicode, and was read as {code_page}."] if code_page else []
    if delimiter == _SPACES:
        return Grid(path, _split_aligned(lines), warnings, delimiter=delimiter)
    if _is_cut_short(lines, delimiter):
        warnings.append(f"{path}: the last line, {lines.pop()[:40]!r}, is cut short: left out.")
    return Grid(path, _split_delimited(lines, delimiter), warnings, delimiter=delimiter)


def _is_cut_short(lines: list[str], delimiter: str) -> bool:
    """A logger that is still writing may have got as far as the 2 of 21.5."""
    *before, last = (line.count(delimiter) for line in lines[-4:])
    is_short = len(before) == 3 and min(before) == max(before) > last
    return is_short and lines[-1][:1].isdigit() and '"' not in lines[-2]


def _merit(lines: list[str], delimiter: str) -> tuple[float, int]:
    """The right delimiter leaves the most characters in values, then the most even rows."""
    rows = [_split(line, delimiter) for line in lines if line.strip()]
    cells = [cell for row in rows for cell in row]
    if delimiter == ",":  # or `0,5 123,45` would hold 5123
        cells = [cell for cell in cells if not re.fullmatch(r"\d+ \d+", cell)]
    in_values = float(sum(len(cell) + 1 for cell in cells if is_value(cell)))
    if delimiter == _SPACES:  # it also finds the numbers in names and remarks
        in_values *= 0.8
    widths = Counter(map(len, rows))
    # With one comma a line, `0,5` is two cells unless a heading or a whole number stands alone.
    is_even = len(widths) == 1 or (delimiter != "," or set(widths) != {1, 2} or widths[1] > 1)
    splits = max(widths, default=0) > 1
    return in_values, 2 * (splits and is_even) + (not splits)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == _SPACES:
        if not re.search(r'[(\[:"]|(?i:date)', line):
            return line.split()
        return _trim([token.strip('"') for token in _TOKEN.findall(line)])
    if '"' in line:
        return _trim(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
    return _trim(line.split(delimiter))


def _trim(cells: list[str]) -> list[str]:
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _split_delimited(lines: list[str], delimiter: str) -> list[list[str]]:
    opening = re.compile(rf'(?:^|{re.escape(delimiter)})"[^"]*$')
    for index, line in enumerate(lines):
        if line.count('"') % 2 and opening.search(line):
            _join_quoted_break(lines, index)
    return [_split(line, delimiter) for line in lines]


def _join_quoted_break(lines: list[str], start: int) -> None:
    """A quoted cell may span a few lines, but a stray quote must not swallow the file."""
    for end in range(start + 1, min(start + 8, len(lines))):
        if lines[end].count('"') % 2:
            joined = " ".join(lines[start : end + 1])
            if len(joined) <= _MAX_LINE:
                lines[start : end + 1] = [joined] + [""] * (end - start)
            if joined.count('"') % 2 == 0:
                return


def _split_aligned(lines: list[str]) -> list[list[str]]:
    rows = [_split(line, _SPACES) for line in lines]
    widths = Counter(len(row) for row in spread(rows, 500) if row and is_value(row[-1]))
    width = max(widths, key=widths.__getitem__, default=0)
    for index, line in enumerate(lines[:500]):
        if len(rows[index]) != width:  # perhaps a heading with spaces in its names
            line = line.strip().lstrip("#%! ")
            for cells in (_split(line, _SPACES), re.split(r"\s{2,}|\t", line), line.split()):
                if len(cells) == width and not is_value(cells[0]):
                    rows[index] = _trim(cells)
                    break
    return rows

"""Where in a grid the table is: its headings, its unit row and its data rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from rhfa_analysis.tables.cells import is_missing, is_text, is_value
from rhfa_analysis.tables.grid import spread
from rhfa_analysis.tables.units import bare_unit, is_unit, looks_like_unit, split_heading

Row = list[str]

_HEADING_ROWS = 5
_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?total|summe|sum|mean|mittelwert|average|avg|median|count"
    r"|m(?:in|ax)(?:imum)?|std|st(?:d|andard)?[ ._]*dev(?:iation)?)\W*",
    re.IGNORECASE,
)
_USUAL_NAME = re.compile(
    r"time|zeit|temp|press|druck|conduct|lambda|diam|volum|chan|scan|power|flow|^gas$|^t$|^t[_\d]",
    re.IGNORECASE,
)


@dataclass
class Block:
    """One table in a grid. Rows are given by their index."""

    start: int
    headings: Row = field(default_factory=list)
    units: Row = field(default_factory=list)
    labels: list[Row] = field(default_factory=list)
    data: list[int] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    weight: float = 0.0


def find_blocks(rows: list[Row]) -> list[Block]:
    """The tables in a grid. A heading that is repeated continues its table."""
    indices = [index for index, row in enumerate(rows) if row]
    shape = _commonest_shape([rows[index] for index in spread(indices, 500)])
    if not shape:
        return []
    blocks: list[Block] = []
    between: list[int] = []
    for index in indices:
        row = rows[index]
        follows_data = bool(blocks) and not between and row != blocks[-1].headings
        if _is_remark(row) or not (
            _is_data(row, shape) or (follows_data and _is_marred(row, shape))
        ):
            between.append(index)
            continue
        if between or not blocks:
            _open_or_continue(blocks, rows, between, index, shape)
            between = []
        blocks[-1].data.append(index)
    if blocks:
        blocks[-1].skipped += between
    for block in blocks:
        _drop_lone_numbers(block, rows, shape)
        sample = spread(block.data, 50)
        block.weight = len(block.data) * sum(_weight(rows[i]) for i in sample) / len(sample)
    return blocks


def _weight(row: Row) -> float:
    """Many values and little text: a row of data outweighs a row of settings."""
    values = sum(map(is_value, row))
    return values**2 / (values + sum(map(is_text, row))) if values else 0.0


def _commonest_shape(rows: Sequence[Row]) -> tuple[int, ...]:
    """The columns that hold values in the typical data row."""
    shapes: dict[tuple[int, ...], float] = defaultdict(float)
    for row in rows:
        shape = tuple(column for column, cell in enumerate(row) if is_value(cell))
        shapes[shape] += _weight(row)
    return max(shapes, key=shapes.__getitem__, default=())


def _cells(row: Row, shape: tuple[int, ...]) -> Row:
    return [row[column] if column < len(row) else "" for column in shape]


def _is_remark(row: Row) -> bool:
    """A comment, or a spreadsheet's total."""
    first = row[0] or next(cell for cell in row if cell)
    if first[0].isdigit():
        return False
    is_comment = first.startswith(("#", "//")) and not (is_missing(first) or first[1:].isdigit())
    return is_comment or _SUMMARY.fullmatch(first) is not None


def _is_marred(row: Row, shape: tuple[int, ...]) -> bool:
    """A row of data but for its first value."""
    return len(shape) > 2 and all(map(is_value, _cells(row, shape[1:])))


def _is_data(row: Row, shape: tuple[int, ...]) -> bool:
    if shape[0] < len(row) and is_value(row[shape[0]]):
        return True
    cells = _cells(row, shape)
    return is_missing(cells[0]) and any(map(is_value, row)) and not any(map(is_text, cells))


def _open_or_continue(
    blocks: list[Block], rows: list[Row], between: list[int], index: int, shape: tuple[int, ...]
) -> None:
    block = _read_headings(rows, between, index, shape)
    if blocks:
        current = blocks[-1]
        is_repeat = block.headings == current.headings and block.units in ([], current.units)
        is_aside = not block.headings or (
            bool(current.headings)
            and not _merit(block.headings)
            and _commonest_shape([rows[index]]) == _commonest_shape([rows[current.data[-1]]])
        )
        if is_repeat or is_aside:
            repeats = is_repeat and block.headings
            current.skipped += [i for i in between if not repeats or i < block.start]
            return
    blocks.append(block)


def _read_headings(
    rows: list[Row], above: list[int], first_data: int, shape: tuple[int, ...]
) -> Block:
    above = above[-_HEADING_ROWS:]
    unit_rows = [i for over, i in pairwise(above) if _is_unit_row(rows[i], rows[over])]
    named = [i for i in above if i not in unit_rows and _may_be_headings(rows[i], shape)]
    if not named and unit_rows:
        named = [unit_rows.pop(0)]
    if not named:
        return Block(first_data)
    start = max(reversed(named), key=lambda i: _claim(rows[i], shape))
    unit_rows = [index for index in unit_rows if index > start]
    return Block(
        start,
        headings=[cell.lstrip("#").strip() or cell for cell in rows[start]],
        units=[bare_unit(cell.lstrip("#")) for cell in rows[unit_rows[0]]] if unit_rows else [],
        labels=[rows[i] for i in named if i > start and not rows[i][0].startswith("#")],
    )


def _claim(row: Row, shape: tuple[int, ...]) -> tuple[bool, bool, int]:
    """Headings span the data, and unlike settings they hold no measured numbers."""
    has_decimals = any(is_value(cell) and not cell.isdigit() for cell in row)
    return len(row) > shape[-1], not has_decimals, _merit(row)


def _may_be_headings(row: Row, shape: tuple[int, ...]) -> bool:
    cells = _cells(row, shape)
    filled = sum(map(bool, cells))
    is_title = len(row) == 1 and shape != (0,)
    is_setting = row[0].endswith((":", "=")) or (
        len(row) == 2 and is_value(row[1]) and not (_USUAL_NAME.search(row[0]) or is_unit(row[0]))
    )
    return 2 * filled >= len(shape) and not (is_title or is_setting)


def _is_unit_row(row: Row, over: Row) -> bool:
    cells = [cell.lstrip("# ") for cell in row if not is_missing(cell)]
    units = sum(looks_like_unit(cell) or cell[:1] + cell[-1:] in ("[]", "()") for cell in cells)
    if units > 1 and len(over) == len(row) and _merit(over) >= max(_merit(row), 1):
        return True
    return units > 0 and 2 * units >= len(cells) and not any(map(_USUAL_NAME.match, cells))


def _merit(row: Row) -> int:
    """How much a row reads like headings. Not at all, if it is a comment in prose."""
    if row[0].startswith("#") and max(len(cell.split()) for cell in row) > 4:
        return 0
    names = [cell for cell in row if not looks_like_unit(cell)]
    return sum(bool(_USUAL_NAME.search(cell)) + bool(split_heading(cell)[1]) for cell in names)


def _drop_lone_numbers(block: Block, rows: list[Row], shape: tuple[int, ...]) -> None:
    """A number alone above a headless table is a setting, such as a temperature or a count."""
    if block.headings or len(shape) == 1:
        return
    full = next((n for n, index in enumerate(block.data) if len(rows[index]) > 1), 0)
    del block.data[:full]
    block.start = block.data[0]

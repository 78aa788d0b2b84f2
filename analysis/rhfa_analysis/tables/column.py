"""One column of a table, and its cells as numbers."""

from __future__ import annotations

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables import cells as cell
from rhfa_analysis.tables.cells import DecimalMark
from rhfa_analysis.tables.grid import spread
from rhfa_analysis.tables.units import Quantity, measures, to_si, unit_choices, unit_key

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_GREEK = str.maketrans({"λ": " lambda ", "δ": " delta ", "∆": " delta ", "θ": " theta "})


def words_of(name: str) -> tuple[str, ...]:
    """`T_hot`, `tHot` and `T (HOT)` are the same two words."""
    name = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name)
    folded = unicodedata.normalize("NFKD", name).casefold().translate(_GREEK)
    return tuple(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", folded)))


@dataclass
class Source:
    """What the columns of one table share."""

    path: Path
    rows: list[list[str]]
    lines: list[int]
    decimal: DecimalMark | None
    delimiter: str
    warnings: list[str]

    @cached_property
    def decimal_marks(self) -> set[DecimalMark]:
        return cell.decimal_marks(text for row in spread(self.rows, 500) for text in row)


@dataclass(eq=False)
class Column:
    number: int  # counted from 1
    heading: str
    name: str
    unit: str
    label: str  # from further heading rows, such as a sample's name
    _source: Source = field(repr=False)

    @cached_property
    def words(self) -> tuple[str, ...]:
        return words_of(self.name)

    @cached_property
    def cells(self) -> list[str]:
        index = self.number - 1
        return [row[index] if index < len(row) else "" for row in self._source.rows]

    @cached_property
    def is_numeric(self) -> bool:
        filled = spread([text for text in self.cells if text], 200)
        numbers = sum(cell.parse_number(cell.split_unit(text)[0]) is not None for text in filled)
        return numbers > sum(map(cell.is_text, filled))

    @property
    def is_text(self) -> bool:
        """Words or dates, as against numbers or marks for missing readings."""
        return not self.is_numeric and not all(map(cell.is_missing, self.cells))

    @property
    def title(self) -> str:
        return repr(self.heading) if self.heading else str(self.number)

    @property
    def place(self) -> str:
        """How a message about this column begins."""
        return f"{self._source.path}: column {self.title}"

    def measures(self, quantity: Quantity) -> bool:
        return measures(self.unit, quantity)

    def numbers(self) -> NDArray[np.float64]:
        """One per data row, in the file's unit; NaN where a reading is missing or overloaded."""
        import numpy as np

        numbers = np.array(self._parsed, dtype=np.float64)
        numbers[np.abs(numbers) >= cell.OVERLOAD] = np.nan
        return numbers

    def si(
        self, quantity: Quantity, unit: str | None = None, option: str | None = None
    ) -> NDArray[np.float64]:
        """The numbers in SI units. `unit` overrides the file's; `option` is how a user gives it."""
        if not unit and not self.measures(quantity):
            fault = f"is in {self.unit!r}, no unit of {quantity}" if self.unit else "has no unit"
            cure = f"Give {option}, or add" if option else "Add"
            raise InputError(
                f"{self.place} {fault}. {cure} one of these to the heading: "
                f"{unit_choices(quantity)}."
            )
        return to_si(self.numbers(), unit or self.unit, quantity)

    def warn(self, predicate: str) -> None:
        if (message := f"{self.place} {predicate}") not in self._source.warnings:
            self._source.warnings.append(message)

    def warn_of_unread(self, rows: list[int], expected: str) -> None:
        if rows:
            others = f", as were {len(rows) - 1} more cells" if len(rows) > 1 else ""
            self.warn(
                f"has {self.cells[rows[0]][:40]!r} on line {self._source.lines[rows[0]]}, "
                f"which is not {expected}. It was taken as missing{others}."
            )

    @cached_property
    def _parsed(self) -> list[float]:
        decimal = self._source.decimal or self._decimal_mark()
        parsed, unread = [], []
        for row, text in enumerate(self.cells):
            number = cell.parse_number(text, decimal)
            if number is None and not cell.is_missing(text):
                number = cell.parse_number(self._without_unit(row), decimal)
                if number is None:
                    unread.append(row)
            parsed.append(math.nan if number is None else number)
        self.warn_of_unread(unread, "a number")
        return parsed

    def _without_unit(self, row: int) -> str:
        text, unit = cell.split_unit(self.cells[row])
        if unit and unit_key(unit) != unit_key(self.unit):
            raise InputError(
                f"{self.place} has {self.cells[row]!r} on line {self._source.lines[row]}, unlike "
                "the rest. Give the whole column one unit, in its heading."
            )
        return text

    def _decimal_mark(self) -> DecimalMark | None:
        """How to read `1,234` or `1.234`: by this column's other cells, then by the table's."""
        texts = [cell.split_unit(text)[0] for text in spread(self.cells, 2000)]
        doubtful = next(filter(cell.reads_either_way, texts), None)
        written: DecimalMark = "comma" if doubtful and "," in doubtful else "point"
        own = cell.decimal_marks(texts)
        marks = own or self._source.decimal_marks
        if doubtful is None or written in marks:
            return next(iter(marks)) if len(marks) == 1 else None
        if marks:
            self.warn(f"has {doubtful!r}, read as thousands. --decimal {written} says otherwise.")
            return next(iter(marks))
        if written == "comma" and self._source.delimiter != ";":
            if any(re.fullmatch(r"-?[1-9]\d\d", text) for text in texts):
                raise InputError(
                    f"{self.place} has {doubtful!r}, where the comma may mark decimals or "
                    "thousands. Give --decimal comma or --decimal point."
                )
            self.warn(f"has {doubtful!r}, read as a decimal comma. --decimal point says otherwise.")
        return written

"""A user's table, with its columns found by name."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables.column import Column, words_of
from rhfa_analysis.tables.units import split_heading

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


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
            or [c for c in self.columns if c.label.casefold() == name.casefold() != ""]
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
        if column is None and beside and find_time_column(self.columns, None) is beside:
            raise InputError(
                f"{beside.place} is the time itself. Choose another of {_listing(self.columns)}."
            )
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
    name = column.name
    texts = (column.heading, name, f"{name} {column.unit}", f"{name} in", f"{column.label} {name}")
    return ["".join(words_of(text)) for text in texts]


def _listing(columns: list[Column]) -> str:
    shown = [f"{c.number} ({c.heading[:60]})" if c.heading else str(c.number) for c in columns[:40]]
    return "columns " + ", ".join(shown) + (", …" if len(columns) > 40 else "")

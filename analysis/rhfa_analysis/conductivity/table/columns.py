"""Tells columns apart by the words in their headings, and keeps track of those in use."""

import re
from collections.abc import Iterable

import numpy as np

from rhfa_analysis.conductivity.law import Array
from rhfa_analysis.conductivity.table.options import TableOptions
from rhfa_analysis.errors import InputError
from rhfa_analysis.tables import Column, Quantity, Table

_UNCERTAINTY = "u uc unc uncertainty sigma σ sd std stdev stddev error err"


def says(column: Column, words: str) -> bool:
    """Whether the heading has one of these words. `T2` has the words t, 2 and t2."""
    pieces = [piece for word in column.words for piece in re.findall(r"\d+|\D+", word)]
    return not {*column.words, *pieces, "".join(column.words)}.isdisjoint(words.split())


def is_uncertainty(column: Column) -> bool:
    return says(column, _UNCERTAINTY) or column.heading.startswith(("±", "+/-"))


class Columns:
    def __init__(self, table: Table, options: TableOptions) -> None:
        self.table, self.options = table, options
        self.roles: dict[str, Column] = {}

    def holding(self, quantity: Quantity, words: str = "") -> list[Column]:
        """Unused columns with a unit of the quantity, or with no known unit and a telling word."""
        free = [c for c in self.table.columns if c not in self.roles.values() and c.is_numeric]
        found: list[Column] = []
        for column in free:
            fits = column.measures(quantity) or (says(column, words) and not _has_unit(column))
            repeats = any(_converted(column, other, quantity) for other in found)
            if fits and not repeats and not is_uncertainty(column):
                found.append(column)
        return found

    def choose(self, role: str, candidates: Iterable[Column], option: str = "") -> Column | None:
        """The column that the option names, or else the only candidate."""
        named = getattr(self.options, option, None)
        found = [self.table.column(named)] if named else list(candidates)
        if len(found) > 1:
            cure = f"Choose one with {flag(option)}" if option else "Rename all but one"
            titles = " and ".join(column.title for column in found)
            raise self.refusal(f"columns {titles} could each be the {role}. {cure}.")
        if found:
            self.roles[role] = found[0]
        return next(iter(found), None)

    def si(self, column: Column, quantity: Quantity, option: str) -> Array:
        return column.si(quantity, getattr(self.options, option), flag(option))

    def refusal(self, message: str) -> InputError:
        return InputError(f"{self.table.path}: {message}")

    def missing(self, what: str, cure: str) -> InputError:
        titles = ", ".join(column.title for column in self.table.columns[:20])
        return self.refusal(f"found no {what} among the columns {titles}. {cure}.")

    def warn(self, message: str) -> None:
        self.table.warnings.append(f"{self.table.path}: {message}")

    def lines(self, rows: Iterable[int]) -> str:
        numbers = [str(self.table.lines[row]) for row in rows]
        more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
        return f"line{'s' * (len(numbers) > 1)} {', '.join(numbers[:8])}{more}"


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _converted(column: Column, original: Column, quantity: Quantity) -> bool:
    """Whether it only repeats `original` in another unit, as datasheets do."""
    if column.unit == original.unit or column.words != original.words:
        return False
    if not (column.measures(quantity) and original.measures(quantity)):
        return False
    rounding = 0.002 if quantity == "temperature" else 0.03
    return np.allclose(column.si(quantity), original.si(quantity), rounding, 0, equal_nan=True)


def _has_unit(column: Column) -> bool:
    known: tuple[Quantity, ...] = (
        "temperature", "conductivity", "power", "heat flux", "length", "area", "pressure", "time",
    )  # fmt: skip
    return column.unit == "%" or any(map(column.measures, known))

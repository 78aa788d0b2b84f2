"""A table's time column, as seconds from its first row."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables.cells import is_missing, is_stamp, parse_number
from rhfa_analysis.tables.column import Column
from rhfa_analysis.tables.grid import spread
from rhfa_analysis.tables.stamps import DATE_ORDERS, DAY_S, Stamp, parse_stamp
from rhfa_analysis.tables.units import measures, unit_key

Seconds = NDArray[np.float64]

_TIME_WORDS = {"time", "timestamp", "datetime", "date", "elapsed", "runtime", "epoch", "unix"}
_TIME_WORDS |= {"zeit", "uhrzeit", "datum", "temps", "tiempo", "tempo", "tijd", "время", "时间"}


def find_time_column(columns: Sequence[Column], beside: Column | None) -> Column | None:
    """The likeliest one; among equals, the nearest on the left of `beside`."""
    ranked = [(_rank(column), column) for column in columns if column is not beside]
    best = max((rank for rank, _ in ranked), default=0)
    equals = [column for rank, column in ranked if rank == best > 0]
    twins = [column for column in equals if column.words[-1:] == equals[0].words[-1:]]
    on_the_left = [column for column in twins if beside and column.number < beside.number]
    return on_the_left[-1] if on_the_left else next(iter(equals), None)


def _rank(column: Column) -> float:
    is_named = not _TIME_WORDS.isdisjoint(column.words)
    if stamps := _sample_stamps(column):
        has_clock = any(":" in cell or "T" in cell for cell in spread(column.cells, 20))
        return (1 if not has_clock else 5 if stamps[0].has_two_parts else 7) + is_named / 2
    if not column.is_numeric:
        return 0
    numbers = [n for cell in spread(column.cells, 50) if (n := parse_number(cell)) is not None]
    runs_on = len(numbers) < 2 or abs(np.sign(np.diff(numbers)).mean()) > 0.7
    is_timed = column.measures("time") or (not column.unit and measures(column.name, "time"))
    if is_timed and (is_named or column.name in ("t", "X_Value")):
        return 8 if runs_on else 3  # counted seconds know no daylight saving
    if is_timed and runs_on:
        return 6 if len(column.words) == 1 else 2
    if not column.unit and (is_named or (column.words == ("t",) and runs_on)):
        return 4 if is_named else 2
    return int(not column.heading and column.number == 1 and runs_on)


def _sample_stamps(column: Column) -> list[Stamp]:
    cells = [cell for cell in spread(column.cells, 20) if not is_missing(cell)]
    stamps = [stamp for cell in cells if is_stamp(cell) and (stamp := parse_stamp(cell))]
    return stamps if 2 * len(stamps) > len(cells) else []


def elapsed_s(
    column: Column, columns: Sequence[Column], unit: str | None, date_order: str | None
) -> Seconds:
    if date_order is not None and date_order.lower() not in DATE_ORDERS:
        raise InputError(f"--date-order must be one of {', '.join(DATE_ORDERS)}: {date_order!r}.")
    if _sample_stamps(column):
        seconds = _from_stamps(column, _with_dates(column, columns), unit, date_order)
    elif column.is_text:
        seconds = np.full(len(column.cells), np.nan)
    else:
        seconds = column.si("time", unit or _unit_of_numbers(column), option="--time-unit")
    return _from_first(seconds, column)


def _from_first(seconds: Seconds, column: Column) -> Seconds:
    known = seconds[np.isfinite(seconds)]
    if not known.size:
        raise InputError(f"{column.place} holds no times. Name another with --time-column.")
    return seconds - float(known[0])


def _unit_of_numbers(column: Column) -> str | None:
    """None if the column's own unit holds."""
    # BenchVue heads its day numbers "Scan Sweep Time (Sec)".
    if column.unit and "sweep" not in column.words:
        return None
    if measures(column.name, "time"):
        return column.name
    numbers = column.numbers()
    numbers = numbers[np.isfinite(numbers)]
    unit, meaning = "s", "seconds"
    if numbers.size > 1:
        if 1e12 < numbers.min() < 4e12:
            unit, meaning = "ms", "milliseconds since 1970"
        elif 3e4 < numbers.min() < 6e4 and 0 < np.median(np.abs(np.diff(numbers))) < 0.05:
            unit, meaning = "d", "a spreadsheet's day numbers"
    column.warn(f"was read as {meaning}. --time-unit sets another.")
    return unit


def _with_dates(column: Column, columns: Sequence[Column]) -> list[str]:
    """The cells, joined to those of a neighbour if one holds the date and one the clock time."""
    has_date = bool(_sample_stamps(column)[0].day)
    if has_date and any(":" in cell for cell in spread(column.cells, 20)):
        return column.cells
    for other in columns:
        stamps = _sample_stamps(other) if abs(other.number - column.number) == 1 else []
        if stamps and bool(stamps[0].day) != has_date:
            days, clocks = (column, other) if has_date else (other, column)
            if not any(stamp.clock_s for stamp in _sample_stamps(days)):
                pairs = zip(days.cells, clocks.cells, strict=True)
                return [clock and f"{day.partition('T0')[0]} {clock}" for day, clock in pairs]
    return column.cells


def _from_stamps(column: Column, cells: list[str], unit: str | None, order: str | None) -> Seconds:
    stamps = [parse_stamp(cell) for cell in cells]
    known = [stamp for stamp in stamps if stamp]
    if known and any(stamp.day for stamp in known[:: len(known) // 3 + 1]):
        if "day" not in known[-1].day:
            stamps = [stamp if stamp and stamp.day else None for stamp in stamps]
        seconds = _from_dates(column, stamps, order)
    else:
        seconds = _from_clock(column, stamps, unit_key(unit or column.unit))
    column.warn_of_unread([i for i, s in enumerate(stamps) if not s and cells[i]], "a time")
    return seconds


def _from_clock(column: Column, stamps: list[Stamp | None], unit: str) -> Seconds:
    seconds = np.array([stamp.clock_s if stamp else np.nan for stamp in stamps])
    known = np.isfinite(seconds)
    if all(stamp.has_two_parts for stamp in stamps if stamp):
        if unit in ("mm:ss", "s", "min"):
            seconds /= 60
        elif unit not in ("hh:mm", "h"):
            column.warn("was read as hours and minutes. For minutes, give --time-unit mm:ss.")
    # A clock starts again at midnight, or on the hour if it shows no hours.
    latest = seconds[known].max(initial=0.0)
    period = 3600.0 if latest < 3600 else 43200.0 if latest < 46800 else DAY_S
    steps = np.diff(seconds[known], prepend=seconds[known][:1])
    if np.median(steps) >= 0:
        seconds[known] += period * np.cumsum(steps < -0.75 * period)
    return seconds


def _from_dates(column: Column, stamps: list[Stamp | None], order: str | None) -> Seconds:
    readings: dict[str, Seconds] = {}
    days = {stamp.day: stamp for stamp in stamps if stamp}.values()
    for candidate in [order.lower()] if order else DATE_ORDERS:
        if all(stamp.seconds(candidate) is not None for stamp in days):
            seconds = np.array([stamp and stamp.seconds(candidate) for stamp in stamps], float)
            readings[candidate] = _from_first(seconds, column)
    if not readings:
        raise InputError(
            f"{column.place} has dates that do not all fit {order or 'one order of day and month'}."
            " Check --date-order, or write them as 2024-03-06."
        )
    spans = {name: float(np.nanmax(np.abs(seconds))) for name, seconds in readings.items()}
    chosen = min(spans, key=spans.__getitem__)
    best = readings[chosen]
    if all(np.allclose(best, other, 0, 1e-3, equal_nan=True) for other in readings.values()):
        return best
    # Every other order has the log skip a month or a year just as midnight passes.
    if np.abs(np.diff(best[np.isfinite(best)])).max() < DAY_S / 4:
        column.warn(f"was read in the order {chosen}, the one without a jump. See --date-order.")
        return best
    raise InputError(
        f"{column.place} has dates such as {next(iter(days)).day!r}, and the elapsed times depend "
        f"on the order of day and month. Give --date-order {' or '.join(readings)}."
    )

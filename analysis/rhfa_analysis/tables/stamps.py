"""One date or clock time, in the spellings that loggers and spreadsheets use."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

DAY_S = 86400.0
DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = (
    "jan ene",
    "feb fév",
    "mar mär mrz",
    "apr avr abr",
    "may mai",
    "jun juin",
    "jul juil",
    "aug aoû ago",
    "sep",
    "oct okt",
    "nov",
    "dec dez déc dic",
)
_CLOCK = re.compile(
    r"(?<![\d:])(?P<parts>\d{1,6}(?::\d{1,3}){1,4})(?P<fraction>[.,]\d+)?"
    r"\s*(?:(?P<half>[ap])\.?m\b\.?)?\s*(?:z\b|utc|gmt)?\s*(?P<offset>[+-]\d\d(?::?\d\d)?\b)?",
    re.IGNORECASE,
)
_USUAL = re.compile(r"([-/.\d]{6,10})[ T](\d\d?):(\d\d):(\d\d(?:\.\d+)?)Z?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T_ ](\d\d):?(\d\d):?(\d\d)")


class Stamp(NamedTuple):
    day: str  # as written, since its order may be in doubt; "" for a clock time alone
    clock_s: float
    has_two_parts: bool = False  # 12:30 may be hours and minutes, or minutes and seconds

    def seconds(self, order: str) -> float | None:
        """None if the date does not exist in that order."""
        days = _day_number(self.day, order) if self.day else 0
        return None if days is None else days * DAY_S + self.clock_s


def parse_stamp(text: str) -> Stamp | None:
    if (usual := _USUAL.fullmatch(text)) and _is_day(usual[1]):  # several times faster
        return Stamp(usual[1], int(usual[2]) * 3600 + int(usual[3]) * 60 + float(usual[4]))
    text = _COMPACT.sub(r"\1-\2-\3 \4:\5:\6", text)
    clock = _CLOCK.search(text)
    day = (f"{text[: clock.start()]} {text[clock.end() :]}" if clock else text).strip(" ,T_")
    if day and not _is_day(day):
        return None
    if not clock:
        return Stamp(day, 0.0) if day else None
    parts = [int(part) for part in clock["parts"].split(":")]
    fraction = float((clock["fraction"] or "0").replace(",", "."))
    if len(parts) == 2 and clock["fraction"]:  # how a spreadsheet shows minutes and seconds
        return Stamp(day, parts[0] * 60 + parts[1] + fraction)
    if clock["half"]:
        parts[0] = parts[0] % 12 + (12 if clock["half"].lower() == "p" else 0)
    seconds = _clock_s(parts, clock["parts"]) + fraction - _offset_s(clock["offset"])
    return Stamp(day, seconds, has_two_parts=len(parts) == 2 and not (day or clock["half"]))


def _clock_s(parts: list[int], text: str) -> float:
    """BenchLink puts milliseconds after a colon, and days before elapsed times."""
    has_days = len(parts) == 5 or (len(parts) == 4 and text[-3] == ":")
    scales = (DAY_S, 3600, 60, 1, 1e-3)[0 if has_days else 1 :]
    return sum(part * scale for part, scale in zip(parts, scales, strict=False))


def _offset_s(offset: str | None) -> float:
    if not offset:
        return 0.0
    digits = offset[1:].replace(":", "").ljust(4, "0")
    return (int(digits[:2]) * 3600 + int(digits[2:]) * 60) * (-1 if offset[0] == "-" else 1)


@lru_cache(maxsize=4096)
def _is_day(text: str) -> bool:
    return any(_day_number(text, order) is not None for order in DATE_ORDERS)


@lru_cache(maxsize=4096)
def _day_number(text: str, order: str) -> int | None:
    """Days since 1970, or the days of a duration such as `2 days`."""
    if duration := re.fullmatch(r"(\d{1,5}) days?", text):
        return int(duration[1])
    numbers = re.findall(r"\d{1,4}", text)
    month = _named_month(text)
    if month and len(numbers) == 2:
        numbers.insert(1, str(month))
        order = "dmy"
    if len(numbers) != 3:
        return None
    if len(numbers[0]) == 4:
        order = "ymd"
    elif order == "ymd" and len(numbers[2]) == 4:
        return None
    elif re.search(r"\d\.\d+\.\d", text):  # nobody writes the month first with dots
        order = order.replace("mdy", "dmy")
    part = dict(zip(order, map(int, numbers), strict=True))
    try:
        day = date(part["y"] + (2000 if part["y"] < 100 else 0), part["m"], part["d"])
    except ValueError:
        return None
    return (day - date(1970, 1, 1)).days


def _named_month(text: str) -> int | None:
    for word in reversed(re.findall(r"[^\W\d]{3,}", text.lower())):
        for month, names in enumerate(_MONTHS, start=1):
            if word.startswith(tuple(names.split())):
                return month
    return None

"""What one cell holds: a number, a time stamp, a mark for a missing reading, or text."""

import math
import re
from collections.abc import Iterable
from typing import Literal

from rhfa_analysis.tables.units import is_unit

DecimalMark = Literal["point", "comma"]

OVERLOAD = 9e37  # SCPI instruments send 9.9E+37 for an overload and 9.91E+37 for no reading

_PLAIN = re.compile(r"[+-]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_WITH_UNIT = re.compile(r"(.*\d)\s*([^\d\s.,].*)")
_STAMP = re.compile(
    r"(?:[^\W\d]{2,9},? )?(?:\d+:\d\d|\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{8}[T_ ]\d{4}"
    r"|\d{1,2}\.?[- /][^\W\d]{3,9}\.?[- /]\d\d|[^\W\d]{3,9}\.? +\d{1,2},? \d\d|\d+ days?,? \d+:"
    r"|\d{4}[-/年][^\W_]{1,3}[-/月]\d)"
    r"(?:[-\d:.,/+ TZ_日]|[ap]\.?m\.?|UTC|GMT|[A-Z]{1,3}T)*",
    re.IGNORECASE,
)
_MISSING = re.compile(
    r"|[-–—?*#.+]+|[+-]?(?:nan|inf(?:inity)?|∞|ov(?:er|ld|erload|erflow|errange|er range|f|l))"
    r"|n/?a|n\.a\.|nat|null|none|o\.?l|open|under|burnout|err(?:or)?|#n/a|#nv|#[a-z/0]+[!?]",
    re.IGNORECASE,
)
_TYPOGRAPHY = str.maketrans("−–’\u00a0\u202f\u2009．，", "--'   .,")


def parse_number(text: str, decimal: DecimalMark | None = None) -> float | None:
    """`1,5` and `1.5` are both 1.5. `decimal` settles `1,500`, which is otherwise 1.5 too."""
    text = _tidy(text)
    if decimal and _EITHER.fullmatch(text):
        text = text.replace("," if decimal == "point" else ".", "")
    elif not _PLAIN.fullmatch(text):
        grouped = _GROUPED.fullmatch(text)
        if not grouped:
            return None
        text = text.replace(grouped[1], "")
    number = float(text.replace(",", "."))
    return number if math.isfinite(number) else None


def _tidy(text: str) -> str:
    text = (text if text.isascii() else text.translate(_TYPOGRAPHY)).strip().removeprefix("'")
    return text[0] + text[2:].lstrip() if text.startswith(("+ ", "- ")) else text


def split_unit(text: str) -> tuple[str, str]:
    """`20.5 °C` as its number and its unit; any other cell as it is."""
    parts = _WITH_UNIT.fullmatch(text) if len(text) < 60 else None
    if parts and is_unit(parts[2]) and parse_number(parts[1]) is not None:
        return parts[1], parts[2]
    return text, ""


def is_stamp(text: str) -> bool:
    return len(text) < 60 and _STAMP.fullmatch(text) is not None


def is_value(text: str) -> bool:
    if not text or len(text) > 100:
        return False
    return parse_number(text) is not None or is_stamp(text) or split_unit(text)[1] != ""


def is_missing(text: str) -> bool:
    return _MISSING.fullmatch(text) is not None


def is_text(text: str) -> bool:
    return not (is_missing(text) or is_value(text))


def reads_either_way(text: str) -> bool:
    """`1,234` and `1.234` may each be a thousand times the other reading."""
    return _EITHER.fullmatch(_tidy(text)) is not None


def decimal_marks(texts: Iterable[str]) -> set[DecimalMark]:
    """The marks that some cell uses beyond doubt."""
    marks: set[DecimalMark] = set()
    for text in map(_tidy, texts):
        if _EITHER.fullmatch(text):
            continue
        if _PLAIN.fullmatch(text):
            point, comma = "." in text, "," in text
        elif grouped := _GROUPED.fullmatch(text):
            point = grouped[1] == "," or grouped[2] == "."
            comma = grouped[1] == "." or grouped[2] == ","
        else:
            continue
        if point or comma:
            marks.add("point" if point else "comma")
    return marks

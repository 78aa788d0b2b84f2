"""SCPI's grammar: headers with long and short keywords, parameters, lists and blocks."""

import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Protocol

ERROR_TEXTS = {
    -102: "Syntax error",
    -104: "Data type error",
    -108: "Parameter not allowed",
    -109: "Missing parameter",
    -113: "Undefined header",
    -211: "Trigger ignored",
    -213: "INIT ignored",
    -214: "Trigger deadlock",
    -221: "Settings conflict",
    -222: "Data out of range",
    -223: "Too much data",
    -224: "Illegal parameter value",
    -230: "Data stale",
    -350: "Error queue overflow",
    111: "Channel list: slot number out of range",
    112: "Channel list: channel number out of range",
    113: "Channel list: empty scan list",
    225: "Settings conflict: DMM disabled or missing",
    261: "Not able to execute while scan initiated",
    301: "Module currently committed to scan",
    302: "No module was detected in this slot",
    306: "Part of a 4-wire pair",
    308: "Channel not able to perform requested operation",
    309: "Incorrectly formatted channel list",
}

_NODE = re.compile(r"(\[?):?([*\w]+)")
_COMMAND = re.compile(r"""(?:"[^"]*"|'[^']*'|[^;])+""")
_HEADER = re.compile(r"\s*([^\s(]*)\s*(.*?)\s*", re.DOTALL)
_PARAMETER = re.compile(r"""(?:"[^"]*"|'[^']*'|\([^)]*\)|[^,])+""")
_DECIMAL = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(E[+-]?\d+)?")
_SPAN = re.compile(r"\s*(\d{1,4})\s*(?::\s*(\d{1,4})\s*)?")


class ScpiError(Exception):
    """An entry for the error queue. `text` is for a code that `ERROR_TEXTS` lacks."""

    def __init__(self, code: int, text: str = "") -> None:
        super().__init__(code)
        self.code = code
        self.text = text or ERROR_TEXTS[code]


def short_form(keyword: str) -> str:
    return "".join(letter for letter in keyword if not letter.islower())


@cache
def _nodes(pattern: str) -> tuple[tuple[bool, str, str], ...]:
    return tuple(
        (bool(optional), short_form(word), word.upper())
        for optional, word in _NODE.findall(pattern)
    )


def matches(pattern: str, header: str) -> bool:
    """Whether an upper-case header is one spelling of a pattern like `[SENSe:]VOLTage[:DC]?`."""
    if pattern.endswith("?") != header.endswith("?"):
        return False
    words = header.removesuffix("?").split(":")
    for optional, short, long in _nodes(pattern):
        if words and words[0] in (short, long):
            del words[0]
        elif not optional:
            return False
    return not words


def split_message(message: str) -> list[tuple[str, list[str]]]:
    """Each command's header from the root, in upper case, with its parameters."""
    commands, path = [], ""
    for command in _COMMAND.findall(message.strip()):
        parts = _HEADER.fullmatch(command)
        if parts is None or not parts[1]:
            continue
        header = parts[1].upper()
        if not header.startswith(("*", ":*")):
            header = header[1:] if header.startswith(":") else path + header
            path = header[: header.rfind(":") + 1]
        commands.append((header, [item.strip() for item in _PARAMETER.findall(parts[2])]))
    return commands


def block(payload: str) -> str:
    """A definite-length block. Binary data is passed as Latin-1 text."""
    count = str(len(payload))
    return f"#{len(count)}{count}{payload}"


def channel_list(text: str, valid: Container[int]) -> list[int]:
    """The channels in the order written. A range skips invalid ones, but not at its ends."""
    if not (text.startswith("(@") and text.endswith(")")):
        raise ScpiError(309)
    channels: list[int] = []
    for item in text[2:-1].split(",") if text[2:-1].strip() else ():
        if not (span := _SPAN.fullmatch(item)):
            raise ScpiError(309)
        first, last = int(span[1]), int(span[2] or span[1])
        for end in (first, last):
            if end not in valid:
                slot = end // 100
                raise ScpiError(112 if slot * 100 + 1 in valid else 302 if 1 <= slot <= 3 else 111)
        step = 1 if last >= first else -1
        channels += [number for number in range(first, last + step, step) if number in valid]
    return channels


class Kind(Protocol):
    """A type of parameter."""

    def parse(self, text: str) -> Any: ...

    def show(self, value: Any) -> str: ...


class Boolean:
    def parse(self, text: str) -> bool:
        if text.upper() not in ("ON", "OFF", "1", "0"):
            raise ScpiError(-224)
        return text.upper() in ("ON", "1")

    def show(self, value: bool) -> str:
        return "1" if value else "0"


class Choice:
    def __init__(self, *keywords: str) -> None:
        self._keywords = keywords

    def parse(self, text: str) -> str:
        for keyword in self._keywords:
            if text.upper() in (short_form(keyword), keyword.upper()):
                return short_form(keyword)
        raise ScpiError(-224)

    def show(self, value: str) -> str:
        return value


class Text:
    def parse(self, text: str) -> str:
        if len(text) < 2 or text[0] not in "'\"" or text[-1] != text[0]:
            raise ScpiError(-104)
        return text[1:-1]

    def show(self, value: str) -> str:
        return f'"{value}"'


@dataclass(frozen=True)
class Number:
    """With `steps`, a value goes up to the next of them."""

    low: float
    high: float
    form: str = "%+.8E"
    steps: Sequence[float] = ()
    default: float | None = None

    def parse(self, text: str) -> float:
        text = text.upper()
        if _DECIMAL.fullmatch(text):
            value = float(text)
        elif text in ("MIN", "MINIMUM"):
            value = self.low
        elif text in ("MAX", "MAXIMUM"):
            value = self.high
        elif text in ("DEF", "DEFAULT") and self.default is not None:
            value = self.default
        else:
            raise ScpiError(-104)
        if not self.low <= value <= self.high:
            raise ScpiError(-222)
        for step in self.steps:
            if step >= value:
                return step
        return value

    def show(self, value: float) -> str:
        return self.form % value


class Count(Number):
    """A trigger count, which may be `INFinity`."""

    ENDLESS = 9.9e37

    def parse(self, text: str) -> float:
        return self.ENDLESS if text.upper() in ("INF", "INFINITY") else round(super().parse(text))

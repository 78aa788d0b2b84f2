"""SCPI: lines of text, an error queue, and `*IDN?` as the marker."""

import re
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import TypeVar

from rhfa_drivers.driver import Driver, Setup
from rhfa_drivers.errors import Refused, WrongInstrument
from rhfa_drivers.links.queries import Line

T = TypeVar("T")

INTEGER = r"([+-]?\d{1,7})"
BOOLEAN = r"\+?([01])"
REAL = r"([+-]?\d{1,3}\.\d+E[+-]\d\d)"
OVERLOAD = 9e37

_IDENTITY = r"([A-Za-z][ -+\--~]*,([ -+\--~]+),[ -+\--~]*,[ -+\--~]*)"
_ERROR = r'([+-]?\d{1,4}),"([ -~]*)"'


@cache
def _compiled(reply: str, terminator: str) -> re.Pattern[bytes]:
    # A serial line adds CR before LF; and where CR ends a line, its LF may lead the next.
    whole = rf"(?:{reply})\r?\n" if terminator == "\n" else rf"\n?(?:{reply})\r"
    return re.compile(whole.encode("ascii"))


def query(
    message: str, reply: str, decode: Callable[[re.Match[bytes]], T], terminator: str = "\n"
) -> Line[T]:
    """`reply` is a regular expression for the line without its terminator."""
    end = terminator.encode("ascii")
    return Line(message.encode("ascii") + end, _compiled(reply, terminator), end, decode)


def integer(match: re.Match[bytes]) -> int:
    return int(match[1])


def real(match: re.Match[bytes]) -> float:
    return float(match[1])


def _identity(models: str, match: re.Match[bytes]) -> str:
    identity = match[1].decode("ascii").strip()
    if not re.fullmatch(models, match[2].decode("ascii").strip()):
        raise WrongInstrument(f"{identity!r} answers, which is another model", match[0])
    return identity


def _error(match: re.Match[bytes]) -> str:
    return f"{int(match[1])}, {match[2].decode('ascii')}" if int(match[1]) else ""


class ScpiDriver(Driver):
    """`models` is a regular expression for the second field of the identity."""

    def __init__(self, setup: Setup, models: str, terminator: str = "\n") -> None:
        super().__init__(setup, query("*IDN?", _IDENTITY, partial(_identity, models), terminator))
        self._terminator = terminator
        self._next_error = query("SYST:ERR?", _ERROR, _error, terminator)

    def _send(self, message: str) -> None:
        self._link.port.write((message + self._terminator).encode("ascii"))

    def _apply(self, messages: Iterable[str]) -> None:
        """Empties the error queue, then sends each setting and checks that it was taken."""
        self._send("*CLS")
        for message in messages:
            self._send(message)
            if error := self._ask(self._next_error):
                raise Refused(f"{message!r} was rejected: {error}")

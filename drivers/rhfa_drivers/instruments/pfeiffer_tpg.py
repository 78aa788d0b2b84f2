"""The Pfeiffer TPG 362 vacuum gauge controller: a mnemonic, ACK, ENQ, then the data."""

import re
from collections.abc import Callable
from typing import TypeVar

from rhfa_drivers.driver import Driver, Options, Setup, call
from rhfa_drivers.errors import Refused, WrongInstrument
from rhfa_drivers.links.queries import Line
from rhfa_drivers.model import Model
from rhfa_drivers.roles import Flag, Reading

T = TypeVar("T")

_ETX, _ENQ, _ACK = b"\x03", b"\x05", b"\x06"
_ACK_OR_NAK = re.compile(rb"([\x06\x15])\r\n")
_SETTLE_S = 0.2

_PASCAL = {0: 100.0, 1: 101325 / 760, 2: 1.0, 3: 101.325 / 760, 4: 100.0}
_FLAGS = {b"1": Flag.UNDER_RANGE, b"2": Flag.OVER_RANGE}
_FORCE_SENSORS = ("CMR", "APR")
_MOST_PA = 1e7

# The unit can be changed at the panel and is not in the reply. Any change of it moves the numbers
# by a quarter or more, so it is read again when they jump, and now and then in any case.
_JUMP = 0.1
_READS_PER_CHECK = 30


def _query(mnemonic: str, data: bytes, decode: Callable[[re.Match[bytes]], T]) -> Line[T]:
    def acknowledged(match: re.Match[bytes]) -> bool:
        if match[1] == _ACK:
            return True
        if mnemonic == "AYT":
            raise WrongInstrument("the controller does not know AYT, as a TPG 36x would")
        raise Refused(f"{mnemonic} was rejected")

    opener = Line(f"{mnemonic}\r".encode(), _ACK_OR_NAK, b"\n", acknowledged)
    return Line(_ENQ, re.compile(data + rb"\r\n"), b"\n", decode, opener)


def _identity(match: re.Match[bytes]) -> str:
    identity = match[0].decode("ascii").strip()
    if match[1] != b"362":
        raise WrongInstrument(f"{identity!r} answers, which is another model")
    return identity


_CHANNEL = rb"([0-6]),([+\- ]?\d\.\d{4}E[+-]\d\d|(?<=[1-6],)[+\- ]?\d\.\d{4}E[+-]\d)"
_SENSOR = rb"([A-Za-z][A-Za-z0-9/ ]*)"
_IDENTITY = _query("AYT", rb"TPG(\d{3})(?:,[ -+\--~]*){4}", _identity)
_PRESSURES: Line[tuple[bytes, ...]] = _query("PRX", _CHANNEL + b"," + _CHANNEL, re.Match.groups)
_UNIT = _query("UNI", rb"([0-5])", lambda match: int(match[1]))
_SENSORS = _query("TID", _SENSOR + b"," + _SENSOR, lambda m: [name.decode() for name in m.groups()])


class PfeifferTpg(Driver):
    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, _IDENTITY)
        self._unit = -1
        self._sensors: list[str] = []
        self._checked: tuple[float, float] | None = None  # the numbers when the unit was last read
        self._reads_left = 0
        self._sensor_missing = False

    def _identify(self) -> None:
        self._link.port.write(_ETX)  # ends the stream that starts at power-up
        self._clock.sleep(_SETTLE_S)
        super()._identify()

    def _configure(self) -> None:
        self._unit = self._ask(_UNIT)
        if self._unit not in _PASCAL:
            raise Refused("the controller shows volts; choose a unit of pressure at its panel")
        self._sensors = self._ask(_SENSORS)

    def gas_independent(self, channel: int) -> bool:
        known = 1 <= channel <= len(self._sensors)
        return known and self._sensors[channel - 1].startswith(_FORCE_SENSORS)

    @call
    def read(self) -> dict[int, Reading]:
        status_1, shown_1, status_2, shown_2 = self._ask(_PRESSURES)
        first, second = float(shown_1), float(shown_2)
        if self._conversation.unasked or not self._unit_holds(first, second):
            self._set_up()  # it streams, so it has restarted; or its unit has changed
            status_1, shown_1, status_2, shown_2 = self._ask(_PRESSURES)
            first, second = float(shown_1), float(shown_2)
        missing = max(status_1, status_2) >= b"5"
        if self._sensor_missing and not missing:
            self._sensors = self._ask(_SENSORS)  # another kind may have been plugged in
        self._sensor_missing = missing
        return {1: self._reading(status_1, first), 2: self._reading(status_2, second)}

    def _unit_holds(self, first: float, second: float) -> bool:
        self._reads_left -= 1
        if (
            self._checked
            and self._reads_left > 0
            and abs(first - self._checked[0]) <= _JUMP * abs(first)
            and abs(second - self._checked[1]) <= _JUMP * abs(second)
        ):
            return True
        holds = self._ask(_UNIT) == self._unit
        self._checked, self._reads_left = (first, second) if holds else None, _READS_PER_CHECK
        return holds

    def _reading(self, status: bytes, shown: float) -> Reading:
        if status != b"0":  # a number comes all the same, and may look like a good vacuum
            return Reading.gap(_FLAGS.get(status, Flag.SENSOR_FAULT))
        pascal = shown * _PASCAL[self._unit]
        return Reading(pascal) if abs(pascal) < _MOST_PA else Reading.gap(Flag.BAD_REPLY)


MODELS = [Model("TPG362", "gauge", PfeifferTpg)]

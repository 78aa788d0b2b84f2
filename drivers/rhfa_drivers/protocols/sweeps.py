"""What the SCPI scanners share: one sweep at a time, and readings named by their channel."""

import re
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from pydantic import Field

from rhfa_drivers.driver import Options, Setup, call
from rhfa_drivers.errors import InstrumentError, Refused
from rhfa_drivers.protocols import scpi
from rhfa_drivers.roles import ZERO_C, Flag, Reading, ScanChannel

_SWITCHING_S = 0.02
_WIRE_S = 0.025  # one reading with its channel number at 9600 baud
_OVERLOADED = r"[+-]?9\.9E\+?37"
_HOTTEST_C = 1850.0  # beyond the table of every thermocouple
_RANGES_V = (0.1, 1.0, 10.0, 100.0, 300.0)


class ScannerOptions(Options):
    mains_hz: Literal[50, 60] = Field(50, description="Mains frequency, for the sweep's duration")


def channel_list(numbers: Iterable[int]) -> str:
    return f"(@{','.join(map(str, numbers))})"


def _span(channel: ScanChannel) -> tuple[float, float, float]:
    """The least and the most that the meter can show, and the offset to SI."""
    if channel.kind != "volts":
        return -ZERO_C, _HOTTEST_C, ZERO_C
    most = 1.25 * next((volts for volts in _RANGES_V if volts >= channel.range_v), 1000.0)
    return -most, most, 0.0


class SweepingScanner(scpi.ScpiDriver):
    """`layout` is the expression for one reading, with `{value}` and `{channel}` to fill in."""

    def __init__(
        self,
        setup: Setup,
        options: ScannerOptions,
        models: str,
        order: Sequence[ScanChannel],
        layout: str,
        decimals: str = "8",
        terminator: str = "\n",
    ) -> None:
        super().__init__(setup, models, terminator)
        self._order = order
        self._spans = [(channel.number, *_span(channel)) for channel in order]
        # Autozero doubles the integration.
        self._sweep_s = sum(2 * channel.nplc / options.mains_hz + _SWITCHING_S for channel in order)
        self._sweeping = False
        self._lost_sweeps = 0
        value = rf"([+-]?\d\.\d{{{decimals}}}E[+-]\d\d|{_OVERLOADED})"
        sweep = ", ?".join(layout.format(value=value, channel=channel.number) for channel in order)
        self._fetch = scpi.query("FETC?", sweep, self._readings, terminator)

    @abstractmethod
    def _trigger(self) -> bool:
        """Starts a sweep; false if the settings are gone."""

    @abstractmethod
    def _finished(self) -> bool: ...

    def _groups(self) -> list[tuple[ScanChannel, str]]:
        """Each distinct setting, with the list of its channels."""
        groups: dict[ScanChannel, dict[int, None]] = {}
        for channel in self._order:
            groups.setdefault(replace(channel, number=0), {})[channel.number] = None
        return [(setting, channel_list(numbers)) for setting, numbers in groups.items()]

    def _set_up(self) -> None:
        self._sweeping = False
        super()._set_up()

    @call
    def start(self) -> float:
        self._sweeping = False
        if not self._trigger():
            self._set_up()
            if not self._trigger():
                self._forget()
                raise Refused("the scanner does not keep its settings")
        self._sweeping = True
        return self._sweep_s

    @call
    def ready(self) -> bool:
        self._check_sweeping()
        return self._finished()

    @call
    def fetch(self) -> dict[int, Reading]:
        self._check_sweeping()
        self._sweeping = False
        try:
            readings = self._ask(self._fetch, _WIRE_S * len(self._order))
        except InstrumentError:
            # `start` succeeds in between, so these failures never count as being in a row.
            self._lost_sweeps += 1
            if self._lost_sweeps > 1:
                self._forget()
            raise
        self._lost_sweeps = 0
        return readings

    def _check_sweeping(self) -> None:
        if not self._sweeping:  # the memory would give an old sweep
            raise Refused("no sweep is under way")

    def _readings(self, match: re.Match[bytes]) -> dict[int, Reading]:
        readings = {}
        values = map(float, match.groups())
        for (number, least, most, offset), value in zip(self._spans, values, strict=True):
            if least < value < most:
                readings[number] = Reading(value + offset)
            else:
                overload = abs(value) >= scpi.OVERLOAD
                readings[number] = Reading.gap(Flag.OVERLOAD if overload else Flag.BAD_REPLY)
        return readings

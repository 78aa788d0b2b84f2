"""Keithley 2700 and 2701 scanners with a 7700 card."""

from collections.abc import Iterator
from functools import partial
from typing import Literal

from pydantic import Field

from rhfa_drivers.driver import Setup
from rhfa_drivers.model import Model
from rhfa_drivers.protocols import scpi
from rhfa_drivers.protocols.sweeps import ScannerOptions, SweepingScanner, channel_list
from rhfa_drivers.roles import ScanChannel


class KeithleyOptions(ScannerOptions):
    terminator: Literal["LF", "CR"] = Field("LF", description="As set at the front panel")


class Keithley2700(SweepingScanner):
    def __init__(self, model: str, setup: Setup, options: KeithleyOptions) -> None:
        order = sorted(setup.channels, key=lambda channel: channel.number)
        if len(order) == 1:
            order *= 2  # it refuses a list of one, but takes repeats
        end = "\n" if options.terminator == "LF" else "\r"
        layout = "{value}, ?{channel}"
        super().__init__(setup, options, f"MODEL {model}", order, layout, terminator=end)
        # A restart brings back the factory's three fields for each reading.
        self._format_kept = scpi.query(
            "FORM:ELEM?",
            r"[A-Z]*(?:,[A-Z]*){5}",
            lambda match: match[0].replace(b",", b" ").split() == [b"READ", b"CHAN"],
            end,
        )
        self._done_at = 0.0

    def _configure(self) -> None:
        self._apply(self._settings())

    def _settings(self) -> Iterator[str]:
        yield from ("INIT:CONT OFF", "ROUT:SCAN:LSEL NONE", "TRAC:CLE")
        # Functions come before the list: going four-wire drops the partner channels from it.
        for setting, channels in self._groups():
            yield from _channel_settings(setting, channels)
        yield from ("UNIT:TEMP C", "TEMP:TC:ODET ON", "TRIG:SOUR IMM", "TRIG:COUN 1")
        yield f"SAMP:COUN {len(self._order)}"
        yield f"ROUT:SCAN {channel_list(channel.number for channel in self._order)}"
        yield from ("ROUT:SCAN:TSO IMM", "ROUT:SCAN:LSEL INT", "FORM:ELEM READ,CHAN")

    def _trigger(self) -> bool:
        if not self._ask(self._format_kept):
            return False
        self._send("TRAC:CLE;:INIT")
        self._done_at = self._clock.now() + self._sweep_s
        return True

    def _finished(self) -> bool:
        # No status query is confirmed to work during a sweep. FETC? waits for whatever is left.
        return self._clock.now() >= self._done_at - 1e-6


def _channel_settings(setting: ScanChannel, channels: str) -> Iterator[str]:
    if setting.kind == "volts":
        yield f"FUNC 'VOLT',{channels}"
        yield f"VOLT:RANG {setting.range_v:g},{channels}"
        yield f"VOLT:DC:NPLC {setting.nplc:g},{channels}"
        return
    yield f"FUNC 'TEMP',{channels}"
    if setting.kind == "pt100":
        yield f"TEMP:TRAN FRTD,{channels}"
        yield f"TEMP:FRTD:TYPE PT100,{channels}"
    else:
        yield f"TEMP:TRAN TC,{channels}"
        yield f"TEMP:TC:TYPE {setting.thermocouple_type},{channels}"
        yield f"TEMP:TC:RJUN:RSEL INT,{channels}"
    yield f"TEMP:NPLC {setting.nplc:g},{channels}"


MODELS = [
    Model(name, "scanner", partial(Keithley2700, name), KeithleyOptions)
    for name in ("2700", "2701")
]

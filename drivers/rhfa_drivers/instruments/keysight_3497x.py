"""Keysight 34970A, 34972A and DAQ970A scanners.

`*RST` is never sent: it would open the relays of every card, also those that others use.
"""

from collections.abc import Iterator
from functools import partial

from rhfa_drivers.driver import Setup
from rhfa_drivers.links.streams import LineSettings
from rhfa_drivers.model import Model
from rhfa_drivers.protocols import scpi
from rhfa_drivers.protocols.sweeps import ScannerOptions, SweepingScanner, channel_list
from rhfa_drivers.roles import ScanChannel

_SCANNING = 16
_CONDITION = scpi.query("STAT:OPER:COND?", scpi.INTEGER, scpi.integer)
# One message, so the reply shows both that INIT arrived and that no restart emptied the list.
_START = scpi.query("ROUT:SCAN:SIZE?;:INIT", scpi.INTEGER, scpi.integer)


class Keysight3497x(SweepingScanner):
    def __init__(self, model: str, setup: Setup, options: ScannerOptions) -> None:
        # It scans in ascending order, whatever the list says.
        order = sorted(setup.channels, key=lambda channel: channel.number)
        if model == "DAQ970A":
            super().__init__(setup, options, "DAQ97[03]A", order, r"{value},\+?{channel}", "8,9")
        else:
            super().__init__(setup, options, model, order, r"{value},\+?{channel}")
        self._has_serial_port = model == "34970A"
        self._may_be_running = False

    def _configure(self) -> None:
        if self._has_serial_port:
            self._send("SYST:REM")  # needed on RS-232; on GPIB its error is cleared next
        self._apply(self._settings())
        self._may_be_running = False

    def _settings(self) -> Iterator[str]:
        yield "ABOR"  # it resumes a scan after a power cut
        # CONF resets its channels, the scan list and the format, so these come after.
        for setting, channels in self._groups():
            yield from _channel_settings(setting, channels)
        yield f"ROUT:SCAN {channel_list(channel.number for channel in self._order)}"
        yield "FORM:READ:CHAN ON"
        yield "TRIG:SOUR IMM"
        yield "TRIG:COUN 1"

    def _trigger(self) -> bool:
        if self._may_be_running:  # INIT would be ignored, and the older sweep fetched
            self._send("ABOR")
        self._may_be_running = True
        return self._ask(_START) == len(self._order)

    def _finished(self) -> bool:
        self._may_be_running = bool(self._ask(_CONDITION) & _SCANNING)
        return not self._may_be_running


def _channel_settings(setting: ScanChannel, channels: str) -> Iterator[str]:
    if setting.kind == "volts":
        yield f"CONF:VOLT:DC {setting.range_v:g},{channels}"
        yield f"VOLT:DC:NPLC {setting.nplc:g},{channels}"
        yield f"INP:IMP:AUTO ON,{channels}"  # 10 MΩ would load a thermopile
        return
    if setting.kind == "pt100":
        yield f"CONF:TEMP FRTD,85,{channels}"
        yield f"TEMP:TRAN:FRTD:RES:REF 100,{channels}"
    else:
        yield f"CONF:TEMP TC,{setting.thermocouple_type},{channels}"
        yield f"TEMP:TRAN:TC:RJUN:TYPE INT,{channels}"  # the reset state is a fixed 0 °C
        yield f"TEMP:TRAN:TC:CHEC ON,{channels}"
    yield f"UNIT:TEMP C,{channels}"
    if setting.nplc != 1:  # old firmware may lack the command
        yield f"TEMP:NPLC {setting.nplc:g},{channels}"


MODELS = [
    Model(
        name,
        "scanner",
        partial(Keysight3497x, name),
        ScannerOptions,
        LineSettings(57600, xonxoff=True),
    )
    for name in ("34970A", "34972A", "DAQ970A")
]

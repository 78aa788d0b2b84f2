"""The 34970A, 34972A and DAQ970A: triggering, sweeping, and the readings' format."""

import re
import struct
from bisect import bisect_right
from datetime import datetime, timedelta
from functools import partial
from typing import ClassVar

from rhfa_simulators.fronts.scpi.instrument import Commands, Wait
from rhfa_simulators.fronts.scpi.keysight_setup import Reading, ScannerMemory, ScannerSetup
from rhfa_simulators.fronts.scpi.multiplexer import FUNCTIONS, OVERLOAD, meter
from rhfa_simulators.fronts.scpi.syntax import (
    Boolean,
    Choice,
    Count,
    Number,
    ScpiError,
    Text,
    block,
)
from rhfa_simulators.timeline import NEVER
from rhfa_simulators.wiring import Source

_DATA_QUERY = re.compile(rb"FETC|READ\?|MEAS|REM(OVE)?\?|\bR\?", re.IGNORECASE)
_WITH_CHANNEL = "%+.8E,%d"
_CALENDAR_START = datetime(2020, 1, 1)
_LOOK_AGAIN_S = 0.05
_SOURCES = Choice("IMMediate", "BUS", "EXTernal", "TIMer", *(f"ALARm{n}" for n in range(1, 5)))
_OVERLOAD_BITS = {"VOLT": 1, "RES": 512, "FRES": 512, "TEMP": 1024}


class Keysight34970A(ScannerSetup):
    identity = "HEWLETT-PACKARD,34970A,0,13-2-2"
    baud: ClassVar[int | None] = 57600
    clear_byte = b"\x03"
    card_form: ClassVar[str] = "HEWLETT-PACKARD,349%s,0,2.3"
    capacity: ClassVar[int] = 50_000
    stores_read: ClassVar[bool] = False

    # Each step of a sweep, kept for as long as the same memory has the same configuration.
    _plan: list[tuple[Source, float, int]]
    _planned_for: ScannerMemory | None = None

    def commands(self) -> Commands:
        def shown(field: str, name: str) -> Commands:
            return self.setting(f"FORMat:READing:{field}", name, Boolean())

        return {
            **super().commands(),
            **self.setting("TRIGger:SOURce", "trigger_source", _SOURCES, self.change),
            **self.setting("TRIGger:COUNt", "trigger_count", Count(1, 50_000), self.change),
            **self.setting("TRIGger:TIMer", "trigger_s", Number(0, 359_999), self.change),
            **shown("UNIT", "show_unit"),
            **shown("TIME", "show_time"),
            **shown("CHANnel", "show_channel"),
            **shown("ALARm", "show_alarm"),
            **self.setting("FORMat:READing:TIME:TYPE", "time_type", Choice("RELative", "ABSolute")),
            **self.setting("INSTrument:DMM", "meter_on", Boolean(), self.change),
            **self.setting("MEMory:STATe:RECall:AUTO", "recall_state", Boolean()),
            **self.setting("SYSTem:INTerface", "interface", Choice("GPIB", "RS232")),
            **self.setting("DISPlay:TEXT", "display_text", Text()),
            "INSTrument:DMM:INSTalled?": lambda: "1",
            "SYSTem:CTYPe?": lambda slot: self.card_form % self.cards.in_slot(slot),
            "SYSTem:LFRequency?": lambda: f"{self.mains_hz:+.0f}",
            "SYSTem:REMote": lambda: None,
            "SYSTem:LOCal": lambda: None,
            "SYSTem:RWLock": lambda: None,
            "SYSTem:PRESet": self._preset,
            "*OPC?": lambda: self.when_idle(lambda: "+1"),
            "*TST?": lambda: Wait(self.timeline.time + 45, lambda: "+0"),
            "*TRG": self._trigger,
            "INITiate[:IMMediate]": self._initiate,
            "ABORt": self.clear,
            "FETCh?": lambda: self.when_idle(self._fetch),
            "READ?": self.read,
            "R?": self._remove_as_block,
            "DATA:POINts?": lambda: f"{self._stored():+d}",
            "DATA:REMove?": self._remove,
            "[SENSe:]DIGital:DATA[:BYTE]?": lambda text: self._read_now(self.cards.ports(text)),
            "[SENSe:]TOTalize:DATA?": lambda text: self._read_now(self.cards.counters(text)),
            "STATus:OPERation:CONDition?": self._operation,
            "STATus:QUEStionable:CONDition?": lambda: "+0",
            "STATus:QUEStionable[:EVENt]?": self._take_questionable,
        }

    def carries_data(self, request: bytes) -> bool:
        return bool(_DATA_QUERY.search(request))

    def change(self) -> None:
        super().change()
        self._planned_for = None

    def reset(self) -> None:
        self.clear()
        super().reset()

    def clear_status(self) -> None:
        super().clear_status()
        self.memory.questionable = 0

    def clear(self) -> None:
        memory = self.memory
        del memory.readings[self._stored() :]
        memory.sweeps_left, memory.sweeping, self.due = 0, False, NEVER

    def busy_until(self) -> float:
        if not self.memory.sweeps_left:
            return 0.0
        return self.due if self.due < NEVER else self.timeline.time + _LOOK_AGAIN_S

    def read(self, text: str = "") -> str | Wait | None:
        if self.memory.trigger_source == "BUS":
            raise ScpiError(-214)
        if text:
            self.set_scan_list(text)
        self._initiate()
        return self.when_idle(partial(self._fetch, keep=self.stores_read))

    def tick(self) -> None:
        memory = self.memory
        if not memory.sweeping:  # the timer has triggered
            self._sweep()
            return
        memory.sweeping = False
        memory.sweeps_left -= 1
        if memory.sweeps_left and memory.trigger_source in ("IMM", "TIM"):
            interval_s = memory.trigger_s if memory.trigger_source == "TIM" else 0.0
            self.wake(max(memory.sweep_began + interval_s, self.timeline.time))

    def _preset(self) -> None:
        self.clear()
        self.memory.readings = []
        self.memory.outputs = self.factory_memory().outputs

    def _initiate(self) -> None:
        memory = self.memory
        if memory.sweeps_left:
            raise ScpiError(-213)
        if not memory.scan_list:
            raise ScpiError(113)
        if not memory.meter_on:
            raise ScpiError(225)
        memory.readings = []
        memory.sweeps_left, memory.scan_began = memory.trigger_count, self.timeline.time
        if memory.trigger_source in ("IMM", "TIM"):
            self._sweep()

    def _trigger(self) -> None:
        memory = self.memory
        if memory.trigger_source != "BUS" or not memory.sweeps_left or memory.sweeping:
            raise ScpiError(-211)
        self._sweep()

    def _make_plan(self) -> None:
        memory, self._plan, elapsed_s = self.memory, [], 0.0
        samples = int(memory.samples) if len(memory.scan_list) == 1 else 1
        for number in memory.scan_list:
            channel = self.channel(number)
            read = meter(channel, number, self.wiring)
            if channel.function == "DIG":
                read = partial(self.cards.read_digital, number)
            for _ in range(samples):
                elapsed_s += channel.seconds(self.mains_hz)
                self._plan.append((read, elapsed_s, number))
        self._planned_for = memory

    def _sweep(self) -> None:
        """Looks at the plant once; each reading enters the memory at its own time."""
        memory, now = self.memory, self.timeline.time
        if self._planned_for is not memory:
            self._make_plan()
        self.wiring.begin_sweep()
        readings = [(read(), now + after_s, number) for read, after_s, number in self._plan]
        for value, _, number in readings:
            if not -OVERLOAD < value < OVERLOAD:
                memory.questionable |= _OVERLOAD_BITS[self.channel(number).function]
                memory.events |= 8
        memory.readings += readings
        del memory.readings[: -self.capacity]
        memory.sweeping, memory.sweep_began = True, now
        self.wake(readings[-1][1])

    def _stored(self) -> int:
        return bisect_right(self.memory.readings, self.timeline.time, key=lambda item: item[1])

    def _fetch(self, keep: bool = True) -> str:
        if not self.memory.readings:
            raise ScpiError(-230)
        reply = self.format(self.memory.readings)
        if not keep:
            self.memory.readings = []
        return reply

    def _take(self, count: int) -> str:
        readings = self.memory.readings
        taken, readings[:count] = readings[:count], []
        return self.format(taken)

    def _remove(self, count: str) -> str:
        return self._take(int(Number(1, self._stored()).parse(count)))

    def _remove_as_block(self, count: str = "MAX") -> str:
        taken = self._take(min(int(Number(1, self.capacity).parse(count)), self._stored()))
        return taken if taken.startswith("#") else block(taken)

    def _read_now(self, numbers: list[int]) -> str:
        return self.format([(self.cards.read_digital(n), self.timeline.time, n) for n in numbers])

    def _operation(self) -> str:
        memory = self.memory
        scanning = 0 if not memory.sweeps_left else 16 if memory.sweeping else 16 + 32
        return f"{scanning + 256 * memory.changed:+d}"

    def _take_questionable(self) -> str:
        events, self.memory.questionable = self.memory.questionable, 0
        return f"{events:+d}"

    def format(self, readings: list[Reading]) -> str:
        memory = self.memory
        if memory.show_unit or memory.show_time or memory.show_alarm or not memory.show_channel:
            return ",".join([self._with_fields(*reading) for reading in readings])
        return ",".join([_WITH_CHANNEL % (value, number) for value, _, number in readings])

    def _with_fields(self, value: float, time: float, number: int) -> str:
        memory, text = self.memory, f"{value:+.8E}"
        if memory.show_unit and (channel := self.channel(number)).function != "DIG":
            text += f" {FUNCTIONS[channel.function].suffix or channel.unit}"
        if memory.show_time and memory.time_type == "REL":
            text += f",{time - memory.scan_began:013.3f}"
        elif memory.show_time:
            text += f",{_CALENDAR_START + timedelta(seconds=time):%Y,%m,%d,%H,%M,%S.%f}"[:-3]
        if memory.show_channel:
            text += f",{number}"
        return f"{text},0" if memory.show_alarm else text


class Keysight34972A(Keysight34970A):
    identity = "Keysight Technologies,34972A,MY12345678,1.01-1.00-01-0002"
    baud = None
    clear_byte = b""
    card_form = "Keysight Technologies,349%s,0,2.3"
    stores_read = True


class KeysightDAQ970A(Keysight34972A):
    identity = "Keysight Technologies,DAQ970A,MY12345678,A.02.04-00.16-11.29-00.02-02-01"
    card_form = "Keysight Technologies,DAQM9%s,0,1.0"
    capacity = 100_000

    def commands(self) -> Commands:
        samples, pretrigger = Number(1, self.capacity, "%+d"), Number(0, self.capacity - 1, "%+d")
        return {
            **super().commands(),
            **self.setting("SAMPle:COUNt", "samples", samples, self.change),
            **self.setting("SAMPle:COUNt:PRETrigger", "pretrigger_samples", pretrigger),
            **self.setting("FORMat:BORDer", "byte_order", Choice("NORMal", "SWAPped")),
            "FORMat[:DATA]": self._set_data_format,
            "FORMat[:DATA]?": lambda: "REAL,64" if self.memory.data_format == "REAL" else "ASC,9",
        }

    def _set_data_format(self, kind: str, length: str = "") -> None:
        self.memory.data_format = Choice("ASCii", "REAL").parse(kind)

    def format(self, readings: list[Reading]) -> str:
        if self.memory.data_format != "REAL":
            return super().format(readings)
        order = ">" if self.memory.byte_order == "NORM" else "<"
        values = [value for value, _, _ in readings]
        return block(struct.pack(f"{order}{len(values)}d", *values).decode("latin-1"))

"""The Keithley 2700 and 2701 with 7700 cards. They scan in the order written."""

import re
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import cycle, islice
from typing import Any, ClassVar

from rhfa_simulators.front import Hookup
from rhfa_simulators.fronts.scpi.instrument import Commands, ScpiFront, ScpiMemory, Wait
from rhfa_simulators.fronts.scpi.multiplexer import (
    FUNCTIONS,
    OVERLOAD,
    Channel,
    meter,
    parse_function,
)
from rhfa_simulators.fronts.scpi.syntax import (
    Boolean,
    Choice,
    Kind,
    Number,
    ScpiError,
    Text,
    channel_list,
)
from rhfa_simulators.wiring import ScannerWiring

_PANEL = 0  # the settings without a channel list, which a closed channel is read with
_CAPACITY = 55_000
_ELEMENTS = ("READing", "UNITs", "TSTamp", "RNUMber", "CHANnel", "LIMits")
_SLOTS = ("READ", "UNIT", "TST", "RNUM", "CHAN", "LIM")
_SUFFIXES = {name: function.suffix for name, function in FUNCTIONS.items()} | {"FRES": "OHM4W"}
_RANGES = {"VOLT": (0.1, 1, 10, 100, 1000), "CURR": (0.02, 0.1, 1, 3)}
_RANGES |= dict.fromkeys(("RES", "FRES"), tuple(10.0**power for power in range(9)))
_END = re.compile(rb"[\r\n]")
_DATA_QUERY = re.compile(rb"FETC|READ\?|DATA\?", re.IGNORECASE)


def _factory_channel() -> Channel:
    return Channel(thermocouple="K", junction="INT", fixed_junction_c=23.0, rtd_type="PT100")


@dataclass
class KeithleyMemory(ScpiMemory):
    channels: dict[int, Channel] = field(default_factory=dict)
    unit: str = "C"
    open_check: bool = False
    scan_list: list[int] = field(default_factory=list)
    scanning: str = "NONE"
    scan_trigger: str = "IMM"
    closed: int = 0
    continuous: bool = True  # at power-up, but not after *RST
    trigger_source: str = "IMM"
    trigger_count: float = 1
    samples: float = 1
    triggers_left: int = 0
    elements: list[str] = field(default_factory=lambda: ["READ", "UNIT", "TST", "RNUM"])
    readings: list[tuple[float, str, float, int, int]] = field(default_factory=list)
    taken: int = 0
    done_at: float = 0.0
    display_text: str = ""
    shows_text: bool = False


class Keithley2700(ScpiFront[ScannerWiring, KeithleyMemory]):
    role = "scanner"
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2700,1150720,B09  /A02  "
    baud: ClassVar[int | None] = 9600
    clear_byte = b"\x03"
    error_form = '%d,"%s"'
    error_depth = 10

    def __init__(self, hookup: Hookup[ScannerWiring]) -> None:
        super().__init__(hookup)
        self._two_cards = any(200 < number < 300 for number in self.wiring.signals)
        self._valid = {*range(101, 123), *(range(201, 223) if self._two_cards else ())}

    def factory_memory(self) -> KeithleyMemory:
        return KeithleyMemory()

    def commands(self) -> Commands:
        table: Commands = {
            "*OPT?": lambda: "7700,7700" if self._two_cards else "7700,NONE",
            "*TRG": self._trigger,
            "SYSTem:CLEar": lambda: self.memory.errors.clear(),
            "[SENSe:]FUNCtion": self._set_function,
            "[SENSe:]FUNCtion?": lambda text="": ",".join(
                '"' + re.sub("(VOLT|CURR)$", r"\1:DC", self._channel(number).function) + '"'
                for number in self._listed(text)
            ),
            "ROUTe:SCAN[:INTernal]": self._set_scan_list,
            "ROUTe:SCAN[:INTernal]?": lambda: _compact(self.memory.scan_list),
            "ROUTe:CLOSe": self._close,
            "ROUTe:CLOSe?": lambda: _compact([self.memory.closed] if self.memory.closed else []),
            "ROUTe:OPEN:ALL": lambda: setattr(self.memory, "closed", 0),
            "FORMat:ELEMents": self._set_elements,
            "FORMat:ELEMents?": lambda: ",".join(
                slot if slot in self.memory.elements else "" for slot in _SLOTS
            ),
            "INITiate[:IMMediate]": self._initiate,
            "ABORt": self.clear,
            "READ?": self._read,
            "FETCh?": lambda: self.when_idle(self._fetch),
            "TRACe:DATA?": lambda: self.when_idle(self._fetch),
            "TRACe:CLEar": lambda: self.memory.readings.clear(),
        }
        return table | self._settings() | self._channel_commands()

    def _settings(self) -> Commands:
        count = Number(1, _CAPACITY, "%d")
        return {
            **self.setting("UNIT:TEMPerature", "unit", Choice("C", "F", "K")),
            **self.setting("[SENSe:]TEMPerature:TCouple:ODETect", "open_check", Boolean()),
            **self.setting("INITiate:CONTinuous", "continuous", Boolean()),
            **self.setting("TRIGger:SOURce", "trigger_source", Choice("IMMediate", "BUS")),
            **self.setting("TRIGger:COUNt", "trigger_count", count),
            **self.setting("SAMPle:COUNt", "samples", count),
            **self.setting("ROUTe:SCAN:TSOurce", "scan_trigger", Choice("IMMediate")),
            **self.setting("ROUTe:SCAN:LSELect", "scanning", Choice("INTernal", "NONE")),
            **self.setting("DISPlay:TEXT:DATA", "display_text", Text()),
            **self.setting("DISPlay:TEXT:STATe", "shows_text", Boolean()),
        }

    def _channel_commands(self) -> Commands:
        junction = Choice("INTernal", "SIMulated", "EXTernal")
        rtd_types = Choice("PT100", "D100", "F100", "PT385", "PT3916")
        settings: dict[str, tuple[str, str, Kind]] = {
            "TEMPerature:TRANsducer": (
                "TEMP",
                "transducer",
                Choice("TCouple", "FRTD", "THERmistor"),
            ),
            "TEMPerature:TCouple[:TYPE]": ("TEMP", "thermocouple", Choice(*"JKNTERSB")),
            "TEMPerature[:TCouple]:RJUNction:RSELect": ("TEMP", "junction", junction),
            "TEMPerature[:TCouple]:RJUNction:SIMulated": (
                "TEMP",
                "fixed_junction_c",
                Number(0, 65),
            ),
            "TEMPerature:FRTD:TYPE": ("TEMP", "rtd_type", rtd_types),
        }
        for name, function in FUNCTIONS.items():
            if name != "FREQ":
                settings[f"{function.header}:NPLCycles"] = (name, "nplc", Number(0.01, 60))
            if steps := _RANGES.get(name.removesuffix(":AC")):
                ranges = Number(0, steps[-1], steps=steps)
                settings[f"{function.header}:RANGe[:UPPer]"] = (name, "range", ranges)
                settings[f"{function.header}:RANGe:AUTO"] = (name, "autorange", Boolean())
        table: Commands = {}
        for pattern, setting in settings.items():
            table[f"[SENSe:]{pattern}"] = partial(self._set, *setting)
            table[f"[SENSe:]{pattern}?"] = partial(self._show, *setting[1:])
        return table

    def frame(self, received: bytes) -> int:
        end = _END.search(received)
        return end.end() if end else 0

    def terminator(self) -> bytes:
        return b"\r" if self.options.get("terminator") == "CR" else b"\n"

    def carries_data(self, request: bytes) -> bool:
        return bool(_DATA_QUERY.search(request))

    def reset(self) -> None:
        super().reset()
        self.memory.continuous = False

    def clear(self) -> None:
        if self.busy_until():
            self.memory.readings = []
        self.memory.done_at, self.memory.triggers_left = 0.0, 0

    def busy_until(self) -> float:
        if self.memory.triggers_left:
            return self.timeline.time + 0.05
        return self.memory.done_at if self.memory.done_at > self.timeline.time else 0.0

    def _listed(self, text: str) -> list[int]:
        try:
            return channel_list(text, self._valid) if text else [_PANEL]
        except ScpiError:  # its codes are Keysight's
            raise ScpiError(-222) from None

    def _channel(self, number: int) -> Channel:
        if number not in self.memory.channels:
            self.memory.channels[number] = _factory_channel()
        return self.memory.channels[number]

    def _set_function(self, name: str, text: str = "") -> None:
        self._assign(self._listed(text), function=parse_function(name))

    def _set(self, function: str, name: str, kind: Kind, value: str, text: str = "") -> None:
        numbers, changes = self._listed(text), {name: kind.parse(value)}
        if text and any(self._channel(number).function != function for number in numbers):
            raise ScpiError(-221)
        self._assign(numbers, **changes, **({"autorange": False} if name == "range" else {}))

    def _assign(self, numbers: list[int], **changes: Any) -> None:
        channels = {number: replace(self._channel(number), **changes) for number in numbers}
        paired = [number for number, channel in channels.items() if number and channel.four_wire]
        if any(number % 100 > 10 for number in paired):
            raise ScpiError(-221)
        self.memory.channels |= channels
        self.memory.scan_list = [n for n in self.memory.scan_list if n - 10 not in paired]

    def _show(self, name: str, kind: Kind, text: str = "") -> str:
        return ",".join(kind.show(getattr(self._channel(n), name)) for n in self._listed(text))

    def _set_scan_list(self, text: str) -> None:
        numbers = self._listed(text)
        if len(numbers) < 2 or any(
            n % 100 > 10 and self._channel(n - 10).four_wire for n in numbers
        ):
            raise ScpiError(-221)
        self.memory.scan_list = numbers

    def _close(self, text: str) -> None:
        numbers = self._listed(text)
        if len(numbers) != 1 or self.memory.scanning == "INT":
            raise ScpiError(-223 if len(numbers) > 1 else -221)
        self.memory.closed = numbers[0]

    def _set_elements(self, first: str, *others: str) -> None:
        self.memory.elements = [Choice(*_ELEMENTS).parse(item) for item in (first, *others)]

    def _initiate(self) -> None:
        if self.memory.continuous or self.busy_until():
            raise ScpiError(-213)
        self.memory.readings = []
        if self.memory.trigger_source == "BUS":
            self.memory.triggers_left = int(self.memory.trigger_count)
        else:
            self._measure()

    def _trigger(self) -> None:
        if not self.memory.triggers_left:
            raise ScpiError(-211)
        self.memory.triggers_left -= 1
        self._measure()

    def _read(self) -> str | Wait | None:
        if self.memory.trigger_source == "BUS":
            raise ScpiError(-214)
        if self.memory.continuous:
            self.queue_error(ScpiError(-213))
        self._measure()
        return self.when_idle(self._fetch)

    def _measure(self) -> None:
        """`SAMPle:COUNt` readings, whatever the list's length. Only the last pass is kept."""
        memory, time = self.memory, self.timeline.time
        scanning = memory.scanning == "INT" and memory.scan_list
        self.wiring.begin_sweep()
        memory.readings = []
        for number in islice(cycle(scanning or [memory.closed]), int(memory.samples)):
            channel = self._channel(number if scanning else _PANEL)
            channel.unit, channel.open_check = memory.unit, memory.open_check
            time += channel.seconds(self.options.get("mains_hz", 50))
            value = meter(channel, number, self.wiring)()
            suffix = _SUFFIXES[channel.function] or memory.unit
            memory.readings.append((value, suffix, time, memory.taken, number))
            memory.taken += 1
        passes = memory.trigger_count if memory.trigger_source == "IMM" else 1
        memory.done_at = time + (passes - 1) * (time - self.timeline.time)

    def _fetch(self) -> str:
        if self.memory.continuous:
            self._measure()
        if not self.memory.readings:
            raise ScpiError(-230)
        return ",".join([self._format(*reading) for reading in self.memory.readings])

    def _format(self, value: float, suffix: str, time: float, count: int, number: int) -> str:
        elements = self.memory.elements
        fields = {
            "READ": (f"{value:+.8E}", suffix) if abs(value) < OVERLOAD else ("+9.9E37", ""),
            "TST": (f"{time % 100_000:+.3f}", "SECS"),
            "RNUM": (f"{count:+06d}", "RDNG#"),
            "CHAN": (f"{number:03d}", ""),
            "LIM": ("0000", "LIMITS"),
        }
        shown = 2 if "UNIT" in elements else 1
        return ",".join(
            ["".join(parts[:shown]) for name, parts in fields.items() if name in elements]
        )


class Keithley2701(Keithley2700):
    identity = "KEITHLEY INSTRUMENTS INC.,MODEL 2701,1150720,A09  /A02  "
    baud = None
    clear_byte = b""


def _compact(numbers: list[int]) -> str:
    """A channel list, with runs of three and more as ranges."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    items = (f"{run[0]}:{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in runs)
    return f"(@{','.join(items)})"

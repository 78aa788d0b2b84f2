"""A Keysight 34465A with the digitising option, measuring DC volts."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rhfa_simulators.flash.disc import Array
from rhfa_simulators.front import Hookup
from rhfa_simulators.fronts.scpi import (
    Boolean,
    Choice,
    Commands,
    Number,
    ScpiError,
    ScpiFront,
    ScpiMemory,
    Text,
    Wait,
    block,
)
from rhfa_simulators.fronts.scpi.syntax import Kind

_MEMORY = 50_000
_MAINS_HZ = 50
_OVERHEAD_S = 18e-6  # assumed; the shortest aperture has none, since it gives 50,000 a second
_LOOK_AGAIN_S = 0.1
_OVERLOAD_V = 9.9e37
_OVERLOADED, _TIMING_VIOLATED = 1, 4
_RANGE = Number(0, 1000, steps=(0.1, 1, 10, 100, 1000), default=10)
_COUNT = Number(1, _MEMORY, "%+d", default=1)
_DATA_QUERY = re.compile(rb"READ|FETC", re.IGNORECASE)


@dataclass(frozen=True)
class DigitiserWiring:
    volts: Callable[[Array, float], Array]  # at these moments, each averaged over an aperture
    edge_after: Callable[[float], float | None]  # the trigger input's first edge since a moment
    on_ready: Callable[[float], None] = lambda at: None  # told when a shot could be taken


@dataclass
class MeterMemory(ScpiMemory):
    range_v: float = 10.0
    autorange: bool = True
    autozero: str = "ON"
    nplc: float = 10.0
    aperture_s: float = 0.1
    uses_aperture: bool = False
    trigger_source: str = "IMM"
    slope: str = "NEG"
    delay_s: float = 0.0
    triggers: float = 1
    pacing: str = "IMM"
    timer_s: float = 1.0
    samples: float = 1
    pretrigger: float = 0
    binary: bool = False
    byte_order: str = "NORM"
    text: str = ""
    armed_at: float | None = None
    triggered_at: float | None = None
    past_doubts: int = 0


class Keysight34465A(ScpiFront[DigitiserWiring, MeterMemory]):
    role = "digitiser"
    identity = "Keysight Technologies,34465A,MY12345678,A.03.01-03.15-03.01-00.52-04-02"
    baud = None

    def __init__(self, hookup: Hookup[DigitiserWiring]) -> None:
        super().__init__(hookup)
        self._recorded: tuple[float, Array] | None = None

    def factory_memory(self) -> MeterMemory:
        return MeterMemory()

    def commands(self) -> Commands:
        volt = "[SENSe:]VOLTage[:DC]"
        settings: dict[str, tuple[str, Kind]] = {
            f"{volt}:RANGe": ("range_v", _RANGE),
            f"{volt}:RANGe:AUTO": ("autorange", Boolean()),
            f"{volt}:ZERO:AUTO": ("autozero", Choice("OFF", "ON", "ONCE")),
            f"{volt}:NPLCycles": ("nplc", Number(0.001, 100)),
            f"{volt}:APERture": ("aperture_s", Number(20e-6, 1)),
            f"{volt}:APERture:ENABled": ("uses_aperture", Boolean()),
            "TRIGger:SOURce": ("trigger_source", Choice("IMMediate", "EXTernal", "BUS")),
            "TRIGger:SLOPe": ("slope", Choice("POSitive", "NEGative")),
            "TRIGger:DELay": ("delay_s", Number(0, 3600)),
            "TRIGger:COUNt": ("triggers", Number(1, 1)),  # more than one is not simulated
            "SAMPle:SOURce": ("pacing", Choice("IMMediate", "TIMer")),
            "SAMPle:COUNt": ("samples", _COUNT),
            "SAMPle:COUNt:PRETrigger": ("pretrigger", Number(0, _MEMORY - 1, "%+d")),
        }
        table: Commands = {}
        for pattern, (name, kind) in settings.items():
            table |= self.setting(pattern, name, kind, self._forget)
        table |= self.setting("FORMat:BORDer", "byte_order", Choice("NORMal", "SWAPped"))
        table |= self.setting("DISPlay:TEXT[:DATA]", "text", Text())
        actions: Commands = {
            f"{volt}:RANGe": self._also(table[f"{volt}:RANGe"], autorange=False),
            f"{volt}:NPLCycles": self._also(table[f"{volt}:NPLCycles"], uses_aperture=False),
            f"{volt}:APERture": self._also(table[f"{volt}:APERture"], uses_aperture=True),
            "CONFigure[:VOLTage]:DC": self._configure,
            "[SENSe:]FUNCtion[:ON]?": lambda: '"VOLT"',
            "SAMPle:TIMer": self._set_timer,
            "SAMPle:TIMer?": self._timer,
            "FORMat[:DATA]": self._set_format,
            "INITiate[:IMMediate]": self._initiate,
            "ABORt": self._abort,
            "*TRG": self._bus_trigger,
            "FETCh?": lambda: self.when_idle(self._fetch),
            "READ?": self._read,
            "DATA:POINts?": lambda: f"{self._stored():+d}",
            "STATus:OPERation:CONDition?": self._operation,
            "STATus:QUEStionable:CONDition?": lambda: f"{self._timing_doubt():+d}",
            "STATus:QUEStionable[:EVENt]?": self._take_doubts,
            "SYSTem:LFRequency?": lambda: f"{_MAINS_HZ:+d}",
            "*OPT?": lambda: '"DIG"',
        }
        return table | actions

    def carries_data(self, request: bytes) -> bool:
        return bool(_DATA_QUERY.search(request))

    def _also(self, change: Callable[[str], object], **more: bool) -> Callable[[str], None]:
        def both(text: str) -> None:
            change(text)
            vars(self.memory).update(more)

        return both

    def _forget(self) -> None:
        """A change of setting empties the memory, and is refused during a measurement."""
        if self.busy_until():
            raise ScpiError(-221)
        self.memory.armed_at = self.memory.triggered_at = None

    def _abort(self) -> None:
        if self.busy_until():  # a part of a recording is not kept
            self.memory.armed_at = self.memory.triggered_at = None

    def _configure(self, range_text: str = "AUTO") -> None:
        self._forget()
        automatic = range_text.upper() in ("AUTO", "DEF")
        range_v = 10.0 if automatic else _RANGE.parse(range_text)
        self.reset()
        self.memory.range_v, self.memory.autorange = range_v, automatic

    def _aperture_s(self) -> float:
        memory = self.memory
        return memory.aperture_s if memory.uses_aperture else memory.nplc / _MAINS_HZ

    def _shortest_s(self) -> float:
        aperture_s = self._aperture_s()
        if self.memory.autozero == "ON":
            return round(2 * aperture_s + _OVERHEAD_S, 6)
        return round(aperture_s + _OVERHEAD_S * (aperture_s > 20e-6), 6)

    def _set_timer(self, text: str) -> None:
        self._forget()
        shortest_s = self._shortest_s()
        wanted = shortest_s if text.upper() == "MIN" else Number(0, 3600).parse(text)
        self.memory.timer_s = max(round(wanted, 6), shortest_s)
        if wanted < shortest_s:
            raise ScpiError(-222)  # and the value is clipped all the same

    def _timer(self, limit: str = "") -> str:
        kind = Number(self._shortest_s(), 3600)
        return kind.show(kind.parse(limit) if limit else self.memory.timer_s)

    def _set_format(self, name: str, length: str = "") -> None:
        binary = Choice("ASCii", "REAL").parse(name) == "REAL"
        if length not in ("", "64" if binary else "9"):
            raise ScpiError(-224)
        self.memory.binary = binary

    def _interval_s(self) -> float:
        timed = self.memory.timer_s if self.memory.pacing == "TIM" else 0.0
        return max(timed, self._shortest_s())

    def _timing_doubt(self) -> int:
        memory = self.memory
        hurried = memory.pacing == "TIM" and memory.timer_s < self._shortest_s()
        return _TIMING_VIOLATED * (hurried and memory.armed_at is not None)

    def _initiate(self) -> None:
        memory, now = self.memory, self.timeline.time
        if self.busy_until():
            raise ScpiError(-213)
        if memory.pretrigger >= memory.samples:
            raise ScpiError(-221)
        memory.armed_at = now
        memory.triggered_at = now if memory.trigger_source == "IMM" else None
        if memory.trigger_source == "EXT":
            self.wiring.on_ready(now + memory.pretrigger * self._interval_s())

    def _bus_trigger(self) -> None:
        memory = self.memory
        if memory.trigger_source != "BUS" or memory.armed_at is None or self._trigger() is not None:
            raise ScpiError(-211)
        memory.triggered_at = self.timeline.time

    def _trigger(self) -> float | None:
        memory = self.memory
        waiting = memory.triggered_at is None and memory.trigger_source == "EXT"
        if waiting and memory.armed_at is not None:
            memory.triggered_at = self.wiring.edge_after(memory.armed_at)
        return memory.triggered_at

    def _starts(self) -> Array:
        """When each sample of the recording begins."""
        memory, trigger, interval_s = self.memory, self._trigger(), self._interval_s()
        if trigger is None or memory.armed_at is None:
            return np.empty(0)
        before = min(int(memory.pretrigger), int((trigger - memory.armed_at) / interval_s))
        numbers = np.arange(-before, int(memory.samples - memory.pretrigger), dtype=np.float64)
        return trigger + memory.delay_s + numbers * interval_s

    def busy_until(self) -> float:
        if self.memory.armed_at is None:
            return 0.0
        if self._trigger() is None:
            return self.timeline.time + _LOOK_AGAIN_S
        end = float(self._starts()[-1]) + self._shortest_s()
        return end if end > self.timeline.time else 0.0

    def _operation(self) -> str:
        if not self.busy_until():
            return "+0"
        return "+32" if self._trigger() is None else "+16"

    def _stored(self) -> int:
        return int(np.sum(self._starts() + self._shortest_s() <= self.timeline.time))

    def _readings(self) -> Array:
        memory, trigger = self.memory, self._trigger()
        if trigger is None:
            raise ScpiError(-230)
        if self._recorded is None or self._recorded[0] != trigger:
            aperture_s = self._aperture_s()
            volts = self.wiring.volts(self._starts() + aperture_s / 2, aperture_s)
            beyond = np.abs(volts) > 1.2 * (1000 if memory.autorange else memory.range_v)
            memory.past_doubts |= _OVERLOADED * bool(beyond.any()) | self._timing_doubt()
            self._recorded = trigger, np.where(beyond, np.sign(volts) * _OVERLOAD_V, volts)
        return self._recorded[1]

    def _take_doubts(self) -> str:
        if self._trigger() is not None and not self.busy_until():
            self._readings()
        doubts, self.memory.past_doubts = self.memory.past_doubts, 0
        return f"{doubts:+d}"

    def clear_status(self) -> None:
        super().clear_status()
        self.memory.past_doubts = 0

    def _fetch(self) -> str:
        readings = self._readings()
        if not self.memory.binary:
            return ",".join(f"{volts:+.8E}" for volts in readings)
        layout = ">f8" if self.memory.byte_order == "NORM" else "<f8"
        return block(readings.astype(layout).tobytes().decode("latin-1"))

    def _read(self) -> str | Wait | None:
        if self.memory.trigger_source == "BUS":
            raise ScpiError(-214)
        self._initiate()
        return self.when_idle(self._fetch)

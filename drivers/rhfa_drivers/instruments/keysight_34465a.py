"""A Keysight 34465A or 34470A as a digitiser, triggered at its rear input by the laser."""

import math
import struct
from typing import Literal

from rhfa_drivers.driver import Options, Setup, call
from rhfa_drivers.errors import BadReply, Refused
from rhfa_drivers.links.port import Port
from rhfa_drivers.model import Model
from rhfa_drivers.protocols import scpi
from rhfa_drivers.roles import Capture, Flag, Reading, Recording

_MEMORY = 50_000
_APERTURE_STEP_S, _SHORTEST_APERTURE_S, _LONGEST_APERTURE_S = 2e-6, 20e-6, 1.0
_OVER_RANGE = 1.25  # a range reads to 120 %, so anything beyond is damaged data
_MEASURING, _WAITING = 16, 32
_TIMING_VIOLATED, _MEMORY_OVERFLOW = 4, 16384
_SLOWEST_BYTES_S = 100_000

_READ = scpi.query("READ?", scpi.REAL, scpi.real)
_SHORTEST_INTERVAL = scpi.query("SAMP:TIM? MIN", scpi.REAL, scpi.real)
_INTERVAL = scpi.query("SAMP:TIM?", scpi.REAL, scpi.real)
_CONDITION = scpi.query("STAT:OPER:COND?", scpi.INTEGER, scpi.integer)
_DOUBTS = scpi.query("STAT:QUES:COND?", scpi.INTEGER, scpi.integer)
_PAST_DOUBTS = scpi.query("STAT:QUES:EVEN?", scpi.INTEGER, scpi.integer)
_POINTS = scpi.query("DATA:POIN?", scpi.INTEGER, scpi.integer)


class _Doubles:
    """A known number of doubles in a block, read by count because any of its bytes may be LF."""

    request = b"FETC?\n"
    opener = None

    def __init__(self, count: int) -> None:
        self._format = struct.Struct(f">{count}d")
        size = str(self._format.size)
        self._heads = (f"#{len(size)}{size}".encode("ascii"), b"#0")

    def read(self, port: Port, timeout_s: float, rejected: bytes) -> tuple[bytes, bool]:
        start = port.read_count(2, timeout_s)
        for head in self._heads:
            if start == head[:2]:
                wanted = len(head) - 2 + self._format.size + 1
                rest = port.read_count(wanted, timeout_s)
                return start + rest, len(rest) == wanted
        if len(start) == 2 and not start.endswith(b"\n"):
            start += port.read_until(b"\n", timeout_s)  # a stale line
        return start, start.endswith(b"\n")

    def parse(self, candidate: bytes) -> tuple[float, ...] | None:
        head = candidate[: -self._format.size - 1]
        if head not in self._heads or not candidate.endswith(b"\n"):
            return None
        return self._format.unpack_from(candidate, len(head))


class Keysight34465A(scpi.ScpiDriver):
    ranges_v = (0.1, 1.0, 10.0)  # those above serve no detector

    def __init__(self, setup: Setup, options: Options) -> None:
        super().__init__(setup, "34465A|34470A")
        self._watching = False
        self._armed: Recording | None = None
        self._aperture_s = 0.0
        self._doubts = 0

    def _configure(self) -> None:
        self._armed, self._watching = None, False
        self._apply(["ABOR", "*RST"])

    @call
    def read(self) -> Reading:
        if not self._watching:
            self._armed = None
            self._apply(["ABOR", "*RST", "CONF:VOLT:DC 10"])
            self._watching = True
        volts = self._ask(_READ, extra_s=0.5)  # ten mains cycles, and ten more for the zero
        return Reading.gap(Flag.OVERLOAD) if abs(volts) >= scpi.OVERLOAD else Reading(volts)

    @call
    def arm(self, recording: Recording) -> float:
        if not 0 <= recording.pretrigger < recording.samples <= _MEMORY:
            raise Refused(
                f"the meter records at most {_MEMORY} samples, with some after the trigger"
            )
        self._armed, self._watching, self._doubts = None, False, 0
        # Half of each interval is left for the meter's own work, whose length is not documented.
        steps = math.floor(recording.interval_s / 2 / _APERTURE_STEP_S + 1e-9)
        aperture_s = min(max(steps * _APERTURE_STEP_S, _SHORTEST_APERTURE_S), _LONGEST_APERTURE_S)
        self._apply(
            [
                "ABOR",
                "*RST",
                f"CONF:VOLT:DC {recording.range_v:g}",
                "VOLT:DC:ZERO:AUTO OFF",
                f"VOLT:DC:APER {aperture_s:.6E}",
                "TRIG:SOUR EXT",
                "TRIG:SLOP POS",
                "TRIG:DEL 0",
                "TRIG:COUN 1",
                "SAMP:SOUR TIM",
            ]
        )
        interval_s = max(recording.interval_s, self._ask(_SHORTEST_INTERVAL))
        self._apply(
            [
                f"SAMP:TIM {interval_s:.6E}",
                f"SAMP:COUN {recording.samples}",
                f"SAMP:COUN:PRET {recording.pretrigger}",
                "FORM:DATA REAL,64",
                "FORM:BORD NORM",
                "INIT",
            ]
        )
        interval_s = self._ask(_INTERVAL)
        self._armed, self._aperture_s = recording._replace(interval_s=interval_s), aperture_s
        return recording.pretrigger * interval_s

    @call
    def progress(self) -> Literal["waiting", "recording", "complete", "lost"]:
        if self._armed is None:
            return "lost"
        condition = self._ask(_CONDITION)
        if condition & (_WAITING | _MEASURING):
            return "waiting" if condition & _WAITING else "recording"
        after = self._armed.samples - self._armed.pretrigger
        return "complete" if after <= self._ask(_POINTS) <= self._armed.samples else "lost"

    @call
    def fetch(self) -> Capture:
        if self._armed is None:
            raise Refused("nothing was recorded")
        armed = self._armed
        self._doubts |= self._ask(_DOUBTS) | self._ask(_PAST_DOUBTS)
        count = self._ask(_POINTS)
        # An early trigger shortens the part before it, so the trigger is found from the end.
        before = count - (armed.samples - armed.pretrigger)
        if not 0 <= before <= armed.pretrigger:
            raise BadReply(f"the meter holds {count} of {armed.samples} samples")
        sent = self._ask(_Doubles(count), extra_s=8 * count / _SLOWEST_BYTES_S)
        volts = [math.copysign(math.inf, v) if 9e37 <= abs(v) < 1e38 else v for v in sent]
        if not all(abs(v) <= _OVER_RANGE * armed.range_v or math.isinf(v) for v in volts):
            raise BadReply("the recording holds a number that its range cannot give")
        first_s = self._aperture_s / 2 - before * armed.interval_s
        kept = not self._doubts & (_TIMING_VIOLATED | _MEMORY_OVERFLOW)
        return Capture(volts, armed.interval_s, first_s, kept)


MODELS = [Model("34465A", "digitiser", Keysight34465A)]

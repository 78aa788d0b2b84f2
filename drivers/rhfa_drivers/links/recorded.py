"""The tape: every input of a run in order, written as it happens and played back in a replay.

An entry is a kind byte, a port byte, a little-endian 32-bit length and that many bytes.
"""

import struct
import zlib
from collections.abc import Sequence
from enum import IntEnum

from rhfa_drivers.clock import Clock
from rhfa_drivers.errors import LinkLost
from rhfa_drivers.links.port import Port

_HEADER = struct.Struct("<BBI")
_SECONDS = struct.Struct("<d")


class Kind(IntEnum):
    OPEN = 1
    CLOSE = 2
    WRITE = 3
    READ = 4  # a time-out is a short read
    DRAIN = 5
    LOST = 6  # the port call before it raised LinkLost with this text
    CLOCK = 7
    REQUESTS = 8
    CHECKSUM = 9  # CRC-32 of the tape since the last one


# Looking up a member of an enumeration takes longer than recording the entry.
_WRITE, _READ, _DRAIN, _CLOCK = map(int, (Kind.WRITE, Kind.READ, Kind.DRAIN, Kind.CLOCK))


class Divergence(BaseException):
    """The replay has left the recording. No handler of the replayed code may swallow this."""


class EndOfTape(BaseException):
    """The recording ends here, as it does when the engine was killed."""


class TapeWriter:
    def __init__(self) -> None:
        self._tape = bytearray()
        self._checked = 0

    def add(self, kind: int, port: int = 0, payload: bytes = b"") -> None:
        self._tape += _HEADER.pack(kind, port, len(payload)) + payload

    def seal(self) -> None:
        """Guards even the bytes that no reading depends on."""
        if self._checked == len(self._tape):
            return
        checksum = zlib.crc32(self._tape[self._checked :])
        self.add(Kind.CHECKSUM, payload=checksum.to_bytes(4, "little"))
        self._checked = len(self._tape)

    def take(self) -> bytearray:
        self.seal()
        tape, self._tape, self._checked = self._tape, bytearray(), 0
        return tape


class RecordingPort:
    """Spelt out call by call: this is the hottest path of a simulated run."""

    def __init__(self, port: Port, number: int, tape: TapeWriter) -> None:
        self._port, self._number, self._add = port, number, tape.add

    def _lost(self, error: LinkLost, unfinished: int | None = None) -> None:
        if unfinished:
            self._add(unfinished, self._number)
        self._add(Kind.LOST, self._number, str(error).encode(errors="replace"))

    def open(self) -> None:
        self._add(Kind.OPEN, self._number)
        try:
            self._port.open()
        except LinkLost as error:
            self._lost(error)
            raise

    def close(self) -> None:
        self._add(Kind.CLOSE, self._number)
        self._port.close()

    def write(self, data: bytes) -> None:
        self._add(_WRITE, self._number, data)
        try:
            self._port.write(data)
        except LinkLost as error:
            self._lost(error)
            raise

    def read_until(self, terminator: bytes, timeout_s: float) -> bytes:
        try:
            data = self._port.read_until(terminator, timeout_s)
        except LinkLost as error:
            self._lost(error, _READ)
            raise
        self._add(_READ, self._number, data)
        return data

    def read_count(self, count: int, timeout_s: float) -> bytes:
        try:
            data = self._port.read_count(count, timeout_s)
        except LinkLost as error:
            self._lost(error, _READ)
            raise
        self._add(_READ, self._number, data)
        return data

    def drain(self) -> bytes:
        try:
            data = self._port.drain()
        except LinkLost as error:
            self._lost(error, _DRAIN)
            raise
        self._add(_DRAIN, self._number, data)
        return data


class RecordingClock:
    def __init__(self, clock: Clock, tape: TapeWriter) -> None:
        self._clock, self._add = clock, tape.add

    def now(self) -> float:
        now = self._clock.now()
        self._add(_CLOCK, 0, _SECONDS.pack(now))
        return now

    def sleep(self, seconds: float) -> None:
        self._clock.sleep(seconds)


class TapeReader:
    def __init__(self, tape: bytes, port_names: Sequence[str]) -> None:
        self._tape, self._names = tape, port_names
        self._checked = self.offset = 0

    @property
    def at_end(self) -> bool:
        return self._peek() is None

    def next_is(self, kind: Kind) -> bytes | None:
        """The next entry's payload if it is of this kind; it stays on the tape."""
        entry = self._peek()
        return entry[2] if entry and entry[0] == kind else None

    def expect(self, kind: Kind, port: int = 0, payload: bytes | None = None) -> bytes:
        entry = self._peek()
        if entry is None:
            raise EndOfTape
        if entry[:2] != (kind, port) or (payload is not None and payload != entry[2]):
            raise Divergence(
                f"the program made {self._describe(kind, port, payload)} where the recording has "
                f"{self._describe(*entry)}"
            )
        self.offset += _HEADER.size + len(entry[2])
        return entry[2]

    def _peek(self) -> tuple[int, int, bytes] | None:
        while self.offset < len(self._tape):
            start = self.offset + _HEADER.size
            kind, port, length = _HEADER.unpack(self._tape[self.offset : start].ljust(_HEADER.size))
            payload = self._tape[start : start + length]
            if len(payload) != length or start > len(self._tape):
                raise Divergence("the recording is damaged: an entry runs past its end")
            if kind != Kind.CHECKSUM:
                return kind, port, payload
            checksum = zlib.crc32(self._tape[self._checked : self.offset])
            if port or payload != checksum.to_bytes(4, "little"):
                raise Divergence(f"the recording was changed after its byte {self._checked}")
            self._checked = self.offset = start + length
        return None

    def _describe(self, kind: int, port: int, payload: bytes | None) -> str:
        if kind == Kind.CLOCK:
            return "a reading of the clock"
        action = Kind(kind).name.lower() if kind in list(Kind) else f"entry of kind {kind}"
        where = self._names[port] if port < len(self._names) else f"port {port}"
        return f"the {action} {payload[:80]!r} on {where}" if payload else f"a {action} on {where}"


class ReplayPort:
    def __init__(self, number: int, tape: TapeReader) -> None:
        self._number, self._tape = number, tape

    def _play(self, kind: Kind, sent: bytes | None = None) -> bytes:
        data = self._tape.expect(kind, self._number, sent)
        if self._tape.next_is(Kind.LOST) is not None:
            raise LinkLost(self._tape.expect(Kind.LOST, self._number).decode(errors="replace"))
        return data

    def open(self) -> None:
        self._play(Kind.OPEN)

    def close(self) -> None:
        self._play(Kind.CLOSE)

    def write(self, data: bytes) -> None:
        self._play(Kind.WRITE, data)

    def read_until(self, terminator: bytes, timeout_s: float) -> bytes:
        return self._play(Kind.READ)

    def read_count(self, count: int, timeout_s: float) -> bytes:
        return self._play(Kind.READ)

    def drain(self) -> bytes:
        return self._play(Kind.DRAIN)


class ReplayClock:
    def __init__(self, tape: TapeReader) -> None:
        self._tape = tape

    def now(self) -> float:
        reading = self._tape.expect(Kind.CLOCK)
        if len(reading) != _SECONDS.size:
            raise Divergence("the recording is damaged: a clock reading has the wrong length")
        return float(_SECONDS.unpack(reading)[0])

    def sleep(self, seconds: float) -> None:
        """The recorded readings already hold the time that passed."""

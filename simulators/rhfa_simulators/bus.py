"""The wire between a host and the instruments at one address, and what goes wrong on it."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from rhfa_simulators.front import Answer, Front, Later
from rhfa_simulators.timeline import NEVER, Timeline

BOOT_S = 5.0
UNPLUGGED_S = 20.0
_LONGEST_REQUEST = 65536
_MOST_UNREAD = 4096  # replies; an instrument that streams to nobody must not fill the memory


@dataclass
class Station:
    """A front on a bus, with its troubles."""

    front: Front[Any, Any]
    late_s: float = 3.0
    deaf_until: float = 0.0
    reply_faults: list[str] = field(default_factory=list)

    def state(self) -> dict[str, Any]:
        return {
            "front": self.front.state(),
            "deaf_until": self.deaf_until,
            "reply_faults": list(self.reply_faults),
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self.front.restore(state["front"])
        self.deaf_until = state["deaf_until"]
        self.reply_faults = list(state["reply_faults"])


class Bus:
    def __init__(self, timeline: Timeline, baud: int | None = None) -> None:
        self.timeline = timeline
        self.baud = baud
        self.stations: list[Station] = []
        self.lines: list[Line] = []
        self.unplugged_until = 0.0

    def add(self, station: Station) -> None:
        self.stations.append(station)
        station.front.emit = partial(self._broadcast, station)

    @property
    def is_serial(self) -> bool:
        return self.stations[0].front.baud is not None

    @property
    def unplugged(self) -> bool:
        return self.timeline.time < self.unplugged_until

    def connect(self, *, serial: bool) -> "Line":
        """A serial line outlives a restart and takes time for each byte; a network's does not."""
        for station in self.stations:
            station.front.on_serial = serial
        self.lines.append(Line(self, serial))
        return self.lines[-1]

    def unplug(self) -> None:
        self.unplugged_until = self.timeline.time + UNPLUGGED_S
        for line in self.lines:
            line.forget()
            line.broken = True

    def restart(self, station: Station) -> None:
        station.front.restart()
        station.deaf_until = max(station.deaf_until, self.timeline.time + BOOT_S)
        for line in self.lines:
            line.forget()
            line.broken |= station.front.baud is None

    def _broadcast(self, station: Station, data: bytes) -> None:
        if self.timeline.time >= station.deaf_until and not self.unplugged:
            for line in self.lines:
                line.post(self.timeline.time, data)


class Line:
    """One host's connection to a bus. Replies leave in order, each when its time has come."""

    def __init__(self, bus: Bus, serial: bool) -> None:
        self.broken = False
        self._bus = bus
        self._timeline = bus.timeline
        first = bus.stations[0].front
        self._frame, self._clear_byte, self._gap_s = first.frame, first.clear_byte, first.gap_s
        self._byte_s = 10 / (bus.baud or first.baud or 9600) if serial else 0.0
        self._received = b""
        self._received_at = 0.0
        self._replies: deque[tuple[float, bytes]] = deque(maxlen=_MOST_UNREAD)
        self._waiting: tuple[Later, Station, bytes] | None = None

    def close(self) -> None:
        self._bus.lines.remove(self)

    def forget(self) -> None:
        self._received = b""
        self._replies.clear()
        self._waiting = None

    @property
    def due(self) -> float:
        """When `receive` may next have something."""
        due = self._replies[0][0] if self._replies else NEVER
        return min(due, self._waiting[0].at) if self._waiting else due

    def send(self, data: bytes) -> None:
        """Takes bytes from the host."""
        now = self._timeline.time
        if self._waiting:
            self._resume()
        if self._clear_byte and data.count(self._clear_byte):
            data = data.rpartition(self._clear_byte)[2]
            self._clear()
        if self._received:
            stale = now - self._received_at > self._gap_s * self._timeline.speed
            if stale or len(self._received) > _LONGEST_REQUEST:
                self._received = b""
        self._received += data
        self._received_at = now
        self._work()

    def receive(self) -> bytes:
        """The bytes that have reached the host by now."""
        if self._waiting:
            self._resume()
        data, replies, now = b"", self._replies, self._timeline.time
        while replies and replies[0][0] <= now:
            data += replies.popleft()[1]
        return data

    def wait(self, deadline: float) -> bytes:
        """Lets time pass until bytes arrive. None do if the line breaks or the deadline comes."""
        timeline, replies = self._timeline, self._replies
        while not self.broken:
            if len(replies) == 1 and not self._waiting:
                at = replies[0][0]
                if timeline.time < at < timeline.next_due and at <= deadline:
                    timeline.time = at  # nothing else happens until then, as is usual
                    return replies.pop()[1]
            # Any timer may make an instrument speak, or pull the cable.
            timeline.run_until(min(self.due, timeline.next_due, deadline))
            if (data := self.receive()) or timeline.time >= deadline:
                return data
        return b""

    def post(self, at: float, data: bytes) -> None:
        self._replies.append((at, data))

    def _clear(self) -> None:
        for station in self._bus.stations:
            if self._timeline.time >= station.deaf_until:
                station.front.clear()
        # What has left the instrument, a reply held up on its way included, still arrives.
        self._received = b""
        self._waiting = None

    def _work(self) -> None:
        now = self._timeline.time
        while self._received and not self._waiting:
            length = self._frame(self._received)
            if not length:
                return
            request, self._received = self._received[:length], self._received[length:]
            for station in self._bus.stations:
                if now >= station.deaf_until and (answer := station.front.answer(request)):
                    self._deliver(answer, station, request, now)

    def _resume(self) -> None:
        while self._waiting and self._waiting[0].at <= self._timeline.time:
            (later, station, request), self._waiting = self._waiting, None
            if self._timeline.time >= station.deaf_until:
                self._deliver(later.resume(), station, request, later.at)
            self._work()

    def _deliver(self, answer: Answer, station: Station, request: bytes, at: float) -> None:
        if isinstance(answer, Later):
            self._waiting = (answer, station, request)
        elif answer:
            at += station.front.reply_s + len(answer) * self._byte_s
            if station.reply_faults and station.front.carries_data(request):
                fault = station.reply_faults.pop(0)
                if fault == "late-reply":
                    at += station.late_s * max(self._timeline.speed, 1.0)
                else:
                    answer = _SPOILERS[fault](answer)
            self._replies.append((at, answer))


def _garble(reply: bytes) -> bytes:
    """Noise on two bytes in the middle; a line's terminator survives."""
    end = max(len(reply.rstrip(b"\r\n")), 1) // 2 + 1
    start = max(end - 2, 0)
    return reply[:start] + bytes(byte ^ 0xA5 for byte in reply[start:end]) + reply[end:]


_SPOILERS: dict[str, Callable[[bytes], bytes]] = {
    "lost-reply": lambda reply: b"",
    "cut-reply": lambda reply: reply[: len(reply) // 2],
    "garbled-reply": _garble,
    "bad-checksum": lambda reply: reply[:-1] + bytes([reply[-1] ^ 0xFF]),
}

"""A port whose other end is a simulated bus in this process. Waiting advances the virtual clock."""

from rhfa_drivers.errors import LinkLost
from rhfa_simulators.bus import Bus, Line


class SimulatedPort:
    def __init__(self, bus: Bus, address: str) -> None:
        self._bus = bus
        self._timeline = bus.timeline
        self._address = address
        self._serial = bus.is_serial
        self._line: Line | None = None
        self._is_open = False
        self._input = b""

    def open(self) -> None:
        self.close()
        if self._bus.unplugged:
            raise LinkLost(f"{self._address} cannot be opened")
        if self._line is None:
            self._line = self._bus.connect(serial=self._serial)
        self._line.receive()  # nobody was listening; what is still on its way will arrive
        self._line.broken = False
        self._is_open = True

    def close(self) -> None:
        self._is_open, self._input = False, b""
        if self._line and not self._serial:
            self._line.close()
            self._line = None

    def write(self, data: bytes) -> None:
        self._live().send(data)

    def read_until(self, terminator: bytes, timeout_s: float) -> bytes:
        deadline = self._timeline.time + timeout_s
        while (index := self._input.find(terminator)) < 0:
            if not self._await_more(deadline):
                return self._take(len(self._input))
        return self._take(index + len(terminator))

    def read_count(self, count: int, timeout_s: float) -> bytes:
        deadline = self._timeline.time + timeout_s
        while len(self._input) < count and self._await_more(deadline):
            pass
        return self._take(count)

    def drain(self) -> bytes:
        waiting, self._input = self._input + self._live().receive(), b""
        return waiting

    def _live(self) -> Line:
        if self._line is None or not self._is_open or self._line.broken:
            raise LinkLost(f"{self._address} has gone")
        return self._line

    def _await_more(self, deadline: float) -> bool:
        line, timeline = self._live(), self._timeline
        while True:
            # Any timer may make an instrument speak, or pull the cable.
            timeline.run_until(min(line.due, timeline.next_due, deadline))
            if arrived := line.receive():
                self._input += arrived
                return True
            self._live()
            if timeline.time >= deadline:
                return False

    def _take(self, count: int) -> bytes:
        taken, self._input = self._input[:count], self._input[count:]
        return taken

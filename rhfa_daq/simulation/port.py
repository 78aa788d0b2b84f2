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
        self._open_line: Line | None = None  # a serial line outlasts the closing of its port
        self._input = b""

    def open(self) -> None:
        self.close()
        if self._bus.unplugged:
            raise LinkLost(f"{self._address} cannot be opened")
        if self._line is None:
            self._line = self._bus.connect(serial=self._serial)
        self._line.receive()  # nobody was listening; what is still on its way will arrive
        self._line.broken = False
        self._open_line = self._line

    def close(self) -> None:
        self._open_line, self._input = None, b""
        if self._line and not self._serial:
            self._line.close()
            self._line = None

    def write(self, data: bytes) -> None:
        line = self._open_line
        if line is None or line.broken:
            raise self._gone()
        line.send(data)

    def read_until(self, terminator: bytes, timeout_s: float) -> bytes:
        deadline = self._timeline.time + timeout_s
        text, end, rest = self._input.partition(terminator)
        while not end and self._await_more(deadline):
            text, end, rest = self._input.partition(terminator)
        self._input = rest
        return text + end

    def read_count(self, count: int, timeout_s: float) -> bytes:
        deadline = self._timeline.time + timeout_s
        while len(self._input) < count and self._await_more(deadline):
            pass
        taken, self._input = self._input[:count], self._input[count:]
        return taken

    def drain(self) -> bytes:
        line = self._open_line
        if line is None or line.broken:
            raise self._gone()
        waiting, self._input = self._input + line.receive(), b""
        return waiting

    def _await_more(self, deadline: float) -> bool:
        line = self._open_line
        if line and (arrived := line.wait(deadline)):
            self._input += arrived
            return True
        if line is None or line.broken:
            raise self._gone()
        return False

    def _gone(self) -> LinkLost:
        return LinkLost(f"{self._address} has gone")

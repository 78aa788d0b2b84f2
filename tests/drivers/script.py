"""A driver test is the list of the exchanges that it expects. None may be left over."""

from contextlib import contextmanager

from rhfa_drivers import Setup, models
from rhfa_drivers.links import Link


class VirtualClock:
    def __init__(self):
        self.time = 0.0

    def now(self):
        return self.time

    def sleep(self, seconds):
        self.time += seconds


class MemoryPort:
    """Subclasses say in `write` what arrives when, by `post`. Waiting advances the clock."""

    def __init__(self, clock):
        self.clock = clock
        self._input = b""
        self._coming = []

    def open(self):
        pass

    def close(self):
        pass

    def post(self, data, at_s=0.0):
        self._coming.append((at_s, data))
        self._coming.sort(key=lambda arrival: arrival[0])

    def read_until(self, terminator, timeout_s):
        self._wait(lambda: terminator in self._input, timeout_s)
        head, end, self._input = self._input.partition(terminator)
        return head + end

    def read_count(self, count, timeout_s):
        self._wait(lambda: len(self._input) >= count, timeout_s)
        taken, self._input = self._input[:count], self._input[count:]
        return taken

    def drain(self):
        self._wait(lambda: False, 0.0)
        taken, self._input = self._input, b""
        return taken

    def _wait(self, enough, timeout_s):
        deadline = self.clock.time + timeout_s
        while not enough() and self._coming and self._coming[0][0] <= deadline:
            at_s, data = self._coming.pop(0)
            self.clock.time = max(self.clock.time, at_s)
            self._input += data
        if not enough():
            self.clock.time = deadline


class ScriptedPort(MemoryPort):
    def __init__(self, clock, exchanges):
        super().__init__(clock)
        self.left = list(exchanges)

    def write(self, data):
        assert self.left, f"{data!r} was sent after the last expected exchange"
        request, reply = self.left.pop(0)
        assert data == request
        self.post(reply)


def make_driver(model, port, clock, options=None, **setup):
    model = models()[model]
    setup.setdefault("unit", model.units[0] if model.units else None)
    link = port if isinstance(port, Link) else Link(port)
    return model.driver(Setup(link, clock, **setup), model.options.model_validate(options or {}))


@contextmanager
def expect(model, exchanges, options=None, **setup):
    """The driver, on a port that wants these pairs of request and reply, in this order."""
    clock = VirtualClock()
    port = ScriptedPort(clock, exchanges)
    yield make_driver(model, port, clock, options, **setup)
    assert not port.left, f"{port.left[0][0]!r} was never sent"


def line(request, reply=None, end="\n"):
    return (request + end).encode(), b"" if reply is None else (reply + end).encode()


def settings(*messages, no_error='+0,"No error"', end="\n"):
    """SCPI settings, each followed by a look into the error queue."""
    exchanges = [line("*CLS", end=end)]
    for message in messages:
        exchanges += [line(message, end=end), line("SYST:ERR?", no_error, end)]
    return exchanges


def frame(request, reply):
    return bytes.fromhex(request), bytes.fromhex(reply)


def rtu(request, reply):
    """Modbus frames in hex, to which the CRC is added as the specification words it."""

    def sealed(data):
        crc = 0xFFFF
        for byte in data:
            crc ^= byte
            for _ in range(8):
                crc = (crc >> 1) ^ (0xA001 * (crc & 1))
        return data and data + bytes([crc & 0xFF, crc >> 8])

    return sealed(bytes.fromhex(request)), sealed(bytes.fromhex(reply))

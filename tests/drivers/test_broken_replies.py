"""No reply, however broken, gives anything but a reading, a flagged gap or a named error."""

import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_drivers import models, roles
from rhfa_drivers.errors import InstrumentError
from rhfa_drivers.protocols import modbus
from rhfa_drivers.roles import Reading
from tests.drivers import counters
from tests.drivers.benches import Bench, names
from tests.drivers.script import MemoryPort, VirtualClock, make_driver, rtu

TEMPTING = st.sampled_from(
    [b"nan", b"inf", b"-", b"9" * 400, b"E+999", b"0", b"1", b",", b";", b"\xff", b"\r", b"\n"]
)


class Spoiler:
    """A port whose results are spoilt by turns: each edit is a place, a length and new bytes."""

    def __init__(self, port, edits, reseal):
        self._port, self.edits, self._reseal = port, edits, reseal
        self.open, self.close, self.write = port.open, port.close, port.write
        self.drain = port.drain

    def read_until(self, terminator, timeout_s):
        return self._spoilt(self._port.read_until(terminator, timeout_s))

    def read_count(self, count, timeout_s):
        return self._reseal(self._spoilt(self._port.read_count(count, timeout_s))[:count])

    def _spoilt(self, data):
        if not (self.edits and (edit := self.edits.pop())):
            return data
        place, length, new = edit
        place %= len(data) + 1
        return data[:place] + new + data[place + length :]


def with_good_checksum(model):
    """So that the nonsense gets as far as the driver."""
    if models()[model].bus == modbus.BUS:
        return lambda data: rtu("", data[:-2].hex())[1] if len(data) > 5 else data
    if models()[model].bus == "TMCL":
        return lambda d: d[:8] + bytes([sum(d[:8]) % 256]) if len(d) == 9 and d[1] < 4 else d
    return lambda data: data


def calls(bench):
    driver = bench.driver
    if bench.role == "heater":
        is_supply = isinstance(driver, roles.PowerHeater)
        heat = driver.set_power if is_supply else driver.set_temperature
        return [driver.arm, lambda: heat(400.0), driver.read, lambda: heat(400.0), driver.off]
    if bench.role == "throttle":
        return [driver.home, driver.state, lambda: driver.move_to(0.5), driver.state]
    if bench.role == "valves":
        return [lambda: driver.pulse(1, 1.0), driver.outputs, driver.inputs, driver.release_all]
    return [driver.start, driver.ready, driver.fetch] if bench.role == "scanner" else [driver.read]


def readings_in(result):
    if isinstance(result, Reading):
        return [result]
    parts = result.values() if isinstance(result, dict) else result
    return [p for p in parts if isinstance(p, Reading)] if isinstance(result, dict | tuple) else []


edit = st.tuples(st.integers(0, 400), st.integers(0, 4), st.binary(max_size=4) | TEMPTING)


@pytest.mark.parametrize("model", names())
@settings(max_examples=40)
@given(connected=st.booleans(), edits=st.lists(st.none() | edit, min_size=4, max_size=30))
def test_a_reading_a_gap_or_a_named_error(model, connected, edits):
    pending = []
    bench = Bench(model, lambda port: Spoiler(port, pending, with_good_checksum(model)))
    if connected:
        bench.driver.connect()
    pending += edits
    for call in calls(bench) * 3:
        bench.clock.sleep(2.0)
        with suppress(InstrumentError):
            for reading in readings_in(call()):
                assert math.isnan(reading.value) if reading.flag else math.isfinite(reading.value)


class OneSpoilt(MemoryPort):
    def __init__(self, counter):
        super().__init__(VirtualClock())
        self.counter, self.spoil = counter, None

    def write(self, request):
        reply = self.counter.answer(request, 1234)
        if self.spoil and self.counter.carries_value(request):
            reply, self.spoil = self.spoil(reply), None
        self.post(reply)


@pytest.mark.parametrize("counter", counters.ALL, ids=repr)
def test_no_cut_lost_byte_or_noise_gives_another_number(counter):
    """Without a checksum, only a digit that turns into another, or a lost minus, can pass."""
    port = OneSpoilt(counter)
    driver = make_driver(counter.model, port, port.clock, **counter.setup)
    driver.connect()
    spoilers = [
        lambda reply, i: reply[:i],
        lambda reply, i: reply[i:],
        lambda reply, i: reply[:i] + reply[-1:],
        lambda reply, i: reply[:i] + reply[i + 1 :],
        lambda reply, i: reply[: i + 1] + reply[i:],
        lambda reply, i: reply[:i] + b"\xa5" + reply[i + 1 :],
    ]
    errors = 0
    for spoiler in spoilers:
        for place in range(28):
            port.spoil = lambda reply, spoiler=spoiler, i=place: spoiler(reply, i % len(reply))
            try:
                assert counter.take(driver) == pytest.approx(1234)
            except InstrumentError:
                errors += 1
            assert counter.take(driver) == pytest.approx(1234)
    assert errors > 80

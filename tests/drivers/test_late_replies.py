"""A late reply never becomes another reading, on any protocol."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_drivers import models
from rhfa_drivers.driver import LONGEST_BACK_OFF_S
from rhfa_drivers.errors import InstrumentError
from rhfa_drivers.links import Link
from tests.drivers import counters
from tests.drivers.script import MemoryPort, VirtualClock, make_driver

TIMEOUT_S = 2.0
LOST = math.inf


class Wire(MemoryPort):
    """`delay` gives each request's delay. One unit's replies stay in order unless told not to."""

    def __init__(self, counter, units=1, in_order=True):
        super().__init__(VirtualClock())
        self.counter, self.in_order = counter, in_order
        self.delay = lambda request: 0.0
        self.value = 0
        self._free_at = {}
        link = Link(self)
        names = models()[counter.model].units[:units] or [None]
        self.drivers = [
            make_driver(counter.model, link, self.clock, unit=name, **counter.setup)
            for name in names
        ]
        for driver in self.drivers:
            driver.connect()

    def write(self, request):
        reply = self.counter.answer(request, self.value)
        if not reply or (delay_s := self.delay(request)) == LOST:
            return
        at_s = self.clock.time + 0.01 + delay_s
        if self.in_order:
            unit = request[0] if self.counter in counters.ON_A_BUS else None
            at_s = self._free_at[unit] = max(at_s, self._free_at.get(unit, 0.0))
        self.post(reply, at_s)

    def take(self, driver=None):
        """True for the right reading and false for an error. Any other reading fails the test."""
        self.value += 1
        try:
            reading = self.counter.take(driver or self.drivers[0])
        except InstrumentError:
            return False
        assert reading == pytest.approx(self.value)
        return True

    def delay_next_value(self, seconds):
        delays = [seconds]
        self.delay = lambda r: delays.pop() if delays and self.counter.carries_value(r) else 0.0


@pytest.mark.parametrize("counter", counters.ALL, ids=repr)
@pytest.mark.parametrize(("late_s", "pause_s"), [(3.0, 10.0), (3.0, 0.0), (LOST, 0.0)])
def test_one_late_or_lost_reply_costs_one_reading(counter, late_s, pause_s):
    wire = Wire(counter)
    wire.delay_next_value(late_s)
    assert not wire.take()
    wire.clock.sleep(pause_s)
    assert [wire.take() for _ in range(3)] == [True] * 3
    assert wire.drivers[0].configurations == 1


@pytest.mark.parametrize("counter", counters.ALL, ids=repr)
@settings(max_examples=60)
@given(
    delays=st.lists(
        st.sampled_from([0.0, 0.0, 0.5, 1.9, 2.1, 3.0, 4.1, 6.5, 11.0, 25.0, LOST]), max_size=14
    ),
    pauses=st.lists(st.sampled_from([0.0, 1.0, 2.0, 8.0, 10.0]), min_size=15, max_size=15),
)
def test_no_pattern_of_delays_and_losses_shifts_a_reading(counter, delays, pauses):
    wire = Wire(counter, units=2)
    delays = list(delays)
    wire.delay = lambda request: delays.pop() if delays else 0.0
    for pause_s in pauses:
        for driver in wire.drivers:
            wire.take(driver)
        wire.clock.sleep(pause_s)
    delays.clear()
    wire.clock.sleep(60.0)
    assert all(wire.take(driver) for driver in wire.drivers)


@pytest.mark.parametrize("counter", counters.ALL, ids=repr)
@pytest.mark.parametrize("lag_s", [10.5, 11.0, 20.5, 21.0, 40.5])
def test_a_line_that_lags_by_whole_scans_gives_no_old_reading(counter, lag_s):
    """Each request then meets a reply of just the right kind: that of an earlier scan."""
    wire = Wire(counter)
    wire.delay = lambda request: lag_s
    for scan in range(1, 80):
        wire.clock.time = max(wire.clock.time, 10.0 * scan)
        wire.take()


@pytest.mark.parametrize("counter", counters.ALL, ids=repr)
@pytest.mark.parametrize("overtaken_by", [1, 2, 5])
def test_an_overtaken_reply_that_lands_just_after_a_request_is_caught(counter, overtaken_by):
    wire = Wire(counter, in_order=False)
    wire.delay_next_value(LOST)
    assert not wire.take()
    held_value, requests = wire.value, []

    def release(request):
        if counter.carries_value(request):
            requests.append(request)
            if len(requests) == overtaken_by:
                wire.post(counter.answer(request, held_value), wire.clock.time)
        return 0.0

    wire.delay = release
    good = 0
    for _ in range(8):
        wire.clock.sleep(10.0)
        good += wire.take()
    assert good == 7


@pytest.mark.parametrize("counter", counters.ON_A_BUS, ids=repr)
def test_one_units_late_reply_is_not_the_next_units_reading(counter):
    wire = Wire(counter, units=2)
    wire.delay_next_value(TIMEOUT_S - 0.005)  # between the next request and its reply
    assert [wire.take(driver) for driver in wire.drivers * 2] == [False, True, True, True]


@pytest.mark.parametrize("counter", counters.ON_A_BUS, ids=repr)
def test_dead_units_leave_the_rest_of_the_bus_alone_and_come_back(counter):
    wire = Wire(counter, units=3)
    *dead, alive = wire.drivers
    wire.delay = lambda request: 0.0 if request[0] in (3, ord("C")) else LOST
    for _ in range(30):
        for driver in dead:
            before_s = wire.clock.time
            assert not wire.take(driver)
            assert wire.clock.time - before_s <= TIMEOUT_S + 1e-6
        assert wire.take(alive)
        wire.clock.sleep(5.0)
    assert alive.configurations == 1
    wire.delay = lambda request: 0.0
    wire.clock.sleep(LONGEST_BACK_OFF_S)
    assert all(wire.take(driver) for driver in dead)


@pytest.mark.parametrize("counter", counters.ALL, ids=repr)
@pytest.mark.parametrize("arrives_s", [0.0, 0.005, 0.205])
def test_a_reply_left_by_an_earlier_program_is_not_the_first_reading(counter, arrives_s):
    wire = Wire(counter)
    sent = []
    wire.delay = lambda request: sent.append(counter.answer(request, 99)) or 0.0
    wire.take()
    wire.post(b"".join(sent), wire.clock.time + arrives_s)
    assert wire.take(make_driver(counter.model, wire, wire.clock, **counter.setup))


@pytest.mark.parametrize("counter", counters.ALL, ids=repr)
def test_a_babbling_line_ends_in_an_error_in_time(counter):
    wire = Wire(counter)
    wire.delay = lambda request: LOST
    for tenth in range(600):
        wire.post(b"noise\r\n", wire.clock.time + tenth / 10 + 0.05)
    before_s = wire.clock.time
    assert not wire.take()
    assert wire.clock.time - before_s < 2 * TIMEOUT_S

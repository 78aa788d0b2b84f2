import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_drivers.errors import NoReply
from rhfa_drivers.volume_gauge import FillingFailed, TimedVolumeGauge
from tests.drivers.benches import Bench, names
from tests.drivers.script import VirtualClock

VOLUME_M3, FLOW_M3_S = 200e-6, 6e-3 / 3600  # 120 s


def gauge_on(valves, clock):
    return TimedVolumeGauge(
        valves, clock, volume_m3=VOLUME_M3, low_input=0, high_input=1, drain_output=7
    )


def fill(gauge, clock, flow_m3_s=FLOW_M3_S, meanwhile=lambda: None):
    gauge.start(flow_m3_s)
    while (wait_s := gauge.poll()) < math.inf and gauge.busy:
        clock.sleep(wait_s)
        meanwhile()
    return gauge.filling


class Vessel:
    """Empties at once, and takes the given seconds to reach each switch."""

    def __init__(self, low_s=18.0, high_s=138.0):
        self.clock, self.switches_s = VirtualClock(), (low_s, high_s)
        self.shut_s = self.until_s = 0.0
        self.polls = 0
        self.dead = False

    @property
    def shut(self):
        return self.clock.time < self.until_s

    def _exchange(self):
        self.clock.sleep(2.0 if self.dead else 0.02)
        if self.dead:
            raise NoReply("no reply")

    def pulse(self, output, seconds):
        self._exchange()
        if not self.shut:
            self.shut_s = self.clock.time
        self.until_s = self.clock.time + seconds

    def release(self, output):
        self._exchange()
        self.until_s = 0.0

    def outputs(self):
        self._exchange()
        return (False,) * 7 + (self.shut,)

    def inputs(self):
        self._exchange()
        self.polls += 1
        filled_s = self.clock.time - self.shut_s if self.shut else 0.0
        return tuple(filled_s >= seconds for seconds in self.switches_s)


@pytest.mark.parametrize("model", names("valves"))
def test_fillings_in_a_row_give_the_twins_flow(model):
    bench = Bench(model, volume_gauge={})
    gauge = gauge_on(bench.driver, bench.clock)
    true_m3_s = bench.twin.flows_m3_s["metering"]
    for _ in range(3):
        filling = fill(gauge, bench.clock, 1.02 * true_m3_s)
        assert VOLUME_M3 / filling.seconds == pytest.approx(true_m3_s, rel=3e-3)
        assert not bench.driver.outputs()[7]


@settings(max_examples=40)
@given(low_s=st.floats(3, 40), seconds=st.floats(100, 150))
def test_the_time_is_within_its_bounds_and_is_learnt(low_s, seconds):
    vessel = Vessel(low_s, low_s + seconds)
    gauge = gauge_on(vessel, vessel.clock)
    for _ in range(3):
        vessel.polls = 0
        filling = fill(gauge, vessel.clock)
        # Two rectangular errors together reach √6 times their standard uncertainty.
        assert abs(filling.seconds - seconds) <= math.sqrt(6) * filling.u_seconds
    assert filling.u_seconds < 1e-3 * seconds
    assert vessel.polls < 200  # of the 1,000 that polling finely throughout would take


def test_missed_polls_widen_the_uncertainty():
    vessel = Vessel()

    def dead_at_the_upper_switch():
        vessel.dead = 137.5 < vessel.clock.time - vessel.shut_s < 139.0

    filling = fill(gauge_on(vessel, vessel.clock), vessel.clock, meanwhile=dead_at_the_upper_switch)
    assert 0.5 < filling.u_seconds < 1.0
    assert filling.seconds == pytest.approx(120.0, abs=2 * filling.u_seconds)


@pytest.mark.parametrize(
    ("switches_s", "words"),
    [
        ((0.0, 138.0), "does not empty"),
        ((math.inf, math.inf), "not reach the lower"),
        ((18.0, math.inf), "not reach the upper"),
        ((138.0, 18.0), "before the lower"),
    ],
)
def test_a_bad_switch_is_named_and_the_drain_opens(switches_s, words):
    vessel = Vessel(*switches_s)
    gauge = gauge_on(vessel, vessel.clock)
    with pytest.raises(FillingFailed, match=words):
        fill(gauge, vessel.clock)
    assert (vessel.shut, gauge.busy, gauge.filling) == (False, False, None)


@pytest.mark.parametrize("mishap", ["released", "unattended"])
def test_a_filling_whose_drain_opened_gives_no_flow(mishap):
    vessel = Vessel()

    def strike():
        if vessel.clock.time > 60 and mishap == "released":
            vessel.release(7)
        elif vessel.clock.time > 60:
            vessel.clock.sleep(31.0)
            assert not vessel.shut  # as when the computer dies

    with pytest.raises(FillingFailed, match="drain opened"):
        fill(gauge_on(vessel, vessel.clock), vessel.clock, meanwhile=strike)


def test_a_release_that_failed_is_tried_again():
    vessel = Vessel()
    gauge = gauge_on(vessel, vessel.clock)
    gauge.start(FLOW_M3_S)
    while not vessel.shut:
        vessel.clock.sleep(gauge.poll())
    vessel.dead = True
    gauge.cancel()
    assert gauge.poll() < math.inf
    vessel.dead = False
    assert gauge.poll() == math.inf
    assert not vessel.shut


@pytest.mark.parametrize("flow_m3_s", [0.0, -1e-6, 1e-9, math.nan, math.inf])
def test_without_a_flow_nothing_starts(flow_m3_s):
    vessel = Vessel()
    gauge = gauge_on(vessel, vessel.clock)
    with suppress(FillingFailed):
        gauge.start(flow_m3_s)
    assert not gauge.busy

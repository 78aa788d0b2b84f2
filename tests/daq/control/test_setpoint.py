"""The set point regulator, on a plain PI loop whose own thermocouple is off."""

import pytest

from rhfa_daq.control import SetpointRegulator
from tests.daq.control.bench import HOUR, Bench


def with_controller(error_k, changes=None):
    bench, integral_w = Bench(changes, SetpointRegulator, gas="He"), 0.0

    def drive(setpoint_k):
        nonlocal integral_w
        short_k = setpoint_k - bench.twin.read("controller_k") - error_k
        integral_w = max(integral_w + 0.02 * short_k, 0.0)
        bench.twin.set_power(max(integral_w + 1.0 * short_k, 0.0))

    bench.drive = drive
    return bench


@pytest.mark.parametrize("error_k", [-8.0, 25.0])
def test_our_own_thermocouples_end_at_the_level(error_k):
    bench = with_controller(error_k)
    for level_k in (673.15, 523.15):
        assert bench.approach(level_k) < 4.5 * HOUR
        bench.run(1200)
        assert bench.twin.level_k == pytest.approx(level_k, abs=0.15)
        assert bench.heat_flow_error() < 0.005
    bench.assert_within_limits()
    bench.regulator.aim(None)
    bench.run(10)
    assert bench.history[-1][3] == 273.15


def test_the_ramp_stops_short_of_the_bores_limit():
    bench = with_controller(0.0, {"heating": {"max_bore_c": 400}})
    bench.regulator.aim(653.15)
    bench.run(3 * HOUR)
    assert not bench.regulator.arrived
    assert bench.twin.bore_k > 650
    bench.assert_within_limits()

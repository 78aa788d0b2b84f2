"""The power regulator on the twin, judged by the twin's true state."""

import json
import math

import numpy as np
import pytest

from rhfa_daq.control import PowerRegulator
from tests.daq.control.bench import HOUR, RIG, Bench


def restarted(bench):
    regulator = PowerRegulator(bench.campaign, RIG)
    regulator.restore(json.loads(json.dumps(bench.regulator.state(), allow_nan=False)))
    return regulator


@pytest.fixture(scope="module")
def saved_at_300_c():
    bench = Bench(gas="He")
    bench.approach(573.15)
    return bench.twin.state(), bench.regulator.state()


@pytest.fixture
def bench(saved_at_300_c):
    """At 300 °C in helium, just arrived."""
    bench = Bench(gas="He")
    bench.twin.restore(saved_at_300_c[0])
    bench.regulator.restore(saved_at_300_c[1])
    return bench


@pytest.mark.parametrize(
    "rig",
    [
        {"material": "a1", "gas": "Kr", "scan_s": 30.0},
        {"material": "c5", "gas": "He", "scan_s": 20.0},
        {"powder_heat_capacity_factor": 2.0, "scan_s": 30.0},
        {"chamber_radius_m": 0.045, "metering_length_m": 0.03, "inlet_k": 291.0},
        {"thermocouple_offsets_k": (0, 0, 0, 3, 3, -3, -3), "noise": 4.0},
    ],
    ids=["a1", "c5", "heavy powder", "small rig", "poor thermocouples"],
)
def test_an_unknown_rig_is_nearly_steady_on_arrival(rig):
    bench = Bench(**rig)
    for level_k in (573.15, 773.15):
        assert bench.approach(level_k) < 5.5 * HOUR
        assert bench.heat_flow_error() < 0.01
        bench.run(900)
        assert bench.levels_k(600) == pytest.approx(level_k, abs=0.15)
    bench.assert_within_limits()


@pytest.mark.parametrize("level_k", [723.15, 423.15], ids=["up", "down"])
def test_passing_the_level_brings_the_heat_flow_in_sooner(bench, saved_at_300_c, level_k):
    seconds = bench.approach(level_k)
    assert bench.heat_flow_error() < 0.003
    plain = Bench({"heating": {"overdrive": False}}, gas="He")
    plain.twin.restore(saved_at_300_c[0])
    plain.regulator.restore(saved_at_300_c[1])
    plain.approach(level_k)
    plain.run(seconds - (plain.twin.time_s - plain.history[0][0]))
    assert plain.heat_flow_error() > 0.02
    passed_k = [(np.sign(level_k - 573) * (b.levels_k() - level_k)).max() for b in (bench, plain)]
    assert passed_k[0] > 10
    assert passed_k[1] < 1


def test_an_underdrive_keeps_the_inner_radius_above_the_middle_one():
    bench, lowest_k = Bench(gas="Kr", scan_s=20.0), []
    bench.approach(823.15)

    def note(seen):
        lowest_k.append(seen.rings_k[0] - seen.rings_k[1])
        return seen

    bench.spoil = note
    bench.approach(473.15)
    assert -2 < min(lowest_k) < 10
    bench.assert_within_limits()


@pytest.mark.parametrize("heating", [{"max_rate_k_min": 1.5}, {"max_bore_c": 430}])
def test_the_campaigns_limits_hold(heating):
    bench = Bench({"heating": heating}, gas="He", scan_s=20.0)
    bench.approach(573.15)
    bench.assert_within_limits()


def test_a_white_hot_sample_that_answers_within_seconds():
    bench = Bench({"heating": {"max_bore_c": 1700}, "sample": {"limit_c": 1800}})
    bench.approach(1273.15)
    assert bench.approach(1573.15) < 3.5 * HOUR
    assert bench.heat_flow_error() < 0.005
    bench.assert_within_limits()


def test_a_level_beyond_the_bores_limit_is_never_reached():
    bench = Bench({"heating": {"max_bore_c": 400}}, gas="He", scan_s=20.0)
    bench.regulator.aim(653.15)
    bench.run(3 * HOUR)
    assert not bench.regulator.arrived
    assert bench.twin.bore_k > 650
    bench.assert_within_limits()


def test_the_powder_keeps_its_heat_through_a_change_of_gas(bench):
    bench.regulator.aim(573.15, overdrive=False)
    bench.change_gas("N2")
    assert 470 < bench.levels_k().min() < bench.levels_k().max() < 578
    assert bench.twin.sample_k[-1] > 360
    assert bench.approach(573.15) < 2.3 * HOUR
    bench.assert_within_limits()


def test_arrival_outlasts_a_change_of_flow_and_ends_with_a_new_aim(bench):
    bench.twin.set_throttle("metering", 0.15)
    bench.regulator.aim(573.15)
    bench.run(HOUR)
    assert (bench.regulator.arrived, bench.regulator.setpoint_k) == (True, 573.15)
    assert bench.levels_k() == pytest.approx(573.15, abs=0.2)
    bench.regulator.aim(None)
    bench.run(10)
    assert (bench.regulator.arrived, bench.history[-1][3]) == (False, 0)
    assert math.isnan(bench.regulator.setpoint_k)


def test_a_supply_that_gives_less_than_it_is_asked(bench):
    bench.drive = lambda power_w: bench.twin.set_power(0.87 * power_w)
    bench.approach(673.15)
    bench.run(900)
    assert bench.twin.level_k == pytest.approx(673.15, abs=0.1)


def test_gaps_in_every_channel_and_missed_scans(bench):
    random = np.random.default_rng(0)

    def spoil(seen):
        def gap(value):
            return math.nan if random.random() < 0.1 else value

        bench.scan_s = 120.0 if random.random() < 0.02 else 10.0
        inner_k, _, outer_k = seen.rings_k
        return seen._replace(
            rings_k=(gap(inner_k), math.nan, gap(outer_k)),
            **{name: gap(getattr(seen, name)) for name in ("bore_k", "power_w", "pressure_pa")},
            heat_flow_w=math.nan,
        )

    bench.spoil = spoil
    assert bench.approach(698.15) < 2 * HOUR
    assert bench.heat_flow_error() < 0.005
    bench.assert_within_limits()


@pytest.mark.parametrize("fault", ["control-thermocouple-detached", "heater-open"])
def test_a_fault_does_not_make_the_power_run_away(bench, fault):
    steady_w = bench.twin.power_w
    bench.twin.inject(fault)
    bench.run(HOUR)
    assert max(output for *_, output in bench.history) < 1.6 * steady_w


def test_a_restored_regulator_goes_on_exactly(bench):
    bench.regulator.aim(700.0)
    bench.run(630)
    copy = Bench(gas="He")
    copy.twin.restore(bench.twin.state())
    copy.regulator = restarted(bench)
    bench.history.clear()
    bench.regulator.time_left_s()
    for each in (bench, copy):
        each.run(900)
    assert copy.history == bench.history


@pytest.mark.parametrize(("off_s", "clock_goes_on"), [(1800, True), (1800, False), (200, True)])
def test_a_rig_that_has_cooled_meanwhile_is_approached_again(bench, off_s, clock_goes_on):
    bench.regulator = restarted(bench)
    bench.twin.set_power(0)
    bench.twin.advance(off_s)
    if not clock_goes_on:
        bench.spoil = lambda seen: seen._replace(time_s=seen.time_s - off_s)
    bench.run(10)
    assert not bench.regulator.arrived
    assert bench.approach(573.15) < 2 * HOUR
    assert bench.heat_flow_error() < 0.005
    bench.assert_within_limits()


def test_a_rig_that_is_hot_at_the_start():
    bench = Bench(gas="He")
    bench.twin.settle(773.15, "He")
    bench.twin.set_power(0)
    bench.approach(773.15)
    bench.run(1200)
    assert bench.heat_flow_error() < 0.01
    assert bench.levels_k().max() < 900
    bench.assert_within_limits()


def test_the_time_left_once_the_rig_is_known(bench):
    bench.regulator.aim(773.15)
    foreseen_s = bench.regulator.time_left_s()
    assert bench.approach(773.15) == pytest.approx(foreseen_s, rel=0.25)
    assert bench.regulator.time_left_s() == 0

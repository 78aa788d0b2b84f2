import math

import pytest

from rhfa_simulators.twin import Chamber


def seconds_until(chamber, condition):
    for seconds in range(3600):
        if condition(chamber.pressure_pa):
            return seconds
        chamber.advance(1)
    return math.inf


def evacuate(chamber):
    chamber.set_pump(True)
    seconds = seconds_until(chamber, lambda p: p < 50)
    chamber.set_pump(False)
    return seconds


def fill(chamber, gas):
    chamber.set_supply(gas, True)
    seconds = seconds_until(chamber, lambda p: p > 1e5)
    chamber.set_supply(gas, False)
    return seconds


def rise_mbar_h(chamber):
    before_pa = chamber.pressure_pa
    chamber.advance(120)
    return (chamber.pressure_pa - before_pa) / 100 * 30


def test_each_cycle_takes_minutes_and_dilutes_the_old_gas_by_the_ratio_of_the_pressures():
    chamber = Chamber(gas="Kr")
    for cycle in (1, 2):
        assert 120 < evacuate(chamber) < 400
        assert 60 < fill(chamber, "He") < 120
        assert chamber.composition["Kr"] == pytest.approx((50 / 1e5) ** cycle, rel=0.1)


def test_short_pulses_add_up_to_one_long_one():
    pulsed, held = Chamber(pressure_pa=5e4), Chamber(pressure_pa=5e4)
    for chamber, count, seconds in ((pulsed, 50, 0.1), (held, 1, 5.0)):
        for _ in range(count):
            chamber.set_supply("Ar", True)
            chamber.advance(seconds)
            chamber.set_supply("Ar", False)
            chamber.advance(seconds)
    assert held.pressure_pa > 5.5e4
    assert pulsed.pressure_pa == pytest.approx(held.pressure_pa, rel=1e-7)


def test_the_pressure_follows_the_temperature_and_a_warm_chamber_outgasses_faster():
    cold, warm = Chamber(pressure_pa=40.0), Chamber(pressure_pa=40.0)
    warm.set_temperature(1.2 * 293.15)
    assert warm.pressure_pa == pytest.approx(48.0)
    assert 0.1 < rise_mbar_h(cold) < 0.6 * rise_mbar_h(warm) < 0.6


def test_a_leak_lets_air_in_and_still_lets_the_pump_reach_its_mark():
    chamber = Chamber(gas="N2")
    chamber.inject("leak")
    assert evacuate(chamber) < 400
    assert rise_mbar_h(chamber) == pytest.approx(30, rel=0.02)
    assert chamber.air_pa > 100
    chamber.repair("leak")
    assert rise_mbar_h(chamber) < 1


def test_a_dead_pump_and_an_empty_cylinder_move_no_gas_until_repaired():
    chamber = Chamber()
    for fault, act in (("dead-pump", evacuate), ("empty-cylinder", lambda c: fill(c, "N2"))):
        chamber.inject(fault)
        assert act(chamber) == math.inf
        chamber.repair(fault)
        assert act(chamber) < 400


def test_a_stuck_valve_fills_up_to_the_relief_valve():
    chamber = Chamber(gas="N2")
    chamber.inject("stuck-valve")
    assert chamber.open_supplies == []
    chamber.set_supply("He", True)
    chamber.set_supply("He", False)
    chamber.advance(600)
    assert chamber.open_supplies == ["He"]
    assert chamber.pressure_pa == pytest.approx(1.4e5)
    chamber.repair("stuck-valve")
    assert chamber.open_supplies == []


def test_the_pirani_depends_on_the_gas():
    for gas, true_over_shown in (("N2", 1.0), ("He", 0.8), ("Ar", 1.7), ("Kr", 2.4)):
        shown_pa = Chamber(gas=gas, pressure_pa=10.0).pirani_pa
        assert 10.0 / shown_pa == pytest.approx(true_over_shown, rel=0.01)
    assert Chamber(gas="Ar").pirani_pa < 1e4
    assert Chamber(gas="He").pirani_pa > 2e5

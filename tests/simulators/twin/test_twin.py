"""Sensors, water, faults and saving."""

import json
import math
from statistics import fmean, stdev

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_daq.settings import parse_campaign, parse_rig
from rhfa_daq.settings.rig import Sensors
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import simulate
from rhfa_simulators.twin import FAULTS, Twin, TwinSpec
from rhfa_simulators.twin.spec import L_H


def hot_twin(seed=0, **spec):
    twin = Twin(TwinSpec(**spec), seed)
    twin.settle(773.15, "N2")
    return twin


def everything(twin):
    """As text, so that NaN equals NaN."""
    return repr([*map(twin.read, twin.sensor_names), twin.level_switches(), twin.bore_k])


def test_the_defaults_are_those_of_the_settings():
    files = standard_files()
    rig, campaign = parse_rig(files["rig.toml"], ""), parse_campaign(files["campaign.toml"], "")
    for name, value in vars(simulate(rig, campaign).twin.spec).items():
        default = getattr(TwinSpec(), name)
        assert value == default or value == pytest.approx(default), name
    assert set(Sensors().named()) <= set(Twin().sensor_names)


def test_readings_scatter_about_the_truth_and_its_calibration_errors():
    twin = hot_twin(thermocouple_offsets_k=(1.5, 0, 0, 0, 0, 0, 0), flow_factor=1.02)
    readings = [twin.read("sample_1_k") for _ in range(5000)]
    assert fmean(readings) == pytest.approx(774.65, abs=0.002)
    assert stdev(readings) == pytest.approx(0.02, rel=0.05)
    assert all(1000 * reading == pytest.approx(round(1000 * reading)) for reading in readings[:50])
    assert twin.read("metering_flow_m3_s") == pytest.approx(6 * L_H / 1.02, rel=0.003)


def test_the_seed_decides_the_noise():
    assert everything(hot_twin(1)) == everything(hot_twin(1)) != everything(hot_twin(2))


def test_the_slicing_of_time_does_not_matter():
    whole, sliced = hot_twin(), hot_twin()
    for twin in (whole, sliced):
        twin.set_power(300)
    whole.advance(123.0)
    for _ in range(1000):
        sliced.advance(0.123)
    assert sliced.level_k > 780
    assert sliced.sample_k == pytest.approx(whole.sample_k, abs=1e-6)


ACTIONS = st.one_of(
    st.floats(0, 60).map(lambda s: lambda twin: twin.advance(s)),
    st.floats(0, 1000).map(lambda w: lambda twin: twin.set_power(w)),
    st.floats(0, 1).map(lambda o: lambda twin: twin.set_throttle("metering", o)),
    st.booleans().map(lambda b: lambda twin: twin.set_drain(b)),
    st.booleans().map(lambda b: lambda twin: twin.chamber.set_pump(b)),
    st.booleans().map(lambda b: lambda twin: twin.chamber.set_supply("He", b)),
    st.sampled_from(list(FAULTS)).map(lambda name: lambda twin: twin.inject(name)),
    st.sampled_from(list(FAULTS)).map(lambda name: lambda twin: twin.repair(name)),
    st.just(everything),
)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(ACTIONS, min_size=8, max_size=25), st.lists(ACTIONS, max_size=8))
def test_a_restored_twin_goes_on_exactly(before, after):
    twin, copy = hot_twin(5), Twin(seed=9)
    for act in before:
        act(twin)
    copy.restore(json.loads(json.dumps(twin.state(), allow_nan=False, sort_keys=True)))
    for each in (twin, copy):
        for act in after:
            act(each)
        each.advance(25)
    assert everything(copy) == everything(twin)
    assert copy.state() == twin.state()


def test_the_throttles_are_nonlinear_and_never_starve_a_circuit():
    twin, flows_l_h = Twin(), {}
    assert set(twin.openings.values()) == {1.0}
    for opening in (0.05, 0.5, 1.0):
        for circuit in twin.openings:
            twin.set_throttle(circuit, opening)
        flows_l_h[opening] = {name: flow / L_H for name, flow in twin.flows_m3_s.items()}
    assert min(flows_l_h[0.05].values()) > 1.5
    assert flows_l_h[0.5]["metering"] > 7
    assert flows_l_h[1.0]["metering"] == pytest.approx(10)
    assert flows_l_h[1.0]["upper"] > 25


def test_the_vessel_takes_its_volume_between_the_switches():
    twin, reached_s = hot_twin(), []
    twin.set_drain(shut=True)
    for switch in (0, 1):
        while not twin.level_switches()[switch]:
            twin.advance(0.05)
        reached_s.append(twin.time_s)
    assert reached_s[1] - reached_s[0] == pytest.approx(0.2 / 6 * 3600, abs=0.06)
    twin.set_drain(shut=False)
    twin.advance(15)
    assert twin.level_switches() == (False, False)


SYMPTOMS = {
    "water-loss": lambda twin: twin.read("metering_flow_m3_s") < 0.1 * L_H,
    "cooler-loss": lambda twin: twin.read("top_cooler_m3_s") < 0.1 * L_H,
    "warm-water": lambda twin: twin.read("metering_outlet_k") > 323.15,
    "stuck-throttle": lambda twin: twin.read("metering_flow_m3_s") < 7 * L_H,
    "open-thermocouple": lambda twin: math.isnan(twin.read("sample_1_k")),
    "frozen-channel": lambda twin: len({twin.read("sample_3_k") for _ in range(9)}) == 1,
    "heater-open": lambda twin: (twin.power_w, twin.rod_resistance_ohm) == (0, math.inf),
    "control-thermocouple-detached": lambda twin: all(
        twin.read(name) < twin.level_k - 200
        for name in ("sample_1_k", "sample_2_k", "sample_3_k", "controller_k")
    ),
}


@pytest.mark.parametrize("fault", list(SYMPTOMS))
def test_a_fault_shows_until_it_is_repaired(fault):
    twin = hot_twin()
    twin.inject(fault)
    twin.set_throttle("metering", 1.0)
    twin.advance(1800)
    assert SYMPTOMS[fault](twin)
    twin.repair(fault)
    twin.advance(1800)
    assert not any(shows(twin) for shows in SYMPTOMS.values())


def test_thermocouples_break_where_another_is_left():
    twin = hot_twin()
    for _ in range(4):
        twin.inject("open-thermocouple")
    assert [n for n in range(1, 8) if not math.isnan(twin.read(f"sample_{n}_k"))] == [3, 5, 7]


def test_nonsense_is_refused():
    twin = Twin()
    for act in (twin.advance, twin.set_power):
        for value in (-1.0, math.nan, math.inf):
            with pytest.raises(ValueError, match="cannot"):
                act(value)
    with pytest.raises(KeyError):
        twin.inject("gremlins")

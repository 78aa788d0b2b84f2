import math

import numpy as np
import pytest

from rhfa_daq.control import expected_bore_k, forecast
from rhfa_daq.control.model import Model, Unknown
from rhfa_daq.control.modes import NODES
from rhfa_daq.record import open_run
from rhfa_simulators.twin import Twin, TwinSpec
from tests.daq.control.bench import HOUR, RIG, Bench, campaign_with

TWO_LEVELS = {"gases": ["He"], "levels_c": [300, 500]}


def total_s(**changes):
    return sum(
        step.total_s for step in forecast(campaign_with(**{"sequence": TWO_LEVELS} | changes), RIG)
    )


def test_the_demo_takes_the_hours_foreseen(demo_run):
    run = open_run(demo_run)
    foreseen_s = sum(step.total_s for step in forecast(run.campaign, run.rig))
    assert foreseen_s == pytest.approx(run.status().elapsed_s, rel=0.25)


def test_the_identified_model_corrects_the_forecast():
    bench = Bench({"sequence": TWO_LEVELS}, gas="He", powder_heat_capacity_factor=3.0, scan_s=20.0)
    bench.approach(573.15)
    nominal_s, identified_s = (
        forecast(bench.campaign, RIG, regulator)[1].approach_s
        for regulator in (None, bench.regulator)
    )
    taken_s = bench.approach(773.15)
    assert nominal_s < 0.65 * taken_s
    assert identified_s == pytest.approx(taken_s, rel=0.2)


def test_the_later_steps_can_be_foreseen_alone():
    campaign = campaign_with(sequence=TWO_LEVELS)
    assert forecast(campaign, RIG, first=1) == forecast(campaign, RIG)[1:]


def test_each_setting_that_costs_time_shows():
    standard_s = total_s()
    assert total_s(heating={"overdrive": False}) > standard_s + HOUR
    assert total_s(heating={"max_rate_k_min": 0.5}) > 490 / 0.5 * 60
    assert total_s(steady={"rule": "blocks"}) > standard_s
    assert total_s(gas_change={"cycles": 6}) > standard_s + 3 * 120
    assert total_s(tempering={"level_c": 300, "hold_h": 10}) == pytest.approx(
        standard_s + 10 * HOUR, abs=1.5 * HOUR
    )
    assert total_s(sequence=TWO_LEVELS | {"repeats": 4}) == pytest.approx(standard_s + 6 * 120)


@pytest.mark.parametrize("material", ["a1", "b1", "c5"])
def test_the_expected_bore_is_near_the_engines_estimate_on_the_twin(material):
    inner_k, _, _, middle_k, *_ = Twin(TwinSpec(material)).steady_state(923.15, "N2").sample_k
    straight_k = inner_k + (inner_k - middle_k) * math.log(10 / 6) / math.log(17 / 10)
    sample = campaign_with(sample={"material": material}).sample
    assert expected_bore_k(923.15, sample) == pytest.approx(straight_k, abs=45)


def test_the_models_derivatives_agree_with_differences():
    model, unknowns = Model(campaign_with().sample), np.full(len(Unknown), 0.1)
    t_k = np.linspace(620.0, 500.0, NODES)
    t_k[-1] = 285.0
    about = model.linearise(t_k, unknowns)

    def rates(t_k, unknowns):
        modes = model.linearise(t_k, unknowns).modes
        return modes.change_k(1e-6, 80.0) / 1e-6

    start = rates(t_k, unknowns)
    by_unknown = [(rates(t_k, unknowns + 1e-5 * e) - start) / 1e-5 for e in np.eye(len(Unknown))]
    derived = model.sensitivities(about, 80.0, 1e-6 * start, 1e-6)
    assert derived == pytest.approx(np.array(by_unknown).T, rel=1e-3, abs=1e-6)

    steady_k = model.settle(773.15, unknowns)
    modes = model.linearise(steady_k, unknowns).modes
    assert steady_k + modes.way_to(774.15) == pytest.approx(
        model.settle(774.15, unknowns), abs=0.03
    )

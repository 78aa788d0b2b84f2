from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from rhfa_daq.results import Corrections, evaluate
from rhfa_simulators.twin import Twin, TwinSpec

L_H = 1e-3 / 3600
RADII_MM = [10.0, 10.0, 10.0, 17.0, 17.0, 24.0, 24.0]


def failures(run, corrections=None):
    return {check.name: check.text for check in evaluate(run, corrections).checks if not check.ok}


def placed(radii_mm):
    return TwinSpec(radii_m=tuple(radius / 1000 for radius in radii_mm))


def test_a_sound_rig_passes_every_check(steady_run):
    checks = evaluate(steady_run()).checks
    assert len(checks) == 10
    assert all(check.ok for check in checks)


@pytest.mark.parametrize("index", range(7))
@pytest.mark.parametrize("shift_mm", [0.5, -0.5])
def test_a_misplaced_thermocouple_is_flagged_and_comes_right(steady_run, index, shift_mm):
    true_mm = [radius + shift_mm * (i == index) for i, radius in enumerate(RADII_MM)]
    run = steady_run(placed(true_mm), sequence={"flows_l_h": [6]})
    text = failures(run)["thermocouples"]
    assert str(index + 1) in text.split(" reads ")[0]
    assert float(text.split(" stood ")[1].split()[0]) == pytest.approx(0.5, abs=0.025)

    corrected = evaluate(run, Corrections(radii_mm=true_mm))
    assert corrected.warnings == []
    t_k = np.linspace(*corrected.curve("N2").range_k, 9)
    truth = [Twin().conductivity(t, "N2") for t in t_k]
    assert corrected.curve("N2").values(t_k) == pytest.approx(truth, rel=0.003)


def test_a_misplaced_ring_shows_between_the_layers(steady_run):
    found = failures(steady_run(placed([10, 10, 10, 17.4, 17.4, 24, 24])))
    assert "layers disagree" in found["layers"]
    assert "thermocouples" not in found


def test_a_thermopile_offset_shows_as_dependence_on_the_flow(steady_run):
    def widened(point):  # as the engine does, by the distance from the steady value
        return replace(point, drift=point.drift | {"heat_flow_w": 0.03 + 0.06 * point.flow_index})

    found = failures(steady_run(TwinSpec(thermopile_offset_v=40e-6), edit=widened))
    assert "in N2 at 300 °C" in found["flow dependence"]


def test_a_weak_signal_names_a_flow_that_cures_it(steady_run):
    spec = TwinSpec(material="c5")
    text = failures(steady_run(spec))["thermopile signal"]
    flow_l_h = float(text.split("flow of ")[1].split()[0])
    assert "thermopile signal" not in failures(steady_run(spec, sequence={"flows_l_h": [flow_l_h]}))
    assert "thermopile signal" in failures(
        steady_run(spec, sequence={"flows_l_h": [flow_l_h + 0.3]})
    )


@pytest.mark.parametrize(
    ("changes", "name", "words"),
    [
        ({"upper_imbalance_v": 60e-6}, "guard balance", "upper guard"),
        (
            {"top_cooler_m3_s": 20 * L_H, "bottom_cooler_m3_s": 20 * L_H},
            "electrode coolers",
            "high",
        ),
        ({"top_cooler_m3_s": 3 * L_H}, "electrode coolers", "unequal"),
        ({"thermopile_v": lambda volts: 2 * volts}, "thermopile gain", "thermopile_uv_k"),
    ],
)
def test_faults_of_the_water_are_named(steady_run, reading, changes, name, words):
    assert words in failures(steady_run(edit=reading(**changes)))[name]


def test_impure_gas_is_named(steady_run):
    assert "97.000 %" in failures(steady_run(edit=lambda p: replace(p, purity=0.97)))["gas purity"]


@pytest.mark.parametrize(("due", "overdue"), [(date(2026, 5, 31), True), (date(2026, 6, 2), False)])
def test_a_calibration_is_overdue_by_the_runs_date_not_by_today(steady_run, due, overdue):
    run = steady_run(calibrations={"flow_factor": {"value": 1.0, "u": 0.01, "due": due}})
    assert ("flow_factor (due 2026-05-31)" in str(failures(run))) == overdue
    assert bool(failures(run)) == overdue


def test_a_fit_that_turns_negative_is_named(steady_run):
    results = evaluate(steady_run(), powers=(-10, -9, -8))
    assert any("turns negative" in warning for warning in results.warnings)


def test_a_real_rig_is_warned_of_default_calibrations(steady_run):
    run = steady_run(calibrations={"thermopile_uv_k": {"value": 396.0, "u": 1.5}})
    run.simulated = False
    assert "on metering_length_mm, room_w_k, for" in failures(run)["assumed calibrations"]

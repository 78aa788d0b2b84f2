"""Predictions from simulated runs, held against the twin's truth."""

import numpy as np
import pytest
from GTC import ureal

from benchmarks.steady_runs import TrueRig, settings, steady_points, write_run
from rhfa_analysis.conductivity import fit_means
from rhfa_daq.prediction.curves import overview
from rhfa_daq.record import open_run
from rhfa_daq.report import write_report
from rhfa_daq.results import Fit, evaluate
from rhfa_daq.results.fits import differences
from rhfa_simulators.twin.materials import MATERIALS

B1 = MATERIALS["b1"]


def test_a_run_gives_whole_curves(rhfa, demo_run):
    answer = rhfa("predict", demo_run, "--gas", "N2", "--to", "He", "--json").json
    assert (answer["from"], answer["temperature_c"]) == (["N2"], 400)
    assert answer["conductivity_w_mk"] == pytest.approx(0.188 * 0.951, rel=0.03)
    assert len(answer["curve"]) > 5
    for point in answer["curve"]:
        truth = B1.conductivity(point["temperature_c"] + 273.15, "He")
        assert point["measured_w_mk"] == pytest.approx(truth, rel=0.04)
        assert point["conductivity_w_mk"] == pytest.approx(truth, abs=3 * point["u_w_mk"])


def test_a_runs_two_gases_predict_a_third(rhfa, demo_run):
    answer = rhfa("predict", demo_run / "run.h5", "--to", "Kr", "--json").json
    assert (answer["model"], len(answer["left_out"])) == ("additive", 2)
    assert answer["conductivity_w_mk"] == pytest.approx(0.107, rel=0.05)
    assert "no result in Ar" in rhfa("predict", demo_run, "--gas", "Ar", "--to", "Kr").err
    assert "three or more pressures" in rhfa("pressure", demo_run).err


def test_the_demo_raises_no_warning_and_its_report_shows_the_prediction(demo_run, tmp_path):
    assert [event for event in open_run(demo_run).events() if event.kind == "prediction"] == []
    html = write_report(demo_run, tmp_path).read_text(encoding="utf-8")
    assert "Prediction from the pore structure" in html
    drawn = {path.name for path in (tmp_path / "report-figures").iterdir()}
    assert {"prediction.svg", "against-gas.svg"} <= drawn


def test_an_unknown_material_keeps_the_plot_against_the_free_gas(demo_run):
    results = evaluate(demo_run)
    campaign = results.setup.campaign
    sample = campaign.sample.model_copy(update={"material": "my own"})
    results.setup.campaign = campaign.model_copy(update={"sample": sample})
    found = overview(results)
    assert (found.comparisons, [point.label for point in found.gas_points]) == ((), ["N2", "He"])
    assert "porosimetry file" in found.notes[0]


def test_a_sweep_at_one_level_gives_the_twins_pore_size(rhfa, tmp_path):
    sequence = {"gases": ["N2"], "pressures_mbar": [1000, 400, 100, 10], "levels_c": [500]}
    files = settings(sequence=sequence)
    write_run(tmp_path / "run", files, steady_points(TrueRig(), files, np.random.default_rng(0)))
    at_350_c = [tmp_path / "run", "--temperature-c", 350, "--json"]
    (fit,) = rhfa("pressure", *at_350_c).json["fits"]
    assert fit["pore_size_nm"] == pytest.approx(B1.pore_m * 1e9, rel=0.15)
    assert fit["evacuated_w_mk"] == pytest.approx(B1.conductivity(623.15, "N2", 0), rel=0.04)
    answer = rhfa("predict", *at_350_c, "--to-pressure-mbar", 200).json
    assert answer["model"] == "pressure"
    assert answer["conductivity_w_mk"] == pytest.approx(
        B1.conductivity(623.15, "N2", 2e4), rel=0.04
    )


def test_helium_less_nitrogen_with_one_shared_error_of_6_percent():
    """Raed (2013), table XXIII, which takes the two errors as independent and prints 0.0139."""
    shared, t_k = ureal(0, 0.06), np.full(3, 673.15) + np.arange(3)
    fits = [
        Fit(gas, gas, 1e5, (), fit_means(t_k, t_k, np.full(3, value), (0,), scale_error=shared))
        for gas, value in (("N2", 0.137), ("He", 0.188))
    ]
    (found,) = differences(fits, 673.15)
    assert (found.u_independent, found.value.u) == pytest.approx((0.0140, 0.0031), abs=5e-5)

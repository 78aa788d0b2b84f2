"""The product's main job, from `rhfa init` through wire bytes to true conductivity."""

import numpy as np
import pytest

from rhfa_daq.record import open_run
from rhfa_simulators.twin import Twin, TwinSpec

TABLE_XXIII = {"Kr": 0.107, "Ar": 0.121, "N2": 0.137, "He": 0.188}  # Raed (2013), b1 at 400 °C


def run_standard(rhfa, folder, *options):
    rhfa("init", folder)
    files = (folder / "campaign.toml", "--rig", folder / "rig.toml")
    outcome = rhfa("run", *files, "--out", folder / "run", "--simulate", "--json", *options)
    assert (outcome.status, outcome.json["state"], outcome.json["points"]) == (0, "finished", 144)
    fits = rhfa("fit", folder / "run", "--at", "400", "--json").json["fits"]
    at_400 = {fit["gas"]: fit["curve"][0]["conductivity_w_mk"] for fit in fits}
    assert at_400 == pytest.approx(TABLE_XXIII, rel=0.02)
    return files, outcome.json, fits


def test_the_standard_campaign_finds_the_twins_curves(rhfa, tmp_path):
    files, status, fits = run_standard(rhfa, tmp_path)
    twin = Twin(TwinSpec(), 0)
    for fit in fits:
        for t_k in np.linspace(*fit["range_c"], 30) + 273.15:
            fitted = np.dot(fit["coefficients"], t_k ** np.array(fit["powers"]))
            assert fitted == pytest.approx(twin.conductivity(t_k, fit["gas"], 1e5), rel=0.01)

    expected_h = rhfa("check", *files, "--json").json["duration_h"]
    assert expected_h == pytest.approx(status["elapsed_s"] / 3600, rel=0.25)

    run = open_run(tmp_path / "run")
    assert [event.text for event in run.events() if event.severity != "info"] == []
    scans = run.scans(channels=["inner_k", "bore_k"])
    rise_k_min = (scans.values["inner_k"][12:] - scans.values["inner_k"][:-12]) / 2
    assert rise_k_min.max() < run.campaign.heating.max_rate_k_min * 1.02
    assert scans.values["bore_k"].max() < run.campaign.heating.max_bore_c + 273.15 + 2


def test_late_replies_and_an_open_thermocouple_cost_no_point(rhfa, tmp_path):
    faults = ["late-reply@5000", "late-reply@40000", "late-reply@90000", "open-thermocouple@20000"]
    run_standard(rhfa, tmp_path, *(word for fault in faults for word in ("--fault", fault)))
    flags = open_run(tmp_path / "run").scans(channels=["sample_7_k"]).flags["sample_7_k"]
    assert np.count_nonzero(flags) == 3
    assert rhfa("replay", tmp_path / "run", "--json").json["identical"] is True

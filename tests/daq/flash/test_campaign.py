"""From `rhfa init --flash` to the report, through the command line."""

import csv
import shutil

import numpy as np
import pytest

from benchmarks.steady_runs import TrueRig, settings, steady_points, write_run
from rhfa_daq.cli import main
from rhfa_simulators.flash import FlashSpec, FlashTwin
from tests.daq.flash.support import write_settings


def simulated(folder, *arguments, **changes):
    files = write_settings(folder, **changes)
    with pytest.raises(SystemExit) as end:
        main([*map(str, ("run", *files, "--out", folder / "run", "--simulate", *arguments))])
    assert not end.value.code
    return folder / "run"


@pytest.fixture(scope="module")
def short_run(tmp_path_factory):
    campaign = {"sample": {"name": "=<b>disc</b>"}, "sequence": {"shots": 2}}
    return simulated(tmp_path_factory.mktemp("flash"), campaign=campaign)


@pytest.fixture
def run(short_run, tmp_path):
    return shutil.copytree(short_run, tmp_path / "run")


def test_two_gases_at_three_temperatures_give_the_truth_and_replay(rhfa, tmp_path):
    run = simulated(tmp_path, campaign={"sequence": {"shots": 1}}, base={})
    twin, answer = FlashTwin(FlashSpec()), rhfa("flash", run, "--json").json
    assert [mean["atmosphere"] for mean in answer["means"]] == ["N2"] * 3 + ["He"] * 3
    report = (run / "report.html").read_text("utf-8")
    for mean in answer["means"]:
        at = mean["temperature_c"] + 273.15, mean["atmosphere"], 1e5
        assert mean["diffusivity_mm2_s"] == pytest.approx(
            1e6 * twin.diffusivity_m2_s(*at), rel=0.005
        )
        assert mean["conductivity_w_mk"] == pytest.approx(twin.material.conductivity(*at), rel=0.01)
        assert f"{mean['diffusivity_mm2_s']:#.4g}" in report
    assert len(answer["curves"]) == 2
    assert rhfa("replay", run, "--json").json["identical"]


def test_the_template_checks_until_its_furnace_has_an_address(rhfa, tmp_path):
    assert rhfa("init", "--flash", tmp_path).status == 0
    check = ("check", tmp_path / "campaign.toml", "--rig", rig := tmp_path / "rig.toml")
    assert rhfa(*check, "--json").json["points"] == 36
    text = rig.read_text("utf-8").replace("unset:furnace", "socket://127.0.0.1:1")
    rig.write_text(text, "utf-8")
    refusal = rhfa(*check)
    assert (refusal.status, "heater_cutout" in refusal.err) == (2, True)
    rig.write_text(text.replace("heater_cutout = false", "heater_cutout = true"), "utf-8")
    assert rhfa(*check).status == 0


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"campaign": {"sequence": {"levels_c": [990]}}}, "sequence.levels_c"),
        ({"campaign": {"sequence": {"gases": ["Xe"]}}}, "sequence.gases"),
        ({"campaign": {"sample": {"thickness_mm": 0}}}, "sample.thickness_mm"),
        ({"campaign": {"sample": {"model": "magic"}}}, "sample.model"),
        ({"campaign": {"sample": {"heat_capacity_at_c": [1]}}}, "sample.heat_capacity_at_c"),
        ({"rig": {"laser": {"fire_output": 0}}}, "laser.fire_output"),
        ({"rig": {"heater": {"model": "N6900"}}}, "heater.model"),
    ],
)
def test_what_the_rig_cannot_do_is_refused_by_its_key(rhfa, tmp_path, changes, key):
    refusal = rhfa("check", *write_settings(tmp_path, **changes))
    assert (refusal.status, key in refusal.err) == (2, True)


def test_corrections_change_the_result_and_show_in_the_report(rhfa, run):
    before = rhfa("flash", run, "--json").json["means"][0]
    (run / "corrections.toml").write_text("thickness_mm = 3.03\nexclude_shots = [1]\n", "utf-8")
    after = rhfa("flash", run, "--json").json["means"][0]
    assert after["diffusivity_mm2_s"] / before["diffusivity_mm2_s"] == pytest.approx(
        1.02, abs=0.003
    )
    assert after["shots"] == 1
    assert rhfa("report", run).status == 0
    report = (run / "report.html").read_text("utf-8")
    assert "thickness_mm = 3.03" in report
    assert "<b>disc" not in report


@pytest.mark.parametrize("text", ["thicknes_mm = 3", "exclude_shots = [9]", "thickness_mm = 3,1"])
def test_bad_corrections_are_named(rhfa, run, text):
    (run / "corrections.toml").write_text(text, "utf-8")
    refusal = rhfa("flash", run)
    assert (refusal.status, "corrections.toml" in refusal.err) == (2, True)


def test_the_radial_curve_is_drawn_beside(rhfa, run, tmp_path):
    files = settings(sequence={"gases": ["N2"], "levels_c": [300, 475, 650], "repeats": 1})
    write_run(tmp_path / "radial", files, steady_points(TrueRig(), files, np.random.default_rng(0)))
    for name, expected in (("radial", "N2, radial heat flow"), ("lost", "is not drawn")):
        (run / "corrections.toml").write_text(f'radial_run = "../{name}"', "utf-8")
        assert rhfa("report", run).status == 0
        assert expected in (run / "report.html").read_text("utf-8")
    assert rhfa("flash", tmp_path / "radial").status == 2


def test_the_export_holds_shots_means_and_every_sample(rhfa, run):
    assert rhfa("export", run).status == 0

    def rows(name):
        with (run / "export" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    values = [float(row["diffusivity_mm2_s"]) for row in rows("shots")]
    (mean,) = rows("means")
    assert float(mean["diffusivity_mm2_s"]) == pytest.approx(sum(values) / 2)
    assert mean["sample"].startswith("'=")
    assert sum(row["shot"] == "2" for row in rows("signals")) == 1000


def test_a_run_without_a_shot_still_has_a_report(rhfa, tmp_path):
    files = write_settings(tmp_path)
    run = tmp_path / "run"
    assert rhfa("run", *files, "--out", run, "--simulate", "--fault", "dead-pump@0").status == 1
    assert [rhfa(command, run).status for command in ("report", "export", "flash")] == [0, 0, 0]
    assert "0 of 0 shots" in (run / "report.html").read_text("utf-8")

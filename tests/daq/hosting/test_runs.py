"""Whole runs in this process: what they leave, and that they can be made again."""

import itertools
import json
import time

import h5py
import numpy as np
import pytest

from rhfa_daq.hosting import Simulation, start_run, store
from rhfa_daq.hosting.clocks import Wall
from rhfa_daq.record import open_run, read_status, send_request
from rhfa_daq.settings.files import SettingsText


@pytest.fixture(autouse=True)
def without_report(monkeypatch):
    monkeypatch.setattr("rhfa_daq.report.write_report", lambda folder: None)


def datasets(run):
    found = {}
    with h5py.File(run / "run.h5") as file:
        file.visititems(lambda n, d: found.update({n: d[()]}) if hasattr(d, "dtype") else None)
    return {name: data for name, data in found.items() if not name.endswith("/start")}


def start(files, folder, **options):
    campaign, rig = SettingsText.read(files[0]), SettingsText.read(files[2])
    start_run(campaign, rig, folder, simulation=Simulation(), **options)


def test_the_same_seed_gives_the_same_run_at_any_speed(rhfa, files, tmp_path):
    for name, options in {"a": [7], "b": [7, "--speed", 5000], "c": [8]}.items():
        rhfa("run", *files, "--out", tmp_path / name, "--simulate", "--seed", *options)
    a, b, c = (datasets(tmp_path / name) for name in "abc")
    np.testing.assert_equal(a, b)
    assert not np.array_equal(a["scans/sample_1_k"][:9], c["scans/sample_1_k"][:9])


def test_a_run_is_never_overwritten(rhfa, files, tmp_path):
    arguments = ("run", *files, "--out", tmp_path / "run", "--simulate")
    assert rhfa(*arguments).status == 0
    before = (tmp_path / "run" / "run.h5").read_bytes()
    for again in (arguments, ("demo", "--out", tmp_path / "run"), ("resume", tmp_path / "run")):
        assert rhfa(*again).status == 2
    assert [path.read_bytes() for path in (tmp_path / "run").iterdir()] == [before]


def test_a_trip_exits_with_1_and_stays_tripped_until_resumed(rhfa, files, tmp_path):
    run = tmp_path / "run"
    outcome = rhfa(
        "run", *files, "--out", run, "--simulate", "--fault", "cooler-loss@900", "--json"
    )
    assert (outcome.status, outcome.json["state"]) == (1, "tripped")
    assert 900 < outcome.json["tripped_at_s"] <= 960
    assert rhfa("stop", run, "--json").json["state"] == "tripped"
    again = rhfa("resume", run, "--json")  # the cooler is still dry
    assert again.status == 1 and again.json["tripped_at_s"] > outcome.json["tripped_at_s"] + 60


def test_a_step_of_the_wall_clock_is_logged_and_changes_no_duration(files, tmp_path):
    """Field failure 13."""
    ticks = itertools.count()
    now = [0.0]

    def monotonic():
        now[0] = next(ticks) * 1e-3
        return now[0]

    wall = Wall(monotonic, lambda: 1.8e9 + now[0] - 3600 * (now[0] > 2), time.sleep)
    start(files, tmp_path / "stepped", wall=wall)
    start(files, tmp_path / "plain")
    stepped, plain = open_run(tmp_path / "stepped"), open_run(tmp_path / "plain")
    assert ["-3600 s" in e.text for e in stepped.events() if e.kind == "clock"] == [True]
    assert [p.end_s for p in stepped.points()] == pytest.approx([p.end_s for p in plain.points()])


def test_the_record_is_appended_to_each_minute_and_catches_up_after_a_viewer(files, tmp_path):
    run, seconds, lengths, viewer = tmp_path / "run", [0.0], {}, []

    def each_scan(entry):
        seconds[0] = entry.time_s  # as on a real rig
        if hasattr(entry, "values") and round(entry.time_s) in (300, 600, 900):
            if viewer:
                viewer.pop().close()
            file = h5py.File(run / "run.h5")
            lengths[round(entry.time_s)] = len(file["scans/time_s"]), read_status(run).scans
            viewer.append(file) if round(entry.time_s) == 300 else file.close()
            if round(entry.time_s) == 900:
                send_request(run, "stop")

    start(files, run, wall=Wall(lambda: seconds[0], lambda: seconds[0]), listeners=[each_scan])
    assert [committed for _, committed in lengths.values()] == [30, 60, 90]
    assert lengths[300][0] >= 23 and lengths[900][0] >= 83


def test_plain_h5py_is_enough(demo_run):
    assert sorted(p.name for p in demo_run.iterdir() if p.is_file()) == ["report.html", "run.h5"]
    with h5py.File(demo_run / "run.h5") as file:
        assert (file.attrs["format_version"], file.attrs["state"]) == (1, "finished")
        assert file.attrs["simulated"] and file.attrs["program_version"]
        assert "34970A" in file["instruments"].attrs["scanners.main"]
        assert "# The gases, in order" in file["settings/campaign"].asstr()[()]
        assert file["scans/sample_1_k"].attrs["units"] == "K"
        assert file["scans/metering_flow_m3_s"].attrs["units"] == "m3/s"
        assert list(file["points/gas"].asstr()) == ["N2"] * 27 + ["He"] * 27
        start_s, end_s = file["points/start_s"][0], file["points/end_s"][0]
        within = (file["scans/time_s"][()] >= start_s) & (file["scans/time_s"][()] <= end_s)
        mean_v = file["scans/thermopile_v"][()][within].mean()
        assert file["points/means/thermopile_v"][0] == pytest.approx(mean_v, rel=1e-12)
        assert len(json.loads(file["points/evidence"][0])) == 8
        plot = file[file.attrs["default"]]
        plot = plot[plot.attrs["default"]]
        assert plot[plot.attrs["signal"]].shape == plot[plot.attrs["axes"]].shape


@pytest.mark.parametrize("command", ["status", "pause", "resume", "stop", "replay"])
@pytest.mark.parametrize("name", ["absent", "junk/run.h5", "foreign/run.h5", "newer/run.h5"])
def test_what_is_no_run_gets_a_message(rhfa, tmp_path, command, name):
    for folder in ("junk", "foreign", "newer"):
        (tmp_path / folder).mkdir()
    (tmp_path / "junk/run.h5").write_bytes(b"junk")
    h5py.File(tmp_path / "foreign/run.h5", "w").close()
    with h5py.File(tmp_path / "newer/run.h5", "w") as file:
        file.attrs["format_version"] = 99
    outcome = rhfa(command, tmp_path / name)
    assert outcome.status == 2 and name.split("/")[0] in outcome.err


def test_a_network_share_is_told_from_a_local_disk(tmp_path):
    mounts = tmp_path / "mounts"
    table = "/dev/a / ext4 rw\nsrv:/ /lab\\040data nfs4 rw\n/dev/b /lab\\040data/fast xfs rw\n"
    mounts.write_text(table, encoding="utf-8")
    root = type(tmp_path)("/")
    places = ["lab data/run", "lab data/fast/run", "home/run"]
    assert [store._is_on_network(root / place, mounts) for place in places] == [True, False, False]

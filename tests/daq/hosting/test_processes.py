"""Real engines in real processes, really killed."""

import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from types import SimpleNamespace

import h5py
import numpy as np
import pytest

from rhfa_daq.record import open_run, read_status
from rhfa_daq.simulation import serve
from tests.daq.support import QUICK, wait_for, write_settings

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")
SLOWLY = ("--simulate", "--speed", 300)


def heating(status):
    return status.view.get("heater_on")


def last_power_w(run):
    return abs(open_run(run).scans(-1).values["heater_power_w"][0])


def test_kills_lose_no_scan_that_was_shown_and_repeat_no_point(rhfa, engine, tmp_path):
    """Field failures 6 and 7."""
    files = write_settings(tmp_path, {"sequence": {"gases": ["N2", "He"]}}, base=QUICK)
    run, chance = tmp_path / "run", random.Random(1)
    moments = [
        lambda s: s.scans > 5,
        heating,
        lambda s: s.points >= 1,
        lambda s: (s.points == 4 and s.view["phase"] == "gas") or s.points > 4,
    ]
    for number, moment in enumerate(moments):
        arguments = ("resume", run) if number else ("run", *files, "--out", run, "--simulate")
        process = engine(*arguments, "--speed", 600)
        wait_for(run, lambda status, moment=moment: status.engine_alive and moment(status))
        time.sleep(chance.uniform(0, 0.1))
        shown = open_run(run).scans()
        process.kill()
        process.wait()
        assert read_status(run).state == "interrupted"
        kept = open_run(run).scans(0, len(shown.time_s))
        np.testing.assert_array_equal(kept.values["sample_1_k"], shown.values["sample_1_k"])

    (run / "run.h5").write_bytes(b"torn by the kill")
    assert rhfa("resume", run, "--json").json["state"] == "finished"
    with h5py.File(run / "run.h5") as file:
        np.testing.assert_array_equal(file["scans/time_s"][: len(shown.time_s)], shown.time_s)
        assert np.all(np.diff(file["scans/time_s"]) > 0)
        places = zip(
            *(file[f"points/{key}"] for key in ("step", "flow_index", "repeat")), strict=True
        )
        assert len(set(places)) == len(file["points/step"]) == 8
    assert rhfa("replay", run, "--json").json["divergence"] is None


def test_stop_recovers_an_interrupted_run_without_heating(rhfa, engine, files, tmp_path):
    run = tmp_path / "run"
    process = engine("run", *files, "--out", run, *SLOWLY)
    wait_for(run, lambda status: status.scans > 3)
    process.kill()
    process.wait()
    scans = read_status(run).scans
    assert rhfa("stop", run, "--json").json["state"] == "stopped"
    with h5py.File(run / "run.h5") as file:
        assert len(file["scans/time_s"]) == scans and file.attrs["state"] == "stopped"


def test_another_process_pauses_works_resumes_and_stops_a_run(rhfa, engine, tmp_path):
    files = write_settings(tmp_path, {"cooling": {"deadline_h": 99, "cool_c": 1}}, base=QUICK)
    run = tmp_path / "run"
    process = engine("run", *files, "--out", run, *SLOWLY)
    wait_for(run, heating)
    assert rhfa("set", run, "--flow-l-h", 4).status == 2
    assert rhfa("pause", run, "--json").json["state"] == "paused"
    by_hand = rhfa("set", run, "--heater-off", "--note", "lid\0 checked", "--json")
    assert by_hand.json["view"]["manual"]["level_k"] is None
    assert rhfa("resume", run / "run.h5", "--json").json["state"] == "running"

    # Field failure 5: a second engine is refused, and the first goes on.
    assert rhfa("resume", run).status == rhfa("run", *files, "--out", run, "--simulate").status == 2

    stopped = rhfa("stop", run, "--json").json
    assert (stopped["state"], stopped["cooling"]) == ("stopped", True)
    wait_for(run, lambda status: status.scans > stopped["scans"] + 3)
    assert last_power_w(run) < 0.01 and process.poll() is None
    rhfa("stop", run)
    assert process.wait(60) == 0
    assert read_status(run).elapsed_s == stopped["elapsed_s"]
    assert [e.text for e in open_run(run).events() if e.kind == "note"] == ["lid checked"]
    assert rhfa("replay", run, "--json").json["divergence"] is None


def test_a_second_engine_on_the_same_rig_is_refused(rhfa, engine, files, tmp_path):
    """Field failure 5."""
    with serve(files[2].read_text(encoding="utf-8")) as served:
        files[2].write_text(served.rig_toml, encoding="utf-8")
        first = engine("run", *files, "--out", tmp_path / "first")
        wait_for(tmp_path / "first", lambda status: status.scans > 0)
        second = rhfa("run", *files, "--out", tmp_path / "second")
        assert second.status == 2 and "using this rig" in second.err
        assert not (tmp_path / "second").exists()
        assert first.poll() is None and read_status(tmp_path / "first").view["warnings"] == []
        rhfa("stop", tmp_path / "first")
        assert first.wait(60) == 0


@posix_only
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_hail_of_signals_is_a_clean_stop(engine, tmp_path, name):
    """Field failures 10 and 11."""
    rig = {"limits": {"silence_s": 1e5}}
    files = write_settings(tmp_path, {"cooling": {"deadline_h": 99, "cool_c": 1}}, rig, QUICK)
    run = tmp_path / "run"
    process = engine("run", *files, "--out", run, *SLOWLY, "--fault", "silent:throttle@300")
    wait_for(run, heating)
    while read_status(run).engine_alive:
        process.send_signal(getattr(signal, name))
        time.sleep(0.01)
    with h5py.File(run / "run.h5") as file:
        assert file.attrs["state"] == "stopped"
        assert len(file["scans/time_s"]) == read_status(run).scans
    assert not read_status(run).view["heater_on"] and (run / "report.html").exists()


def test_a_viewer_that_holds_the_record_costs_nothing(engine, files, tmp_path):
    """Field failure 8."""
    run = tmp_path / "run"
    process = engine("run", *files, "--out", run, "--simulate", "--speed", 2000)
    wait_for(run, lambda status: status.scans > 0)
    with h5py.File(run / "run.h5"):
        assert process.wait(120) == 0
    if sys.platform != "win32":  # which cannot replace a file that is open
        assert sorted(path.name for path in run.iterdir() if path.is_file()) == [
            "report.html",
            "run.h5",
        ]
        assert np.diff(open_run(run).scans().time_s).max() < 11
    assert read_status(run).points == 4


def test_stop_works_while_another_program_locks_the_journal(rhfa, engine, files, tmp_path):
    run = tmp_path / "run"
    process = engine("run", *files, "--out", run, *SLOWLY, stderr=subprocess.PIPE, text=True)
    wait_for(run, heating)
    intruder = sqlite3.connect(run / "journal.sqlite", timeout=30)
    intruder.execute("BEGIN IMMEDIATE")
    (run / "requests" / "1.stop").touch()
    assert any("Stopped by the operator" in line for line in process.stderr)
    intruder.close()
    assert process.wait(60) == 0
    assert np.diff(open_run(run).scans().time_s).max() < 11
    assert rhfa("replay", run, "--json").json["divergence"] is None


@posix_only
def test_a_disk_that_refuses_writes_trips_the_rig(rhfa, engine, files, tmp_path):
    """Field failure 9, with the system itself refusing the writes."""
    import resource

    run = tmp_path / "run"
    process = engine("run", *files, "--out", run, *SLOWLY, stderr=subprocess.PIPE, text=True)
    shown = wait_for(run, heating)
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, 1))
    said = process.communicate(timeout=120)[1]
    assert process.returncode == 1 and "Traceback" not in said
    assert "ALARM: The journal cannot be written" in said and "confirm the safe state" not in said
    assert len(open_run(run).scans().time_s) >= shown.scans
    assert rhfa("resume", run, "--json").json["points"] == 4


def test_a_disk_that_is_nearly_full_trips_the_rig(rhfa, files, tmp_path, monkeypatch):
    usage = shutil.disk_usage(tmp_path)
    run = tmp_path / "run"

    def filling(_):
        hot = (run / "journal.sqlite").exists() and heating(read_status(run))
        return usage._replace(free=100e6 if hot else 1e9)

    monkeypatch.setattr("rhfa_daq.hosting.inbox.shutil", SimpleNamespace(disk_usage=filling))
    outcome = rhfa("run", *files, "--out", run, "--simulate", "--speed", 400, "--json")
    assert (outcome.status, outcome.json["state"]) == (1, "tripped")
    assert "100 MB" in outcome.json["reason"] and last_power_w(run) < 0.01
    assert rhfa("replay", run, "--json").json["divergence"] is None

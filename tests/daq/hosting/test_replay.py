import shutil

import h5py
import numpy as np
import pytest

from rhfa_daq.hosting import replay_run
from rhfa_drivers.instruments.relays import WaveshareRelay
from tests.daq.record_regression import RECORDED
from tests.daq.support import QUICK, spawn, write_settings


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    faults = ["garbled-reply@100", "disconnect:gauge@200", "lost-reply:flowmeter@300"]
    options = [word for fault in faults for word in ("--fault", fault)]
    files = write_settings(folder, base=QUICK)
    assert spawn("run", *files, "--out", folder / "run", "--simulate", *options).wait() == 0
    return folder / "run"


def tampered(recorded, tmp_path, find):
    """A copy with the lowest bit of one byte of the tape flipped."""
    copy = shutil.copy(recorded / "run.h5", tmp_path / "run.h5")
    with h5py.File(copy, "r+") as file:
        tape = file["wire/0/tape"]
        tape[find(tape[()].tobytes())] ^= 1
    return copy


def test_a_run_with_wire_faults_replays_identically(rhfa, recorded):
    outcome = rhfa("replay", recorded, "--json")
    assert (outcome.status, outcome.json["identical"], outcome.json["divergence"]) == (
        0,
        True,
        None,
    )


def test_a_changed_reading_is_named(rhfa, recorded, tmp_path):
    copy = tampered(recorded, tmp_path, lambda tape: tape.index(b"E+01,101", len(tape) // 2) - 6)
    outcome = rhfa("replay", copy, "--json")
    assert (outcome.status, outcome.json["identical"]) == (1, False)
    assert "sample_1_k" in outcome.json["divergence"] and "scan" in outcome.json["divergence"]


@pytest.mark.parametrize("seed", range(12))
def test_no_changed_byte_goes_unnoticed(recorded, tmp_path, seed):
    copy = tampered(recorded, tmp_path, lambda _: np.random.default_rng(seed).integers(40_000))
    assert "byte" in replay_run(copy).divergence


def test_a_changed_stored_scan_is_named(recorded, tmp_path):
    copy = shutil.copy(recorded / "run.h5", tmp_path / "run.h5")
    with h5py.File(copy, "r+") as file:
        file["scans/room_k"][17] += 0.001
    assert "scan 17 at 170 s" in replay_run(copy).divergence


def test_a_changed_command_in_a_driver_is_named(recorded, monkeypatch):
    pulse = WaveshareRelay.pulse
    monkeypatch.setattr(WaveshareRelay, "pulse", lambda self, out, s: pulse(self, out, s + 1))
    divergence = replay_run(recorded).divergence
    assert "the write" in divergence and "on valves" in divergence


def test_the_kept_run_still_replays():
    """If this fails on purpose, record it anew: see record_regression.py."""
    outcome = replay_run(RECORDED)
    assert outcome.divergence is None and outcome.scans > 40

"""The Windows paths, as far as another system can drive them."""

import os
import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from rhfa_analysis import InputError
from rhfa_daq.record import locks, read_status
from tests.daq.support import QUICK, write_settings


def test_locking_by_msvcrts_rules(tmp_path, monkeypatch):
    """A stand-in with its rules: no shared locks, and a second taker gets a PermissionError."""
    holders = {}

    def locking(descriptor, mode, length):
        file = os.fstat(descriptor).st_ino
        if mode == "unlock":
            assert holders.pop(file) == descriptor
        elif holders.setdefault(file, descriptor) != descriptor:
            raise PermissionError

    msvcrt = SimpleNamespace(locking=locking, LK_NBLCK="lock", LK_UNLCK="unlock")
    with monkeypatch.context() as windows:
        windows.setitem(sys.modules, "msvcrt", msvcrt)
        windows.setattr(sys, "platform", "win32")
        module = SimpleNamespace(**runpy.run_path(locks.__file__))
    with module.hold_run(tmp_path):
        assert module.engine_is_alive(tmp_path)
        with pytest.raises(InputError), module.hold_run(tmp_path):
            pass
    assert not module.engine_is_alive(tmp_path) and not holders


def test_a_record_that_cannot_be_replaced_keeps_its_journal(rhfa, tmp_path, monkeypatch):
    replace, run = Path.replace, tmp_path / "run"

    def refuse_an_existing_record(path, target):
        if target.name == "run.h5" and target.exists():
            raise PermissionError("in use by another process")
        return replace(path, target)

    with monkeypatch.context() as windows:
        windows.setattr(Path, "replace", refuse_an_existing_record)
        outcome = rhfa("run", *write_settings(tmp_path, base=QUICK), "--out", run, "--simulate")
    assert "rhfa stop" in outcome.err and read_status(run).points == 4
    assert rhfa("stop", run, "--json").json["state"] == "finished"
    assert not (run / "journal.sqlite").exists() and read_status(run).points == 4


@pytest.mark.parametrize("code_page", ["cp1252", "ascii"])
def test_a_legacy_console_breaks_nothing(demo_run, code_page):
    command = [sys.executable, "-m", "rhfa_daq", "fit", demo_run]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONIOENCODING": code_page}, capture_output=True
    )
    assert done.returncode == 0 and b"N2" in done.stdout

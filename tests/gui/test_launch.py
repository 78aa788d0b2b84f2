"""Starting `rhfa-gui` where no window can open."""

import os
import subprocess
import sys

import pytest

import rhfa_gui
from rhfa_gui import system

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="other systems bring their own")


def without_display(*arguments, **variables):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    return subprocess.run(
        [sys.executable, *arguments],
        env=environment | variables,
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )


@linux_only
def test_a_missing_display_is_named_with_its_cure():
    ended = without_display("-m", "rhfa_gui")
    assert ended.returncode == 1
    assert "no display" in ended.stderr
    assert "ssh -X" in ended.stderr
    assert "Traceback" not in ended.stderr


@linux_only
def test_a_platform_that_qt_cannot_start_ends_in_a_message_and_no_abort():
    ended = without_display("-m", "rhfa_gui", QT_QPA_PLATFORM="no-such-platform")
    assert ended.returncode == 1
    assert "ssh -X" in ended.stderr.splitlines()[-1]


@linux_only
def test_a_missing_cursor_library_is_named_with_the_command_that_installs_it(monkeypatch, capsys):
    def load(name):
        if name == "libxcb-cursor.so.0":
            raise OSError(name)

    monkeypatch.setattr(system.ctypes, "CDLL", load)
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", "never opened")
    with pytest.raises(SystemExit) as end:
        rhfa_gui.main([])
    assert end.value.code == 1
    assert "`sudo apt-get install libxcb-cursor0`" in capsys.readouterr().err


def test_the_commands_and_the_launcher_work_where_qt_cannot_be_loaded(tmp_path):
    script = (
        "import sys; sys.modules['PyQt6'] = None; import rhfa_gui; from rhfa_daq.cli import main; "
        f"main(['init', {str(tmp_path)!r}])"
    )
    assert without_display("-c", script).returncode == 0
    assert (tmp_path / "rig.toml").exists()


def test_a_folder_without_a_run_is_bad_input(tmp_path, capsys):
    with pytest.raises(SystemExit) as end:
        rhfa_gui.main([str(tmp_path)])
    assert end.value.code == 2
    assert "there is no run here" in capsys.readouterr().err

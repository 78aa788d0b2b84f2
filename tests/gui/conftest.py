import gc
import os
import signal
import subprocess
import threading

import pytest
from PyQt6.QtCore import QSettings
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QMessageBox

from rhfa_gui.preferences import Preferences
from rhfa_gui.window import MainWindow
from tests.gui import support


@pytest.fixture
def wait():
    return support.wait


@pytest.fixture
def preferences(tmp_path):
    preferences = Preferences(QSettings(str(tmp_path / "window.ini"), QSettings.Format.IniFormat))
    preferences.put("runs_folder", str(tmp_path / "runs"))
    return preferences


@pytest.fixture
def opened(monkeypatch):
    """What the window has asked the desktop to open."""
    paths = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: paths.append(url.toLocalFile()))
    return paths


@pytest.fixture
def processes(monkeypatch):
    """Every process that the test or its window starts. None outlives the test."""
    started = []

    class Noted(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)

    monkeypatch.setattr(subprocess, "Popen", Noted)
    yield started
    for process in started:
        if process.poll() is None:
            os.kill(process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))
        process.wait()


@pytest.fixture
def new_window(qtbot, preferences, opened, processes, monkeypatch):
    monkeypatch.setattr(QMessageBox, "warning", lambda *_: QMessageBox.StandardButton.Discard)
    windows = []

    def make():
        windows.append(window := MainWindow(preferences))
        window.resize(1366, 768)
        window.show()
        return window

    gc.disable()  # as in the program: only the window's thread may free a plot
    yield make
    while windows:
        windows[-1].close()
        windows.pop().deleteLater()
    support.wait(lambda: all(thread.name != "rhfa-worker" for thread in threading.enumerate()))
    gc.collect(0)  # nothing has aged meanwhile
    gc.enable()


@pytest.fixture
def window(new_window):
    return new_window()


@pytest.fixture
def watch(new_window):
    """Opens a run in a new window, and returns its page once the history is read."""

    def attach(run):
        window = new_window()
        window.open_run(run)
        page = support.wait(lambda: window.run_page)
        first = page.session.snapshot
        support.wait(lambda: (now := page.session.snapshot) is not first and not now.unread_scans)
        return page

    return attach


@pytest.fixture
def stage(tmp_path):
    """Makes runs that show whatever the test says."""
    stages = []

    def make(**options):
        stages.append(support.Stage(tmp_path / f"staged-{len(stages)}", **options))
        return stages[-1]

    yield make
    for made in stages:
        made.die()

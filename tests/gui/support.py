"""A stand-in for the engine, which writes whatever run a test needs, and the user's hands."""

import time
from contextlib import ExitStack

import numpy as np
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractItemView, QApplication, QLabel

from rhfa_daq.radial.apparatus import radial_channels
from rhfa_daq.record.channels import ScanCodec
from rhfa_daq.record.folder import FORMAT_VERSION, JOURNAL
from rhfa_daq.record.journal import Batch, Journal
from rhfa_daq.record.locks import hold_run
from rhfa_daq.record.requests import RequestBox
from rhfa_daq.settings import parse_rig
from rhfa_gui.kit.widgets import Banner
from tests.daq.support import edited

SCAN_S = 10.0


def wait(condition, timeout_s=120):
    """Runs the window until `condition` holds, and returns what it gave.

    It sleeps between turns, where `qtbot.waitUntil` would spin.
    """
    deadline = time.monotonic() + timeout_s
    while time.monotonic() < deadline:
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        if outcome := condition():
            return outcome
        time.sleep(0.02)
    shown = [words(banner) for banner in QApplication.allWidgets() if isinstance(banner, Banner)]
    raise AssertionError(f"the window did not get there; its banners say {shown}")


def click(widget):
    wait(lambda: widget.isVisible() and widget.isEnabled())
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def click_row(view, row):
    index = view.model().index(row, 0)
    view.scrollTo(index)
    QTest.mouseClick(
        view.viewport(), Qt.MouseButton.LeftButton, pos=view.visualRect(index).center()
    )


def go_to(page, title):
    """Chooses a sheet or a view from the list at the left."""
    rail = page.rail
    click_row(rail, [rail.item(row).text() for row in range(rail.count())].index(title))
    return getattr(page, "view", None)


def type_into(entry, text):
    wait(entry.isEnabled)
    entry.selectAll()
    QTest.keyClick(entry, Qt.Key.Key_Delete)
    QTest.keyClicks(entry, text)


def send(asking, text):
    type_into(asking.entry, text)
    click(asking.button)


def words(widget):
    """All that is written in a widget's visible labels and tables."""
    texts = [label.text() for label in widget.findChildren(QLabel) if label.isVisible()]
    for table in widget.findChildren(QAbstractItemView):
        if table.isVisible():
            texts += [cell for row in getattr(table, "rows", []) for cell in row.cells]
    return "\n".join(texts)


class Stage:
    """Holds a run's lock as an engine does, until `die`."""

    def __init__(self, folder, campaign=None, simulated=True):
        folder.mkdir(parents=True)
        self.folder, self.time_s = folder, 0.0
        rig_toml = edited("rig.toml")
        self.channels = radial_channels(parse_rig(rig_toml, "rig.toml", check=False))
        header = {
            "kind": "radial",
            "format_version": FORMAT_VERSION,
            "program_version": "0",
            "simulated": simulated,
            "started_utc": "2026-06-01T08:00:00+00:00",
            "channels": self.channels,
            "rig_toml": rig_toml,
            "campaign_toml": edited("campaign.toml", campaign),
        }
        self._journal = Journal.create(folder / JOURNAL, header)
        self._held = ExitStack()
        self._held.enter_context(hold_run(folder))
        self._held.callback(self._journal.close)
        self.requests = RequestBox(folder)
        self._live = {"state": "running", "view": {}}

    def scan(self, count=1, *, after_s=0.0, **values):
        """Each channel's value or array of values; all others read 300."""
        rows = np.zeros(count, ScanCodec(self.channels).unpack(b"").dtype)
        rows["time_s"] = self.time_s + after_s + SCAN_S * np.arange(1, count + 1)
        rows["values"] = 300.0
        for channel, value in values.items():
            rows["values"][:, self.channels.index(channel)] = value
        self.time_s = float(rows["time_s"][-1])
        self._commit(Batch(scans=[row.tobytes() for row in rows]))

    def say(self, *events, view=None, **live):
        self._live |= live | {"view": self._live["view"] | (view or {})}
        self._commit(Batch(events=list(events)))

    def die(self):
        self._held.close()

    def _commit(self, batch):
        batch.documents["live"] = self._live | {"time_s": self.time_s, "elapsed_s": self.time_s}
        self._journal.commit(batch)

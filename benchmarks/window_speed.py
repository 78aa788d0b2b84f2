"""The window on long runs: redrawing, attaching, and staying open for a week.

The long runs repeat the scans, events and points of one simulated standard campaign.
Times are this process's CPU time, so that other work on the machine does not count.
"""

import gc
import math
import os
import statistics
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QEvent, QSettings
from PyQt6.QtWidgets import QApplication

from rhfa_daq.hosting import Simulation, start_run
from rhfa_daq.record import open_run
from rhfa_daq.record.channels import ScanCodec
from rhfa_daq.record.folder import JOURNAL, RECORD
from rhfa_daq.record.hdf5_writer import rebuild
from rhfa_daq.record.journal import Batch, Journal
from rhfa_daq.record.sources import open_source
from rhfa_daq.settings.files import SettingsText
from rhfa_daq.settings.section import ZERO_C
from rhfa_daq.settings.templates import standard_files
from rhfa_gui.preferences import Preferences
from rhfa_gui.views.live.trends import TrendsView
from rhfa_gui.watch.page import RunPage
from rhfa_gui.window import MainWindow

_SCAN_S = 10.0
_DAY = 8640
_SPIKE_C = 1400.0
_REPEATS = 21
_UPDATES_A_DAY = 48


class LongRun:
    """An unfinished run that grows by repeating another."""

    def __init__(self, folder: Path, model: Path) -> None:
        run = open_run(model)
        with open_source(run.record) as source:
            header, self._live = source.document("header"), source.document("live")
        scans = run.scans()
        self._rows = np.zeros(len(scans.time_s), ScanCodec(run.channels).unpack(b"").dtype)
        self._rows["values"] = np.column_stack([scans.values[name] for name in run.channels])
        self._inner = run.channels.index("inner_k")
        self._events, self._points = run.events(), run.points()
        folder.mkdir()
        self.folder, self.scans = folder, 0
        self._journal = Journal.create(folder / JOURNAL, header | {"plotted": ["inner_k"]})

    def grow(self, count: int, *, spike: bool = False) -> "LongRun":
        numbers = np.arange(self.scans, self.scans + count)
        rows = self._rows[numbers % len(self._rows)]
        rows["time_s"] = numbers * _SCAN_S
        if spike:
            rows["values"][count // 3, self._inner] = _SPIKE_C + ZERO_C
        start_s, end_s = self.scans * _SCAN_S, (self.scans + count) * _SCAN_S
        batch = Batch(documents={"live": self._live | {"time_s": end_s, "state": "stopped"}})
        for lap_s in np.unique(numbers // len(self._rows)) * len(self._rows) * _SCAN_S:
            events = (replace(e, time_s=e.time_s + float(lap_s)) for e in self._events)
            batch.events += [event for event in events if start_s <= event.time_s < end_s]
            batch.points += [p for p in self._points if start_s <= p.end_s + lap_s < end_s]
        for first in range(0, count, 100):
            self._journal.commit(Batch(scans=[row.tobytes() for row in rows[first : first + 100]]))
        self._journal.commit(batch)
        self.scans += count
        return self

    def finished(self) -> Path:
        """The same as `run.h5` alone."""
        folder = self.folder.with_name(f"{self.folder.name}-finished")
        folder.mkdir()
        rebuild(folder / RECORD, self._journal, compress=True)
        return folder

    def close(self) -> None:
        self._journal.close()


def _until(condition: Callable[[], object]) -> None:
    while not condition():
        time.sleep(0.002)
        QApplication.processEvents()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def _attach(window: MainWindow, run: Path) -> tuple[RunPage, float, float]:
    """Also the time until the run is shown and can be stopped, and until all of it is read."""
    window.go_home()
    _until(lambda: window.run_page is None)
    gc.collect()
    began = time.process_time()
    window.open_run(run)
    _until(lambda: window.run_page)
    page = window.run_page
    assert page is not None
    window.grab()
    shown_s = time.process_time() - began
    _until(lambda: not page.session.snapshot.unread_scans)
    return page, shown_s, time.process_time() - began


def _trends(page: RunPage) -> TrendsView:
    view = page.show_view("Trends")
    assert isinstance(view, TrendsView)
    QApplication.processEvents()
    return view


def _redraw_ms(view: TrendsView) -> float:
    times = []
    for _ in range(_REPEATS):
        began = time.thread_time()
        view.chart.redraw()
        view.grab()  # paints every pixel, whatever the platform would skip
        times.append(time.thread_time() - began)
    return 1e3 * statistics.median(times)


def _redrawing(window: MainWindow, folder: Path, model: Path) -> None:
    costs = {}
    for days in (1, 30):
        run = LongRun(folder / f"{days}-days", model).grow(days * _DAY, spike=True)
        view = _trends(_attach(window, run.folder)[0])
        costs[days] = _redraw_ms(view)
        drawn_c = view.chart.strips[0].curves["inner_k"].getData()[1].max()
        print(f"Redraw of {days} d: {costs[days]:.0f} ms; a one-scan spike", end=" ")
        print(f"to {_SPIKE_C:.0f} °C is drawn to {drawn_c:.0f} °C")
        run.close()
    print(f"  30 d over 1 d: {costs[30] / costs[1]:.2f} (at most 2)")


def _attaching(window: MainWindow, folder: Path, model: Path) -> None:
    length = open_run(model).status().scans
    runs = [LongRun(folder / f"{laps}-laps", model).grow(laps * length) for laps in (1, 10)]
    pairs = {"journal": [run.folder for run in runs], "run.h5": [run.finished() for run in runs]}
    for source, pair in pairs.items():
        turns = [[_attach(window, run)[1:] for run in pair] for _ in range(7)]
        short, long = 1e3 * np.median(turns, axis=0)
        print(f"Attaching to the {source} of {length} scans: {short[0]:.0f} ms;", end=" ")
        print(f"of ten times as many: {long[0]:.0f} ms; ratio {long[0] / short[0]:.2f} (at most 2)")
        print(f"  the whole history follows within {short[1]:.0f} ms and {long[1]:.0f} ms")
    for run in runs:
        run.close()


def _resident_mb() -> float:
    """Qt's memory too, which Python cannot trace. Only Linux tells it this simply."""
    status = Path("/proc/self/status")
    if not status.exists():
        return math.nan
    return int(status.read_text(encoding="ascii").partition("VmRSS:")[2].split()[0]) / 1024


def _a_week(window: MainWindow, folder: Path, model: Path) -> None:
    run = LongRun(folder / "week", model).grow(1)
    page = _attach(window, run.folder)[0]
    view, memory, redraw = _trends(page), [], []
    for _ in range(7):
        for _ in range(_UPDATES_A_DAY):
            run.grow(_DAY // _UPDATES_A_DAY)
            page.session.poll()
            _until(lambda: page.session.snapshot.status.scans == run.scans)
        gc.collect()
        memory.append(f"{_resident_mb():.0f}")
        redraw.append(f"{_redraw_ms(view):.0f}")
    print(f"Open for a week, with {_UPDATES_A_DAY} updates a day. After each day:")
    print(f"  memory {', '.join(memory)} MB; redraw {', '.join(redraw)} ms")
    run.close()


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    _application = QApplication.instance() or QApplication([])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        texts = {name: SettingsText(text, name) for name, text in standard_files().items()}
        model = folder / "standard"
        start_run(texts["campaign.toml"], texts["rig.toml"], model, simulation=Simulation())
        gc.disable()  # as in the program: only the window's thread may free a plot
        store = QSettings(str(folder / "window.ini"), QSettings.Format.IniFormat)
        window = MainWindow(Preferences(store))
        window.resize(1366, 768)
        window.show()
        for measure in (_a_week, _redrawing, _attaching):
            measure(window, folder, model)
        window.close()
        store.sync()
        gc.enable()


if __name__ == "__main__":
    main()

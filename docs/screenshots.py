"""Makes the manual's pictures from a simulated campaign: `xvfb-run python docs/screenshots.py`.

With `--every-view DIR RUN...` it instead draws every page of the window, at two sizes and in both
palettes, to be looked through after a change.
"""

import argparse
import gc
import io
import itertools
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PyQt6.QtCore import QBuffer, QEvent, QSettings
from PyQt6.QtWidgets import QApplication, QTabWidget

from rhfa_daq.record import read_status, send_request
from rhfa_gui.kit.background import Worker
from rhfa_gui.preferences import Preferences
from rhfa_gui.setup.files import KINDS
from rhfa_gui.setup.page import SetupPage
from rhfa_gui.watch.page import RunPage
from rhfa_gui.window import MainWindow

IMAGES = Path(__file__).parent / "images"
SIZES = ((1366, 768), (1920, 1080))
SPEED = 300.0  # slow enough to catch the last level settling


def until(condition: Callable[[], object]) -> None:
    while not condition():
        time.sleep(0.02)
        QApplication.processEvents()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def save(window: MainWindow, path: Path) -> None:
    """Once the page has done its work. A palette of 256 colours keeps the file small."""
    for _ in range(2):
        earliest = time.monotonic() + 0.3
        until(lambda: time.monotonic() > earliest)  # noqa: B023
        until(lambda: not any(worker.busy for worker in window.findChildren(Worker)))
    buffer = QBuffer()
    window.grab().save(buffer, "PNG")
    picture = Image.open(io.BytesIO(buffer.data().data())).convert("RGB")
    picture.quantize(256, Image.Quantize.MEDIANCUT, dither=Image.Dither.NONE).save(
        path, optimize=True
    )
    print(path)


def attached(window: MainWindow, run: Path) -> RunPage:
    earlier = window.run_page
    window.open_run(run)
    until(lambda: window.run_page is not earlier)
    assert window.run_page is not None
    return window.run_page


def begin_anew(setup: SetupPage, kind: str) -> None:
    earlier = setup.sheets
    setup.begin_anew(kind)
    until(lambda: setup.sheets is not earlier and setup.summary.start.isEnabled())


def manual_pictures(window: MainWindow) -> None:
    window.resize(*SIZES[0])
    window.choose_palette("light")
    window.preferences.put("speed", SPEED)
    window.try_demo()
    until(lambda: window.run_page)
    page = window.run_page
    assert page is not None
    run = page.session.run.folder

    def settling_at_the_last_level() -> bool:
        view = page.session.snapshot.view
        return view.get("step") == len(view.get("steps", ())) - 1 and view["phase"] == "settle"

    try:
        until(settling_at_the_last_level)
        save(window, IMAGES / "window.png")
        for title, name, palette in (
            ("Steady state", "window-steady.png", "light"),
            ("Trends", "window-trends.png", "dark"),
            ("Results", "window-results.png", "light"),
        ):
            window.choose_palette(palette)
            page.show_view(title)
            save(window, IMAGES / name)
    finally:
        while read_status(run).engine_alive:
            send_request(run, "stop")
            time.sleep(2)
    until(lambda: not page.session.snapshot.status.engine_alive)
    window.preferences.put("runs_folder", "runs")
    window.set_up()
    until(lambda: window.setup_page and window.setup_page.summary.start.isEnabled())
    save(window, IMAGES / "window-setup.png")


def every_view(window: MainWindow, folder: Path, runs: list[Path]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for (width, height), palette in itertools.product(SIZES, ("light", "dark")):
        window.resize(width, height)
        window.choose_palette(palette)
        for run in runs:
            page = attached(window, run)
            for title in page.titles:
                name = f"{width}-{palette}-{run.name}-{title}"
                tabs = page.show_view(title).findChild(QTabWidget)
                save(window, folder / f"{name}.png")
                for index in range(1, tabs.count() if tabs else 0):
                    tabs.setCurrentIndex(index)
                    save(window, folder / f"{name}-{tabs.tabText(index)}.png")
        window.go_home()
        save(window, folder / f"{width}-{palette}-start.png")
        window.set_up()
        setup = window.setup_page
        assert setup is not None
        until(setup.summary.start.isEnabled)
        for kind in KINDS:
            begin_anew(setup, kind)
            for row, area in enumerate(setup.sheets.areas.values()):
                setup.rail.setCurrentRow(row)
                name, bar = f"{width}-{palette}-setup-{kind}-{row + 1}", area.verticalScrollBar()
                save(window, folder / f"{name}.png")
                if bar.maximum():
                    bar.setValue(bar.maximum())
                    save(window, folder / f"{name}-end.png")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every-view", nargs="+", type=Path, metavar=("DIR", "RUN"))
    paths = parser.parse_args().every_view
    gc.disable()  # as in the program: only the window's thread may free a plot
    _application = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        store = QSettings(f"{scratch}/window.ini", QSettings.Format.IniFormat)
        window = MainWindow(Preferences(store))
        window.preferences.put("runs_folder", scratch)
        window.show()
        if paths:
            every_view(window, paths[0], paths[1:])
        else:
            manual_pictures(window)
        window.close()
        store.sync()


if __name__ == "__main__":
    main()

"""Sets up the process around the window."""

import os
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType

from PyQt6.QtCore import QMessageLogContext, QSettings, QtMsgType, qInstallMessageHandler
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication
from pyqtgraph.util.garbage_collector import GarbageCollector

from rhfa_gui.kit.background import explain
from rhfa_gui.kit.theme import PICTURES
from rhfa_gui.preferences import Preferences
from rhfa_gui.system import DISPLAY_CURE
from rhfa_gui.window import MainWindow


def show_window(run: Path | None) -> int:
    qInstallMessageHandler(_explain_failed_start)
    application = QApplication(["rhfa-gui"])
    qInstallMessageHandler(None)
    application.setWindowIcon(QIcon(str(PICTURES / "icon.svg")))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would swallow Ctrl+C
    sys.setswitchinterval(0.0005)  # painting takes the GIL often, and a fit must not starve it
    _collector = GarbageCollector()  # a worker thread must never be the one to free a plot

    window = MainWindow(Preferences(QSettings("rhfa-daq", "window")))

    def survive(kind: type[BaseException], error: BaseException, at: TracebackType | None) -> None:
        # Without a hook PyQt aborts, and takes the Stop button with it.
        traceback.print_exception(kind, error, at)
        window.complain(explain(error))

    sys.excepthook = survive
    window.show()
    if run is not None:
        window.open_run(run)
    return application.exec()


def _explain_failed_start(kind: QtMsgType, _: QMessageLogContext, text: str | None) -> None:
    if kind == QtMsgType.QtFatalMsg:
        print(f"Error: Qt cannot open the display. {DISPLAY_CURE}", file=sys.stderr, flush=True)
        os._exit(1)  # Qt would abort with a core dump next
    if "xcb-cursor0" not in (text or ""):  # Qt blames this library for any failure
        print(text, file=sys.stderr)

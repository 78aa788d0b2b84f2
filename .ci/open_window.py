"""Opens the installed window on the demo run, and fails unless it comes to show that run."""

import sys
import time
from pathlib import Path

from PyQt6.QtCore import QSettings
from PyQt6.QtWidgets import QApplication, QLabel

from rhfa_gui.preferences import Preferences
from rhfa_gui.window import MainWindow

application = QApplication([])
window = MainWindow(Preferences(QSettings("window.ini", QSettings.Format.IniFormat)))
window.show()
window.open_run(Path(sys.argv[1]))
deadline = time.monotonic() + 60
while not any(
    label.isVisible() and "finished" in label.text().lower()
    for label in window.findChildren(QLabel)
):
    if time.monotonic() > deadline:
        sys.exit("The window did not show the finished run.")
    application.processEvents()
    time.sleep(0.01)
window.close()
print("The installed window shows the run.")

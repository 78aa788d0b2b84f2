"""The main window: which page is in front, and which run it watches."""

from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QCloseEvent, QGuiApplication
from PyQt6.QtWidgets import QFileDialog, QMainWindow, QStackedWidget, QWidget

from rhfa_daq.record.folder import RECORD
from rhfa_gui import engine
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.theme import DARK, LIGHT, apply_theme, theme
from rhfa_gui.kit.widgets import Banner, column, holder, open_in_desktop
from rhfa_gui.menus import Menus
from rhfa_gui.preferences import Preferences
from rhfa_gui.setup.page import SetupPage
from rhfa_gui.start import StartPage
from rhfa_gui.watch.alarms import verdict
from rhfa_gui.watch.page import RunPage
from rhfa_gui.watch.reader import Reader
from rhfa_gui.watch.reminder import Reminder


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.run_page: RunPage | None = None
        self.setup_page: SetupPage | None = None
        self._restyle()
        self.start_page = StartPage(preferences)
        self.reminder = Reminder(self._show_run, self.stop)
        self.notice = Banner(dismissible=True)
        self.menus = Menus(self)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self._opener = Worker(self, self.complain)
        self.setMenuBar(self.menus)
        self.setCentralWidget(holder(column(self.reminder, (self._pages, 1), self.notice, gap=0)))

        self.start_page.demo_wanted.connect(self.try_demo)
        self.start_page.setup_wanted.connect(self.set_up)
        self.start_page.browse_wanted.connect(self.browse)
        self.start_page.run_wanted.connect(self.open_run)
        self.start_page.resume_wanted.connect(self._resume_run)
        if hints := QGuiApplication.styleHints():
            hints.colorSchemeChanged.connect(self._restyle)
        self.resize(1280, 720)
        self.restoreGeometry(preferences.layout("geometry"))
        self._follow_run()

    def go_home(self) -> None:
        self._turn_to(self.start_page)

    def set_up(self) -> None:
        if self.setup_page is None:
            self.setup_page = SetupPage(self.preferences)
            self.setup_page.left.connect(self.go_home)
            self.setup_page.started.connect(self.open_run)
            self._pages.addWidget(self.setup_page)
        self._turn_to(self.setup_page)

    def try_demo(self) -> None:
        folder, speed = self.preferences.new_run_folder("demo"), self.preferences.speed
        self._attach("Starting the simulated rig…", lambda: engine.start_demo(folder, speed))

    def open_run(self, path: Path) -> None:
        self._attach("Opening the run…", path.resolve)

    def browse(self) -> None:
        dialog = QFileDialog(self, "Choose a run's folder", str(self.preferences.runs_folder))
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(lambda name: self.open_run(Path(name)))
        dialog.show()  # not modal, so that Stop stays within reach

    def pause_or_resume(self) -> None:
        if self.run_page:
            self.run_page.header.pause.click()

    def stop(self) -> None:
        if self.run_page:
            self.run_page.header.stop.click()
            self._show_run()

    def show_folder(self) -> None:
        if self.run_page:
            open_in_desktop(self.run_page.session.run.folder)

    def choose_palette(self, name: str) -> None:
        self.preferences.put("palette", name)
        self._restyle()

    def toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def tell_about(self) -> None:
        self.notice.say(
            f"rhfa-daq {version('rhfa-daq')}",
            "This window only watches a run and sends it requests. The engine is a program of "
            "its own, and goes on when the window is closed.",
            "accent",
        )

    def complain(self, message: str) -> None:
        self.start_page.setEnabled(True)
        self.notice.say("", message, "warning")

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and self.setup_page and not self.setup_page.may_close():
            event.ignore()
            return
        self.preferences.put("geometry", self.saveGeometry())
        self._leave_run()

    def _turn_to(self, page: QWidget) -> None:
        """A live run stays watched behind the other pages."""
        if self.run_page and not self.run_page.session.snapshot.status.engine_alive:
            self._leave_run()
        self._pages.setCurrentWidget(page)
        self._follow_run()

    def _show_run(self, title: str = "") -> None:
        if self.run_page:
            self._pages.setCurrentWidget(self.run_page)
            if title:
                self.run_page.show_view(title)
        self._follow_run()

    def _resume_run(self, path: Path) -> None:
        speed = self.preferences.speed
        self._attach("Starting the engine…", lambda: engine.restart(path, speed))

    def _attach(self, doing: str, find_run: Callable[[], Path]) -> None:
        self.start_page.setEnabled(False)
        self.notice.say("", doing, "accent")
        self._opener.submit(lambda: Reader(find_run()), self._watch)

    def _watch(self, reader: Reader) -> None:
        self.start_page.setEnabled(True)
        self.notice.hide()
        self._leave_run()
        run = reader.run
        self.preferences.remember_run(run.folder if run.record.name == RECORD else run.record)
        self.run_page = page = RunPage(reader, self.preferences)
        page.session.changed.connect(self._follow_run)
        page.left.connect(self.go_home)
        self._pages.addWidget(page)
        self.menus.list_views(page.titles, self._show_run)
        self._show_run()
        page.rail.setFocus()

    def _leave_run(self) -> None:
        """Stops watching. The engine goes on."""
        if self.run_page:
            self.run_page.session.changed.disconnect(self._follow_run)
            self._pages.removeWidget(self.run_page)
            self.run_page.deleteLater()
            self.run_page = None
            self.menus.list_views([], self._show_run)

    def _follow_run(self) -> None:
        page = self.run_page
        self.menus.pause.setEnabled(page is not None and page.header.pause.isEnabled())
        self.menus.stop.setEnabled(page is not None and page.header.stop.isEnabled())
        self.menus.folder.setEnabled(page is not None)
        self.reminder.setVisible(page is not None and page is not self._pages.currentWidget())
        if page is None:
            self.setWindowTitle("rhfa-daq")
            return
        run, snapshot = page.session.run, page.session.snapshot
        name = run.folder.name + (" (simulated)" if run.simulated else "")
        self.setWindowTitle(f"{verdict(snapshot)[0]} – {name} – rhfa-daq")
        self.reminder.refresh(snapshot, name)

    def _restyle(self) -> None:
        name, hints = self.preferences.text("palette", "system"), QGuiApplication.styleHints()
        dark_system = hints is not None and hints.colorScheme() == Qt.ColorScheme.Dark
        earlier = theme()
        apply_theme(DARK if name == "dark" or (name == "system" and dark_system) else LIGHT)
        if self.run_page and theme() is not earlier:
            self.run_page.restyle()

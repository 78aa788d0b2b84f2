"""The main window: its menus, and which page is in front."""

from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QAction, QActionGroup, QCloseEvent, QGuiApplication, QKeySequence
from PyQt6.QtWidgets import QFileDialog, QMainWindow, QMenu, QMenuBar, QStackedWidget

from rhfa_gui import engine
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.theme import DARK, LIGHT, apply_theme, theme
from rhfa_gui.kit.widgets import GAP, Banner, column, holder, open_in_desktop
from rhfa_gui.preferences import Preferences
from rhfa_gui.setup.page import SetupPage
from rhfa_gui.start import StartPage
from rhfa_gui.watch.alarms import verdict
from rhfa_gui.watch.page import RunPage
from rhfa_gui.watch.reader import Reader

_PALETTES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
_Key = QKeySequence.StandardKey


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.preferences = preferences
        self.run_page: RunPage | None = None
        self.setup_page: SetupPage | None = None
        self._restyle()
        self.start_page = StartPage(preferences)
        self.notice = Banner(dismissible=True)
        self.pages = QStackedWidget()
        self.pages.addWidget(self.start_page)
        self._opener = Worker(self, self.complain)
        self.notice.setContentsMargins(GAP, 0, GAP, 0)
        self.setCentralWidget(holder(column((self.pages, 1), self.notice, gap=0)))
        self._build_menus()

        self.start_page.demo_wanted.connect(self.try_demo)
        self.start_page.setup_wanted.connect(self.set_up)
        self.start_page.browse_wanted.connect(self._browse)
        self.start_page.run_wanted.connect(self.open_run)
        self.start_page.resume_wanted.connect(self._resume_run)
        if hints := QGuiApplication.styleHints():
            hints.colorSchemeChanged.connect(self._restyle)
        self.resize(1280, 720)
        self.restoreGeometry(preferences.layout("geometry"))
        self._follow_run()

    def go_home(self) -> None:
        self._leave_run()
        self.pages.setCurrentWidget(self.start_page)

    def set_up(self) -> None:
        if self.setup_page is None:
            self.setup_page = SetupPage(self.preferences)
            self.setup_page.left.connect(self.go_home)
            self.setup_page.started.connect(self.open_run)
            self.pages.addWidget(self.setup_page)
        self._leave_run()
        self.pages.setCurrentWidget(self.setup_page)

    def try_demo(self) -> None:
        folder, speed = self.preferences.new_run_folder("demo"), self.preferences.speed
        self._attach("Starting the simulated rig…", lambda: engine.start_demo(folder, speed))

    def open_run(self, path: Path) -> None:
        self._attach("Opening the run…", path.resolve)

    def choose_palette(self, name: str) -> None:
        self.preferences.put("palette", name)
        self._restyle()

    def complain(self, message: str) -> None:
        self.start_page.setEnabled(True)
        self.notice.say("", message, "warning")

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and self.setup_page and not self.setup_page.may_close():
            event.ignore()
            return
        self.preferences.put("geometry", self.saveGeometry())
        self._leave_run()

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
        self.preferences.remember_run(run.folder if engine.holds_run(run.folder) else run.record)
        self.run_page = RunPage(reader, self.preferences)
        self.run_page.session.changed.connect(self._follow_run)
        self.run_page.left.connect(self.go_home)
        self.pages.addWidget(self.run_page)
        self.pages.setCurrentWidget(self.run_page)
        self.run_page.rail.setFocus()
        for number, title in enumerate(self.run_page.titles, 1):
            keys = f"Ctrl+{number}" if number < 10 else ""
            show = partial(self.run_page.show_view, title)
            self._view_actions.append(self._add(self._view_menu, title, keys, show))
        self._follow_run()

    def _leave_run(self) -> None:
        """Stops watching. The engine goes on."""
        if self.run_page:
            self.run_page.session.changed.disconnect(self._follow_run)
            self.pages.removeWidget(self.run_page)
            self.run_page.deleteLater()
            self.run_page = None
        while self._view_actions:
            self._view_actions.pop().deleteLater()
        self._follow_run()

    def _follow_run(self) -> None:
        page = self.run_page
        for action in self._run_menu.actions():
            action.setEnabled(page is not None)
        if page is None:
            self.setWindowTitle("rhfa-daq")
            return
        run = page.session.run
        name = run.folder.name + (" (simulated)" if run.simulated else "")
        self.setWindowTitle(f"{verdict(page.session.snapshot)[0]} – {name} – rhfa-daq")
        self._pause_action.setEnabled(page.header.pause.isEnabled())
        self._stop_action.setEnabled(page.header.stop.isEnabled())

    def _browse(self) -> None:
        dialog = QFileDialog(self, "Choose a run's folder", str(self.preferences.runs_folder))
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(lambda name: self.open_run(Path(name)))
        dialog.show()  # not modal, so that Stop stays within reach

    def _restyle(self) -> None:
        name, hints = self.preferences.text("palette", "system"), QGuiApplication.styleHints()
        dark_system = hints is not None and hints.colorScheme() == Qt.ColorScheme.Dark
        earlier = theme()
        apply_theme(DARK if name == "dark" or (name == "system" and dark_system) else LIGHT)
        if self.run_page and theme() is not earlier:
            self.run_page.restyle()

    def _build_menus(self) -> None:
        bar = QMenuBar()
        self.setMenuBar(bar)
        file, self._run_menu, self._view_menu, help_menu = menus = [
            QMenu(title, self) for title in ("&File", "&Run", "&View", "&Help")
        ]
        for menu in menus:
            bar.addMenu(menu)
        self._add(file, "&Start page", "Ctrl+Home", self.go_home)
        self._add(file, "&New campaign", _Key.New, self.set_up)
        self._add(file, "&Open a run…", _Key.Open, self._browse)
        file.addSeparator()
        self._add(file, "&Quit (a run goes on)", "Ctrl+Q", self.close)

        def on_run(title: str, keys: str, act: Callable[[RunPage], object]) -> QAction:
            return self._add(
                self._run_menu, title, keys, lambda: self.run_page and act(self.run_page)
            )

        self._pause_action = on_run(
            "&Pause or resume", "F8", lambda page: page.header.pause.click()
        )
        self._stop_action = on_run("&Stop", "Ctrl+.", lambda page: page.header.stop.click())
        on_run("Show the &folder", "", lambda page: open_in_desktop(page.session.run.folder))

        palettes = QActionGroup(self)
        for name, title in _PALETTES.items():
            action = self._add(self._view_menu, title, "", partial(self.choose_palette, name))
            action.setCheckable(True)
            action.setChecked(name == self.preferences.text("palette", "system"))
            palettes.addAction(action)
        self._view_menu.addSeparator()
        self._add(self._view_menu, "&Full screen", "F11", self._toggle_full_screen)
        self._view_menu.addSeparator()
        self._view_actions: list[QAction] = []
        self._add(help_menu, "&About", "", self._about)

    def _add(self, menu: QMenu, title: str, keys: str | _Key, act: Callable[[], object]) -> QAction:
        action = QAction(title, self)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: act())
        menu.addAction(action)
        return action

    def _toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _about(self) -> None:
        self.notice.say(
            f"rhfa-daq {version('rhfa-daq')}",
            "This window only watches a run and sends it requests. The engine is a program of "
            "its own, and goes on when the window is closed.",
            "accent",
        )

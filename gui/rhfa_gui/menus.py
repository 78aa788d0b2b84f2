"""The menu bar, with the window's shortcuts."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtGui import QAction, QActionGroup, QKeySequence
from PyQt6.QtWidgets import QMenu, QMenuBar

if TYPE_CHECKING:
    from rhfa_gui.window import MainWindow

_PALETTES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}
_Key = QKeySequence.StandardKey


class Menus(QMenuBar):
    def __init__(self, window: "MainWindow") -> None:
        super().__init__()
        file, run, self._view, about = menus = [
            QMenu(title, self) for title in ("&File", "&Run", "&View", "&Help")
        ]
        for menu in menus:
            self.addMenu(menu)
        _add(file, "&Start page", "Ctrl+Home", window.go_home)
        _add(file, "&New campaign", _Key.New, window.set_up)
        _add(file, "&Open a run…", _Key.Open, window.browse)
        file.addSeparator()
        _add(file, "&Quit (a run goes on)", "Ctrl+Q", window.close)

        self.pause = _add(run, "&Pause or resume", "F8", window.pause_or_resume)
        self.stop = _add(run, "&Stop", "Ctrl+.", window.stop)
        self.folder = _add(run, "Show the &folder", "", window.show_folder)

        palettes = QActionGroup(self)
        for name, title in _PALETTES.items():
            action = _add(self._view, title, "", partial(window.choose_palette, name))
            action.setCheckable(True)
            action.setChecked(name == window.preferences.text("palette", "system"))
            palettes.addAction(action)
        self._view.addSeparator()
        _add(self._view, "&Full screen", "F11", window.toggle_full_screen)
        self._view.addSeparator()
        self._views: list[QAction] = []
        _add(about, "&About", "", window.tell_about)

    def list_views(self, titles: Sequence[str], show: Callable[[str], object]) -> None:
        while self._views:
            self._view.removeAction(self._views[-1])
            self._views.pop().deleteLater()
        for number, title in enumerate(titles, 1):
            keys = f"Ctrl+{number}" if number < 10 else ""
            self._views.append(_add(self._view, title, keys, partial(show, title)))


def _add(menu: QMenu, title: str, keys: str | _Key, act: Callable[[], object]) -> QAction:
    action = QAction(title, menu)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: act())
    menu.addAction(action)
    return action

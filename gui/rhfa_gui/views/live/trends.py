"""Every channel against time."""

from functools import partial

from PyQt6.QtGui import QAction
from PyQt6.QtWidgets import QMenu, QPushButton

from rhfa_gui.charts.chart import Chart
from rhfa_gui.charts.panels import panels_for
from rhfa_gui.kit.widgets import Button, Card, Line, column, row
from rhfa_gui.views.base import View
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

_LENGTHS_S = {"1 h": 3600.0, "6 h": 6 * 3600.0, "24 h": 24 * 3600.0, "Whole run": None}


class TrendsView(View):
    title = "Trends"
    kinds = ("radial", "flash")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.chart = Chart(session)
        self._panels = panels_for(session.run.channels)
        self._preference = f"panels/{session.run.kind}"
        remembered = session.preferences.texts(self._preference)
        menu, chooser = QMenu(self), QPushButton("Plots")
        chooser.setMenu(menu)
        self.choices = {panel.title: QAction(panel.title, self) for panel in self._panels}
        for panel, choice in zip(self._panels, self.choices.values(), strict=True):
            choice.setCheckable(True)
            choice.setChecked(panel.title in remembered if remembered else panel.shown)
            choice.toggled.connect(self._choose_panels)
            menu.addAction(choice)
        self.lengths = {name: Button(name, partial(self._follow, name)) for name in _LENGTHS_S}
        for button in self.lengths.values():
            button.setCheckable(True)
        self.chart.let_go.connect(partial(self._mark, ""))
        hint = Line("  Drag to move, and turn the wheel to zoom.", "muted")
        spans = row(*self.lengths.values(), (hint, 1), chooser, gap=6)
        self.setLayout(column(Card("", spans, (self.chart, 1))))
        self._mark("Whole run")
        self._choose_panels()

    def refresh(self, snapshot: Snapshot) -> None:
        self.chart.redraw()

    def _choose_panels(self) -> None:
        panels = [panel for panel in self._panels if self.choices[panel.title].isChecked()]
        self.session.preferences.put(self._preference, [panel.title for panel in panels])
        self.chart.set_panels(panels)
        self.chart.redraw()

    def _follow(self, name: str) -> None:
        self._mark(name)
        self.chart.follow(_LENGTHS_S[name])
        self.chart.redraw()

    def _mark(self, chosen: str) -> None:
        for name, button in self.lengths.items():
            button.setChecked(name == chosen)

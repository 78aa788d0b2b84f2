"""The uncertainty budget, and the checks that a careful physicist would make."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtCore import QRectF, QSignalBlocker, Qt
from PyQt6.QtWidgets import QComboBox

from rhfa_gui.kit.asking import Asking
from rhfa_gui.kit.numbers import sentence
from rhfa_gui.kit.sketch import Pencil, Sketch
from rhfa_gui.kit.theme import Tone, theme
from rhfa_gui.kit.widgets import (
    SIGNS,
    STRETCH,
    Card,
    Label,
    Line,
    column,
    ems,
    holder,
    row,
    scrolled,
)
from rhfa_gui.views.results import digest
from rhfa_gui.views.results.evaluated import EvaluatedView
from rhfa_gui.watch.session import Session

if TYPE_CHECKING:
    from rhfa_daq.results import Results


class _Bars(Sketch):
    def __init__(self) -> None:
        super().__init__(520, 440, largest=1.3)
        self.setAccessibleName("Uncertainty budget")
        self.shares: list[tuple[str, float]] = []

    def draw(self, pencil: Pencil) -> None:
        for place, (source, percent) in enumerate(self.shares):
            y = 16 + place * min(430 / len(self.shares), 34)
            length = 250 * percent / self.shares[0][1]
            pencil.text((195, y), sentence(source), size=13, align="right")
            pencil.box(QRectF(205, y - 8, max(length, 1), 16), theme().nth(0), radius=2)
            pencil.text((211 + length, y), f"{percent:.2f} %", theme().muted, 13)


class BudgetView(EvaluatedView[digest.Budget]):
    title = "Uncertainty"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown: digest.Budget | None = None
        self._at_c: float | None = None
        self.subject = QComboBox()
        self.subject.setAccessibleName("Curve or point")
        self.subject.setMinimumWidth(ems(12))
        self.temperature = Asking("Temperature", "°C", "Show", self._move_to)
        self.headline = Line("Evaluating…", size=1.3, bold=True)
        self._bars = _Bars()
        self._findings = scrolled(column())
        about = Label("Standard uncertainties. They add as squares.", "muted", wrap=True)
        choice = row(self.subject, Label("at", "muted"), (self.temperature, 1))
        budget = Card("Budget", choice, self.headline, (self._bars, 1), about)
        self.setLayout(column(self.trouble, (row((budget, 1), (Card("", self._findings), 1)), 1)))
        self.subject.currentIndexChanged.connect(self.recompute)

    def digester(self) -> "Callable[[Results], digest.Budget]":
        return partial(digest.budget, subject=self.subject.currentText(), at_c=self._at_c)

    def present(self, shown: digest.Budget) -> None:
        earlier, self.shown = self.shown, shown
        if earlier is None or earlier.subjects != shown.subjects:
            with QSignalBlocker(self.subject):
                chosen = self.subject.currentText()
                self.subject.clear()
                self.subject.addItems(shown.subjects)
                self.subject.setCurrentText(chosen)
        self.temperature.suggest(shown.reference_c)
        self.temperature.setEnabled(self.subject.currentText().endswith("curve"))
        self.headline.setText(shown.headline)
        self._bars.shares = shown.shares
        self._bars.update()
        if earlier is None or (earlier.checks, earlier.notes) != (shown.checks, shown.notes):
            self._list_findings(shown)

    def _list_findings(self, shown: digest.Budget) -> None:
        lines = column(Label("Checks", bold=True), gap=7)
        for ok, text in shown.checks:
            tone: Tone = "good" if ok else "warning"
            sign = Label(SIGNS[tone], tone)
            sign.setAlignment(Qt.AlignmentFlag.AlignTop)
            sign.setFixedWidth(ems(1))
            lines.addLayout(row(sign, (Label(text, "muted" if ok else "text", wrap=True), 1)))
        if shown.notes:
            lines.addWidget(Label("Differences and corrections", bold=True))
        for text in shown.notes:
            lines.addWidget(Label(text, wrap=True))
        content = holder(column(lines, STRETCH))
        content.setObjectName("scrolled")
        self._findings.setWidget(content)

    def _move_to(self, at_c: float) -> None:
        if at_c < 0:
            self.session.refused.emit("Give a temperature of 0 °C or more.")
            return
        self._at_c = at_c
        self.recompute()

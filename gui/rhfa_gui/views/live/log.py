"""The run's events, and the operator's notes among them."""

from collections.abc import Callable

from PyQt6.QtWidgets import QComboBox

from rhfa_daq.record import Event
from rhfa_gui.kit.numbers import run_time, sentence
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.theme import Tone
from rhfa_gui.kit.widgets import SIGNS, STRETCH, Button, Card, Entry, Label, column, row
from rhfa_gui.views.base import View
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

_FILTERS: dict[str, Callable[[Event], bool]] = {
    "All events": lambda event: True,
    "Warnings and alarms": lambda event: event.severity != "info",
    "Notes and the operator's actions": lambda event: (
        event.kind in ("note", "operator", "pause", "resume", "stop")
    ),
}
_LONGEST_NOTE = 2000


class LogView(View):
    title = "Log"
    kinds = ("radial", "flash")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.filter = QComboBox()
        self.filter.setAccessibleName("Events to show")
        self.filter.addItems(_FILTERS)
        self.table = Table(["Run time", "Clock", "Kind", "What happened"], numeric=(0,))
        self.table.setColumnHidden(1, session.run.simulated)
        self._whole_text = Label(wrap=True)
        self.note = Entry("Note", width=None)
        self.note.setMaxLength(_LONGEST_NOTE)
        self.add = Button("Add note", self._add_note)
        self._seen = 0
        events = Card("", row(self.filter, STRETCH), (self.table, 1), self._whole_text)
        self.setLayout(column((events, 1), Card("", row((self.note, 1), self.add))))
        self.note.returnPressed.connect(self.add.click)
        self.filter.currentIndexChanged.connect(self._filter_anew)
        self.table.picked.connect(self._show_whole_text)
        self._show_whole_text()

    def refresh(self, snapshot: Snapshot) -> None:
        wanted = _FILTERS[self.filter.currentText()]
        fresh = [self._row(event) for event in snapshot.events[self._seen :] if wanted(event)]
        self._seen = len(snapshot.events)
        if fresh:
            bar = self.table.verticalScrollBar()
            at_the_end = bar is None or bar.value() == bar.maximum()
            self.table.set_rows(self.table.rows + fresh)
            if at_the_end:
                self.table.scrollToBottom()
        alive = snapshot.status.engine_alive
        self.add.setEnabled(alive)
        self.note.setEnabled(alive)
        self.note.setPlaceholderText(
            "A note for the record and the report" if alive else "Notes need a running engine"
        )

    def _filter_anew(self) -> None:
        self._seen = 0
        self.table.set_rows([])
        self.refresh(self.session.snapshot)

    def _show_whole_text(self) -> None:
        self._whole_text.setText("".join(self.table.rows[i].cells[-1] for i in self.table.chosen))
        self._whole_text.setVisible(bool(self.table.chosen))

    def _add_note(self) -> None:
        text = self.note.text().strip()
        if text and self.session.request("note", "The note is recorded", text=text):
            self.note.clear()

    def _row(self, event: Event) -> Row:
        tone: Tone = "text" if event.severity == "info" else event.severity
        kind = f"{SIGNS.get(tone, '')} {sentence(event.kind)}".strip()
        cells = [run_time(event.time_s), self.session.time_of_day(event.time_s), kind, event.text]
        return Row(cells, "accent" if event.kind == "note" else tone)

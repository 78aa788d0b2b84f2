"""Keeps a live run's state and its Stop in sight while another page is in front."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame

from rhfa_gui.kit.widgets import GAP, Button, Label, Line, row, set_tone
from rhfa_gui.watch.alarms import activity, alarm, verdict
from rhfa_gui.watch.reader import Snapshot


class Reminder(QFrame):
    def __init__(self, show_run: Callable[[], object], stop: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("header")
        self._state, self._doing = Label(size=1.2, bold=True), Line()
        self.back = Button("Back to the run", show_run)
        self.stop = Button("■  Stop", stop, "alarm")
        self.stop.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        layout = row(self._state, (self._doing, 1), self.back, self.stop)
        layout.setContentsMargins(GAP, 6, GAP, 6)
        self.setLayout(layout)

    def refresh(self, snapshot: Snapshot, name: str) -> None:
        words, tone = verdict(snapshot)
        self._state.say(words, tone)
        set_tone(self, tone)
        news = alarm(snapshot)
        self._doing.setText(f"{name}: {(news and news.headline) or activity(snapshot)}")
        self.stop.setEnabled(snapshot.status.engine_alive)

"""The first page: try the simulated rig, set up a campaign, or go back to a run."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PyQt6.QtCore import QTimer, pyqtSignal
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QWidget

from rhfa_analysis import InputError
from rhfa_daq.record import Status, open_run
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.numbers import duration
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.widgets import STRETCH, Button, Card, Label, column, ems, holder, row, set_size
from rhfa_gui.preferences import Preferences
from rhfa_gui.watch.alarms import state_words

_REFRESH_MS = 3000


class _Recent(NamedTuple):
    path: Path
    sample: str
    started: str
    status: Status


class StartPage(QWidget):
    demo_wanted = pyqtSignal(arguments=[])
    setup_wanted = pyqtSignal(arguments=[])
    browse_wanted = pyqtSignal(arguments=[])
    run_wanted = pyqtSignal(Path, arguments=["run"])
    resume_wanted = pyqtSignal(Path, arguments=["run"])

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self._runs: list[_Recent] = []
        self.demo = Button("Try the simulated rig", self.demo_wanted.emit, "accent")
        self.new = Button("New campaign", self.setup_wanted.emit)
        self.browse = Button("Open a run…", self.browse_wanted.emit)
        self.recent = Table(
            ["State", "Sample", "Started", "Length", "Points", "Folder"], numeric=(3, 4)
        )
        self.open = Button("Open", lambda: self._ask(self.run_wanted.emit))
        self.resume = Button(
            "Resume this run", lambda: self._ask(self.resume_wanted.emit), "accent"
        )
        self._hint = Label(tone="muted", wrap=True)
        self._lay_out()
        self.recent.picked.connect(self._offer)
        self.recent.activated.connect(self.open.click)
        self._lister = Worker(self, self._hint.setText)
        timer = QTimer(self)
        timer.timeout.connect(self._list_runs)
        timer.start(_REFRESH_MS)
        self._offer()

    def _lay_out(self) -> None:
        choices = (
            (self.demo, "Watch a whole campaign in a few minutes. It needs no hardware."),
            (self.new, "Describe the sample, the sequence and the rig, and start measuring."),
            (self.browse, "Watch a run that is going on, or evaluate one that has ended."),
        )
        for button, _ in choices:
            set_size(button, 1.25, bold=True)
            button.setMinimumHeight(ems(4))
        cards = [(Card("", button, Label(text, "muted", wrap=True)), 1) for button, text in choices]
        title = Label("rhfa-daq", size=3, bold=True)
        subtitle = Label("Thermal conductivity at high temperatures", "muted", 1.3)
        actions = row((self._hint, 1), self.open, self.resume)
        recent = Card("Recent runs", (self.recent, 1), actions)
        content = holder(column(column(title, subtitle, gap=0), row(*cards), (recent, 1), gap=20))
        content.setMaximumSize(ems(90), ems(56))
        layout = row(STRETCH, (content, 100), STRETCH)
        layout.setContentsMargins(24, 24, 24, 24)
        self.setLayout(layout)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._list_runs()

    def _list_runs(self) -> None:
        if self.isVisible():
            paths = self._preferences.recent_runs
            self._lister.submit(lambda: _look_at(paths), self._show_runs)

    def _show_runs(self, runs: list[_Recent]) -> None:
        self._runs = runs
        self.recent.set_rows([_row(run) for run in runs])
        if runs and not self.recent.chosen:
            states = [run.status.state for run in runs]
            self.recent.selectRow(states.index("interrupted") if "interrupted" in states else 0)
        self._offer()

    def _offer(self) -> None:
        states = [self._runs[index].status.state for index in self.recent.chosen]
        self.open.setEnabled(bool(states))
        self.resume.setVisible(states == ["interrupted"])
        if states == ["interrupted"]:
            self._hint.say("This run was cut off. Check the rig, and resume where it left off.")
        else:
            self._hint.say("" if self._runs else "Runs that you open will be listed here.", "muted")

    def _ask(self, wish: Callable[[Path], None]) -> None:
        for index in self.recent.chosen:
            wish(self._runs[index].path)


def _look_at(paths: list[Path]) -> list[_Recent]:
    runs = []
    for path in paths:
        with suppress(InputError, OSError):  # moved, deleted, or on a disk that is not here
            run = open_run(path)
            started = f"{run.started_utc.astimezone():%Y-%m-%d %H:%M}"
            runs.append(_Recent(path, run.campaign.sample.name, started, run.status()))
    return runs


def _row(run: _Recent) -> Row:
    status = run.status
    state, tone = state_words(status)
    sample = run.sample[:40] + (" (simulated)" if status.simulated else "")
    cells = [state, sample, run.started, duration(status.elapsed_s), str(status.points)]
    return Row([*cells, run.path.name], tone if tone == "alarm" else "text")

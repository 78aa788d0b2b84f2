"""What the campaign will take, and the Start button."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtWidgets import QCheckBox, QFileDialog

from rhfa_analysis import InputError
from rhfa_gui.kit.numbers import NOTHING, duration, parse_number
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.widgets import STRETCH, Button, Card, Entry, Label, ems, row, set_size, tip
from rhfa_gui.preferences import Preferences

if TYPE_CHECKING:
    from rhfa_daq.planning import Plan


class Summary(Card):
    def __init__(
        self, preferences: Preferences, start: Callable[[], None], show_error: Callable[[], None]
    ) -> None:
        self._preferences = preferences
        self.hours = Label(NOTHING, size=2.0, bold=True)
        self.needs = Label(wrap=True)
        self.steps = Table(["", ""], numeric=(1,), wide=0)
        self.problem = Label(tone="alarm", wrap=True)
        self.show_error = Button("Show me where", show_error)
        self.simulate = QCheckBox("Simulate, at")
        self.speed = Entry("Speed of the simulation", f"{preferences.speed:g}", width=4.5)
        self.manual = QCheckBox("Start paused, to work by hand")
        self.folder = Entry("Folder for runs", str(preferences.runs_folder), width=None)
        self.start = Button("▶  Start", start, "accent")
        super().__init__(
            "",
            Label("Expected duration", "muted"),
            self.hours,
            self.needs,
            (self.steps, 1),
            self.problem,
            self.show_error,
            row(self.simulate, self.speed, Label("× speed"), STRETCH, gap=6),
            self.manual,
            Label("The run gets a new folder in", "muted"),
            row((self.folder, 1), Button("…", self._browse), gap=4),
            self.start,
        )
        set_size(self.start, 1.3, bold=True)
        self.start.setMinimumHeight(ems(3.4))
        self.setFixedWidth(ems(23))
        self.speed.setEnabled(False)
        self.simulate.setToolTip(tip("The same engine and drivers, on simulated instruments."))
        self.simulate.toggled.connect(self.speed.setEnabled)
        self.show_plan(None, "")

    def show_plan(self, plan: "Plan | None", problem: str) -> None:
        self.hours.setText(duration(plan.duration_s) if plan else NOTHING)
        needs = []
        if plan:
            gases = ", ".join(
                f"{gas} {litres:.0f} l".replace(" ", "\xa0") for gas, litres in plan.gas_l.items()
            )
            needs = [f"{plan.points} points", f"Gas at 1 bar: {gases or 'none'}"]
        self.needs.setText("\n".join(needs))
        steps = plan.steps if plan else []
        self.steps.set_rows([Row([label, duration(seconds)]) for label, seconds in steps])
        self.complain(problem)
        self.start.setEnabled(plan is not None)

    def complain(self, problem: str) -> None:
        self.problem.setText(f"⚠ {problem}" if problem else "")
        self.problem.setVisible(bool(problem))
        self.show_error.hide()

    def commit(self) -> float | None:
        """Remembers the folder and the speed, and returns that; None is the real rig."""
        if not self.folder.text().strip():
            raise InputError("Name a folder for the run.")
        self._preferences.put("runs_folder", str(Path(self.folder.text().strip()).expanduser()))
        if not self.simulate.isChecked():
            return None
        try:
            speed = parse_number(self.speed.text())
        except InputError as error:
            raise InputError(f"For the speed, {error}.") from None
        if speed <= 0:
            raise InputError("Give a speed above 0.")
        self._preferences.put("speed", speed)
        return speed

    def _browse(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "Folder for runs", self.folder.text()):
            self.folder.setText(name)

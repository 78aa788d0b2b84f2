"""Leaving points out, and correcting the radii. Both go to the run's `corrections.toml`."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PyQt6.QtWidgets import QGridLayout, QWidget

from rhfa_analysis import InputError
from rhfa_daq.settings import Campaign
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.numbers import parse_number, sentence
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.widgets import STRETCH, Button, Entry, Label, column, row, scrolled
from rhfa_gui.watch.session import Session

if TYPE_CHECKING:
    from rhfa_daq.results import Corrections


class _Correcting(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.error = Label(tone="alarm", wrap=True)
        self.error.hide()
        self._saver = Worker(self, self._complain)

    def _complain(self, text: str) -> None:
        self.error.setText(f"⚠ {sentence(text)}")
        self.error.show()

    def _save(self, changes: "Callable[[Corrections], dict[str, Any]]") -> None:
        run = self._session.run

        def job() -> None:
            from rhfa_daq.results import load_corrections, save_corrections

            earlier = load_corrections(run)  # another window may have changed them
            save_corrections(run, earlier.model_copy(update=changes(earlier)))

        self.error.hide()
        self._saver.submit(job, lambda _: self._session.poll())


class Points(_Correcting):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        headings = ["No.", "Gas", "°C", "l/h", "λ ± u, W/(m K)", "Remarks"]
        self.table = Table(headings, numeric=(0, 2, 3, 4))
        self.table.setSelectionMode(Table.SelectionMode.ExtendedSelection)
        self.reason = Entry("Reason", width=None)
        self.reason.setPlaceholderText("The reason, for the report")
        self.exclude = Button("Exclude", self._exclude)
        self.include = Button("Include", lambda: self._set_excluded(""))
        actions = row((self.reason, 1), self.exclude, self.include, gap=6)
        self.remark = Label(tone="muted", wrap=True)
        self.setLayout(column((self.table, 1), self.remark, actions, self.error, gap=6))
        self.table.picked.connect(self._offer)
        self._offer()

    def list_points(self, rows: list[Row]) -> None:
        self.table.set_rows(rows)
        self._offer()

    def _offer(self) -> None:
        remarks = (self.table.rows[index].cells[-1] for index in self.table.chosen)
        self.remark.setText(next(remarks, "") or "Each λ is a mean between the radii.")
        for button in (self.exclude, self.include):
            button.setEnabled(bool(self.table.chosen))

    def _exclude(self) -> None:
        if reason := self.reason.text().strip():
            self._set_excluded(reason)
            self.reason.clear()
        else:
            self._complain("give a reason: the report repeats it")
            self.reason.setFocus()

    def _set_excluded(self, reason: str) -> None:
        """No reason takes the chosen points in again."""
        chosen = {int(self.table.rows[index].cells[0]) for index in self.table.chosen}

        def changes(earlier: "Corrections") -> dict[str, Any]:
            others = set(earlier.exclude_points) - chosen
            excluded = sorted(others | chosen if reason else others)
            reasons = earlier.reasons | dict.fromkeys(map(str, chosen), reason)
            return {"exclude_points": excluded, "reasons": {n: r for n, r in reasons.items() if r}}

        self._save(changes)


class Radii(_Correcting):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        campaign = session.run.campaign
        assert isinstance(campaign, Campaign)
        planned = [*campaign.sample.radii_mm, campaign.sample.u_radius_mm]
        names = [f"Thermocouple {number}" for number in range(1, len(planned))] + ["Uncertainty"]
        self.entries = [Entry(name) for name in names]
        grid = QGridLayout()
        grid.setColumnStretch(2, 1)
        for place, (name, entry) in enumerate(zip(names, self.entries, strict=True)):
            grid.addWidget(Label(name), place, 0)
            grid.addWidget(entry, place, 1)
            grid.addWidget(Label(f"mm, set up as {planned[place]:g}", "muted"), place, 2)
            entry.returnPressed.connect(self._apply)
        self.apply = Button("Apply", self._apply)
        self.undo = Button("Undo the corrections", lambda: self._set(None, None))
        about = "The radii as measured afterwards. The recorded data stay as they are."
        actions = row(self.apply, self.undo, STRETCH, gap=6)
        form = scrolled(column(Label(about, "muted", wrap=True), grid, STRETCH))
        self.setLayout(column((form, 1), actions, self.error, gap=6))

    def suggest(self, radii_mm: list[float], u_radius_mm: float) -> None:
        for entry, value in zip(self.entries, [*radii_mm, u_radius_mm], strict=True):
            if not entry.isModified():
                entry.setText(f"{value:g}")

    def _apply(self) -> None:
        numbers = []
        for entry in self.entries:
            try:
                numbers.append(parse_number(entry.text()))
            except InputError as error:
                self._complain(f"{entry.accessibleName()}: {error}")
                return
        self._set(numbers[:-1], numbers[-1])

    def _set(self, radii_mm: list[float] | None, u_radius_mm: float | None) -> None:
        for entry in self.entries:
            entry.setModified(False)
        self._save(lambda _: {"radii_mm": radii_mm, "u_radius_mm": u_radius_mm})

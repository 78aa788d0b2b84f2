"""The campaign's steps: what is done, and what is going on."""

from rhfa_gui.kit.numbers import duration, known
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.widgets import Card
from rhfa_gui.watch.reader import Snapshot


class SequenceCard(Card):
    def __init__(self) -> None:
        self.table = Table(["", "", ""], numeric=(2,), wide=1)
        super().__init__("Sequence", (self.table, 1))
        self.table.setSelectionMode(Table.SelectionMode.NoSelection)
        self._step: int | None = None

    def refresh(self, snapshot: Snapshot) -> None:
        view = snapshot.view
        steps, step = view.get("steps", []), view.get("step", 0)
        left_s = view.get("step_time_left_s")
        rows = [Row(["✓", label, ""], "muted") for label in steps[:step]]
        if step < len(steps):
            left = f"{duration(left_s)} left" if known(left_s) and snapshot.live else ""
            rows.append(Row(["▶", steps[step], left], "accent"))
        self.table.set_rows(rows + [Row(["", label, ""]) for label in steps[step + 1 :]])
        self.title.setText(f"Sequence: {min(step, len(steps))} of {len(steps)} steps done")
        if step != self._step and self.isVisible():
            self._step = step
            self.table.reveal(min(step, len(steps) - 1))

"""The buttons that make a run's report and its tables."""

from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from rhfa_gui import engine
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.widgets import Button, Line, open_in_desktop, row
from rhfa_gui.watch.session import Session


class Publishing(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.said = Line(tone="muted")
        self.report = Button(
            "Open the report", partial(self._make, "report", "report.html"), "accent"
        )
        self.export = Button("Export tables", partial(self._make, "export", "export"))
        self._maker = Worker(self, self._failed)
        self.setLayout(row(self.report, self.export, (self.said, 1), gap=8))

    def _make(self, command: str, name: str) -> None:
        """Always anew, since points or corrections may have come since the last time."""
        run = self._session.run
        self.setEnabled(False)
        self.said.setText("Writing…")
        job = partial(engine.command, command, run.record.resolve())
        self._maker.submit(job, lambda _: self._made(run.folder / name))

    def _made(self, path: Path) -> None:
        self.setEnabled(True)
        self.said.setText(f"Written to {path}")
        open_in_desktop(path)

    def _failed(self, reason: str) -> None:
        self.setEnabled(True)
        self.said.clear()
        self._session.refused.emit(reason)

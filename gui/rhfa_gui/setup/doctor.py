"""Runs the doctor on the rig as the forms describe it, saved or not."""

from functools import partial
from typing import TYPE_CHECKING

from rhfa_daq.settings import parse_rig
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.table import Row, Table
from rhfa_gui.kit.theme import Tone
from rhfa_gui.kit.widgets import SIGNS, Button, Card, Label, row
from rhfa_gui.setup.document import Document

if TYPE_CHECKING:
    from rhfa_daq.rig.findings import Finding

_TONES: dict[str, Tone] = {"ok": "good", "note": "warning", "problem": "alarm"}


class DoctorCard(Card):
    def __init__(self, rig: Document) -> None:
        self._rig = rig
        self._findings: list[Finding] = []
        self.button = Button("Run the doctor", self._run)
        about = "It identifies and reads each instrument. Nothing heats, moves or opens."
        self.verdict = Label(about, "muted", wrap=True)
        self.table = Table(["Instrument", "Verdict", "Finding"])
        self.details = Label(wrap=True)
        super().__init__("", row(self.button, (self.verdict, 1)), self.details, self.table)
        self.table.hide()
        self.details.hide()
        self.table.picked.connect(self._show_details)
        self._worker = Worker(self, self._failed)

    def _run(self) -> None:
        self.button.setEnabled(False)
        self.verdict.say("Asking each instrument…")
        self._worker.submit(partial(_diagnose, self._rig.text, self._rig.path.name), self._show)

    def _show(self, findings: "list[Finding]") -> None:
        self._findings = findings
        self.button.setEnabled(True)
        failed = [index for index, finding in enumerate(findings) if not finding.ok]
        if failed:
            self.verdict.say(f"⚠ Mend {len(failed)} of {len(findings)} before a run.", "alarm")
        else:
            self.verdict.say("✓ All instruments are well.", "good")
        self.table.set_rows([_row(finding) for finding in findings])
        self.table.fit_height()
        self.table.show()
        self.table.selectRow(next(iter(failed), 0))
        self._show_details()

    def _show_details(self) -> None:
        for finding in (self._findings[index] for index in self.table.chosen):
            readings = ";  ".join(map(str, finding.readings))
            heading = f"{finding.key}: {finding.model} at {finding.address}"
            lines = [heading, *finding.problems, *finding.notes, readings]
            self.details.setText("\n".join(filter(None, lines)))
            self.details.show()

    def _failed(self, reason: str) -> None:
        self.button.setEnabled(True)
        self.verdict.say(f"⚠ {reason}", "alarm")
        self.table.hide()
        self.details.hide()


def _diagnose(text: str, source: str) -> "list[Finding]":
    from rhfa_daq.rig.doctor import diagnose

    return diagnose(parse_rig(text, source))


def _row(finding: "Finding") -> Row:
    tone = _TONES[finding.verdict]
    news = [*finding.problems, *finding.notes, finding.identity][0]
    return Row([finding.key, f"{SIGNS[tone]} {finding.verdict}", news], tone)

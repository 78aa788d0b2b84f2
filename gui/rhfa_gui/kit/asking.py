"""A number that the user types, and a button that sends it."""

from collections.abc import Callable

from PyQt6.QtWidgets import QWidget

from rhfa_analysis import InputError
from rhfa_gui.kit.numbers import parse_number, sentence
from rhfa_gui.kit.widgets import STRETCH, Button, Entry, Label, column, ems, row, set_tone


class Asking(QWidget):
    def __init__(
        self, name: str, unit: str, verb: str, send: Callable[[float], object], text: str = ""
    ) -> None:
        super().__init__()
        self._send = send
        self.entry = Entry(name, text, width=5)
        self.button = Button(verb, self._submit)
        self.error = Label(tone="alarm", wrap=True)
        self.unit = Label(unit, "muted")
        self.unit.setMinimumWidth(ems(2.6))
        self.line = row(self.entry, self.unit, self.button, STRETCH, gap=6)
        self.setLayout(column(self.line, self.error, gap=2))
        self.error.hide()
        self.entry.returnPressed.connect(self.button.click)
        self.entry.textEdited.connect(lambda: self._complain(""))

    def suggest(self, value: float) -> None:
        """Shows the value in force, unless the operator is typing another."""
        if not self.entry.isModified():
            self.entry.setText(f"{value:g}")

    def _submit(self) -> None:
        try:
            number = parse_number(self.entry.text())
        except InputError as error:
            self._complain(f"⚠ {sentence(str(error))}")
            return
        self._complain("")
        self.entry.setModified(False)
        self._send(number)

    def _complain(self, text: str) -> None:
        self.error.setText(text)
        self.error.setVisible(bool(text))
        set_tone(self.entry, "alarm" if text else "text")

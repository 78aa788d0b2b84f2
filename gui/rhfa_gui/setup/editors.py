"""The widget for one setting, tied to its place in a document."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, get_origin

from pydantic.fields import FieldInfo
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QWheelEvent
from PyQt6.QtWidgets import QCheckBox, QComboBox, QPlainTextEdit, QWidget

from rhfa_analysis import InputError
from rhfa_gui.kit.numbers import caption_and_unit
from rhfa_gui.kit.widgets import Entry, ems, tip
from rhfa_gui.setup import spelling
from rhfa_gui.setup.document import Document, Key


class _Choice(QComboBox):
    def wheelEvent(self, event: QWheelEvent | None) -> None:
        if event:
            event.ignore()  # scrolling down a form must not change its settings


class Editor:
    """Writes each change into the document, unless it cannot be read: `complaint` then says why."""

    def __init__(
        self,
        document: Document,
        key: Key,
        field: FieldInfo,
        changed: Callable[[], None],
        choices: Sequence[Any] = (),
    ) -> None:
        self.complaint = ""
        self._document, self._key, self._field, self._changed = document, key, field, changed
        kind, value = spelling.alternatives(field.annotation)[0], document.get(key)
        self.is_long = kind is str or get_origin(kind) in (list, dict)
        self.widget: QWidget
        if kind is bool:
            self.widget = self._check_box(value)
        elif choices := choices or spelling.choices_of(kind):
            self.widget, self.is_long = self._choice(value, list(choices)), False
        elif key[-1] == "notes":
            self.widget = self._text_box(value)
        else:
            self.widget = self._entry(value, kind)
        self.widget.setAccessibleName(" ".join(caption_and_unit(str(key[-1]))).strip())
        self.widget.setToolTip(tip(field.description or ""))

    def _put(self, value: object) -> None:
        self.complaint = ""
        self._document.put(self._key, value)
        self._changed()

    def _check_box(self, value: object) -> QCheckBox:
        box = QCheckBox()
        box.setChecked(value is True)
        box.toggled.connect(lambda checked: self._put(checked))
        return box

    def _choice(self, value: object, choices: list[Any]) -> QComboBox:
        if self._field.default is None:
            choices.insert(0, None)
        if value not in choices:
            choices.append(value)  # shown as the file has it, with the error beside it
        box = _Choice()
        box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        box.addItems([spelling.write(choice) for choice in choices])
        box.setCurrentIndex(choices.index(value))
        box.currentIndexChanged.connect(lambda index: self._put(choices[index]))
        return box

    def _text_box(self, value: object) -> QPlainTextEdit:
        box = QPlainTextEdit(spelling.write(value))
        box.setFixedHeight(ems(5))
        box.setTabChangesFocus(True)
        box.textChanged.connect(lambda: self._put(box.toPlainText()))
        return box

    def _entry(self, value: object, kind: object) -> Entry:
        entry = Entry("", spelling.write(value), None if self.is_long else 8 if kind is date else 5)
        entry.setCursorPosition(0)
        if kind is date:
            entry.setPlaceholderText("YYYY-MM-DD")
        entry.textChanged.connect(lambda text: self._read(text))
        return entry

    def _read(self, text: str) -> None:
        try:
            left_out = not text.strip() and self._field.default is None
            self._put(None if left_out else spelling.reader_for(self._field.annotation)(text))
        except InputError as error:
            self.complaint = str(error)
            self._changed()

"""Lays out a document's settings from their names, types and descriptions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from PyQt6.QtWidgets import QCheckBox, QGridLayout, QWidget

from rhfa_gui.kit.numbers import caption, caption_and_unit, sentence
from rhfa_gui.kit.theme import Tone
from rhfa_gui.kit.widgets import (
    STRETCH,
    Button,
    Card,
    Label,
    ems,
    holder,
    row,
    set_size,
    set_tone,
    tip,
)
from rhfa_gui.setup import entries
from rhfa_gui.setup.document import Document, Key, dotted, section_of
from rhfa_gui.setup.editors import Editor

# Adds a table to a document, or with None removes it, and then lays the forms out afresh.
Reshape = Callable[[Document, Key, object], None]


@dataclass
class _Spot:
    """Where the error of a key is shown, and what stands there otherwise."""

    label: Label
    usual: str = ""
    editor: Editor | None = None

    def say(self, text: str, tone: Tone) -> None:
        self.label.say(text, tone)
        self.label.setVisible(bool(text))


@dataclass(frozen=True)
class Line:
    """One row of a grid of like settings, such as the sensors."""

    key: Key
    title: str
    model: type[BaseModel]
    about: str = ""
    choices: Mapping[str, Sequence[Any]] | None = None
    removable: bool = False


class Form:
    def __init__(self, document: Document, changed: Callable[[], None], reshape: Reshape) -> None:
        self.document = document
        self._changed, self._reshape = changed, partial(reshape, document)
        self._spots: dict[str, _Spot] = {}

    def widget(self, key: str) -> Any:
        editor = self._spots[key].editor
        return editor.widget if editor else None

    def complaints(self) -> dict[str, str]:
        """What has been typed and cannot be read, by key."""
        editors = ((key, spot.editor) for key, spot in self._spots.items())
        return {
            key: e.complaint for key, e in editors if e and e.complaint and e.widget.isEnabled()
        }

    def show_errors(self, cures: Mapping[str, str]) -> QWidget | None:
        """Puts each beside the nearest field that there is, and returns the first one's place."""
        for spot in self._spots.values():
            spot.say(spot.usual, "muted")
            if spot.editor:
                set_tone(spot.editor.widget, "text")
        places: list[QWidget] = []
        for key, cure in cures.items():
            if near := self._nearest(key):
                near.say(f"⚠ {sentence(cure)}", "alarm")
                places.append(near.editor.widget if near.editor else near.label)
                set_tone(places[-1], "alarm")
        return next(iter(places), None)

    def _nearest(self, key: str) -> _Spot | None:
        ends = [len(key), *(i for i in reversed(range(len(key))) if key[i] in ".[")]
        return next((self._spots[key[:end]] for end in ends if key[:end] in self._spots), None)

    def cards(self, names: Iterable[str]) -> list[Card]:
        """One for each of these tables of the file."""
        return [self._section((name,), self.document.model.model_fields[name]) for name in names]

    def _section(self, key: Key, field: FieldInfo) -> Card:
        model = section_of(field)
        assert model is not None
        fields, title = model.model_fields, caption(str(key[-1]))
        plain = {name: field for name, field in fields.items() if not section_of(field)}
        tables = {name: field for name, field in fields.items() if name not in plain}
        lines = [line for name in tables for line in self._lines(key, name, tables[name])]
        parts = [self.fields(key, plain)] * bool(plain) + [self.grid(lines)] * bool(lines)
        parts += self.additions(key, tables)
        error = Label(wrap=True)
        self._spots[dotted(key)] = _Spot(error)
        if field.default is not None:
            return Card(title, error, *parts)
        return Card("", self._switch(key, title, parts), error, *parts)

    def _switch(self, key: Key, title: str, parts: list[QWidget]) -> QCheckBox:
        """Of a table that may be left out. Its values are kept for when it is switched on again."""
        switch = QCheckBox(title)
        set_size(switch, 1.0, bold=True)
        kept = self.document.get(key)
        switch.setChecked(kept is not None)

        def toggle(on: bool) -> None:
            nonlocal kept
            kept = self.document.get(key) or kept
            self.document.put(key, (kept or {}) if on else None)
            for part in parts:
                part.setEnabled(on)
            self._changed()

        for part in parts:
            part.setEnabled(switch.isChecked())
        switch.toggled.connect(toggle)
        return switch

    def _lines(self, parent: Key, name: str, field: FieldInfo) -> list[Line]:
        model, key = section_of(field), (*parent, name)
        assert model is not None
        title, about = ", ".join(filter(None, caption_and_unit(name))), field.description or ""
        present, scanners = self.document.get(key), self.document.get(("scanners",))
        choices = {"scanner": list(scanners) if isinstance(scanners, dict) else []}
        if get_origin(field.annotation) is list:
            count = len(present) if isinstance(present, list) else 0
            return [
                Line(
                    (*key, i), f"{title} {i + 1}", model, about * (i == 0), choices, removable=True
                )
                for i in range(count)
            ]
        line = Line(key, title, model, about, choices, removable=field.default is None)
        return [] if present is None else [line]

    def additions(self, parent: Key, tables: Mapping[str, FieldInfo]) -> list[QWidget]:
        """A row of buttons, if any of these fields takes one more table."""
        buttons = [
            Button(f"Add a {entries.noun((*parent, name))}", partial(self._reshape, *entry))
            for name, field in tables.items()
            if (entry := entries.next_entry(self.document, (*parent, name), field))
        ]
        return [holder(row(*buttons, STRETCH))] if buttons else []

    def _remover(self, line: Line) -> Button:
        button = Button("✕", partial(self._reshape, line.key, None))
        button.setObjectName("small")
        button.setAccessibleName(f"Remove {line.title}")
        button.setToolTip(tip(f"Remove {line.title}"))
        return button

    def fields(self, parent: Key, fields: Mapping[str, FieldInfo]) -> QWidget:
        """A line for each: its name, its value with the unit, and its meaning or its error."""
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setHorizontalSpacing(12)
        grid.setColumnMinimumWidth(0, ems(12.5))
        grid.setColumnStretch(2, 1)
        for place, (name, field) in enumerate(fields.items()):
            title, unit = caption_and_unit(name)
            editor = Editor(self.document, (*parent, name), field, self._changed)
            about = Label(field.description or "", "muted", wrap=True)
            self._spots[dotted((*parent, name))] = _Spot(about, about.text(), editor)
            room = [] if editor.is_long else [STRETCH]
            units = [Label(unit, "muted")] if unit else []
            value = holder(row((editor.widget, int(editor.is_long)), *units, *room, gap=6))
            value.setFixedWidth(ems(23))
            for side, widget in enumerate((Label(title), value, about)):
                grid.addWidget(widget, place, side)
        return holder(grid)

    def grid(
        self, lines: Sequence[Line], columns: Sequence[str] = (), *, removers: bool = True
    ) -> QWidget:
        """A row for each line, and a column for each of their settings."""
        columns = columns or list(
            {name: None for line in lines for name in line.model.model_fields}
        )
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(3)
        for side, name in enumerate(columns, 1):
            grid.addWidget(Label(", ".join(filter(None, caption_and_unit(name))), "muted"), 0, side)
        described = len(columns) <= 3 and any(line.about for line in lines)
        for index, line in enumerate(lines):
            place, title, error = 2 * index + 1, Label(line.title), Label(wrap=True)
            title.setToolTip(tip(line.about))
            remover = [self._remover(line)] if line.removable and removers else []
            grid.addLayout(row(title, STRETCH, *remover, gap=4), place, 0)
            if described:
                grid.addWidget(Label(line.about, "muted", wrap=True), place, len(columns) + 1)
            error.hide()
            grid.addWidget(error, place + 1, 1, 1, len(columns) + 1)
            self._spots.setdefault(dotted(line.key), _Spot(error))
            for side, name in enumerate(columns, 1):
                if field := line.model.model_fields.get(name):
                    key, choices = (*line.key, name), (line.choices or {}).get(name, ())
                    editor = Editor(self.document, key, field, self._changed, choices)
                    self._spots[dotted(key)] = _Spot(error, editor=editor)
                    grid.addWidget(editor.widget, place, side)
                    grid.setColumnStretch(side, int(editor.is_long))
        is_filled = any(grid.columnStretch(side + 1) for side in range(len(columns)))
        grid.setColumnStretch(len(columns) + 1, int(described or not is_filled))
        return holder(grid)

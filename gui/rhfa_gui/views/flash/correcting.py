"""What was learnt of a flash run afterwards. It goes to the run's `corrections.toml`."""

from functools import partial
from typing import Any

from pydantic import BaseModel
from PyQt6.QtWidgets import QGridLayout, QWidget

from rhfa_analysis import InputError
from rhfa_daq.record import Run
from rhfa_daq.settings import SettingsError
from rhfa_daq.settings.files import read_settings_text
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.numbers import caption, caption_and_unit, sentence
from rhfa_gui.kit.widgets import STRETCH, Button, Entry, Label, column, row, scrolled
from rhfa_gui.setup import spelling
from rhfa_gui.setup.document import Document
from rhfa_gui.watch.session import Session

_KEYS = (
    "exclude_shots",
    "note",
    "thickness_mm",
    "u_thickness_mm",
    "model",
    "density_kg_m3",
    "u_density_percent",
    "heat_capacity_j_kgk",
    "heat_capacity_at_c",
    "u_heat_capacity_percent",
)
_ABOUT = "The recorded data stay as they are. Empty a field to undo its correction."


class Correcting(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._sample: BaseModel | None = None
        self._saver = Worker(self, self._complain)
        self.entries = {key: Entry(caption(key), width=None) for key in _KEYS}
        self.apply = Button("Apply", self._apply)
        self.error = Label(tone="alarm", wrap=True)
        grid = QGridLayout()
        for place, (key, entry) in enumerate(self.entries.items()):
            grid.addWidget(Label(", ".join(filter(None, caption_and_unit(key)))), place, 0)
            grid.addWidget(entry, place, 1)
            entry.returnPressed.connect(self._apply)
        self.entries["exclude_shots"].setPlaceholderText("Their numbers, such as 3, 7")
        self.entries["note"].setPlaceholderText("The reason, for the report")
        form = scrolled(column(Label(_ABOUT, "muted", wrap=True), grid, STRETCH))
        self.setLayout(column((form, 1), row(self.apply, (self.error, 1)), gap=6))

    def suggest(self, sample: BaseModel) -> None:
        """Shows the values in force, except where the user is typing another."""
        self._sample = sample
        for key, entry in self.entries.items():
            if not entry.isModified():
                entry.setText(spelling.write(getattr(sample, key)))

    def _apply(self) -> None:
        if self._sample is None:
            return
        changes, fields = {}, type(self._sample).model_fields
        for key, entry in self.entries.items():
            if entry.isModified():
                read, text = spelling.reader_for(fields[key].annotation), entry.text().strip()
                try:
                    changes[key] = read(text) if text else None
                except InputError as error:
                    self._complain(f"{caption(key)}: {error}")
                    return
        if changes.get("exclude_shots") and not self.entries["note"].text().strip():
            self._complain("give the reason as the note: the report repeats it")
        elif changes:
            self._saver.submit(partial(_save, self._session.run, changes), self._saved)

    def _saved(self, sample: BaseModel) -> None:
        self.error.clear()
        for entry in self.entries.values():
            entry.setModified(False)
        self.suggest(sample)
        self._session.poll()

    def _complain(self, text: str) -> None:
        self.error.setText(f"⚠ {sentence(text)}")


def _save(run: Run, changes: dict[str, Any]) -> BaseModel:
    """The file is replaced only by one that the run accepts. Returns the corrected sample."""
    from rhfa_daq.flash.shots import CorrectedSample, FlashRun  # scipy, so only in the worker

    path = run.folder / "corrections.toml"
    document = Document(CorrectedSample, read_settings_text(path) if path.exists() else "", path)
    for key, value in changes.items():
        document.put((key,), value)
    draft = path.with_suffix(".tmp")
    try:
        draft.write_text(document.text, encoding="utf-8")
        sample = FlashRun(run, draft).sample
        draft.replace(path)
    except SettingsError as error:
        raise InputError(f"{caption(error.key.partition('[')[0])}: {error.cure}") from None
    finally:
        draft.unlink(missing_ok=True)
    return sample

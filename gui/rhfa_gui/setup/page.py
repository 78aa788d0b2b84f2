"""Setting up a campaign: the forms, their files, and the start."""

from functools import partial
from pathlib import Path

from PyQt6.QtCore import QTimer, pyqtSignal
from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import (
    QFileDialog,
    QFrame,
    QMenu,
    QMessageBox,
    QPushButton,
    QScrollArea,
    QScrollBar,
    QStackedWidget,
    QWidget,
)

from rhfa_analysis import InputError
from rhfa_daq.settings import Campaign
from rhfa_gui import engine
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.widgets import GAP, Banner, Button, Label, Line, Rail, column, row
from rhfa_gui.preferences import Preferences
from rhfa_gui.setup import files
from rhfa_gui.setup.document import Document, Key
from rhfa_gui.setup.files import CAMPAIGN, RIG, Documents, Review
from rhfa_gui.setup.sheets import Sheets
from rhfa_gui.setup.summary import Summary

_TYPING_PAUSE_MS = 200
_FILTER = "Settings (*.toml);;All files (*)"


class SetupPage(QWidget):
    left = pyqtSignal(arguments=[])
    started = pyqtSignal(Path, arguments=["run"])

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.documents: Documents = {}
        self.sheets: Sheets | None = None
        self.rail = Rail([])
        self.summary = Summary(preferences, self._start, self._show_error)
        self.notice = Banner(dismissible=True)
        self._stack = QStackedWidget()
        self._sources = Line(tone="muted")
        self._error_place: QWidget | None = None
        self._disk = Worker(self, self._complain)
        self._reviewer = Worker(self, self._complain)
        self._starter = Worker(self, self._not_started)
        self._typing = QTimer(self)
        self._typing.setSingleShot(True)
        self._typing.timeout.connect(self._review)
        self.rail.currentRowChanged.connect(self._stack.setCurrentIndex)

        body = row(self.rail, (column(self.notice, (self._stack, 1)), 1), self.summary)
        body.setContentsMargins(GAP, GAP, GAP, GAP)
        self.setLayout(column(self._header(), (body, 1), gap=0))
        paths = {name: preferences.text(f"files/{name}") for name in (CAMPAIGN, RIG)}
        self._disk.submit(partial(files.remembered, paths, preferences.runs_folder), self._go_on)

    def _header(self) -> QFrame:
        buttons = {title: QPushButton(title) for title in ("New", "Open", "Save")}
        new, opening, saving = menus = [QMenu(button) for button in buttons.values()]
        for button, menu in zip(buttons.values(), menus, strict=True):
            button.setMenu(menu)
        for kind, (title, _) in files.KINDS.items():
            new.addAction(title, partial(self.begin_anew, kind))
        for name in (CAMPAIGN, RIG):
            title = f"{Path(name).stem.capitalize()} file…"
            opening.addAction(title, partial(self._choose_to_open, name))
            saving.addAction(title, partial(self._choose_to_save, name))
        save_changed = QAction(self)
        save_changed.setShortcut(QKeySequence.StandardKey.Save)
        save_changed.triggered.connect(self._save_changed)
        self.addAction(save_changed)
        title_label = Label("New campaign", size=1.6, bold=True)
        layout = row(
            Button("‹ Start page", self.left.emit),
            title_label,
            (self._sources, 1),
            row(*buttons.values()),
            gap=20,
        )
        layout.setContentsMargins(GAP, GAP, GAP, GAP)
        header = QFrame()
        header.setObjectName("header")
        header.setLayout(layout)
        return header

    def begin_anew(self, kind: str) -> None:
        if self._may_discard(CAMPAIGN, RIG):
            self._disk.submit(
                partial(files.standard, kind, self._preferences.runs_folder), self._edit
            )

    def open_file(self, name: str, path: Path) -> None:
        def take(new: Documents) -> None:
            documents = files.merged(self.documents, new, name) if self.documents else new
            if self._may_discard(
                *(n for n in self.documents if documents[n] is not self.documents[n])
            ):
                self._preferences.put(f"files/{name}", str(path))
                self._edit(documents)

        self._disk.submit(partial(files.opened, name, path), take)

    def save_file(self, name: str, path: Path) -> None:
        if self.sheets and (unread := self.sheets.forms[name].complaints()):
            self._complain(f"Nothing was saved. First mend {', '.join(unread)}.")
            return
        text = self.documents[name].text
        self._disk.submit(partial(files.save, path, text), lambda _: self._saved(name, path, text))

    def may_close(self) -> bool:
        return self._may_discard(CAMPAIGN, RIG)

    def _may_discard(self, *names: str) -> bool:
        changed = [
            name for name in names if name in self.documents and self.documents[name].changed
        ]
        if not changed:
            return True
        answer = QMessageBox.StandardButton
        what = " and the ".join(Path(name).stem for name in changed)
        question = f"Your changes to the {what} are not saved."
        asked = QMessageBox.warning(
            self, "rhfa-daq", question, answer.Discard | answer.Cancel, answer.Cancel
        )
        return asked == answer.Discard

    def _choose_to_open(self, name: str) -> None:
        folder = self.documents[name].path.parent if self.documents else Path.home()
        chosen, _ = QFileDialog.getOpenFileName(self, f"Open a {name}", str(folder), _FILTER)
        if chosen:
            self.open_file(name, Path(chosen))

    def _choose_to_save(self, name: str) -> None:
        if self.documents:
            path = str(self.documents[name].path)
            chosen, _ = QFileDialog.getSaveFileName(self, f"Save the {name}", path, _FILTER)
            if chosen:
                self.save_file(name, Path(chosen))

    def _save_changed(self) -> None:
        for name in [name for name, document in self.documents.items() if document.changed]:
            self._choose_to_save(name)

    def _saved(self, name: str, path: Path, text: str) -> None:
        self.documents[name].mark_saved(path, text)
        self._preferences.put(f"files/{name}", str(path))
        self._name_sources()

    def _name_sources(self) -> None:
        names = (d.path.name + " (changed)" * d.changed for d in self.documents.values())
        self._sources.setText("  ·  ".join(names))

    def _go_on(self, remembered: tuple[Documents, str]) -> None:
        documents, trouble = remembered
        self._edit(documents)
        if trouble:
            self._complain(f"{trouble} The standard file stands in for it.")

    def _edit(self, documents: Documents) -> None:
        self.notice.hide()
        for area in self.sheets.areas.values() if self.sheets else ():
            self._stack.removeWidget(area)
            area.deleteLater()
        self.documents, self._error_place = documents, None
        self.sheets = Sheets(documents, self._changed, self._reshape)
        for area in self.sheets.areas.values():
            self._stack.addWidget(area)
        self.rail.clear()
        self.rail.addItems(self.sheets.areas)
        self.rail.setCurrentRow(0)
        self._changed()

    def _reshape(self, document: Document, key: Key, table: object) -> None:
        assert self.sheets is not None
        # New forms would show a half-typed value as if it had been meant.
        if unread := [key for form in self.sheets.forms.values() for key in form.complaints()]:
            self._complain(f"First mend {', '.join(unread)}.")
            return
        sheet, scrolled_px = self.rail.currentRow(), self._scroll_bar().value()
        document.put(key, table)
        self._edit(self.documents)
        self.rail.setCurrentRow(sheet)
        bar = self._scroll_bar()
        bar.setMaximum(scrolled_px)  # the sheet is not laid out yet
        bar.setValue(scrolled_px)

    def _scroll_bar(self) -> QScrollBar:
        area = self._stack.currentWidget()
        assert isinstance(area, QScrollArea)
        bar = area.verticalScrollBar()
        assert bar is not None
        return bar

    def _changed(self) -> None:
        self.summary.start.setEnabled(False)  # until these very settings have been checked
        self._name_sources()
        self._typing.start(_TYPING_PAUSE_MS)

    def _texts(self) -> dict[str, str]:
        return {name: document.text for name, document in self.documents.items()}

    def _review(self) -> None:
        texts = self._texts()
        self._reviewer.submit(partial(files.review, texts), partial(self._reviewed, texts))

    def _reviewed(self, texts: dict[str, str], review: Review) -> None:
        if self.sheets is None or texts != self._texts() or self._typing.isActive():
            return
        problems, places = [], []
        for name, form in self.sheets.forms.items():
            # Behind a field that cannot be read stands a half-typed value, which explains nothing.
            error = review.errors.get(name)
            cures = form.complaints() or ({error.key: error.cure} if error else {})
            problems += [": ".join(filter(None, [name, *cure])) + "." for cure in cures.items()]
            places.append(form.show_errors(cures))
        self._error_place = next((place for place in places if place is not None), None)
        self.summary.show_plan(None if problems else review.plan, next(iter(problems), ""))
        self.summary.show_error.setVisible(self._error_place is not None)
        self.sheets.suggest_options()
        if isinstance(review.campaign, Campaign):
            self.sheets.cross_section.show_sample(review.campaign.sample)

    def _show_error(self) -> None:
        if self.sheets and (place := self._error_place):
            title = self.sheets.title_of(place)
            self.rail.setCurrentRow(list(self.sheets.areas).index(title))
            self.sheets.areas[title].ensureWidgetVisible(place)
            place.setFocus()

    def _start(self) -> None:
        try:
            speed = self.summary.commit()
        except InputError as error:
            self.summary.complain(str(error))
            return
        folder = self._preferences.new_run_folder(self.documents[CAMPAIGN].get(("sample", "name")))
        texts, manual = self._texts(), self.summary.manual.isChecked()
        self.setEnabled(False)
        self.notice.say("", "Starting the engine…", "accent")
        start = partial(engine.start_campaign, folder, texts, speed=speed, manual=manual)
        self._starter.submit(start, partial(self._started, texts))

    def _started(self, texts: dict[str, str], folder: Path) -> None:
        for name, document in self.documents.items():
            if document.changed:  # the run's copy is now the only one with these changes
                self._saved(name, folder / name, texts[name])
        self.setEnabled(True)
        self.notice.hide()
        self.started.emit(folder)

    def _not_started(self, reason: str) -> None:
        self.setEnabled(True)
        self._complain(reason)

    def _complain(self, reason: str) -> None:
        self.notice.say("", reason, "warning")

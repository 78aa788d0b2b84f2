"""The page of one run: the header and the banners, around one view at a time."""

from PyQt6.QtCore import QTimer, pyqtSignal
from PyQt6.QtWidgets import QApplication, QStackedWidget, QWidget

from rhfa_gui.kit.widgets import GAP, Banner, Button, Label, Rail, column, row
from rhfa_gui.preferences import Preferences
from rhfa_gui.views import VIEWS, View
from rhfa_gui.watch.alarms import alarm
from rhfa_gui.watch.header import Header
from rhfa_gui.watch.reader import Reader
from rhfa_gui.watch.session import Session

_CONFIRMATION_MS = 6000


class RunPage(QWidget):
    left = pyqtSignal(arguments=[])

    def __init__(self, reader: Reader, preferences: Preferences) -> None:
        super().__init__()
        self.session = Session(self, reader, preferences)
        self.header = Header(self.session)
        self.banner = Banner()
        self.refusal = Banner(dismissible=True)
        self.confirmation = Label(tone="good", wrap=True)
        self._kinds = [view for view in VIEWS if reader.run.kind in view.kinds]
        self.titles = [view.title for view in self._kinds]
        self.rail = Rail(self.titles)
        self._views: dict[int, View] = {}
        self._stack = QStackedWidget()
        self._alarmed = False
        self._fading = QTimer(self)
        self._fading.timeout.connect(self.confirmation.clear)

        self.confirmation.setFixedWidth(self.rail.width())
        back = Button("‹ Start page", self.left.emit)
        back.setToolTip("The run goes on.")
        content = column(self.banner, self.refusal, (self._stack, 1))
        body = row(column((self.rail, 1), self.confirmation, back), (content, 1))
        body.setContentsMargins(GAP, GAP, GAP, GAP)
        self.setLayout(column(self.header, (body, 1), gap=0))

        self.session.changed.connect(self._refresh)
        self.session.refused.connect(lambda reason: self.refusal.say("", reason, "warning"))
        self.session.confirmed.connect(self._confirm)
        self.rail.currentRowChanged.connect(self._refresh)
        done = self.session.snapshot.status.state == "finished" and "Results" in self.titles
        self.show_view("Results" if done else self.titles[0])

    @property
    def view(self) -> View:
        """The view in front. Each is built when it is first shown."""
        index = max(self.rail.currentRow(), 0)
        if index not in self._views:
            self._views[index] = self._kinds[index](self.session)
            self._stack.addWidget(self._views[index])
        return self._views[index]

    def show_view(self, title: str) -> View:
        self.rail.setCurrentRow(self.titles.index(title))
        return self.view

    def restyle(self) -> None:
        for view in self._views.values():
            self._stack.removeWidget(view)
            view.deleteLater()
        self._views.clear()
        self._refresh()

    def _refresh(self) -> None:
        snapshot = self.session.snapshot
        self.header.refresh(snapshot)
        if message := alarm(snapshot):
            self.banner.say(*message)
        else:
            self.banner.hide()
        alarmed = message is not None and message.tone == "alarm"
        if alarmed and not self._alarmed:
            QApplication.alert(self)
        self._alarmed = alarmed
        self._stack.setCurrentWidget(self.view)
        self.view.refresh(snapshot)

    def _confirm(self, text: str) -> None:
        self.refusal.hide()
        self.confirmation.setText(f"✓ {text}" if text else "")
        self._fading.start(_CONFIRMATION_MS)

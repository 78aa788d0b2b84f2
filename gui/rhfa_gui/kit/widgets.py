"""Small widgets. None of them reads its text as markup, so users' words stay words."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import TypeVar

from PyQt6.QtCore import QSize, Qt, QTimer, QUrl
from PyQt6.QtGui import QDesktopServices, QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from rhfa_gui.kit.numbers import NOTHING
from rhfa_gui.kit.theme import Tone

GAP = 10
STRETCH = None
SIGNS: dict[Tone, str] = {"alarm": "⚠", "warning": "▲", "good": "✓", "accent": "●"}

# A widget or layout, the same with its share of the spare room, or the spare room itself.
Part = QWidget | QLayout | tuple[QWidget | QLayout, int] | None
_Box = TypeVar("_Box", bound=QBoxLayout)


def row(*parts: Part, gap: int = GAP) -> QHBoxLayout:
    return _fill(QHBoxLayout(), parts, gap)


def column(*parts: Part, gap: int = GAP) -> QVBoxLayout:
    return _fill(QVBoxLayout(), parts, gap)


def _fill(box: _Box, parts: tuple[Part, ...], gap: int) -> _Box:
    box.setContentsMargins(0, 0, 0, 0)
    box.setSpacing(gap)
    for part in parts:
        item, share = part if isinstance(part, tuple) else (part, 0)
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item, share)
        else:
            box.addWidget(item, share)
    return box


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolled(layout: QLayout) -> QScrollArea:
    content = holder(layout)
    content.setObjectName("scrolled")
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setWidget(content)
    return area


def set_tone(widget: QWidget, tone: Tone) -> None:
    if widget.property("tone") != tone and (style := widget.style()):
        widget.setProperty("tone", tone)
        style.unpolish(widget)
        style.polish(widget)


def set_size(widget: QWidget, size: float, bold: bool = False) -> None:
    """`size` is a multiple of the system's font, so the user's own scaling is kept."""
    font = QApplication.font()
    font.setPointSizeF(font.pointSizeF() * size)
    font.setBold(bold)
    widget.setFont(font)


def ems(count: float) -> int:
    return round(count * QApplication.font().pointSizeF() * 4 / 3)


def tip(text: str) -> str:
    """Qt reads every tooltip as markup."""
    return f"<p>{escape(text)}</p>" if text else ""


def open_in_desktop(path: Path) -> bool:
    return QDesktopServices.openUrl(QUrl.fromLocalFile(str(path.resolve())))


class Label(QLabel):
    def __init__(
        self,
        text: str = "",
        tone: Tone = "text",
        size: float = 1.0,
        *,
        bold: bool = False,
        wrap: bool = False,
    ) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(wrap)
        self.setProperty("tone", tone)
        self.setText(text)
        set_size(self, size, bold)
        if wrap:
            self.setMinimumWidth(ems(6))  # or one long path would widen the window

    def rescale(self, size: float) -> None:
        """For a label that is shown already: at its next change of tone, Qt would undo a font."""
        self.setStyleSheet(f"font-size: {QApplication.font().pointSizeF() * size:.1f}pt")

    def say(self, text: str, tone: Tone = "text") -> None:
        self.setText(text)
        set_tone(self, tone)


class Line(Label):
    """One line that is cut short where there is no room, instead of widening the window."""

    def minimumSizeHint(self) -> QSize:
        return QSize(ems(3), super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent | None) -> None:
        whole = " ".join(self.text().split())
        shown = self.fontMetrics().elidedText(whole, Qt.TextElideMode.ElideRight, self.width())
        self.setToolTip(tip(whole) if shown != whole else "")
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), self.alignment(), shown)


class Button(QPushButton):
    def __init__(self, text: str, act: Callable[[], object], tone: Tone = "text") -> None:
        super().__init__(text)
        self.setProperty("tone", tone)
        self.clicked.connect(lambda: act())


class TwiceButton(Button):
    """Asks for a second click. A dialog would do the same, but would block Stop."""

    def __init__(self, text: str, act: Callable[[], object]) -> None:
        super().__init__(text, self._clicked)
        self._text, self._act = text, act
        self._armed = QTimer(self)
        self._armed.setSingleShot(True)
        self._armed.timeout.connect(self._disarm)

    def _clicked(self) -> None:
        if self._armed.isActive():
            self._disarm()
            self._act()
        else:
            self.setMinimumWidth(self.width())
            self.setText("Click again")
            set_tone(self, "warning")
            self._armed.start(5000)

    def _disarm(self) -> None:
        self._armed.stop()
        self.setText(self._text)
        set_tone(self, "text")


class Entry(QLineEdit):
    def __init__(self, name: str, text: str = "", width: float | None = 6) -> None:
        """`name` is what a screen reader calls it."""
        super().__init__(text)
        self.setAccessibleName(name)
        if width:
            self.setFixedWidth(ems(width))


class Card(QFrame):
    def __init__(self, title: str, *parts: Part) -> None:
        super().__init__()
        self.setObjectName("card")
        self.title = Line(title, bold=True)
        self.body = column(self.title, *parts, gap=6)
        self.body.setContentsMargins(12, 10, 12, 10)
        self.setLayout(self.body)
        self.title.setVisible(bool(title))


class Tile(Card):
    """One number, as large as the room allows, to be read from across the laboratory."""

    def __init__(self, title: str) -> None:
        self._number, self._unit = Label(NOTHING, size=2.2, bold=True), Line(size=1.2)
        self._unit.setAlignment(Qt.AlignmentFlag.AlignBottom)
        self.detail = Line(tone="muted")
        value = row(self._number, (self._unit, 1), gap=6)
        super().__init__("", Line(title, "muted"), value, self.detail)
        self.body.setSpacing(0)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def text(self) -> str:
        return f"{self._number.text()} {self._unit.text()}".strip()

    def say(self, value: str, detail: str = "", *, live: bool = True) -> None:
        """What follows the first space of `value` is set smaller."""
        number, _, unit = value.partition(" ")
        self._number.say(number, "text" if live else "muted")
        self._unit.say(unit, "text" if live else "muted")
        self.detail.setText(detail or " ")  # an empty label has another height

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        size = min(max(self.width() / ems(7.2), 1.6), 3.6)
        self._number.rescale(size)
        self._unit.rescale(size * 0.55)
        drop = self._number.fontMetrics().descent() - self._unit.fontMetrics().descent()
        self._unit.setContentsMargins(0, 0, 0, drop)  # onto the number's baseline


class Banner(QFrame):
    """What happened, and what to do. Hidden while there is nothing to say."""

    def __init__(self, *, dismissible: bool = False) -> None:
        super().__init__()
        self.setObjectName("banner")
        self._sign = Label(size=1.8)
        self.headline = Label(size=1.2, bold=True, wrap=True)
        self.advice = Label(wrap=True)
        layout = row(self._sign, (column(self.headline, self.advice, gap=1), 1), gap=14)
        if dismissible:
            layout.addWidget(Button("Dismiss", self.hide))
        layout.setContentsMargins(14, 7, 14, 7)
        self.setLayout(layout)
        self.hide()

    def say(self, headline: str, advice: str = "", tone: Tone = "alarm") -> None:
        self._sign.say(SIGNS[tone], tone)
        for label, text in ((self.headline, headline), (self.advice, advice)):
            label.setText(text)
            label.setVisible(bool(text))
        set_tone(self, tone)
        self.show()


class Rail(QListWidget):
    """The list of a page's views."""

    def __init__(self, titles: list[str]) -> None:
        super().__init__()
        self.setObjectName("rail")
        self.setAccessibleName("Views")
        set_size(self, 1.1)
        self.addItems(titles)
        self.setFixedWidth(ems(12.5))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)


class Tabs(QTabWidget):
    def __init__(self, pages: dict[str, QWidget]) -> None:
        super().__init__()
        for title, page in pages.items():
            self.addTab(page, title)

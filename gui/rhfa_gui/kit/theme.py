"""The light and the dark palette. Colour only ever repeats what a word or a sign says."""

from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template
from typing import Literal

from PyQt6.QtGui import QColor, QPalette
from PyQt6.QtWidgets import QApplication

Tone = Literal["text", "muted", "accent", "good", "warning", "alarm"]


@dataclass(frozen=True)
class Theme:
    window: str
    card: str
    line: str
    text: str
    muted: str
    accent: str
    good: str
    warning: str
    alarm: str
    series: tuple[str, ...]  # after Okabe and Ito, whom colour-blind readers can tell apart

    def tone(self, tone: Tone) -> str:
        return str(getattr(self, tone))

    def nth(self, index: int) -> str:
        return self.series[index % len(self.series)]

    def tint(self, colour: str, share: float = 0.13) -> str:
        """A little of the colour on a card."""
        card, ink = QColor(self.card).getRgb(), QColor(colour).getRgb()
        mixed = ((1 - share) * (a or 0) + share * (b or 0) for a, b in zip(card, ink, strict=True))
        return QColor(*map(round, mixed)).name()


LIGHT = Theme(
    window="#f1f3f6",
    card="#ffffff",
    line="#d5dae2",
    text="#1a2230",
    muted="#5a6577",
    accent="#1560bd",
    good="#14713d",
    warning="#8f5600",
    alarm="#bf2020",
    series=("#0072b2", "#d55e00", "#008a64", "#b5589a", "#b57d00", "#3b9bd1", "#5a6577"),
)
DARK = Theme(
    window="#13171e",
    card="#1d232d",
    line="#343d4c",
    text="#e7ebf1",
    muted="#9ba7b9",
    accent="#6cb0ff",
    good="#5ccf8d",
    warning="#f2b84b",
    alarm="#ff8078",
    series=("#56b4e9", "#ff8a47", "#35cfa0", "#e493c6", "#ecd24e", "#9f9cff", "#9ba7b9"),
)

_STYLE = Template("""
QFrame#card { background: $card; border: 1px solid $line; border-radius: 8px; }
QFrame#header { background: $card; border-bottom: 1px solid $line; }
QFrame#header[tone="alarm"] { background: $alarm_tint; border-bottom-color: $alarm; }
QFrame#banner { border-radius: 8px; border: 1px solid $accent; background: $accent_tint; }
QFrame#banner[tone="warning"] { border-color: $warning; background: $warning_tint; }
QFrame#banner[tone="alarm"] { border: 2px solid $alarm; background: $alarm_tint; }
QLabel[tone="muted"] { color: $muted; }
QLabel[tone="accent"] { color: $accent; }
QLabel[tone="good"] { color: $good; }
QLabel[tone="warning"] { color: $warning; }
QLabel[tone="alarm"] { color: $alarm; }
QLabel:disabled { color: $muted; }
QLabel#badge { border: 1px solid $accent; border-radius: 4px; padding: 1px 6px; }
QLabel#badge[tone="alarm"] { border-color: $alarm; }
QPushButton {
    background: $card; border: 1px solid $edge; border-radius: 6px; padding: 5px 12px;
}
QPushButton#small { padding: 2px 6px; }
QPushButton:hover, QPushButton:focus { border-color: $accent; }
QPushButton:pressed, QPushButton:checked { background: $accent_tint; border-color: $accent; }
QPushButton[tone="accent"] { background: $accent; border-color: $accent; color: $card; }
QPushButton[tone="accent"]:focus { border-color: $text; }
QPushButton[tone="warning"] { background: $warning_tint; border-color: $warning; }
QPushButton[tone="alarm"] { background: #c62323; border-color: #c62323; color: white; }
QPushButton:disabled { background: $window; border-color: $line; color: $faint; }
QLineEdit, QPlainTextEdit {
    background: $card; border: 1px solid $edge; border-radius: 4px; padding: 3px 4px;
}
QLineEdit:focus, QPlainTextEdit:focus { border-color: $accent; }
QLineEdit:disabled { background: $window; border-color: $line; color: $faint; }
QLineEdit[tone="alarm"] { border-color: $alarm; background: $alarm_tint; }
QComboBox { background: $card; border: 1px solid $edge; border-radius: 4px; padding: 3px 6px; }
QComboBox:focus { border-color: $accent; }
QComboBox:disabled { background: $window; border-color: $line; color: $faint; }
QComboBox[tone="alarm"] { border-color: $alarm; }
QComboBox::drop-down { border: none; width: 18px; }
QComboBox::down-arrow { image: url("$pictures/chevron.svg"); width: 14px; height: 14px; }
QCheckBox::indicator { width: 14px; height: 14px; border: 1px solid $faint; border-radius: 3px; }
QCheckBox::indicator:checked {
    background: #1f6fd0; border-color: #1f6fd0; image: url("$pictures/tick.svg");
}
QCheckBox::indicator:focus { border-color: $text; }
QListWidget#rail { background: transparent; border: none; outline: none; }
QListWidget#rail::item { padding: 9px 10px; border-radius: 6px; margin-bottom: 2px; }
QListWidget#rail::item:hover { background: $line; }
QListWidget#rail::item:selected { background: $accent; color: $card; }
QTableView { border: none; background: $card; outline: none; }
QTableView::item { border-bottom: 1px solid $window; padding: 0 6px; }
QTableView::item:selected { background: $accent_tint; color: $text; }
QHeaderView { background: $card; }
QHeaderView::section {
    background: $card; color: $muted; border: none; border-bottom: 1px solid $line;
    padding: 4px 8px;
}
QProgressBar { background: $line; border: none; border-radius: 3px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QScrollArea { border: none; background: transparent; }
QScrollArea > QWidget > QWidget#scrolled { background: transparent; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle {
    background: $edge; border-radius: 4px; margin: 2px; min-height: 24px; min-width: 8px;
}
QScrollBar::add-line, QScrollBar::sub-line { height: 0; width: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }
QTabWidget::pane { border: none; padding-top: 6px; }
QTabBar::tab { padding: 6px 14px; color: $muted; border-bottom: 2px solid $line; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
""")

PICTURES = Path(__file__).parent
_LEAST_FONT_PT = 10.0

_applied: list[Theme] = []


def theme() -> Theme:
    """The palette in force. Views are built anew when it changes."""
    return _applied[0] if _applied else LIGHT


def apply_theme(chosen: Theme) -> None:
    application: object = QApplication.instance()
    if not isinstance(application, QApplication) or _applied == [chosen]:
        return
    if not _applied:
        application.setStyle("Fusion")  # the one style that takes a palette on every platform
        font = application.font()
        font.setPointSizeF(max(font.pointSizeF(), _LEAST_FONT_PT))
        application.setFont(font)
    _applied[:] = [chosen]
    faint = chosen.tint(chosen.muted, 0.7)
    tints = {f"{t}_tint": chosen.tint(getattr(chosen, t)) for t in ("accent", "warning", "alarm")}
    application.setPalette(_palette(chosen, faint))
    application.setStyleSheet(
        _STYLE.substitute(
            asdict(chosen),
            faint=faint,
            pictures=PICTURES.as_posix(),
            edge=chosen.tint(chosen.muted, 0.45),
            **tints,
        )
    )


def _palette(chosen: Theme, faint: str) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.card), QColor(chosen.window))
    lettering = (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)
    colours = dict.fromkeys(lettering, chosen.text) | {
        role.Base: chosen.card,
        role.ToolTipBase: chosen.card,
        role.PlaceholderText: faint,
        role.Highlight: chosen.accent,
        role.Accent: chosen.accent,
        role.HighlightedText: chosen.card,
    }
    for part, colour in colours.items():
        palette.setColor(part, QColor(colour))
    for part in lettering:
        palette.setColor(QPalette.ColorGroup.Disabled, part, QColor(faint))
    return palette

"""A read-only table of texts, whose cost does not grow with its length."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt, pyqtSignal
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QHeaderView, QTableView

from rhfa_gui.kit.theme import Tone, theme
from rhfa_gui.kit.widgets import tip

_Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class Row(NamedTuple):
    cells: Sequence[str]
    tone: Tone = "text"


class _Model(QAbstractTableModel):
    def __init__(self, headings: Sequence[str], numeric: Collection[int]) -> None:
        super().__init__()
        self.rows: list[Row] = []
        self._headings, self._numeric = headings, numeric

    def replace(self, rows: list[Row]) -> None:
        """Keeps the selection and the scroll position, which a reset would lose."""
        before, after = len(self.rows), len(rows)
        if after > before:
            self.beginInsertRows(_ROOT, before, after - 1)
            self.rows = rows
            self.endInsertRows()
        elif after < before:
            self.beginRemoveRows(_ROOT, after, before - 1)
            self.rows = rows
            self.endRemoveRows()
        self.rows = rows
        if rows:
            self.dataChanged.emit(self.index(0, 0), self.index(after - 1, len(self._headings) - 1))

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(self.rows)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(self._headings)

    def data(self, index: QModelIndex, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.rows[index.row()].cells[index.column()]
        if role == _Role.ForegroundRole:
            return QColor(theme().tone(self.rows[index.row()].tone))
        if role == _Role.ToolTipRole:
            return tip(self.rows[index.row()].cells[index.column()])
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == _Role.DisplayRole:
            return self._headings[section]
        return self._alignment(section) if role == _Role.TextAlignmentRole else None

    def _alignment(self, section: int) -> Qt.AlignmentFlag:
        flag = Qt.AlignmentFlag
        return flag.AlignVCenter | (flag.AlignRight if section in self._numeric else flag.AlignLeft)


class Table(QTableView):
    """Column `wide` takes the spare room; `numeric` columns are aligned to the right."""

    picked = pyqtSignal(arguments=[])

    def __init__(
        self, headings: Sequence[str], *, numeric: Collection[int] = (), wide: int = -1
    ) -> None:
        super().__init__()
        self._model = _Model(headings, numeric)
        self._wide = wide % len(headings)
        self.setModel(self._model)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setVerticalScrollMode(QTableView.ScrollMode.ScrollPerItem)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        across, down = self.horizontalHeader(), self.verticalHeader()
        selection = self.selectionModel()
        assert across is not None and down is not None and selection is not None
        down.hide()
        down.setDefaultSectionSize(round(self.fontMetrics().height() * 1.7))
        across.setHighlightSections(False)
        across.setResizeContentsPrecision(40)
        across.setSectionResizeMode(self._wide, QHeaderView.ResizeMode.Stretch)
        across.setVisible(any(headings))
        selection.selectionChanged.connect(self.picked)
        self._selection = selection
        self._fit_columns()

    @property
    def rows(self) -> list[Row]:
        return self._model.rows

    @property
    def chosen(self) -> list[int]:
        return sorted(index.row() for index in self._selection.selectedRows())

    def set_rows(self, rows: Sequence[Row]) -> None:
        if list(rows) != self.rows:
            self._model.replace(list(rows))
            self._fit_columns()

    def fit_height(self) -> None:
        """Exactly as high as its rows."""
        across, down = self.horizontalHeader(), self.verticalHeader()
        if across is not None and down is not None:
            self.setFixedHeight(across.sizeHint().height() + down.length() + 2)

    def reveal(self, row: int) -> None:
        self.scrollTo(self._model.index(row, 0), QTableView.ScrollHint.PositionAtCenter)

    def _fit_columns(self) -> None:
        # Columns never shrink, or they would twitch with each live number.
        for section in range(self._model.columnCount()):
            if section != self._wide and (heading := self.horizontalHeader()) is not None:
                needed = max(self.sizeHintForColumn(section), heading.sectionSizeHint(section))
                if self.rows:  # Qt measures only the rows in sight, and times and numbers grow
                    last = self._model.index(len(self.rows) - 1, section)
                    needed = max(needed, self.sizeHintForIndex(last).width())
                earlier = self.columnWidth(section) if self.rows else 0
                self.setColumnWidth(section, max(needed + 4, earlier))

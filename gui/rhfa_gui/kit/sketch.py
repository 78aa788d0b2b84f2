"""Drawing in fixed coordinates, scaled to whatever room there is."""

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QBrush, QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PyQt6.QtWidgets import QWidget

from rhfa_gui.kit.theme import theme

Point = tuple[float, float]

_ALIGN = {
    "left": (0.0, Qt.AlignmentFlag.AlignLeft),
    "centre": (0.5, Qt.AlignmentFlag.AlignHCenter),
    "right": (1.0, Qt.AlignmentFlag.AlignRight),
}
_TEXT_BOX = 600.0


class Pencil:
    def __init__(self, painter: QPainter) -> None:
        self._painter = painter

    def text(
        self,
        at: Point,
        text: str,
        colour: str | None = None,
        size: int = 14,
        align: str = "left",
        *,
        bold: bool = False,
    ) -> None:
        font = self._painter.font()
        font.setPixelSize(size)
        font.setBold(bold)
        self._painter.setFont(font)
        self._painter.setPen(QColor(colour or theme().text))
        share, flag = _ALIGN[align]
        box = QRectF(at[0] - share * _TEXT_BOX, at[1] - size, _TEXT_BOX, 2 * size)
        self._painter.drawText(box, flag | Qt.AlignmentFlag.AlignVCenter, text)

    def line(self, *points: Point, colour: str, width: float = 1.5, dashed: bool = False) -> None:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        self._painter.setPen(QPen(QColor(colour), width, style, Qt.PenCapStyle.FlatCap))
        self._painter.drawPolyline(_polygon(points))

    def box(self, rect: QRectF, fill: str | QBrush, edge: str = "", radius: float = 0) -> None:
        self._load(fill, edge)
        self._painter.drawRoundedRect(rect, radius, radius)

    def disc(self, centre: Point, radius: float, fill: str, edge: str = "") -> None:
        self._load(fill, edge)
        self._painter.drawEllipse(QPointF(*centre), radius, radius)

    def shape(self, *points: Point, fill: str, edge: str = "") -> None:
        self._load(fill, edge)
        self._painter.drawPolygon(_polygon(points))

    def _load(self, fill: str | QBrush, edge: str) -> None:
        self._painter.setPen(QPen(QColor(edge), 1.5) if edge else QPen(Qt.PenStyle.NoPen))
        self._painter.setBrush(QColor(fill) if isinstance(fill, str) else fill)


class Sketch(QWidget):
    """A subclass draws on a sheet of `width` by `height`, which is centred and scaled to fit."""

    def __init__(self, width: float, height: float, largest: float = 3.0) -> None:
        super().__init__()
        self._sheet, self._largest = (width, height), largest
        self.setMinimumSize(round(width / 2), round(height / 2))

    def draw(self, pencil: Pencil) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent | None) -> None:
        width, height = self._sheet
        scale = min(self.width() / width, self.height() / height, self._largest)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.translate(
                (self.width() - scale * width) / 2, (self.height() - scale * height) / 2
            )
            painter.scale(scale, scale)
            self.draw(Pencil(painter))


def _polygon(points: tuple[Point, ...]) -> QPolygonF:
    return QPolygonF([QPointF(*point) for point in points])

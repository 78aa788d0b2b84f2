"""Shades a time plot by what the rig was doing."""

import bisect
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QImage, QPainter

from rhfa_daq.record import Event
from rhfa_gui.kit.theme import theme

PHASES = {
    "gas": "Gas change",
    "heat": "Heating",
    "temper": "Tempering",
    "settle": "Settling",
    "flow": "Changing flow",
    "measure": "Measuring",
    "manual": "Paused",
    "cooling": "Cooling",
}
# By place in the palette's series. Waiting takes most of the time, and is left plain.
_SHADES = {"gas": 3, "heat": 1, "temper": 4, "flow": 2, "measure": 2, "manual": 6, "cooling": 5}
# The events that begin a phase. Those without a name go on with the sequence's own.
_TURNS = {
    **dict.fromkeys(("phase", "start", "resume"), ""),
    **dict.fromkeys(("stop", "trip", "finish"), "cooling"),
    "pause": "manual",
}
_COLUMNS = 2048


def shade(phase: str, strength: float = 0.1) -> str:
    colours = theme()
    return colours.tint(colours.nth(_SHADES[phase]), strength) if phase in _SHADES else colours.card


class Phases:
    """When each phase began."""

    def __init__(self) -> None:
        self.starts_s: list[float] = []
        self.names: list[str] = []
        self.end_s = 0.0
        self._seen = 0
        self._working = ""

    def catch_up(self, events: Sequence[Event], end_s: float) -> None:
        for event in events[self._seen :]:
            if event.kind == "phase":
                self._working = event.data.get("phase", "")
            if event.kind in _TURNS:
                self.starts_s.append(event.time_s)
                self.names.append(_TURNS[event.kind] or self._working)
        self._seen, self.end_s = len(events), end_s

    def at(self, time_s: float) -> str:
        index = bisect.bisect_right(self.starts_s, time_s) - 1
        return self.names[index] if index >= 0 and time_s <= self.end_s else ""

    def picture(self, start_s: float, end_s: float) -> QImage:
        """The shades from left to right. Hundreds of rectangles would cost more as a run grows."""
        shades = {name: QColor(shade(name)).rgb() for name in {"", *self.names}}
        in_turn = np.array([shades[name] for name in ("", *self.names, "")], np.uint32)
        times_s = start_s + (np.arange(_COLUMNS) + 0.5) * (end_s - start_s) / _COLUMNS
        pixels = in_turn[np.searchsorted([*self.starts_s, self.end_s], times_s, "right")]
        return QImage(pixels.tobytes(), _COLUMNS, 1, QImage.Format.Format_RGB32).copy()


class Shading(pg.GraphicsObject):  # type: ignore[misc]
    """Stretches a picture of the phases over the whole plot."""

    def __init__(self) -> None:
        super().__init__()
        self.setZValue(-1000)
        self._picture = QImage()

    def set_picture(self, picture: QImage) -> None:
        self._picture = picture
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.drawImage(self.boundingRect(), self._picture)

"""Shades a time plot by what the rig was doing."""

import bisect
from collections.abc import Iterator, Sequence

import pyqtgraph as pg
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter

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

    def stretches(self, start_s: float, end_s: float) -> Iterator[tuple[float, float, str]]:
        """The shaded ones, with neighbours of one shade joined."""
        index = max(bisect.bisect_right(self.starts_s, start_s) - 1, 0)
        stop = bisect.bisect_right(self.starts_s, end_s)
        while index < stop:
            began_s, name = self.starts_s[index], self.names[index]
            while index < stop and _SHADES.get(self.names[index]) == _SHADES.get(name):
                index += 1
            ended_s = self.starts_s[index] if index < len(self.starts_s) else self.end_s
            if name in _SHADES:
                yield max(began_s, start_s), min(ended_s, end_s), name


class Shading(pg.GraphicsObject):  # type: ignore[misc]
    """One item for all stretches: a month has hundreds, and items are dear."""

    def __init__(self) -> None:
        super().__init__()
        self.setZValue(-1000)
        self.stretches: list[tuple[float, float, str]] = []
        self._colours = {name: QColor(shade(name)) for name in _SHADES}

    def set_stretches(self, stretches: list[tuple[float, float, str]]) -> None:
        self.stretches = stretches
        self.update()

    def boundingRect(self) -> QRectF:
        return QRectF(self.viewRect() or QRectF())

    def viewTransformChanged(self) -> None:
        self.prepareGeometryChange()
        super().viewTransformChanged()

    def paint(self, painter: QPainter, *_: object) -> None:
        view = self.boundingRect()
        for start_s, end_s, name in self.stretches:
            stretch = QRectF(start_s, view.top(), end_s - start_s, view.height())
            painter.fillRect(stretch, self._colours[name])

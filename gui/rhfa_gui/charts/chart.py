"""Panels on one linked time axis, with a cursor."""

from collections.abc import Sequence
from functools import partial

from PyQt6.QtCore import QEvent, QPointF, pyqtSignal
from PyQt6.QtWidgets import QWidget

from rhfa_gui.charts.history import History
from rhfa_gui.charts.panels import Panel
from rhfa_gui.charts.phases import PHASES, Phases, shade
from rhfa_gui.charts.strip import Strip
from rhfa_gui.kit.numbers import run_time
from rhfa_gui.kit.plots import Legend
from rhfa_gui.kit.widgets import Line, column, row, scrolled
from rhfa_gui.watch.envelope import Envelope
from rhfa_gui.watch.session import Session

_DRAWN_BINS = 1200
_LEAST_SPAN_S = 60.0
_CURSOR_REACH = 0.01  # of the span


class Chart(QWidget):
    """Follows the end of the run until the user drags or zooms it."""

    let_go = pyqtSignal(arguments=[])  # it has stopped following

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.strips: list[Strip] = []
        self.readout = Line(tone="muted")
        self._phases = Phases()
        self._length_s: float | None = None
        self._held: tuple[float, float] | None = None
        self._cursor_s: float | None = None
        self._drawn = Envelope.empty(session.run.channels)
        self._history = History(self, session, self.redraw)
        self._stack = column(gap=2)
        key = Legend()
        key.setWordWrap(False)
        shaded = ("gas", "heat", "measure", "manual", "cooling")
        key.name(((PHASES[name], shade(name, 0.6)) for name in shaded), "■")
        self.setLayout(column((scrolled(self._stack), 1), row((self.readout, 1), key), gap=4))

    def set_panels(self, panels: Sequence[Panel]) -> None:
        while self.strips:
            strip = self.strips.pop()
            self._stack.removeWidget(strip)
            strip.deleteLater()
        for panel in panels:
            strip = Strip(panel)
            strip.plot.item.getAxis("bottom").setStyle(showValues=panel is panels[-1])
            strip.box.sigRangeChangedManually.connect(partial(self._moved, strip))
            strip.plot.canvas.scene().sigMouseMoved.connect(partial(self._hovered, strip))
            self._stack.addWidget(strip, 3 if len(panel.lines) > 3 else 2)
            self.strips.append(strip)

    def follow(self, length_s: float | None) -> None:
        """Shows the last `length_s` of the run, or all of it."""
        self._length_s, self._held = length_s, None

    def hold(self, start_s: float, end_s: float) -> None:
        self._held = start_s, max(end_s, start_s + _LEAST_SPAN_S)

    @property
    def span_s(self) -> tuple[float, float]:
        now_s = max(self._session.snapshot.status.time_s, _LEAST_SPAN_S)
        return self._held or (max(now_s - (self._length_s or now_s), 0.0), now_s)

    def redraw(self) -> None:
        snapshot, (start_s, end_s) = self._session.snapshot, self.span_s
        channels = tuple(channel for strip in self.strips for channel in strip.panel.lines)
        finest = self._history.between(start_s, end_s, _DRAWN_BINS)
        self._drawn = finest.only(channels).thinned(_DRAWN_BINS)
        self._phases.catch_up(snapshot.events, snapshot.status.time_s)
        phases = self._phases.picture(start_s, end_s)
        for strip in self.strips:
            strip.draw(self._drawn, start_s, end_s)
            strip.shading.set_picture(phases)
        self._read_out()

    def point_at(self, time_s: float | None) -> None:
        self._cursor_s = time_s
        for strip in self.strips:
            strip.cursor_line.setVisible(time_s is not None)
            strip.cursor_line.setPos(time_s or 0.0)
        self._read_out()

    def leaveEvent(self, event: QEvent | None) -> None:
        self.point_at(None)

    def _moved(self, strip: Strip, *_: object) -> None:
        now_s = max(self._session.snapshot.status.time_s, _LEAST_SPAN_S)
        start_s, end_s = strip.box.viewRange()[0]
        length_s = min(max(end_s - start_s, _LEAST_SPAN_S), now_s)
        start_s = min(max(start_s, 0.0), now_s - length_s)
        self.hold(start_s, start_s + length_s)
        self.let_go.emit()
        self.redraw()

    def _hovered(self, strip: Strip, position: QPointF) -> None:
        inside = strip.box.sceneBoundingRect().contains(position)
        self.point_at(strip.box.mapSceneToView(position).x() if inside else None)

    def _read_out(self) -> None:
        snapshot, run, cursor_s = self._session.snapshot, self._session.run, self._cursor_s
        start_s, end_s = self.span_s
        reach_s = max(_CURSOR_REACH * (end_s - start_s), run.rig.scan_interval_s)

        def extremes(channel: str) -> tuple[float, float]:
            if cursor_s is None or channel not in self._drawn.channels:
                return snapshot.reading(channel), snapshot.reading(channel)
            return self._drawn.at(cursor_s, channel, reach_s)

        for strip in self.strips:
            strip.read_out(extremes)
        time_s = snapshot.status.time_s if cursor_s is None else cursor_s
        words = [f"{'Last scan' if cursor_s is None else 'Cursor'} at {run_time(time_s)}"]
        words += [self._session.time_of_day(time_s), PHASES.get(self._phases.at(time_s), "")]
        if snapshot.unread_scans:
            words.append("reading the history…")
        self.readout.setText("  ·  ".join(filter(None, words)))

"""The store of scans, and what the charts draw from it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QWheelEvent
from PyQt6.QtWidgets import QApplication

from rhfa_daq.record import Event
from rhfa_daq.record.run import Scans
from rhfa_gui.charts.phases import shade
from rhfa_gui.watch.envelope import Envelope
from rhfa_gui.watch.reader import Reader
from tests.gui.support import SCAN_S, click, go_to, wait

DAY = 8640


def strokes(curve):
    """The start and end time of each piece of line."""
    times, _ = curve.getData()
    return [(times[i], times[i + 1]) for i in np.flatnonzero(curve.opts["connect"][:-1])]


@given(
    st.lists(
        st.tuples(st.floats(1, 500), st.floats(-99, 99, width=32) | st.just(np.nan)), min_size=1
    ),
    st.integers(2, 12),
    st.integers(1, 9),
)
def test_each_bin_holds_the_extremes_of_its_scans_however_they_arrive(scans, most_bins, piece):
    pauses, values = np.array(scans).T
    times, envelope = np.cumsum(pauses), Envelope.empty(("x",))
    for first in range(0, len(times), piece):
        part = slice(first, first + piece)
        envelope = envelope.extended(Scans(times[part], {"x": values[part]}, {}), first, 35.0)
        envelope = envelope.thinned(most_bins)

    assert len(envelope) <= most_bins
    for row, inside in enumerate(np.split(values, envelope.first_scan[1:])):
        read = inside[~np.isnan(inside)]
        expected = (min(read), max(read)) if len(read) else (np.nan, np.nan)
        np.testing.assert_array_equal((envelope.low[row, 0], envelope.high[row, 0]), expected)


def test_what_the_reader_keeps_does_not_grow_with_the_run(stage):
    staged, kept = stage(), []
    reader = Reader(staged.folder)
    for _ in range(8):
        staged.scan(DAY)
        snapshot = reader.poll()
        kept.append(len(snapshot.recent) + len(snapshot.whole))
    assert snapshot.whole.end_s[-1] == staged.time_s
    assert max(kept) <= DAY


def test_a_spike_of_one_scan_shows_at_every_zoom(stage, watch):
    staged, inner_k = stage(), np.full(7 * DAY, 573.15)
    inner_k[12_345] = 673.15
    spike_s = 12_346 * SCAN_S
    staged.scan(len(inner_k), inner_k=inner_k)
    chart = go_to(watch(staged.folder), "Trends").chart
    strip = chart.strips[0]
    times, values = strip.curves["inner_k"].getData()
    assert values.max() == pytest.approx(400, abs=1e-3)
    assert strip.box.viewRange()[1][1] > 400
    assert len(times) < 3000

    chart.hold(spike_s - 300, spike_s + 300)
    chart.redraw()
    wait(lambda: len(set(strip.curves["inner_k"].getData()[0])) >= 60)
    times, values = strip.curves["inner_k"].getData()
    assert set(times[values > 301]) == {spike_s}
    chart.point_at(spike_s + 2)
    assert strip.readouts["inner_k"].text() == "400.0"


def test_lost_readings_and_lost_time_are_gaps(stage, watch):
    staged = stage()
    staged.scan(10)
    staged.scan(1, inner_k=np.nan)
    staged.scan(10)
    staged.scan(10, after_s=600)
    chart = go_to(watch(staged.folder), "Trends").chart
    curves = chart.strips[0].curves

    def bridged(channel, time_s):
        return any(start < time_s < end for start, end in strokes(curves[channel]))

    assert [bridged("inner_k", time_s) for time_s in (95, 105, 115, 125, 500, 825)] == [
        *(True, False, False, True, False, True)
    ]
    assert bridged("outer_k", 105)
    chart.point_at(500)
    assert chart.strips[0].readouts["outer_k"].text() == "–"


def test_the_wheel_zooms_all_plots_together_and_phases_are_shaded(stage, watch):
    staged = stage()
    staged.scan(1000)
    phases = ((0, "gas"), (1000, "heat"), (4000, "settle"), (7000, "measure"), (7500, "flow"))
    staged.say(*(Event(t, "phase", "info", "", {"phase": name}) for t, name in phases))
    staged.say(Event(9000, "stop", "info", ""))
    page = watch(staged.folder)
    trends = go_to(page, "Trends")
    strips = trends.chart.strips
    QApplication.processEvents()
    canvas, box = strips[0].plot.canvas, strips[0].box
    picture, top = canvas.grab().toImage(), box.sceneBoundingRect().top() + 3
    for time_s, phase in (*phases, (9000, "cooling")):
        place = canvas.mapFromScene(box.mapViewToScene(QPointF(time_s + 250, 0)).x(), top)
        assert picture.pixelColor(place).name() == shade(phase), phase
    assert len({shade(phase) for phase in ("gas", "heat", "settle", "measure", "cooling")}) == 5

    viewport = strips[1].plot.canvas.viewport()
    middle = QPointF(viewport.rect().center())
    turn = (QPoint(), QPoint(0, 480), Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    wheel = QWheelEvent(
        middle, viewport.mapToGlobal(middle), *turn, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(viewport, wheel)
    (start_s, end_s), *others = {tuple(strip.box.viewRange()[0]) for strip in strips}
    assert not others
    assert 0 < start_s < end_s < 10_000

    staged.scan(10)
    click(trends.lengths["1 h"])
    wait(lambda: strips[0].box.viewRange()[0] == [6500, 10_100])

"""The results, their corrections and their budget, on the twin's steady states."""

import math

import numpy as np
import pytest

from benchmarks.steady_runs import TrueRig, settings, steady_points, write_run
from rhfa_daq.results import load_corrections
from tests.gui.support import click, click_row, go_to, send, type_into, wait, words


@pytest.fixture
def run(tmp_path):
    sequence = {"gases": ["N2", "He"], "levels_c": [300, 475, 650], "flows_l_h": [6], "repeats": 2}
    files = settings(sequence=sequence)
    return write_run(
        tmp_path / "run", files, steady_points(TrueRig(), files, np.random.default_rng(1))
    )


def evaluated(page, title):
    view = go_to(page, title)
    wait(lambda: view.shown)
    return view


def test_the_curves_are_those_of_the_material(run, watch):
    view = evaluated(watch(run.folder), "Results")
    # Raed (2013), table XXIII.
    for series, expected in zip(view.shown.series, (0.137, 0.188), strict=True):
        low, high = (np.interp(400, series.curve_c, edge) for edge in series.band)
        assert low < expected < high
        assert all(series.cold_c < series.hot_c)
    assert len(view.points.table.rows) == 12


def test_a_point_is_excluded_only_with_a_reason_and_every_window_sees_it(run, watch):
    other = evaluated(watch(run.folder), "Results").points
    view = evaluated(watch(run.folder), "Results")
    points = view.points
    view.tabs.setCurrentWidget(points)
    click_row(points.table, 2)
    click(points.exclude)
    assert "Give a reason" in words(points)

    type_into(points.reason, "<i>Door</i> open")
    click(points.exclude)
    wait(lambda: "<i>Door</i> open" in other.table.rows[2].cells[-1])
    assert load_corrections(run).exclude_points == [3]
    click(points.include)
    wait(lambda: other.table.rows[2].cells[-1] == "")
    assert load_corrections(run).reasons == {}


def test_correcting_the_radii_moves_the_fit(run, watch):
    view = evaluated(watch(run.folder), "Results")
    before = view.shown.series[0]
    radii = view.radii
    view.tabs.setCurrentWidget(radii)
    type_into(radii.entries[0], "45")
    click(radii.apply)
    wait(lambda: "between the bore and the outer radius" in words(radii))

    for entry in radii.entries[:3]:
        type_into(entry, "10,1")
    click(radii.apply)
    wait(lambda: view.shown.radii_mm[0] == 10.1)
    after = view.shown.series[0]
    inner_layer = math.log(17 / 10.1) / math.log(17 / 10)
    assert min(after.measured / before.measured) == pytest.approx(inner_layer, rel=1e-6)
    assert not np.allclose(after.curve, before.curve, rtol=1e-3)

    click(radii.undo)
    wait(lambda: radii.entries[0].text() == "10")


def test_the_budget_adds_up_and_the_checks_are_listed(run, watch):
    view = evaluated(watch(run.folder), "Uncertainty")
    shares = dict(view.shown.shares)
    assert shares["metering length"] == pytest.approx(100 * 0.3 / 60, rel=0.01)
    assert f"{math.hypot(*shares.values()):.1f} %" in view.headline.text()
    assert "The guards were in balance" in words(view)
    assert "He − N2 at 400 °C" in words(view)

    send(view.temperature, "900")
    wait(lambda: "extrapolated" in view.headline.text())
    view.subject.setCurrentText("Point 12")
    wait(lambda: not view.temperature.isEnabled() and "extrapolated" not in view.headline.text())


def test_a_broken_corrections_file_is_named(run, watch):
    (run.folder / "corrections.toml").write_text("radii_mm = 1,5", encoding="utf-8")
    view = go_to(watch(run.folder), "Results")
    wait(lambda: "corrections.toml" in words(view.trouble))

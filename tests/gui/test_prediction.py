import pytest


def test_the_demo_shows_each_gas_beside_its_prediction(watch, wait, demo_run):
    view = watch(demo_run).show_view("Prediction")
    shown = wait(lambda: view.shown)
    assert [row.cells[:3] for row in view.misses.rows] == [
        ["N2", "sector", "0.85"],
        ["He", "sector", "0.85"],
    ]
    drawn = [item.getData()[1] for item in view.curves.item.listDataItems()]
    helium = shown.comparisons[1]
    assert drawn[-2] == pytest.approx(helium.predicted_w_mk)
    assert drawn[-1] == pytest.approx(helium.measured_w_mk)
    assert view.by_gas.item.listDataItems()[0].getData()[1] == pytest.approx(
        [0.137, 0.188], rel=0.03
    )


def test_a_run_without_points_says_so(watch, wait, stage):
    view = watch(stage().folder).show_view("Prediction")
    wait(lambda: view.shown)
    assert "no curve yet" in view.notes.text()

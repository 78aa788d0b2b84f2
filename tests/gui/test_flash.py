import pytest

from tests.daq.flash.support import write_settings


def test_the_flash_view_shows_each_shot_and_follows_corrections(rhfa, watch, wait, tmp_path):
    files = write_settings(tmp_path, {"sequence": {"shots": 2}})
    run = tmp_path / "run"
    assert rhfa("run", *files, "--out", run, "--simulate").status == 0
    expected = rhfa("flash", run, "--json").json["shots"]

    view = watch(run).show_view("Shots")
    wait(lambda: view.shown and view.shown.complete)
    shown = [float(row.cells[3].split(" ± ")[0]) for row in view.table.rows]
    assert shown == pytest.approx([shot["diffusivity_mm2_s"] for shot in expected], rel=2e-4)
    recorded, model = view.shot.signal.item.listDataItems()
    assert len(recorded.xData) == 1000  # the latest; the first has more samples
    assert model.yData.max() == pytest.approx(recorded.yData.max(), rel=0.02)
    assert view.shot.residuals.item.listDataItems()
    assert view.shot.residuals.canvas.isVisible()

    view.table.selectRow(0)
    (run / "corrections.toml").write_text("exclude_shots = [1]", "utf-8")
    wait(lambda: view.table.rows[0].cells[4] == "excluded")
    assert "excluded" in view.shot.remark.text()
    assert view.shot.signal.canvas.isVisible()

    (run / "corrections.toml").write_text("thickness_mm = -1", "utf-8")
    wait(view.trouble.isVisible)

import pytest

from tests.daq.flash.support import write_settings
from tests.daq.support import spawn, wait_for
from tests.gui.support import click, go_to, send, type_into, words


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

    form = view.correcting
    view.tabs.setCurrentWidget(form)
    type_into(form.entries["exclude_shots"], "9")
    click(form.apply)
    assert "reason" in form.error.text()
    type_into(form.entries["note"], "Measured again")
    click(form.apply)
    wait(lambda: "no shot 9" in form.error.text())
    assert (run / "corrections.toml").read_text("utf-8") == "exclude_shots = [1]"
    type_into(form.entries["exclude_shots"], "")
    type_into(form.entries["thickness_mm"], "3,03")  # 1 % more, and a goes as its square
    click(form.apply)
    wait(lambda: view.table.rows[0].cells[4] != "excluded" and view.shown.complete)
    assert float(view.table.rows[0].cells[3].split()[0]) == pytest.approx(1.02 * shown[0], rel=5e-3)

    (run / "corrections.toml").write_text("thickness_mm = -1", "utf-8")
    wait(view.trouble.isVisible)


def test_a_flash_rig_is_worked_by_hand_and_steered(watch, wait, processes, tmp_path):
    run = tmp_path / "run"
    spawn("run", *write_settings(tmp_path), "--out", run, "--simulate", "--speed", 200, "--manual")
    wait_for(run, lambda status: status.scans > 0)
    page = watch(run)
    wait(lambda: page.view.tiles["Furnace"].text().endswith("°C"))

    manual = go_to(page, "Manual")
    assert not manual.flow.isVisible()
    send(manual.level, "80")
    wait(lambda: "may hold air" in words(page.refusal))
    send(manual.pressure, "900")
    wait(lambda: page.session.snapshot.view["gas"]["phase"] == "hold")
    send(manual.level, "80")
    wait(lambda: page.session.snapshot.view["manual"] == pytest.approx({"level_k": 353.15}))

    steady = go_to(page, "Steady state")
    send(steady.tolerances["temperature_k"], "2,5")
    wait(lambda: page.session.snapshot.view["tolerances"]["temperature_k"] == 2.5)

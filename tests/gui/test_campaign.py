"""The window with the real engine, as its user works it."""

import csv
import subprocess
import sys
from pathlib import Path

import pytest

from rhfa_daq.record import open_run, read_status
from tests.daq.support import spawn, wait_for, write_settings
from tests.gui.support import click, go_to, send, type_into, wait, words

NAME = "=1+1 <script>alert(1)</script>"


def state_is(page, state):
    return wait(lambda: state in page.header.state.text())


def logged(page, text):
    return wait(lambda: any(text in event.text for event in page.session.snapshot.events))


@pytest.fixture
def start(tmp_path, processes):
    """Starts a short simulated campaign without the window, and returns its folder."""

    def launch(*options, campaign=None):
        run = tmp_path / "run"
        spawn("run", *write_settings(tmp_path, campaign), "--out", run, "--simulate", *options)
        wait_for(run, lambda status: status.scans > 0)
        return run

    return launch


def test_from_the_start_page_to_the_report(window, opened):
    click(window.start_page.new)
    setup = window.setup_page
    form = wait(lambda: setup.sheets).forms["campaign.toml"]
    type_into(form.widget("sample.name"), NAME)
    go_to(setup, "Sequence")
    for key, text in {
        "sequence.gases": "n2",
        "sequence.levels_c": "300, 450",
        "sequence.flows_l_h": "6",
        "sequence.repeats": "2",
        "gas_change.cycles": "2",
        "cooling.deadline_h": "0",
    }.items():
        type_into(form.widget(key), text)
    wait(lambda: "4 points" in setup.summary.needs.text())
    assert "N2" in setup.summary.needs.text()
    assert " h " in setup.summary.hours.text()
    setup.summary.simulate.click()
    type_into(setup.summary.speed, "1e6")
    click(setup.summary.start)

    page = wait(lambda: window.run_page)
    state_is(page, "Finished")
    assert go_to(page, "Overview").tiles["Points"].text() == "4 of 4"
    assert page.header.sample.text() == NAME
    results = go_to(page, "Results")
    wait(lambda: results.values.rows)
    at_400_c = next(row.cells for row in results.values.rows if row.cells[1] == "400")
    # Raed (2013), table XXIII, which the twin's material follows.
    assert float(at_400_c[2].split()[0]) == pytest.approx(0.137, rel=0.02)

    click(results.publishing.report)
    report = Path(wait(lambda: opened)[0]).read_text(encoding="utf-8")
    assert "&lt;script&gt;alert(1)" in report
    click(results.publishing.export)
    wait(lambda: len(opened) == 2)
    with (Path(opened[1]) / "points.csv").open(encoding="utf-8-sig", newline="") as file:
        assert len(list(csv.DictReader(file))) >= 4


def test_one_click_tries_the_simulated_rig_and_the_run_outlives_its_windows(window, watch):
    click(window.start_page.demo)
    first = wait(lambda: window.run_page)
    run = first.session.run.folder
    second = watch(run)
    click(second.header.pause)
    state_is(first, "Paused")
    click(first.header.pause)
    state_is(second, "Running")

    window.close()
    second.window().close()
    scans = read_status(run).scans
    assert wait_for(run, lambda status: status.scans > scans + 5).state == "running"
    third = watch(run)
    assert third.header.simulated.isVisible()
    assert third.session.snapshot.status.scans > scans


def test_killing_the_window_leaves_the_run_going(tmp_path, processes, watch):
    script = f"""
from PyQt6.QtCore import QSettings
from PyQt6.QtWidgets import QApplication
from rhfa_gui.preferences import Preferences
from rhfa_gui.window import MainWindow
application = QApplication([])
preferences = Preferences(QSettings({str(tmp_path / "own.ini")!r}, QSettings.Format.IniFormat))
preferences.put("runs_folder", {str(tmp_path)!r})
window = MainWindow(preferences)
window.start_page.demo.click()
application.exec()
"""
    doomed = subprocess.Popen([sys.executable, "-c", script])
    run = wait(lambda: next(tmp_path.glob("*-demo"), None))
    try:
        wait_for(run, lambda status: status.scans > 0)
        doomed.kill()
        doomed.wait()
        scans = read_status(run).scans
        page = watch(run)
        wait(lambda: page.session.snapshot.status.scans > scans + 5)
        click(page.header.stop)
        state_is(page, "Stopped")
    finally:
        while read_status(run).engine_alive:  # it is no child of ours, so it can only be asked
            (run / "requests" / "1.stop").touch()
            wait_for(run, lambda status: not status.engine_alive or status.cooling)


def test_stop_and_resume(start, watch):
    page = watch(start("--speed", 200))
    click(page.header.stop)
    state_is(page, "Stopped")
    wait(lambda: not page.header.stop.isEnabled())
    scans = page.session.snapshot.status.scans
    assert "Resume" in page.header.pause.text()

    click(page.header.pause)
    state_is(page, "Running")
    wait(lambda: page.session.snapshot.status.scans > scans and page.header.stop.isEnabled())


def test_a_trip_says_what_happened_and_what_to_do_until_it_is_resumed(start, watch):
    run = start("--fault", "scanner-silent@100")
    page = watch(run)
    state_is(page, "Tripped")
    assert page.banner.headline.text().startswith("Tripped: ")
    assert "scanner" in words(page.banner)
    assert page.banner.advice.text()
    assert page.banner.advice.text() in read_status(run).reason

    wait(lambda: not page.session.snapshot.status.engine_alive)
    click(page.header.pause)
    logged(page, "Resumed after")


def test_a_dead_engine_is_shown_and_the_start_page_offers_to_resume(start, watch, processes):
    page = watch(start("--speed", 200))
    window = page.window()
    processes[0].kill()
    state_is(page, "Interrupted")
    assert "has died" in page.banner.headline.text()
    assert page.header.stale.isVisible()

    window.go_home()
    click(window.start_page.resume)
    state_is(wait(lambda: window.run_page), "Running")
    assert not window.run_page.header.stale.isVisible()


def test_the_operator_steers_and_each_action_is_recorded(start, watch):
    never_arriving = {
        "sequence": {"levels_c": [300, 400, 500], "flows_l_h": [6], "repeats": 1},
        "heating": {"max_rate_k_min": 0.2},
    }
    run = start("--speed", 500, campaign=never_arriving)
    page = watch(run)
    log = go_to(page, "Log")
    type_into(log.note, "<b>Tank</b> refilled")
    click(log.add)
    wait(lambda: "<b>Tank</b> refilled" in words(log))

    steady = go_to(page, "Steady state")
    send(steady.tolerances["heat_flow_percent"], "1,5")
    wait(lambda: page.session.snapshot.view["tolerances"]["heat_flow_percent"] == 1.5)
    wait(lambda: page.session.snapshot.view["phase"] == "heat")
    send(steady.extend, "3")
    logged(page, "3 h longer")
    for button in (steady.skip, steady.skip, steady.accept, steady.accept):
        click(button)
    results = go_to(page, "Results")
    wait(lambda: results.points.table.rows)
    assert "forced" in results.points.table.rows[0].cells[-1]
    assert open_run(run).points()[0].step == 1

    manual = go_to(page, "Manual")
    assert not manual.flow.isEnabled()
    click(page.header.pause)
    send(manual.level, "1500")
    wait(lambda: "The bore would reach" in words(page.refusal))
    send(manual.level, "120")
    send(manual.flow, "8")
    in_force = pytest.approx({"level_k": 393.15, "flow_m3_s": 8e-3 / 3600})
    wait(lambda: page.session.snapshot.view["manual"] == in_force)
    click(manual.heater_off)
    send(manual.pulse, "0.5")
    logged(page, "pump valve opens for 0.5 s")
    manual.gas.setCurrentText("Ar")
    send(manual.pressure, "500")
    wait(lambda: page.session.snapshot.view["gas"]["target_pa"] == 50_000)
    assert not page.session.snapshot.view["heater_on"]


def test_an_engine_that_refuses_to_start_says_why_and_leaves_the_forms_as_they_are(window):
    click(window.start_page.new)
    setup = window.setup_page
    click(setup.summary.start)  # the standard rig has no addresses yet
    wait(lambda: "did not start" in setup.notice.advice.text())
    assert "address" in setup.notice.advice.text()
    assert setup.isEnabled()
    assert window.run_page is None
    assert not list(window.preferences.runs_folder.iterdir())

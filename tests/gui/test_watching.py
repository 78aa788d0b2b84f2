"""What the window says of a run, with a stand-in for the engine."""

import math

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QLabel

from rhfa_daq.record import Event
from rhfa_daq.record.folder import JOURNAL
from rhfa_gui.watch.alarms import alarm
from rhfa_gui.watch.reader import Reader
from tests.gui.support import click, click_row, go_to, send, wait, words


def criterion(name, value, tolerance, drift, reason="", **more):
    judged = {"steady": not reason, "reason": reason, "time_left_s": None}
    return {"name": name, "value": value, "tolerance": tolerance, "drift": drift} | judged | more


@pytest.fixture
def staged(stage):
    made = stage(simulated=False)
    made.scan(20, inner_k=573.15, heat_flow_w=12.5, pressure_pa=99_800)
    return made


def test_the_header_says_what_it_is_doing_and_when_it_will_be_done(staged, watch):
    staged.say(view={"activity": "N2, 300 °C: measuring", "time_left_s": 9000})
    page = watch(staged.folder)
    said = words(page.header)
    assert all(text in said for text in ("Running", "measuring", "2 h 30 min left", "ends about"))
    assert "SIMULATED" not in said
    assert page.view.tiles["Innermost radius"].text() == "300.0 °C"
    assert not page.banner.isVisible()


def test_a_dead_engines_numbers_are_marked_as_stale(staged, watch):
    page = watch(staged.folder)
    page.window().resize(1920, 1080)
    large = wait(lambda: (size := page.header.state.font().pointSizeF()) > 25 and size)
    staged.die()
    wait(page.banner.isVisible)
    assert page.header.state.font().pointSizeF() == large
    assert "⚠" in words(page.banner)
    assert "heater is off" in page.banner.advice.text()
    assert "STALE since 0h 03m 20s" in words(page.header)
    assert "Interrupted" in page.window().windowTitle()


def test_an_engine_that_lives_but_records_nothing_is_an_alarm(staged):
    now_s = 0.0
    reader = Reader(staged.folder, clock=lambda: now_s)
    now_s = 30.0
    assert reader.poll().live
    now_s = 120.0
    assert not reader.poll().live
    assert "recorded nothing for 2 min" in alarm(reader.snapshot).headline
    staged.scan()
    assert alarm(reader.poll()) is None


def test_a_run_that_cannot_be_read_is_an_alarm_and_stop_still_works(staged, watch):
    page = watch(staged.folder)
    page.session.run.record = staged.folder / "elsewhere" / "run.h5"
    wait(lambda: "cannot be read" in words(page.banner))
    assert (staged.folder / JOURNAL).exists()
    click(page.header.stop)
    assert [request.action for request in staged.requests.take()] == ["stop"]
    page.session.run.record = staged.folder / "run.h5"
    wait(lambda: not page.banner.isVisible())


def test_a_safe_state_that_was_not_confirmed_outranks_a_calm_ending(staged):
    reason = "Stopped by the operator. Could not confirm the safe state of: heater."
    staged.say(Event(200, "unsafe", "alarm", ""), state="stopped", reason=reason)
    staged.die()
    assert alarm(Reader(staged.folder).poll()) == ("The rig may not be safe", reason, "alarm")


def test_a_warning_stays_as_long_as_it_holds(staged, watch):
    page = watch(staged.folder)
    staged.say(view={"warnings": ["Thermocouple 3 is open. Check its leads."]})
    wait(page.banner.isVisible)
    assert words(page.banner) == "▲\nWarning: Thermocouple 3 is open\nCheck its leads."
    staged.say(view={"warnings": []})
    wait(lambda: not page.banner.isVisible())


def test_a_double_click_sends_one_stop_and_skipping_takes_two_clicks(staged, watch):
    page = watch(staged.folder)
    steady = go_to(page, "Steady state")
    click(steady.skip)
    send(steady.extend, "1,000")
    assert "1000 or 1.000" in words(steady.extend)
    QTest.mouseClick(page.header.stop, Qt.MouseButton.LeftButton)
    QTest.mouseClick(page.header.stop, Qt.MouseButton.LeftButton)
    assert [request.action for request in staged.requests.take()] == ["stop"]


def test_the_steady_view_names_what_holds_things_up(staged, watch):
    criteria = [
        criterion("inner_k", 573.15, 0.3, 0.5, "is still rising", time_left_s=600),
        criterion("outer_k", None, 0.3, math.nan, "has no reading"),
        criterion("heat_flow_w", 12.5, 0.04, 0.31, "is still rising", time_left_s=5400),
        criterion("pressure_pa", 99_800, 1000, 200, target=1e5),
    ]
    staged.say(view={"phase": "settle", "criteria": criteria})
    steady = go_to(watch(staged.folder), "Steady state")
    assert steady.verdict.text() == "Waiting for the heat flow"
    assert "It is still rising." in words(steady)
    assert [row.cells for row in steady.table.rows[2:]] == [
        ["Heat flow", "12.500 W", "± 0.040 W", "0.310 W", "1 h 30 min", "▶ holds things up"],
        ["Pressure", "998 mbar", "1000 ± 10 mbar", "2 mbar", "–", "✓ steady"],
    ]
    assert steady.chart.strips[0].must_show == pytest.approx((12.46, 12.54))
    click_row(steady.table, 0)
    assert steady.chart.strips[0].must_show == pytest.approx((299.7, 300.3))


def test_the_gas_view_shows_the_cycle_and_the_pressure_on_a_log_axis(stage, watch):
    staged = stage()
    staged.scan(3, pressure_pa=[1e5, 1e3, 10])
    gas = {"gas": "He", "phase": "leak-test", "cycle": 2, "cycles": 3, "leak_pa_s": 0.01}
    staged.say(view={"gas": gas | {"purity": 0.9996}})
    view = go_to(watch(staged.folder), "Gas")
    assert [tile.text() for tile in view.tiles.values()] == [
        *("He", "2 of 3", "0.1 mbar", "0.36 mbar/h", "99.9600 %")
    ]
    _, decades = view.chart.strips[0].curves["pressure_pa"].getData()
    assert decades[::2] == pytest.approx([3, 1, -1])


def test_the_log_has_room_for_its_latest_time(stage, watch):
    run = stage()
    run.scan()
    run.say(*(Event(time_s, "note", "info", "Seen") for time_s in [*range(200), 400_000]))
    table = watch(run.folder).show_view("Log").table
    assert table.columnWidth(0) >= table.sizeHintForIndex(table.model().index(200, 0)).width()


def test_users_words_stay_words(stage, watch):
    name = "<script>alert(1)</script><h1>=1+1</h1>"
    staged = stage(campaign={"sample": {"name": name}})
    staged.say(Event(0, "note", "info", name), view={"warnings": [name], "activity": name})
    page = watch(staged.folder)
    log = go_to(page, "Log")
    click_row(log.table, 0)
    holders = [label for label in page.findChildren(QLabel) if name in label.text()]
    assert len(holders) == 4  # the sample, the activity, the banner and the note
    assert {label.textFormat() for label in holders} == {Qt.TextFormat.PlainText}
    tooltip = log.table.model().index(0, 3).data(Qt.ItemDataRole.ToolTipRole)
    assert "&lt;script&gt;" in tooltip


def test_every_view_copes_with_a_run_that_has_nothing_yet(stage, watch):
    page = watch(stage().folder)
    for title in page.titles:
        assert not go_to(page, title).grab().isNull()
    results = go_to(page, "Results")
    wait(lambda: "No points yet" in words(results))


def test_a_folder_without_a_run_is_explained(window, tmp_path):
    window.open_run(tmp_path)
    wait(lambda: "there is no run here" in words(window.notice))
    assert window.start_page.demo.isEnabled()


def test_a_recent_run_opens_from_the_start_page(staged, watch, new_window):
    watch(staged.folder).window().close()
    window = new_window()
    wait(lambda: window.start_page.recent.rows)
    click_row(window.start_page.recent, 0)
    assert not window.start_page.resume.isVisible()
    click(window.start_page.open)
    assert wait(lambda: window.run_page).session.run.folder == staged.folder


def test_a_live_runs_alarms_and_its_stop_stay_in_sight_on_the_other_pages(staged, watch):
    page = watch(staged.folder)
    window = page.window()
    window.go_home()
    staged.say(state="tripped", cooling=True, reason="The water has stopped. Open the tap.")
    wait(lambda: "The water has stopped" in words(window.reminder))
    click(window.reminder.stop)
    assert [request.action for request in staged.requests.take()] == ["stop"]
    assert page.isVisible()
    assert not window.reminder.isVisible()


def test_the_shortcuts_pause_stop_and_choose_a_view(staged, watch):
    page = watch(staged.folder)
    window = page.window()
    window.activateWindow()
    wait(window.isActiveWindow)
    QTest.keyClick(window, Qt.Key.Key_F8)
    QTest.keyClick(window, Qt.Key.Key_Period, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClick(window, Qt.Key.Key_2, Qt.KeyboardModifier.ControlModifier)
    assert sorted(request.action for request in staged.requests.take()) == ["pause", "stop"]
    assert page.view.title == "Trends"

"""The real drivers and engine on the flash twin."""

from dataclasses import replace

import numpy as np
import pytest

from rhfa_analysis.flash import Disc, evaluate
from rhfa_daq.flash.shots import curve_of
from tests.daq.flash.support import FlashRehearsal


def error(run):
    """Of the last shot, against the twin's truth."""
    sample = run.campaign.sample
    disc = Disc(sample.thickness_mm / 1e3, sample.diameter_mm / 1e3, view_m=6e-3, spot_m=12.6e-3)
    at = [run.shots[-1].details[key] for key in ("temperature_k", "gas", "pressure_pa")]
    found = evaluate(curve_of(run.shots[-1]), disc).diffusivity_m2_s
    return abs(found / run.twin.diffusivity_m2_s(*at) - 1)


def measuring(run):
    return run.phase == "measure"


def test_the_first_shot_sizes_the_others_and_each_waits_for_a_flat_baseline():
    run = FlashRehearsal(twin_changes={"energy_j": 0.08}).run()
    first, *others = run.shots
    assert (run.state, len(others), run.is_safe) == ("finished", 2, True)
    assert (first.details["range_v"], others[0].details["range_v"]) == (10, 1)
    half_s = evaluate(curve_of(first), Disc(3e-3)).half_time_s
    assert curve_of(others[0]).time_s[-1] == pytest.approx(14 * half_s, rel=0.1)
    for shot in others:
        curve = curve_of(shot)
        before = curve.time_s < 0
        drift_v = np.polyfit(curve.time_s[before], curve.signal[before], 1)[0] * curve.time_s[-1]
        assert abs(drift_v) < 0.03 * np.ptp(curve.signal)
    assert error(run) < 0.01


@pytest.mark.parametrize(
    ("thickness_mm", "first_s", "fault"), [(6, 8, "too short"), (0.15, 3600, "too coarse")]
)
def test_a_first_record_of_the_wrong_length_is_repeated(thickness_mm, first_s, fault):
    changes = {"sample": {"thickness_mm": thickness_mm}, "record": {"first_s": first_s}}
    run = FlashRehearsal(changes, twin_changes={"energy_j": 0.1 * thickness_mm}).run()
    assert fault in run.logged("shot")[0].text
    assert run.logged("shot")[-1].text == "Shot 3 of 3."
    assert error(run) < 0.01


def test_a_trigger_from_outside_and_a_delayed_pulse():
    run = FlashRehearsal(None, {"laser": {"trigger": "external", "delay_ms": 100}})
    closed = []
    run.watchers.append(lambda _: closed.append(run.sim.front("valves").memory.closed[7]))
    assert len(run.run().shots) == 3
    assert error(run) < 0.01
    assert not any(closed)


def test_a_translucent_sample_is_recognised():
    run = FlashRehearsal(twin_changes={"exchange_biot": 0.05}).run()
    assert error(run) < 0.01


@pytest.mark.parametrize("model", ["waveshare-relay", "ADAM-4055"])
def test_the_relay_never_closes_while_the_interlock_is_open(model):
    run = FlashRehearsal(None, {"valves": {"model": model}})
    twin, closings = run.twin, []
    fire = twin.fire
    twin.fire = lambda: (closings.append(twin.interlock_closed), fire())
    run.when(lambda _: run.meter_armed, lambda _: run.sim.inject("laser-interlock"))
    run.when(lambda _: run.now > 4000, lambda _: run.sim.repair("laser-interlock")).run()
    assert closings == [True] * 3
    assert run.shots[0].time_s > 4000
    assert "interlock is open" in run.logged("stall")[0].text


@pytest.mark.parametrize(
    ("fault", "when", "interlock"),
    [
        ("laser-interlock", measuring, "no-shot"),
        ("dead-laser", measuring, "no-trigger"),
        ("control-thermocouple-detached", measuring, "control-readings"),
        ("heater-open", lambda run: run.phase == "heat", "unanswered-heat"),
        ("silent:digitiser", measuring, "silence"),
        ("silent:gauge", measuring, "silence"),
        ("dead-pump", lambda run: True, "dead-pump"),
    ],
)
def test_a_fault_trips_and_leaves_the_rig_safe(fault, when, interlock):
    run = FlashRehearsal({"steady": {"deadline_h": 0.4}, "sequence": {"levels_c": [300]}})
    hottest = []
    run.watchers.append(lambda _: hottest.append(run.twin.sample_k))
    run.when(when, lambda _: run.sim.inject(fault)).run()
    assert (run.state, run.interlock, run.is_safe) == ("tripped", interlock, True)
    assert max(hottest) < 1000 + 273


def test_a_controller_that_restarts_is_armed_again():
    run = FlashRehearsal({"sequence": {"shots": 1}})
    run.when(lambda _: run.phase == "settle", lambda _: run.sim.inject("restart:heater")).run()
    assert (run.state, run.shots[0].details["flags"]) == ("finished", [])
    assert any("Arming it again" in event.text for event in run.logged("instrument"))


def test_the_hottest_level_allowed_is_reached_without_a_trip():
    sequence = {"levels_c": [380], "shots": 1}
    assert FlashRehearsal({"sample": {"limit_c": 400}, "sequence": sequence}).run().shots


def test_a_furnace_over_the_limit_trips():
    run = FlashRehearsal({"sample": {"limit_c": 150}}).run()  # `rhfa check` would refuse this
    assert (run.interlock, run.is_safe) == ("furnace-temperature", True)


def test_the_furnace_stays_cold_until_the_air_is_out():
    run = FlashRehearsal()
    run.watchers.append(lambda _: seen.append((run.twin.power_w, run.twin.chamber.air_pa)))
    seen = []
    run.run()
    assert max(air_pa for power_w, air_pa in seen if power_w > 0) < 200


def test_flat_shots_are_kept_and_the_campaign_goes_on():
    run = FlashRehearsal({"sequence": {"levels_c": [200, 220], "spare_shots": 1}})
    run.sim.inject("blind-detector")
    run.when(lambda _: len(run.shots) == 2, lambda _: run.sim.repair("blind-detector")).run()
    assert [shot.details["step"] for shot in run.shots] == [0, 0, 1, 1, 1]
    assert "flat" in run.logged("shot")[0].text
    assert run.state == "finished"


def test_an_overloaded_shot_is_repeated_on_a_wider_range():
    run = FlashRehearsal(twin_changes={"energy_j": 0.08})

    def brighten(_):
        run.twin.spec = replace(run.twin.spec, energy_j=1.5)

    run.when(lambda _: len(run.shots) == 1, brighten).run()
    assert "clipped" in run.logged("shot")[1].text
    assert [shot.details["range_v"] for shot in run.shots] == [10, 1, 10, 10]


@pytest.mark.parametrize(
    "fault", ["late-reply", "lost-reply", "cut-reply", "garbled-reply", "disconnect", "restart"]
)
def test_a_wire_fault_during_a_shot_spoils_no_result(fault):
    run = FlashRehearsal({"sequence": {"shots": 2}})
    run.when(lambda _: run.shots and run.meter_armed, lambda _: run.sim.inject(fault)).run()
    assert (run.state, len(run.shots)) == ("finished", 2)
    assert error(run) < 0.01


def test_a_pause_fires_nothing():
    run = FlashRehearsal()
    run.when(lambda _: run.meter_armed, lambda _: run.send("pause"))
    run.when(lambda _: run.now > 4000, lambda _: run.send("resume")).run()
    assert len(run.shots) == 3
    assert run.twin.pulse_after(0) > 4000


def test_a_stop_in_mid_shot_and_a_resume_repeat_no_finished_shot():
    run = FlashRehearsal()
    run.when(lambda _: len(run.shots) == 2 and run.meter_armed, lambda _: run.send("stop")).run()
    assert (run.state, run.is_safe, len(run.shots)) == ("stopped", True, 2)
    assert (run.run().state, len(run.shots)) == ("finished", 3)


def test_a_killed_engine_goes_on_from_its_commit():
    run, commits = FlashRehearsal(), []
    run.when(lambda _: run.shots and run.meter_armed, lambda _: commits.append(run.saved())).run()
    again = FlashRehearsal().restart_from(commits[0])
    again.sim.run_unattended(60)
    assert (again.run().state, len(again.shots)) == ("finished", 2)


def test_without_a_controller_each_level_waits_for_the_operators_word():
    run = FlashRehearsal({"sequence": {"levels_c": [200, 200.5], "shots": 1}}, {"heater": None})
    asked = []

    def operator(_):
        if run.state == "paused" and run.now % 300 < 10:
            asked.append((len(run.shots), run.live["view"]["warnings"][0]))
            run.send("resume")

    run.watchers.append(operator)
    run.run()
    assert [count for count, _ in asked] == [0, 1]
    assert "200.5 °C" in asked[1][1]
    assert [shot.details["temperature_k"] for shot in run.shots] == pytest.approx([473.15, 473.65])


def test_the_operator_can_force_and_skip():
    run = FlashRehearsal({"sequence": {"levels_c": [200, 400], "shots": 1}})
    run.when(lambda _: run.phase == "heat", lambda _: run.send("accept"))
    run.when(lambda _: run.live["view"]["step"] == 1, lambda _: run.send("skip")).run()
    assert run.shots[0].details["flags"] == ["forced"]
    assert {shot.details["step"] for shot in run.shots} == {0}


def test_manual_heat_is_refused_in_air_and_near_the_limit():
    run = FlashRehearsal()
    run.when(lambda _: True, lambda _: run.send("heat", level_c=300.0))
    run.when(lambda _: run.now > 20, lambda _: run.send("heat", level_c=995.0))
    run.when(lambda _: run.now > 60, lambda _: run.send("stop")).run(manual=True)
    air, limit = (event.text for event in run.logged("operator"))
    assert ("air" in air, "limit" in limit) == (True, True)
    assert max(scan.values["heater_power_w"] for scan in run.scans) == 0

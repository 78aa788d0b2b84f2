"""Ways in which a rod could come to heat against a stop, unwatched, or in air."""

import pytest

from tests.daq.support import QUICK, Rehearsal

WITH_AIR = {"gas_system": {"supply_outputs": {"air": 6}}}
LINGERING = {"cooling": {"cool_c": 1, "deadline_h": 0.25}}


def heating(rehearsal):
    return rehearsal.twin.power_w > 1


def answers(rehearsal):
    return list(rehearsal.live["view"]["answers"].values())


def evacuated_since(rehearsal, time_s):
    return any(s.values["valve_pump"] == 1 for s in rehearsal.scans if s.time_s > time_s)


def test_a_resume_does_not_undo_the_stop_that_overtook_it():
    rehearsal = Rehearsal(LINGERING, base=QUICK).when(heating, lambda r: r.send("pause"))
    rehearsal.when(lambda r: r.state == "paused", lambda r: (r.send("resume"), r.send("stop")))
    assert rehearsal.run().state == "stopped" and not rehearsal.points
    assert "A stop was sent after it." in answers(rehearsal)


def test_a_resume_does_not_undo_a_trip_that_came_after_it():
    def resume_as_the_disk_fills(r):
        r.send("notice", text="The disk is full.", trip="disk")
        r.send("resume")

    rehearsal = Rehearsal(LINGERING, base=QUICK).when(heating, lambda r: r.send("pause"))
    rehearsal.when(lambda r: r.state == "paused", resume_as_the_disk_fills)
    assert rehearsal.run().state == "tripped" and not rehearsal.logged("resume")


def test_time_outs_that_make_every_scan_a_gap_still_trip():
    patient = {"timeout_s": 10}
    circuits = dict.fromkeys(("lower", "metering", "upper"), patient)
    rig = {"gauge": patient, "flowmeters": circuits, "throttles": circuits}
    rehearsal = Rehearsal(None, rig, base=QUICK)
    rehearsal.patience_h = 1

    def cut_the_cables(r):
        r.cut_s = r.now
        for role in ("scanner", "flowmeter", "throttle", "gauge"):
            r.sim.inject(f"silent:{role}")

    (trip,) = rehearsal.when(heating, cut_the_cables).run().logged("trip")
    assert len(rehearsal.logged("gap")) > 1
    assert trip.data["interlock"] == "silence"
    assert trip.time_s - rehearsal.cut_s < 2 * rehearsal.rig.limits.silence_s


def test_the_gas_is_purged_after_a_long_cooling_however_soon_the_resume():
    rehearsal = Rehearsal(LINGERING, base=QUICK).when(heating, lambda r: r.send("stop")).run()
    left_s = rehearsal.now
    rehearsal.when(heating, lambda r: r.send("stop")).run()
    assert evacuated_since(rehearsal, left_s)


def test_a_leak_that_began_while_the_computer_slept_is_found_before_heating():
    rehearsal = Rehearsal(base=QUICK)
    rehearsal.when(heating, lambda r: (r.sim.inject("leak"), r.sim.clock.sleep(900))).run()
    (gap,), (trip,) = rehearsal.logged("gap"), rehearsal.logged("trip")
    assert trip.data["interlock"] == "leak"
    assert all(s.values["heater_power_w"] < 1 for s in rehearsal.scans if s.time_s >= gap.time_s)


def test_an_overdrive_in_air_stays_below_the_trip():
    sequence = {"gases": ["air"], "levels_c": [160]}
    rehearsal = Rehearsal({"sequence": sequence, "heating": {"max_rate_k_min": 20}}, WITH_AIR)
    rehearsal.when(lambda r: r.now > 4000, lambda r: r.send("stop")).run()
    assert rehearsal.state == "stopped"
    assert 225 < max(scan.values["bore_k"] for scan in rehearsal.scans) - 273.15 < 245


@pytest.mark.parametrize(
    ("action", "order"), [("gas", {"gas": "air"}), ("valve", {"name": "air", "seconds": 5})]
)
def test_air_is_not_let_in_by_hand_while_the_rod_is_hot(action, order):
    rehearsal = Rehearsal(None, WITH_AIR | {"limits": {"air_bore_c": 40}}, base=QUICK)
    rehearsal.when(
        lambda r: r.twin.bore_k > 330, lambda r: (r.send("pause"), r.send(action, **order))
    )
    rehearsal.when(lambda r: r.state == "paused", lambda r: r.send("stop")).run()
    assert "The rig is too hot for air. Let it cool first." in answers(rehearsal)


def test_a_step_in_air_waits_until_the_rod_has_cooled():
    campaign = {
        "sequence": {"gases": ["N2", "air"], "levels_c": [35]},
        "tempering": {"level_c": 300, "hold_h": 1},
        "heating": {"max_rate_k_min": 30},
    }
    rehearsal = Rehearsal(campaign, WITH_AIR | {"limits": {"air_bore_c": 100}}, base=QUICK)
    rehearsal.when(lambda r: r.phase == "temper", lambda r: (r.send("skip"), r.send("skip")))
    rehearsal.when(lambda r: "air" in r.twin.chamber.open_supplies, lambda r: r.send("stop"))
    assert rehearsal.run().state == "stopped" and not rehearsal.points
    assert rehearsal.scans[-1].values["bore_k"] < 373.15


def test_an_output_that_cannot_be_reached_is_an_alarm_long_before_the_rig_has_cooled():
    rehearsal = Rehearsal(LINGERING, base=QUICK)
    rehearsal.when(heating, lambda r: (r.sim.inject("silent:heater"), r.send("stop"))).run()
    (stop,), (early, last) = rehearsal.logged("stop"), rehearsal.logged("unsafe")
    assert "heater" in early.text
    assert early.time_s - stop.time_s < 150 < last.time_s - stop.time_s


def test_helium_on_a_hot_rod_keeps_to_the_heating_rate():
    sequence = {"gases": ["N2", "He"], "levels_c": [300], "flows_l_h": [6], "repeats": 1}
    rehearsal, levels_k = Rehearsal({"sequence": sequence}, base=QUICK), []
    rehearsal.watchers.append(lambda r: r.points and levels_k.append(r.twin.level_k))
    rehearsal.when(lambda r: r.points and r.phase == "heat", lambda r: r.send("stop")).run()
    half_minutes = zip(levels_k, levels_k[3:], strict=False)
    assert 2 * max(later - k for k, later in half_minutes) <= 5

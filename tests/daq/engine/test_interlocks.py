"""Each interlock, provoked on the twin and judged by the twin's true state."""

from contextlib import nullcontext

import pytest

from rhfa_daq.control import PowerRegulator
from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.radial.apparatus import radial_channels
from rhfa_daq.radial.interlocks import Interlocks
from rhfa_daq.radial.profile import RINGS
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings import parse_rig
from tests.daq.support import QUICK, Rehearsal, edited
from tests.daq.truth import fault_in_phase


def heating(rehearsal):
    return rehearsal.twin.power_w > 5 and rehearsal.twin.level_k > 330


def provoke(fault, when=heating, **changes):
    def inject(rehearsal):
        rehearsal.injected_s = rehearsal.now
        rehearsal.sim.inject(fault)

    return Rehearsal(**changes).when(when, inject).run()


def assert_safe(rehearsal):
    rehearsal.sim.run_unattended(5)  # for the motors; far less than the watchdog's time
    twin = rehearsal.twin
    assert twin.power_w == 0
    assert not twin.chamber.pump_open and not twin.chamber.open_supplies
    assert min(twin.openings.values()) > 0.99


@pytest.mark.parametrize(
    ("fault", "interlock", "within_s", "words"),
    [
        ("water-loss", "water-flow", 60, "calorimeter"),
        ("cooler-loss", "water-flow", 60, "top electrode cooler"),
        ("warm-water", "outlet-temperature", 3600, "water leaves"),
        ("control-thermocouple-detached", "control-readings", 900, "slipped"),
        ("heater-open", "heater-fault", 90, "rod"),
        ("scanner-silent", "silence", 150, "scanners.main"),
        ("silent:gauge", "silence", 150, "pressure"),
        ("silent:flowmeters.metering", "silence", 150, "metering calorimeter"),
    ],
)
def test_a_fault_trips_in_time_and_says_why(fault, interlock, within_s, words):
    rehearsal = provoke(fault)
    (trip,) = rehearsal.logged("trip")
    assert trip.data["interlock"] == interlock
    assert words in trip.text and "resume" in trip.text
    assert 0 <= trip.time_s - rehearsal.injected_s + 10 <= within_s + 10
    assert "sample_1_k" in trip.data["readings"]
    assert rehearsal.live["tripped_at_s"] == trip.time_s
    assert_safe(rehearsal)


def test_a_runaway_regulator_trips_on_the_bore_while_the_level_is_far_cooler(monkeypatch):
    monkeypatch.setattr(PowerRegulator, "update", lambda *_: 150.0)
    rehearsal, bores_k = Rehearsal({"sample": {"limit_c": 400}}, base=QUICK), []
    rehearsal.watchers.append(lambda r: bores_k.append(r.twin.bore_k))
    (trip,) = rehearsal.run().logged("trip")
    assert trip.data["interlock"] == "bore-temperature"
    assert trip.data["readings"]["inner_k"] < 600
    assert 640 < max(bores_k) < 683


def test_over_pressure_trips():
    def overfill(rehearsal):
        rehearsal.twin.chamber.fill("N2", 135_000)

    rehearsal = Rehearsal().when(heating, overfill).run()
    assert rehearsal.logged("trip")[0].data["interlock"] == "over-pressure"
    assert_safe(rehearsal)


def test_a_leak_at_low_pressure_stops_the_heat_before_air_reaches_the_hot_rod():
    worst = []
    rehearsal = Rehearsal({"sequence": {"pressures_mbar": [100]}})
    rehearsal.watchers.append(lambda r: r.twin.power_w and worst.append(r.twin.chamber.air_pa))
    rehearsal.when(lambda r: r.twin.bore_k > 600, lambda r: r.sim.inject("leak")).run()
    assert rehearsal.logged("trip")[0].data["interlock"] == "leak"
    assert 20 < max(worst) < 1000


def test_air_inferred_from_a_tolerated_leak_trips():
    changes = {"sequence": {"pressures_mbar": [100]}, "gas_change": {"max_leak_mbar_h": 50}}
    rehearsal = Rehearsal(changes, {"limits": {"air_bore_c": 60, "max_air_mbar": 3}}, [("leak", 0)])
    assert rehearsal.run().logged("trip")[0].data["interlock"] == "air"
    inferred_pa = rehearsal.live["view"]["gas"]["air_pa"]
    assert inferred_pa == pytest.approx(rehearsal.twin.chamber.air_pa, rel=0.1)


def freeze(rehearsal, indices):
    """Makes these thermocouples repeat their readings, as a stuck card would."""
    twin = rehearsal.twin
    read = twin._thermocouples.read
    held = {index: twin.sample_k[index] for index in indices}
    twin._thermocouples.read = lambda index, *rest: held.get(index) or read(index, *rest)


@pytest.mark.parametrize("indices", [range(3), range(7)])
def test_frozen_control_readings_trip(indices):
    rehearsal, bores_k = Rehearsal().when(heating, lambda r: freeze(r, indices)), []
    rehearsal.watchers.append(lambda r: bores_k.append(r.twin.bore_k))
    (trip,) = rehearsal.run().logged("trip")
    assert "innermost thermocouples" in trip.text and max(bores_k) < 500


@pytest.mark.parametrize(("rise_k_s", "trips"), [(0.0, True), (0.05, False)])
def test_heat_that_no_temperature_answers_trips(rise_k_s, trips):
    rehearsal = Rehearsal()
    interlocks = Interlocks(rehearsal.rig, rehearsal.campaign.sample)
    water = dict.fromkeys(radial_channels(rehearsal.rig), 280.0)
    with pytest.raises(Trip, match="no temperature has answered") if trips else nullcontext():
        for time_s in range(0, 140, 10):  # 150 W for 130 s pass the 15 kJ
            rings = dict.fromkeys(RINGS, 300 + rise_k_s * time_s)
            values = water | rings | {"heater_power_w": 150.0 * (time_s > 0)}
            interlocks.check(Scan(time_s, values), 10.0, 150.0, gas_is_still=True)


def test_a_tripped_rig_is_logged_while_it_cools_and_stays_cold_though_the_fault_ends():
    rehearsal = Rehearsal({"cooling": {"deadline_h": 5, "cool_c": 40}})
    rehearsal.when(lambda r: r.twin.level_k > 400, lambda r: r.sim.inject("water-loss"))
    rehearsal.when(lambda r: r.state == "tripped", lambda r: r.sim.repair("water-loss")).run()
    after = [s for s in rehearsal.scans if s.time_s > rehearsal.live["tripped_at_s"]]
    assert len(after) > 20 and all(abs(s.values["heater_power_w"]) < 0.01 for s in after)
    assert after[-1].values["bore_k"] < 313.15 < after[-2].values["bore_k"]
    assert rehearsal.state == "tripped" and "cooled below 40" in rehearsal.events[-1].text


def test_resume_heats_only_once_the_fault_is_mended():
    rehearsal = provoke("water-loss", base=QUICK)
    seen = len(rehearsal.scans)
    assert rehearsal.run().state == "tripped"
    assert all(abs(scan.values["heater_power_w"]) < 0.01 for scan in rehearsal.scans[seen:])
    rehearsal.sim.repair("water-loss")
    assert rehearsal.run().state == "finished" and len(rehearsal.points) == 4


def test_a_stuck_throttle_flags_its_points_and_does_not_trip():
    rehearsal = Rehearsal(faults=[("stuck-throttle", 0)], base=QUICK).run()
    assert rehearsal.state == "finished"
    assert [point.flags for point in rehearsal.points] == [("flow-off-target",)] * 4


def test_a_relay_module_without_a_fail_safe_opens_no_valve():
    rehearsal = Rehearsal(rig_changes={"valves": {"model": "ADAM-4055"}}, base=QUICK)
    rehearsal.sim.front("valves").memory.failsafe_s = 0
    assert rehearsal.run().logged("trip")[0].data["interlock"] == "no-fail-safe"
    assert rehearsal.twin.chamber.pressure_pa > 95_000


def test_no_fill_ends_on_a_gauge_that_depends_on_the_gas():
    rehearsal = Rehearsal(base=QUICK)
    miswired = edited("rig.toml", {"gas_system": {"pressure_channel": 2}})
    rehearsal.rig = parse_rig(miswired, "rig.toml")
    assert rehearsal.run().logged("trip")[0].data["interlock"] == "wrong-gauge"


@pytest.mark.parametrize(
    ("fault", "phase"),
    [
        ("control-thermocouple-detached", "overdrive"),
        ("control-thermocouple-detached", "settle"),
        ("stuck-valve", "hot fill"),
        ("warm-water", "measure"),
        ("leak", "hot evacuation"),
    ],
)
def test_a_slice_of_the_fault_sweep(fault, phase):
    rehearsal, offences = fault_in_phase(fault, phase)
    assert offences == []
    assert rehearsal.state == "tripped"

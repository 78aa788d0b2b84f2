import pytest

from tests.daq.support import QUICK, Rehearsal
from tests.daq.truth import Referee


def purged(changes, **more):
    rehearsal = Rehearsal(changes, base=QUICK, **more)
    return rehearsal.when(lambda r: r.phase == "heat", lambda r: r.send("stop")).run()


def cycles(rehearsal):
    return [e.data["cycle"] for e in rehearsal.logged("gas") if e.data.get("phase") == "leak-test"]


@pytest.mark.parametrize("gas", ["Kr", "He"])
def test_three_cycles_leave_the_gas_pure_at_its_pressure(gas):
    rehearsal = purged({"sequence": {"gases": [gas]}, "gas_change": {"cycles": 3}})
    chamber = rehearsal.twin.chamber
    assert cycles(rehearsal) == [1, 2, 3]
    assert chamber.pressure_pa == pytest.approx(1e5, rel=0.005)
    assert chamber.composition[gas] > 0.9999
    assert rehearsal.scans[-1].values["purity"] == pytest.approx(chamber.composition[gas], abs=1e-4)


def test_the_estimated_residue_is_the_true_one():
    rehearsal = purged({"gas_change": {"evacuate_to_mbar": 20}})
    true = 1 - rehearsal.twin.chamber.composition["N2"]
    assert 1 - rehearsal.scans[-1].values["purity"] == pytest.approx(true, rel=0.05)


def test_the_cycles_end_once_the_residue_is_low_enough():
    assert cycles(purged({"gas_change": {"cycles": 9, "residue_ppm": 100}})) == [1, 2]


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("empty-cylinder", "cylinder is empty"),
        ("dead-pump", "pump does not evacuate"),
        ("leak", "chamber leaks"),
    ],
)
def test_each_failure_of_the_gas_system_has_its_own_message(fault, words):
    rehearsal = Rehearsal(faults=[(fault, 0)], base=QUICK).run()
    (trip,) = rehearsal.logged("trip")
    assert trip.data["interlock"] == fault and words in trip.text
    assert trip.time_s < 1800
    assert max(scan.values["heater_power_w"] for scan in rehearsal.scans) < 0.01


def test_a_leak_into_a_change_that_is_paused_under_vacuum_stops_the_heat():
    rehearsal, air_pa = Rehearsal({"sequence": {"gases": ["N2", "He"]}}, base=QUICK), []
    rehearsal.watchers.append(lambda r: r.twin.power_w and air_pa.append(r.twin.chamber.air_pa))
    rehearsal.when(
        lambda r: r.points and r.gas_phase == "leak-test",
        lambda r: (r.send("pause"), r.sim.inject("leak")),
    )
    rehearsal.when(lambda r: r.twin.chamber.air_pa > 1500 and r.points, lambda r: r.send("stop"))
    rehearsal.run()
    assert 200 < max(air_pa) < 1000


def test_slow_scans_do_not_make_a_cylinder_look_empty():
    rehearsal = purged({}, faults=[("silent:throttle", 100)])
    assert not rehearsal.logged("trip")
    assert rehearsal.twin.chamber.pressure_pa == pytest.approx(1e5, rel=0.005)


def test_the_leak_test_measures_the_twins_30_mbar_an_hour():
    rehearsal = Rehearsal(faults=[("leak", 0)], base=QUICK).run()
    assert rehearsal.logged("gas")[-1].data["leak_pa_s"] * 36 == pytest.approx(30, rel=0.05)


@pytest.mark.parametrize("valves", ["waveshare-relay", "ADAM-4055"])
def test_a_campaign_tempers_first_and_steps_through_pressures(valves):
    changes = {
        "sequence": {"gases": ["N2", "Ar"], "pressures_mbar": [800, 50], "repeats": 1},
        "tempering": {"level_c": 120, "hold_h": 0.25},
    }
    rehearsal = Rehearsal(changes, {"valves": {"model": valves}}, base=QUICK)
    referee = Referee(rehearsal)
    rehearsal.run()
    assert not referee.offences and rehearsal.state == "finished"
    firsts = [p for p in rehearsal.points if p.flow_index == 0]
    assert [(p.step, p.gas) for p in firsts] == [(1, "N2"), (2, "N2"), (3, "Ar"), (4, "Ar")]
    assert [p.pressure_pa for p in firsts] == pytest.approx([8e4, 5e3] * 2, rel=0.01)
    assert all(p.purity > 0.99 for p in firsts)
    tempered = [s for s in rehearsal.scans if abs(s.values["inner_k"] - 393.15) < 3]
    assert tempered[-1].time_s - tempered[0].time_s >= 900


def test_the_pressure_is_held_while_the_chamber_warms():
    rehearsal, pressures = Rehearsal(), []
    rehearsal.watchers.append(
        lambda r: r.phase not in ("", "gas") and pressures.append(r.twin.chamber.pressure_pa)
    )
    rehearsal.when(lambda r: r.phase == "settle", lambda r: r.send("stop")).run()
    assert pressures == pytest.approx([1e5] * len(pressures), rel=0.01)
    assert cycles(rehearsal) == [1, 2]  # warming was not taken for a leak


@pytest.mark.parametrize("gas_phase", ["evacuate", "leak-test", "fill"])
def test_a_kill_during_a_gas_change_purges_again_and_repeats_no_point(gas_phase):
    """Field failure 7, in memory; tests/daq/hosting kills real processes."""
    changes, saved = {"sequence": {"gases": ["N2", "He"]}}, []
    first = Rehearsal(changes, base=QUICK)

    def kill(rehearsal):
        saved.append((rehearsal.saved(), list(rehearsal.points)))
        rehearsal.send("stop")

    first.when(lambda r: r.points and r.gas_phase == gas_phase, kill).run()
    second = Rehearsal(changes, base=QUICK).restart_from(saved[0][0])
    second.sim.run_unattended(60)
    second.run()
    assert cycles(second) == [1]
    points = saved[0][1] + second.points
    assert sorted((p.step, p.flow_index, p.repeat) for p in points) == [
        (step, flow, repeat) for step in (0, 1) for flow in (0, 1) for repeat in (0, 1)
    ]


@pytest.mark.parametrize(("downtime_s", "vented", "purges"), [(60, 0, 0), (60, 1, 1), (7200, 0, 1)])
def test_resume_purges_only_a_gas_that_is_in_doubt(downtime_s, vented, purges):
    rehearsal = Rehearsal(base=QUICK).when(lambda r: r.points, lambda r: r.send("stop")).run()
    before = len(cycles(rehearsal))
    rehearsal.sim.run_unattended(downtime_s)
    if vented:
        rehearsal.twin.chamber.fill("air", 90_000)
    assert rehearsal.run().state == "finished"
    assert len(cycles(rehearsal)) - before == purges
    assert rehearsal.twin.chamber.composition["N2"] > 0.999

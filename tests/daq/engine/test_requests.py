"""Stop, pause, resume and the operator's other requests."""

from itertools import pairwise

import pytest

from rhfa_daq.radial.procedure import Procedure
from tests.daq.support import QUICK, Rehearsal

MOMENTS = {
    "evacuate": lambda r: r.gas_phase == "evacuate" and r.now > 30,
    "fill": lambda r: r.gas_phase == "fill" and r.twin.chamber.open_supplies,
    "heat": lambda r: r.phase == "heat" and r.twin.power_w > 1,
    "settle": lambda r: r.phase == "settle",
    "measure": lambda r: r.phase == "measure",
    "flow": lambda r: r.phase == "flow",
}


def places(rehearsal):
    return [(point.flow_index, point.repeat) for point in rehearsal.points]


def answers(rehearsal):
    return list(rehearsal.live["view"]["answers"].values())


@pytest.mark.parametrize("dead", ["heater", "valves", "throttles.metering", "scanner"])
@pytest.mark.parametrize("moment", ["evacuate", "fill", "heat", "measure"])
@pytest.mark.parametrize("ending", ["stop", "exception"])
def test_any_ending_makes_every_living_output_safe(ending, moment, dead, monkeypatch):
    """Field failure 10."""

    def end(rehearsal):
        rehearsal.sim.inject(f"silent:{dead}")
        if ending == "stop":
            rehearsal.send("stop")
        else:
            monkeypatch.setattr(Procedure, "advance", lambda *_: 1 / 0)

    rehearsal = Rehearsal(base=QUICK).when(MOMENTS[moment], end)
    rehearsal.expect_crash = ending == "exception"
    rehearsal.run()
    assert rehearsal.state == {"stop": "stopped", "exception": "tripped"}[ending]
    rehearsal.sim.run_unattended(3)
    twin = rehearsal.twin
    assert dead == "heater" or twin.power_w == 0
    assert dead == "valves" or not (twin.chamber.pump_open or twin.chamber.open_supplies)
    assert twin.openings["lower"] == twin.openings["upper"] == 1
    never_on = dead == "heater" and moment in ("evacuate", "fill")
    assert bool(rehearsal.logged("unsafe")) == (dead != "scanner" and not never_on)
    rehearsal.sim.run_unattended(60)  # and the dead ones fall safe by themselves
    twin = rehearsal.twin
    assert twin.power_w == 0 and not (twin.chamber.pump_open or twin.chamber.open_supplies)


def test_a_second_stop_ends_the_cooling_but_not_the_making_safe():
    """Field failure 11."""
    rehearsal = Rehearsal({"cooling": {"deadline_h": 9, "cool_c": 1}}, base=QUICK)
    rehearsal.when(MOMENTS["measure"], lambda r: [r.send("stop") for _ in range(3)]).run()
    rehearsal.sim.run_unattended(3)
    assert rehearsal.twin.power_w == 0 and min(rehearsal.twin.openings.values()) == 1
    assert rehearsal.now - rehearsal.logged("stop")[0].time_s < 10


def test_stop_does_not_wait_for_a_slow_sweep():
    slow = {"sensors": {"thermopile": {"nplc": 200}}}  # eight seconds
    rehearsal = Rehearsal(rig_changes=slow, base=QUICK)
    wait, asked = rehearsal.wait, []

    def stop_within_the_sweep(seconds, idle):
        if seconds > 7 and rehearsal.twin.power_w > 1 and not asked:
            asked.append(rehearsal.now)
            rehearsal.send("stop")
        elif asked and len(asked) == 1:
            asked.append((rehearsal.now, rehearsal.twin.power_w))
        return wait(seconds, idle)

    rehearsal.wait = stop_within_the_sweep
    rehearsal.run()
    assert asked[1][1] == 0 and asked[1][0] - asked[0] < 1


@pytest.mark.parametrize("moment", MOMENTS)
def test_a_pause_costs_no_point_and_shortens_no_wait(moment):
    """Field failure 12."""
    rehearsal = Rehearsal(base=QUICK).when(MOMENTS[moment], lambda r: r.send("pause"))
    rehearsal.when(
        lambda r: r.state == "paused" and r.now > r.logged("pause")[0].time_s + 900,
        lambda r: r.send("resume"),
    ).run()
    paused_s, resumed_s = (rehearsal.logged(kind)[0].time_s for kind in ("pause", "resume"))
    assert places(rehearsal) == [(0, 0), (0, 1), (1, 0), (1, 1)]
    assert all(p.end_s <= paused_s or p.start_s >= resumed_s for p in rehearsal.points)
    assert all(p.scans >= 4 for p in rehearsal.points)
    assert all(9.5 < b.time_s - a.time_s < 10.5 for a, b in pairwise(rehearsal.scans[1:]))
    phases = {e.data["phase"]: e.time_s for e in reversed(rehearsal.logged("phase"))}
    assert phases["measure"] - phases["flow"] >= 60 + 890 * (moment == "flow")
    during = [s.values for s in rehearsal.scans if paused_s + 30 < s.time_s < resumed_s]
    if moment in ("evacuate", "fill"):
        assert during[-1]["pressure_pa"] == pytest.approx(during[0]["pressure_pa"], rel=0.02)
    else:
        assert during[-1]["inner_k"] > 310


def test_a_sleeping_computer_is_a_gap_and_no_steady_time():
    """Field failure 13."""
    rehearsal = Rehearsal({"steady": {"window_s": 600}}, base=QUICK)
    rehearsal.when(MOMENTS["measure"], lambda r: r.sim.clock.sleep(3600)).run()
    (gap,) = rehearsal.logged("gap")
    assert gap.data["seconds"] == pytest.approx(3600, abs=11)
    assert rehearsal.state == "finished" and len(rehearsal.points) == 4
    assert rehearsal.points[0].start_s > gap.time_s + 600
    assert rehearsal.points[0].means["inner_k"] == pytest.approx(373.15, abs=3)
    assert all(b.time_s - a.time_s > 1 for a, b in pairwise(rehearsal.scans))


def test_a_forced_point_is_flagged_and_a_skipped_step_has_none():
    rehearsal = Rehearsal({"sequence": {"levels_c": [80, 100]}}, base=QUICK)
    rehearsal.when(MOMENTS["heat"], lambda r: r.send("skip"))
    rehearsal.when(lambda r: r.logged("operator"), lambda r: r.send("accept")).run()
    assert [(point.step, point.flags) for point in rehearsal.points] == [(1, ("forced",))] * 4
    assert [event.data["action"] for event in rehearsal.logged("operator")] == ["skip", "accept"]


def test_a_deadline_flags_the_points_and_can_be_extended():
    never = {"steady": {"heat_flow_percent": 1e-6, "deadline_h": 1}}
    rehearsal = Rehearsal(never, base=QUICK)
    rehearsal.when(MOMENTS["settle"], lambda r: r.send("extend", hours=0.5)).run()
    heat_s = next(e.time_s for e in rehearsal.logged("phase") if e.data["phase"] == "heat")
    (stall,) = rehearsal.logged("stall")
    assert (
        stall.time_s - heat_s == pytest.approx(5400 + 60 * 100 / 5, abs=30)
        and "heat flow" in stall.text
    )
    assert [point.flags for point in rehearsal.points] == [("deadline",)] * 4


def test_a_changed_tolerance_counts_and_is_in_the_evidence():
    rehearsal = Rehearsal({"steady": {"temperature_k": 1e-6}}, base=QUICK)
    rehearsal.when(MOMENTS["settle"], lambda r: r.send("tolerance", name="temperature_k", value=9))
    point = rehearsal.run().points[0]
    assert not point.flags
    assert {c["name"]: c["tolerance"] for c in point.evidence}["inner_k"] == 9
    assert all(criterion["steady"] for criterion in point.evidence) and len(point.evidence) == 8


@pytest.mark.parametrize(
    ("action", "arguments", "why"),
    [
        ("heat", {"level_c": 200}, "may hold air"),
        ("heat", {"level_c": 990}, "bore would reach"),
        ("heat", {"level_c": "hot"}, "level_c"),
        ("flow", {"flow_l_h": 0.1}, "at least"),
        ("valve", {"name": "Xe", "seconds": 1}, "no Xe valve"),
        ("valve", {"name": "N2", "seconds": 500}, "seconds"),
        ("gas", {"gas": "N2", "pressure_mbar": 5000}, "at most"),
        ("explode", {}, "no such request"),
    ],
)
def test_manual_control_declines_what_is_unsafe(action, arguments, why):
    rehearsal = Rehearsal(base=QUICK).when(lambda r: True, lambda r: r.send(action, **arguments))
    rehearsal.when(lambda r: r.now > 100, lambda r: r.send("stop")).run(manual=True)
    assert why in answers(rehearsal)[0]
    assert rehearsal.twin.level_k < 300 and rehearsal.twin.chamber.composition["air"] == 1


def test_manual_control_works_the_rig_under_the_interlocks():
    rehearsal, seen = Rehearsal(base=QUICK), {}
    rehearsal.when(lambda r: True, lambda r: r.send("valve", name="pump", seconds=3))
    rehearsal.when(lambda r: r.now > 40, lambda r: seen.update(pumped=r.twin.chamber.pressure_pa))
    rehearsal.when(lambda r: r.now > 50, lambda r: r.send("gas", gas="Ar", pressure_mbar=500))
    rehearsal.when(lambda r: r.gas_phase == "hold", lambda r: r.send("heat", level_c=80))
    rehearsal.when(lambda r: r.gas_phase == "hold", lambda r: r.send("flow", flow_l_h=4))
    rehearsal.when(lambda r: r.now > 4000, lambda r: seen.update(r.scans[-1].values))
    rehearsal.when(lambda r: r.now > 4010, lambda r: r.sim.inject("water-loss")).run(manual=True)
    assert 85_000 < seen["pumped"] < 95_000
    assert seen["inner_k"] == pytest.approx(353.15, abs=2)
    assert seen["metering_flow_m3_s"] * 3.6e6 == pytest.approx(4, rel=0.01)
    assert seen["pressure_pa"] == pytest.approx(50_000, rel=0.01)
    assert rehearsal.twin.chamber.composition["Ar"] > 0.99
    assert rehearsal.state == "tripped" and not rehearsal.points


def test_manual_control_needs_a_pause():
    rehearsal = Rehearsal(base=QUICK).when(MOMENTS["heat"], lambda r: r.send("flow", flow_l_h=3))
    rehearsal.when(lambda r: r.logged("operator"), lambda r: r.send("stop")).run()
    assert "Pause" in answers(rehearsal)[0]

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.steady_runs import TrueRig
from rhfa_analysis import InputError
from rhfa_analysis.conductivity import budget
from rhfa_daq.results import Corrections, evaluate
from rhfa_daq.results.measurement import SOURCES
from rhfa_daq.settings.calibrations import Calibrations
from rhfa_simulators.twin import Twin, TwinSpec

AT_K = 673.15


def worst_error(curve, gas="N2", pressure_pa=1e5, spec=None):
    t_k = np.linspace(*curve.range_k, 20)
    truth = [Twin(spec).conductivity(t, gas, pressure_pa) for t in t_k]
    return np.abs(curve.values(t_k) / truth - 1).max()


def test_each_gas_and_pressure_gets_the_twins_curve(steady_run):
    run = steady_run(sequence={"gases": ["Kr", "He"], "pressures_mbar": [1000, 50]})
    results = evaluate(run)
    assert [fit.label for fit in results.fits][:2] == ["Kr, 1000 mbar", "Kr, 50 mbar"]
    for fit in results.fits:
        assert worst_error(fit.curve, fit.gas, fit.pressure_pa) < 0.003
    assert results.curve("He", 1000).at(AT_K).x == pytest.approx(0.188, rel=0.002)
    assert len(results.differences(AT_K)) == 4
    with pytest.raises(InputError, match="name one gas and pressure"):
        results.curve("He")


def test_room_and_guard_heat_are_taken_off(steady_run, reading):
    # 0.1 K at 2 W/K is 0.2 W, which warms 6 l/h of water by 0.02855 K.
    leaky = reading(upper_imbalance_v=39.6e-6, thermopile_v=lambda v: v + 0.02855 * 396e-6)
    heat = evaluate(steady_run(edit=leaky)).points[0].heat
    true_w = Twin().steady_state(573.15, "N2").heat_flow_w
    assert heat.sample_w.x == pytest.approx(true_w, rel=1e-3)
    assert heat.water_w > 1.1 * true_w


def test_every_declared_correction_has_the_right_sign(steady_run):
    spec = TwinSpec(
        metering_length_m=0.063,
        thermopile_v_k=410e-6,
        thermopile_offset_v=15e-6,
        flow_factor=1.04,
        room_w_k=0.09,
        thermocouple_offsets_k=(5.0, 3.0, 3.0, 3.0, 3.0, 3.0, -1.0),
    )
    rig = TrueRig(spec, (0.01,) * 7, 2.0, 3.0, (9e-6, 9e-6), water_factor=0.97, end_loss=0.05)
    values = {
        "metering_length_mm": 63.0,
        "thermopile_uv_k": 410.0,
        "thermopile_offset_uv": 15.0,
        "flow_factor": 1.04,
        "room_w_k": 0.09,
        "thermocouple_offset_k": 3.0,
        "thermocouple_gain_percent": 1.0,
        "junction_offset_k": 2.0,
        "room_offset_k": 3.0,
        "imbalance_offset_uv": 9.0,
        "water_factor": 0.97,
        "end_loss_percent": 5.0,
    }
    corrections = Corrections(
        calibrations={name: {"value": value} for name, value in values.items()},
        thermocouple_errors_k=[2.0, 0, 0, 0, 0, 0, -4.0],
    )
    run = steady_run(rig)
    assert worst_error(evaluate(run).curve("N2")) > 0.02
    assert worst_error(evaluate(run, corrections).curve("N2")) < 0.002


def test_the_timed_volume_gives_the_flow_and_follows_its_recalibration(steady_run):
    def timed(point):
        flow = point.means["metering_flow_m3_s"] * 1.05 * 200 / 202
        return replace(point, gauge_flow_m3_s=flow, u_gauge_flow_m3_s=1e-3 * flow)

    run = steady_run(TwinSpec(flow_factor=1.05), edit=timed)
    results = evaluate(run, Corrections(calibrations={"gauge_volume_ml": {"value": 202.0}}))
    assert worst_error(results.curve("N2")) < 0.002
    assert "flowmeter reads -4.7" in results.warnings[0]


def test_a_points_budget_agrees_with_a_monte_carlo_propagation(steady_run):
    point = evaluate(steady_run()).points[0]
    means, random, n = point.raw.means, np.random.default_rng(1), 50_000

    def draw(name, rows=()):
        entry = getattr(Calibrations(), name)
        return random.normal(entry.value, entry.u, (*rows, n))

    def within(bound):
        return random.uniform(-bound, bound, n)

    rise_k = (1e6 * means["thermopile_v"] - draw("thermopile_offset_uv")) / draw("thermopile_uv_k")
    litres_s = 1e3 * means["metering_flow_m3_s"] * draw("flow_factor")
    heat_w = 4200.1 * draw("water_factor") * litres_s * rise_k
    room_k = means["room_k"] - draw("room_offset_k") - means["inlet_k"] - rise_k / 2
    heat_w -= draw("room_w_k") * room_k
    heat_w += draw("guard_w_k") * draw("imbalance_offset_uv", (2,)).sum(axis=0) / 396
    heat_w *= 1 + draw("end_loss_percent") / 100 + within(0.003)
    shown_c = np.array([[means[f"sample_{i}_k"] - 273.15] for i in range(1, 8)])
    t_c = shown_c * (1 - draw("thermocouple_gain_percent", (7,)) / 100)
    t_c -= draw("thermocouple_offset_k", (7,))
    ln_r = np.log(random.normal([[10], [10], [10], [17], [17], [24], [24]], 0.1, (7, n)))
    drop_k = t_c[:3].mean(axis=0) - t_c[3:5].mean(axis=0) + within(0.3) + within(0.3)
    shape = (ln_r[3:5].mean(axis=0) - ln_r[:3].mean(axis=0)) / (2e-3 * math.pi)
    drawn = heat_w * shape / draw("metering_length_mm") / drop_k

    inner = point.layers["inner"].conductivity
    assert inner.x == pytest.approx(drawn.mean(), rel=1e-3)
    assert inner.u == pytest.approx(drawn.std(), rel=0.015)
    assert set(budget(inner)) == set(SOURCES)


@pytest.mark.parametrize(
    ("name", "source"), [("metering_length_mm", "metering length"), ("flow_factor", "water flow")]
)
def test_the_curves_budget_is_what_a_shifted_input_does(steady_run, name, source):
    run, entry = steady_run(), getattr(Calibrations(), name)
    before = evaluate(run).curve("N2").at(AT_K)
    shifted = Corrections(calibrations={name: {"value": entry.value + entry.u}})
    after = evaluate(run, shifted).curve("N2").at(AT_K)
    assert abs(after.x - before.x) == pytest.approx(budget(before)[source], rel=0.02)


def test_repeats_do_not_shrink_what_the_points_share(steady_run):
    few, many = (
        budget(evaluate(steady_run(sequence={"repeats": n})).curve("N2").at(AT_K)) for n in (1, 6)
    )
    assert many["scatter"] < 0.7 * few["scatter"]
    for source in set(SOURCES) - {"scatter"}:
        assert many[source] == pytest.approx(few[source], rel=0.05, abs=1e-6)


def test_a_shared_error_cancels_between_gases(steady_run):
    """Raed's b1 with 6 %: 0.0140 if the two errors were independent, 0.0031 if they are one."""
    exact = {name: {"u": 0.0} for name in Calibrations.model_fields}
    corrections = Corrections(
        u_radius_mm=0.0, calibrations=exact | {"end_loss_percent": {"u": 6.0}}
    )
    run = steady_run(sequence={"gases": ["N2", "He"]})
    (difference,) = evaluate(run, corrections).differences(AT_K)
    assert difference.value.x == pytest.approx(0.051, abs=3e-4)
    assert difference.value.u == pytest.approx(0.0031, abs=0.5e-4)
    assert difference.u_independent == pytest.approx(0.0140, abs=0.5e-4)


@pytest.mark.parametrize(("points", "fits"), [(0, 0), (1, 1), (3, 1)])
def test_a_young_run_has_results_without_a_curve(steady_run, points, fits):
    results = evaluate(steady_run(keep=slice(points)))
    assert (len(results.points), len(results.fits)) == (points, fits)
    assert all(fit.curve is None and "too few" in fit.problem for fit in results.fits)
    assert results.differences(results.reference_k) == []


def spoilt(point):
    means = point.means | {"thermopile_v": 0.9 * point.means["thermopile_v"]}
    return replace(point, means=means, flags=("forced",), drift={"heat_flow_w": math.inf})


def test_an_unsteady_point_yields_to_the_steady_ones_of_its_level(steady_run):
    results = evaluate(steady_run(edit=lambda p: spoilt(p) if p.flow_index == 0 else p))
    assert [point.number for point in results.points if point.left_out] == [1, 4, 7]
    assert worst_error(results.curve("N2")) < 0.002
    assert "points 1, 4, 7" in results.warnings[0]


def test_a_level_of_unsteady_points_counts_by_its_drift(steady_run):
    results = evaluate(steady_run(edit=lambda p: spoilt(p) if p.step == 1 else p))
    assert not any(point.left_out for point in results.points)
    assert worst_error(results.curve("N2")) < 0.005
    assert "“forced”: points 4 to 6" in results.warnings[0]


@pytest.mark.parametrize(
    "dead",
    [
        ["sample_1_k"],
        ["sample_4_k", "sample_5_k"],
        ["sample_6_k", "sample_7_k"],
        ["room_k", "inlet_k", "upper_imbalance_v"],
    ],
)
def test_dead_channels_cost_certainty_but_not_the_result(steady_run, reading, dead):
    whole = evaluate(steady_run()).curve("N2").at(AT_K)
    results = evaluate(steady_run(edit=reading(**dict.fromkeys(dead, math.nan))))
    value = results.curve("N2").at(AT_K)
    assert value.x == pytest.approx(0.137, rel=0.003)
    assert value.u > whole.u
    assert "points 1 to 9" in results.warnings[0]


@pytest.mark.parametrize(
    "fault", [{"thermopile_v": math.nan}, {"thermopile_v": -1e-3}, {"metering_flow_m3_s": 0.0}]
)
def test_points_without_a_heat_flow_are_left_out_and_named(steady_run, reading, fault):
    results = evaluate(steady_run(edit=reading(**fault)))
    assert not results.fits
    assert results.warnings[0].startswith("Left out, no")

"""The steady-state rules, on signals whose final value is known."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import steady_verdicts as benchmark
from rhfa_analysis import InputError
from rhfa_analysis.steady import BlockRule, SteadyDetector, judge_log

WINDOW_S = 1200.0


def windows(count, per_window=120):
    return np.arange(count * per_window) / per_window


def noise(times, deviation=0.2, seed=0):
    return np.random.default_rng(seed).normal(0, deviation, len(times))


def judged(times, values, rule=None):
    """Times are in windows, and the tolerance is 1."""
    return judge_log(times * WINDOW_S, values, rule or SteadyDetector(1, WINDOW_S))


def steady_at(times, values, rule=None):
    first = judged(times, values, rule).first_steady
    return first[0] / WINDOW_S if first else math.inf


def test_seeded_traces_are_called_neither_falsely_nor_late():
    outcomes = [
        benchmark.judge(SteadyDetector(1, benchmark.WINDOW_S), trace)
        for trace in benchmark.traces(40, seed=500_000)
    ]
    assert not any(outcome.false for outcome in outcomes)
    assert np.median([outcome.lateness for outcome in outcomes if outcome.lateness]) <= 1.25


@pytest.mark.parametrize("per_window", [3, 7, 25, 120])
@pytest.mark.parametrize("slope", [1.01, -1.01, 30])
def test_a_ramp_is_never_steady(slope, per_window):
    t = windows(15, per_window)
    log = judged(t, slope * t + noise(t))
    assert log.first_steady is None
    assert ("rising" if slope > 0 else "falling") in log.last.reason
    assert log.last.slope_per_s * WINDOW_S == pytest.approx(slope, rel=0.25)


@pytest.mark.parametrize("period", [0.07, 0.3, 1, 3, 8])
def test_a_lasting_oscillation_is_never_steady(period):
    t = windows(15)
    assert steady_at(t, 2.5 * np.sin(2 * np.pi * t / period) + noise(t)) == math.inf


@pytest.mark.parametrize("per_window", [4, 7, 15, 1000])
def test_sparse_and_dense_logs_are_called_after_they_settle(per_window):
    t = windows(14, per_window)
    assert math.log(500) < steady_at(t, 500 * np.exp(-t) + noise(t, 0.1)) < 11


@pytest.mark.parametrize("deviation", [0, 0.1, 0.5])
def test_a_channel_that_is_flat_from_the_start_takes_one_to_two_windows(deviation):
    t = windows(4)
    assert 1 <= steady_at(t, 7 + 0.3 * np.exp(-t / 4) + noise(t, deviation)) <= 2


def test_a_slow_tail_is_waited_out_although_the_block_rule_passes_it():
    t = windows(14)
    values = 3 * np.exp(-t / 4) + noise(t)
    within_at = 4 * math.log(3)
    assert steady_at(t, values, BlockRule(1, WINDOW_S / 4)) < within_at / 2
    assert within_at < steady_at(t, values) < within_at + 2


def test_a_longer_slowest_time_constant_is_allowed_for():
    t = windows(30)
    values = 2.5 * np.exp(-t / 20) + noise(t)
    assert 20 * math.log(2) < steady_at(t, values, SteadyDetector(1, WINDOW_S, 20 * WINDOW_S)) < 30


@pytest.mark.parametrize("window_s", [1, 2, 4, 10])
@pytest.mark.parametrize("steps_between", [1, 20])
def test_a_temperature_that_passes_through_its_band_is_not_steady(window_s, steps_between):
    times_s = np.linspace(0, 4, 4 * steps_between + 1)
    values = np.interp(times_s, range(5), [90, 94.8, 97, 96, 95.1])
    assert judge_log(times_s, values, SteadyDetector(0.5, window_s)).first_steady is None


def test_a_coarse_digit_that_stands_still_is_no_proof():
    t = windows(30)
    signal = 100 * np.exp(-t / 4)
    assert 4 * math.log(100) < steady_at(t, 2 * np.round(signal / 2)) < 30


@pytest.mark.parametrize("per_window", [10, 120])
def test_spikes_neither_delay_the_verdict_nor_move_the_value(per_window):
    t = windows(4, per_window)
    values = 5 + noise(t, 0.1)
    values[4 :: per_window * 3 // 4] += 300
    moment_s, verdict = judged(t, values).first_steady
    assert moment_s < 2 * WINDOW_S
    assert verdict.value == pytest.approx(5, abs=0.2)


@pytest.mark.parametrize("rule", [SteadyDetector(1, WINDOW_S), BlockRule(1, WINDOW_S / 4)])
def test_a_long_gap_is_not_steady_time_but_a_short_one_is_bridged(rule):
    t = windows(8)
    values = noise(t)
    outside = (t < 0.6) | (t > 3)
    assert steady_at(t, np.where(outside, values, np.nan), rule) >= 4
    assert steady_at(t[outside], values[outside], rule) >= 4
    assert steady_at(t, np.where((t > 0.6) & (t < 0.62), 9.9e37, values), rule) < 1.5


def test_a_channel_that_falls_silent_stops_being_steady():
    t = windows(3)
    log = judged(t, np.where(t < 2.5, 0, np.nan))
    assert log.first_steady
    assert (log.last.steady, log.last.reason) == (False, "has no readings since a gap")


def test_a_step_ends_the_verdict_within_a_quarter_of_a_window():
    t = windows(16)
    log = judged(t, 3 * (t > 12) + noise(t))
    unsteady = [time_s / WINDOW_S for time_s, verdict in log.verdicts if not verdict.steady]
    assert any(12 < moment < 12.25 for moment in unsteady)
    assert log.last.steady
    assert "moved on" in log.warnings[0]


def test_the_bound_and_the_time_left_describe_a_known_decay():
    t = windows(16)
    values = 500 * np.exp(-t / 2) + noise(t)
    verdict = judged(t[t < 6], values[t < 6]).last
    assert 1 < verdict.drift / (500 * math.exp(-6 / 2)) < 2
    assert verdict.time_left_s / WINDOW_S == pytest.approx(steady_at(t, values) - 6, rel=0.3)


def test_the_tolerance_can_be_changed_and_the_past_forgotten():
    detector = SteadyDetector(1, WINDOW_S)
    t = windows(2)
    assert judged(t, noise(t), detector).last.steady
    for tolerance, steady in ((0.01, False), (0, False), (1, True)):
        detector.tolerance = tolerance
        assert detector.verdict().steady is steady
    detector.reset()
    assert detector.verdict().reason == "has no readings"
    detector.add(10 * WINDOW_S, 0)
    assert detector.verdict().reason == "has less than a window of readings"


def test_the_verdict_depends_on_neither_the_unit_nor_how_often_it_is_asked_for():
    t = windows(8)
    values = 300 * np.exp(-t) + noise(t)
    silent = SteadyDetector(1e-6, WINDOW_S)
    for moment, value in zip(t, values, strict=True):
        silent.add(1e6 + moment * WINDOW_S, 0.1 - 1e-6 * value)
    assert silent.verdict().drift == pytest.approx(1e-6 * judged(t, values).last.drift, rel=0.1)


def test_the_state_does_not_grow_with_the_run():
    detector, sizes = SteadyDetector(1, WINDOW_S), []
    for scan, value in enumerate(noise(windows(100)).tolist(), start=1):
        detector.add(10.0 * scan, value)
        if scan % 2400 == 0:
            sizes.append(len(pickle.dumps(detector)))
    assert max(sizes) < 1.01 * sizes[0]


@settings(max_examples=60)
@given(
    st.lists(st.tuples(st.floats(-1, 3), st.floats() | st.floats(-3, 3)), min_size=30, max_size=90),
    st.sampled_from([1e-9, 1.0, 1e9]),
)
def test_any_readings_give_a_consistent_verdict(readings, tolerance):
    for rule in (SteadyDetector(tolerance, 10), BlockRule(tolerance, 3)):
        time_s = 0.0
        for step_s, value in readings:
            time_s += abs(step_s) if step_s > -0.95 else step_s
            rule.add(time_s, value)
            verdict = rule.verdict()
            assert verdict.drift >= 0
            assert verdict.steady == (verdict.drift <= tolerance)


def test_the_block_rule_compares_four_successive_means():
    t = windows(7, 4)
    values = np.repeat([9, 5, 1.0, 0.5, 0.2, 0.1, 0], 4)
    moment_s, verdict = judged(t, values, BlockRule(1, WINDOW_S)).first_steady
    assert (moment_s, verdict.drift, verdict.value) == pytest.approx((6 * WINDOW_S, 0.9, 0.1))


def test_rows_are_put_in_order_and_a_clock_change_restarts_the_window():
    t = windows(12)
    values = 300 * np.exp(-t) + noise(t)
    backwards = judged(t[::-1], values[::-1])
    assert backwards.first_steady[0] == pytest.approx(judged(t, values).first_steady[0])
    assert "sorted" in backwards.warnings[0]
    set_back = judged(t - 3 * (t > 0.8), noise(t))
    assert 1.8 <= set_back.first_steady[0] / WINDOW_S < 2.5
    assert "runs back" in set_back.warnings[0]


@pytest.mark.parametrize("rule", [SteadyDetector, BlockRule])
@pytest.mark.parametrize("arguments", [(0, 1), (1, -1), (math.nan, 1), (1, math.inf)])
def test_impossible_settings_are_refused(rule, arguments):
    with pytest.raises(InputError, match="above zero"):
        rule(*arguments)

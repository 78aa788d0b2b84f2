"""The evaluation against the finite-volume disc and against published numbers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.flash_accuracy import DISC, EFFECTS, TIME_S, clean_curve, coverage, true_disc
from rhfa_analysis import InputError
from rhfa_analysis.flash import Curve, Disc, Pulse, evaluate
from rhfa_simulators.flash.disc import FlashedDisc

TRUTH = 0.5e-6
SLAB = Disc(DISC.thickness_m)  # no diameter, so only the three quick models take part
PLAIN = clean_curve(true_disc("face-loss", 0.3))


def noisy(curve=PLAIN, noise=0.005, seed=0):
    scatter = np.random.default_rng(seed).normal(0, noise, len(curve.signal))
    return replace(curve, signal=curve.signal + scatter)


@pytest.mark.parametrize("biot", [0, 3])
@pytest.mark.parametrize("model", EFFECTS)
def test_the_matching_model_finds_the_truth(model, biot):
    truth = true_disc(model, biot)
    disc = DISC if "side" in model else SLAB
    if model == "spot":
        disc = replace(DISC, view_m=truth.view_share * truth.diameter_m)
    found = evaluate(clean_curve(truth), disc, model)
    assert found.diffusivity_m2_s == pytest.approx(TRUTH, rel=0.001)
    assert found.parameters["biot"] == pytest.approx(biot, rel=0.01, abs=0.001)


def test_a_declared_spot_is_used():
    truth = replace(true_disc("side-loss", 0.3), spot_share=0.3, view_share=0.5)
    found = evaluate(clean_curve(truth), replace(DISC, spot_m=0.3 * 12.6e-3, view_m=0.5 * 12.6e-3))
    assert (found.model, found.diffusivity_m2_s) == ("side-loss", pytest.approx(TRUTH, rel=0.002))


def test_the_classic_methods_give_their_known_ratios_at_a_biot_number_of_one():
    found = evaluate(clean_curve(true_disc("face-loss", 1)), SLAB, "parker")
    expected = {"parker": 1.398, "cowan-5": 1.001, "cowan-10": 0.996, "clark-taylor": 0.990}
    ratios = {method: found.alternatives_m2_s[method] / TRUTH for method in expected}
    assert ratios == pytest.approx(expected, abs=0.0015)
    assert abs(found.diffusivity_m2_s - TRUTH) < 2 * found.u_m2_s
    assert "+39.8% from face-loss" in found.warnings[0]


@pytest.mark.parametrize("model", ["face-loss", "side-loss", "radiation", "penetration"])
def test_the_residuals_choose_the_model_that_made_the_curve(model):
    found = evaluate(noisy(clean_curve(true_disc(model, 0.5)), 0.0003), DISC)
    assert found.model == model
    assert "χ²" in found.reason


def test_the_interval_covers_the_truth():
    covered, error, stated = coverage(true_disc("face-loss", 0.3), SLAB, "face-loss", shots=60)
    assert 0.90 <= covered <= 0.99
    assert stated < 1.5 * error


def test_correlated_noise_widens_the_uncertainty():
    white = np.random.default_rng(2).normal(0, 0.005, len(TIME_S) + 15)
    slow = np.convolve(white, np.ones(16) / 4, "valid")  # as large, with 16 times the slow power
    curves = (replace(PLAIN, signal=PLAIN.signal + noise) for noise in (white[15:], slow))
    plain, correlated = (evaluate(curve, SLAB, "face-loss").budget.noise for curve in curves)
    assert correlated / plain == pytest.approx(4, rel=0.3)


def test_the_budget_matches_what_thickness_and_timing_really_do():
    curve = replace(PLAIN, pulse=replace(PLAIN.pulse, u_centre_s=0), u_time_zero_s=0.01)
    found = evaluate(curve, replace(SLAB, u_thickness_m=30e-6), "face-loss")
    late = evaluate(replace(curve, time_s=TIME_S + 0.01), SLAB, "face-loss")
    assert found.budget.thickness == pytest.approx(0.02)
    assert found.budget.timing == pytest.approx(1 - late.diffusivity_m2_s / TRUTH, rel=0.05)


def test_drift_spikes_glare_and_gaps_do_not_move_the_result():
    signal = noisy(noise=0.002).signal + 0.004 * TIME_S
    signal[::97] += 0.8
    signal[5::211] = np.nan
    signal += np.where(TIME_S >= 0, 3 * np.exp(-np.abs(TIME_S) / 0.05), 0)
    found = evaluate(replace(PLAIN, signal=signal), SLAB)
    assert found.diffusivity_m2_s == pytest.approx(TRUTH, rel=0.005)
    assert found.parameters["drift_per_s"] == pytest.approx(0.004, rel=0.1)


@pytest.mark.parametrize("share", [0.2, 0.6, 1.2])
def test_a_long_pulse_is_allowed_for(share):
    pulse_s = share * 2.3
    signal = true_disc("face-loss", 0.3).rear_rise(TIME_S, pulse_s)
    found = evaluate(Curve(TIME_S, signal, Pulse.rectangular(pulse_s)), SLAB)
    assert found.diffusivity_m2_s == pytest.approx(TRUTH, rel=0.003)


def test_a_measured_pulse_has_its_own_centre():
    time = np.linspace(-1, 3, 401)
    sawtooth = 0.2 + np.where(time >= 0, np.maximum(1 - time / 1.5, 0), 0)
    assert Pulse.measured(time, sawtooth).centre_s == pytest.approx(0.5, abs=0.01)
    assert Pulse.measured(time, np.random.default_rng(0).normal(size=401)) is None


@pytest.mark.parametrize(
    "time",
    [
        np.linspace(0, 15, 60),
        np.arange(-3, 20, 0.125),
        np.linspace(0.02, 8, 500),
        np.linspace(-100, 5000, 100_000),
        np.concatenate([np.linspace(-20, -1, 20), np.geomspace(0.01, 25, 400)]),
    ],
    ids=["coarse", "bends like noise", "short, no baseline", "very long", "uneven"],
)
@pytest.mark.parametrize("biot", [0, 1])
def test_any_reasonable_time_axis_will_do(time, biot):
    signal = true_disc("face-loss", biot).rear_rise(time)
    found = evaluate(Curve(time, signal, Pulse.rectangular(0)), SLAB)
    assert found.diffusivity_m2_s == pytest.approx(TRUTH, rel=0.003)


@settings(max_examples=5)
@given(
    st.floats(-9, 6).map(lambda power: 10**power), st.sampled_from([1, -1]), st.floats(-1e3, 1e3)
)
def test_gain_sign_and_offset_do_not_matter(gain, sign, offset):
    curve = replace(PLAIN, signal=gain * (sign * noisy(noise=0.001).signal + offset))
    assert evaluate(curve, SLAB).diffusivity_m2_s == pytest.approx(TRUTH, rel=0.003)


@pytest.mark.parametrize(("noise", "step"), [(0.0, 0.001), (0.0, 0.02), (0.03, 0.08)])
@pytest.mark.parametrize("biot", [0, 0.3])
def test_a_coarse_converter_is_not_taken_for_clipping(noise, step, biot):
    curve = noisy(clean_curve(true_disc("face-loss", biot)), noise)
    found = evaluate(replace(curve, signal=np.round(curve.signal / step) * step), SLAB)
    assert found.diffusivity_m2_s == pytest.approx(TRUTH, rel=0.02)


ROUGH = noisy().signal
SPOILT = {
    "constant": ("flat", np.full_like(TIME_S, 1.5)),
    "noise": ("flat", ROUGH - PLAIN.signal),
    "glare alone": ("flat", ROUGH - PLAIN.signal + (np.abs(TIME_S - 0.03) < 0.03)),
    "drift alone": ("too short", ROUGH - PLAIN.signal + 0.02 * TIME_S),
    "top": ("clipped", np.minimum(ROUGH, 0.6)),
    "very top": ("clipped", np.minimum(ROUGH, 0.97 * PLAIN.signal.max())),
    "clean top": ("clipped", np.minimum(PLAIN.signal, 0.6)),
    "baseline": ("clipped", np.maximum(ROUGH, 0.1)),
    "clean baseline": ("clipped", np.maximum(PLAIN.signal, 0.1)),
    "overload": ("clipped", np.where(ROUGH > 0.6, 9.9e37, ROUGH)),
    "ends early": ("too short", np.where(TIME_S < 3.5, ROUGH, np.nan)),
    "empty": ("too short", np.full_like(TIME_S, np.nan)),
    "step": ("badly fitted", ROUGH - PLAIN.signal + (TIME_S > 3)),
    "second shot": ("badly fitted", ROUGH + 0.5 * np.interp(TIME_S - 12, TIME_S, PLAIN.signal)),
}


@pytest.mark.parametrize("fault", SPOILT)
def test_a_spoilt_shot_is_unusable_and_says_why(fault):
    reason, signal = SPOILT[fault]
    found = evaluate(replace(PLAIN, signal=signal), SLAB)
    assert not found.usable
    assert np.isnan(found.diffusivity_m2_s)
    assert found.reason.startswith(reason)
    assert found.reason in found.warnings[0]


def test_nothing_that_a_detector_can_send_raises():
    random = np.random.default_rng(5)
    for _ in range(60):
        count = int(random.choice([0, 3, 25, 60, 400]))
        time = np.sort(random.uniform(random.choice([-1, 0, 0.5]), 1, count).round(3))
        signal = random.normal(size=count).cumsum().round(random.choice([0, 3]))
        found = evaluate(Curve(time, signal, Pulse.rectangular(random.choice([0, 0.1]))), SLAB)
        assert found.usable == np.isfinite(found.u_m2_s)


def test_cowan_10_needs_ten_half_times():
    found = evaluate(replace(PLAIN, signal=np.where(TIME_S < 15, ROUGH, np.nan)), SLAB, "cowan-10")
    assert not found.usable


@pytest.mark.parametrize(("model", "cure"), [("side-loss", "--diameter-mm"), ("best", "parker")])
def test_a_model_that_cannot_be_fitted_is_bad_input(model, cure):
    with pytest.raises(InputError, match=cure):
        evaluate(PLAIN, SLAB, model)


def test_the_disc_without_losses_follows_parkers_series():
    fourier = np.linspace(0.02, 1, 50)
    terms = np.arange(1, 60)[:, None]
    series = 1 + 2 * np.sum((-1.0) ** terms * np.exp(-((terms * np.pi) ** 2) * fourier), axis=0)
    assert FlashedDisc(1, 1, 4).rear_rise(fourier) == pytest.approx(series, abs=2e-4)


def test_a_thin_disc_cools_as_one_lump_through_faces_and_side():
    disc = FlashedDisc(1, 1, 4, face_biot=0.002, side_biot=0.002)
    early, late = disc.rear_rise(np.array([50.0, 100.0]))
    area_over_volume = 2 + 2 / 2
    assert np.log(early / late) / 50 == pytest.approx(0.002 * area_over_volume, rel=0.002)

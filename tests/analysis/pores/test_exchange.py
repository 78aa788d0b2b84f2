from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_analysis import InputError
from rhfa_analysis.pores import MATERIALS, Filling, Known, predict
from rhfa_analysis.pores.exchange import MODELS, classify_exponent, estimate
from rhfa_analysis.properties.gases import GASES
from rhfa_analysis.two_phase import MODELS as TWO_PHASE

B1 = MATERIALS["b1"]
B1_AT_400_C = {"Kr": 0.107, "Ar": 0.121, "N2": 0.137, "He": 0.188}  # Raed (2013), table XXIII


def at_400_c(gas, pressure_pa=1e5):
    return Filling(gas, 673.15, pressure_pa)


def b1_in(*gases, u=0.0):
    return [Known(at_400_c(gas), B1_AT_400_C[gas], u * B1_AT_400_C[gas]) for gas in gases]


def miss_when_left_out(gas, model):
    others = b1_in(*(other for other in B1_AT_400_C if other != gas))
    return predict(B1, others, at_400_c(gas), model).conductivity_w_mk / B1_AT_400_C[gas] - 1


@pytest.mark.parametrize(
    ("name", "model", "change", "tolerance"),
    [
        ("b3", "single-pore", 0.011, 5e-4),
        ("b4", "single-pore", 0.011, 5e-4),
        ("c5", "single-pore", 0.012, 5e-4),
        ("a3", "sector", 0.265, 1e-3),
        ("b1", "sector", 0.042, 5e-4),
    ],
)
def test_published_changes_from_nitrogen_to_helium(name, model, change, tolerance):
    result = estimate(MATERIALS[name], [Known(at_400_c("N2"), 0.1)], at_400_c("He"), model)
    assert result.conductivity_w_mk - 0.1 == pytest.approx(change, abs=tolerance)


@pytest.mark.parametrize(("gas", "percent"), [("Kr", 8.3), ("Ar", 0.8), ("He", -4.9)])
def test_b1_from_nitrogen_alone(gas, percent):
    result = predict(B1, b1_in("N2"), at_400_c(gas))
    assert (result.model, result.exponent, result.warnings) == ("sector", 0.85, ())
    assert 100 * (result.conductivity_w_mk / B1_AT_400_C[gas] - 1) == pytest.approx(
        percent, abs=0.1
    )
    assert abs(result.conductivity_w_mk - B1_AT_400_C[gas]) < 2 * result.u_model_w_mk


@pytest.mark.parametrize("gas", B1_AT_400_C)
def test_three_gases_give_the_fourth_within_5_percent(gas):
    assert abs(miss_when_left_out(gas, "auto")) < 0.05


def test_a_straight_line_misses_by_2_to_8_percent():
    misses = [abs(miss_when_left_out(gas, "line")) for gas in B1_AT_400_C]
    assert (round(100 * min(misses)), round(100 * max(misses))) == (2, 8)


def test_the_misses_on_gases_left_out_enter_the_uncertainty():
    result = predict(B1, b1_in(*B1_AT_400_C), at_400_c("air"))
    misses = [miss_when_left_out(gas, "auto") for gas in B1_AT_400_C]
    assert [each.miss for each in result.left_out] == pytest.approx(misses)
    rms = np.sqrt(np.mean(np.square(misses)))
    assert result.u_w_mk == pytest.approx(rms * result.conductivity_w_mk)


def test_the_uncertainty_covers_the_published_miss_of_c5_in_krypton():
    nitrogen = Known(at_400_c("N2"), 0.49 * at_400_c("N2").bulk_w_mk)
    result = predict(MATERIALS["c5"], [nitrogen], at_400_c("Kr"))
    assert result.u_model_w_mk > 0.1 * result.conductivity_w_mk


@pytest.mark.parametrize("exponent", [0.7, 1.0, 1.6])
def test_the_exponent_is_recovered_from_two_gases(exponent):
    def value(gas):
        return 0.05 + (B1.porosity * at_400_c(gas).in_pores_w_mk(B1.distribution)) ** exponent

    result = predict(B1, [Known(at_400_c(g), value(g)) for g in ("Ar", "He")], at_400_c("Kr"))
    assert result.exponent == pytest.approx(exponent, abs=1e-3)
    assert result.conductivity_w_mk == pytest.approx(value("Kr"), rel=1e-3)


def test_a_change_beyond_the_additive_form_falls_to_the_sector_model():
    known = [Known(at_400_c("N2"), 0.45), Known(at_400_c("He"), 0.82)]
    result = predict(MATERIALS["a1"], known, at_400_c("Ar"))
    assert result.model == "sector"
    assert 0.3 < result.conductivity_w_mk < 0.45


def test_gases_that_conduct_alike_fix_no_exponent():
    known = [Known(at_400_c("N2"), 0.137), Known(at_400_c("air"), 0.136)]
    assert predict(B1, known, at_400_c("He")).exponent_origin == "published"


def test_a_sweep_in_the_target_gas_is_fitted_directly():
    known = [Known(at_400_c("N2", p), 0.09 + 0.1 / (1 + 3e4 / p)) for p in (1e3, 1e4, 4e4, 1e5)]
    result = predict(B1, known, at_400_c("N2", 3e4))
    assert (result.model, result.conductivity_w_mk) == ("pressure", pytest.approx(0.14))


@pytest.mark.parametrize("material", MATERIALS.values(), ids=MATERIALS)
def test_classifying_reproduces_table_xxiv(material):
    assert classify_exponent(material, material.knudsen_ratio) == material.coupling_exponent


def test_an_exponent_that_is_only_classified_costs_certainty():
    own = predict(replace(B1, coupling_exponent=None), b1_in("N2"), at_400_c("He"))
    published = predict(B1, b1_in("N2"), at_400_c("He"))
    assert own.conductivity_w_mk == published.conductivity_w_mk
    assert own.u_w_mk > published.u_w_mk
    assert "second gas" in own.warnings[0]


@pytest.mark.parametrize(
    ("model", "twin"),
    [
        ("bulk", "koglin"),
        ("bulk-kamiuto", "kamiuto"),
        ("bulk-rath", "rath"),
        ("bulk-verschoor", "verschoor"),
        ("bulk-litovsky", "litovsky-shapiro"),
    ],
)
def test_table_xxii_follows_from_the_two_phase_models(model, twin):
    low, high = (
        TWO_PHASE[twin].conductivity_w_mk(
            2.0, at_400_c(gas).bulk_w_mk, B1.porosity, {"evacuated_w_mk": 0.1, "litovsky_m": 1}
        )
        for gas in ("N2", "He")
    )
    result = predict(B1, b1_in("N2"), at_400_c("He"), model)
    assert result.conductivity_w_mk - 0.137 == pytest.approx(high - low)
    assert "overstate" in result.warnings[0]
    assert abs(result.conductivity_w_mk - 0.188) < result.u_w_mk


@pytest.mark.parametrize(
    ("material", "start", "target", "words"),
    [
        (B1, Filling("N2", 300.0), Filling("He", 300.0), "250 to 650 °C"),
        (B1, at_400_c("N2"), at_400_c("N2", 1e3), "1 bar"),
        (B1, at_400_c("N2"), at_400_c("Xe"), "Kr, Ar, N2, He"),
        (replace(B1, porosity=0.3), at_400_c("N2"), at_400_c("He"), "porosities"),
    ],
)
def test_leaving_the_evidence_is_said(material, start, target, words):
    (warning,) = predict(material, [Known(start, 0.137)], target).warnings
    assert words in warning


@settings(max_examples=150)
@given(
    st.sampled_from(list(MATERIALS.values())),
    st.lists(
        st.tuples(
            st.sampled_from(list(GASES)), st.sampled_from([0, 1e2, 1e4, 1e5]), st.floats(0.005, 2)
        ),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from(list(GASES)),
    st.sampled_from(MODELS),
)
def test_an_answer_is_positive_and_finite_or_refused(material, rows, gas, model):
    known = [Known(at_400_c(name, p), value, 0.05 * value) for name, p, value in rows]
    try:
        result = predict(material, known, at_400_c(gas), model)
    except InputError:
        return
    assert 0 < result.conductivity_w_mk < np.inf
    assert 0 <= result.u_w_mk < np.inf


def test_a_value_below_what_the_gas_alone_carries_is_refused():
    with pytest.raises(InputError, match="more heat than was measured"):
        predict(MATERIALS["a3"], [Known(at_400_c("He"), 0.05)], at_400_c("Kr"))

import math

import numpy as np
import pytest
from GTC import ureal
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from rhfa_analysis import InputError
from rhfa_analysis.conductivity import (
    Layer,
    Ring,
    TooFewSpans,
    budget,
    coverage_factor,
    cylinder_conductivity,
    fit_layers,
    fit_means,
    plate_conductivity,
    rounded,
    sphere_conductivity,
    water_heat_flow,
)
from rhfa_analysis.conductivity.uncertainty import error

HOT_K = np.array([500.0, 700, 900, 1100, 1300, 1400])
COLD_K = np.array([300.0, 320, 400, 450, 600, 900])


def bent(t_k):
    return 2e-3 * t_k**0.5 + 40 / t_k + 3e-10 * t_k**3


def means_of(law, hot_k=HOT_K, cold_k=COLD_K):
    return np.array([quad(law, c, h)[0] / (h - c) for h, c in zip(hot_k, cold_k, strict=True)])


def exact_layer(hot_k, cold_k, conductivity):
    hot, cold = (Ring.of([ureal(1, 0)], [ureal(t_k, 0)]) for t_k in (hot_k, cold_k))
    return Layer(hot, cold, conductivity)


def layers_of(values):
    return [exact_layer(*row) for row in zip(HOT_K, COLD_K, values, strict=True)]


def test_cold_water_takes_up_its_handbook_heat():
    # 999.97 kg/m³ and 4205 J/(kg K) at 5 °C.
    assert water_heat_flow(1e-6, 2.0, 278.15) == pytest.approx(8.4098, rel=1e-4)


def test_thin_curved_walls_conduct_like_a_plate():
    plate = plate_conductivity(100.0, 1e-4, 5.0)
    assert plate == pytest.approx(0.002)
    radii = 1 - 5e-5, 1 + 5e-5
    assert cylinder_conductivity(100 * 2 * math.pi, *radii, 5.0) == pytest.approx(plate, rel=1e-6)
    assert sphere_conductivity(100 * 4 * math.pi, *radii, 5.0) == pytest.approx(plate, rel=1e-6)


@pytest.mark.parametrize(("outer_mm", "percent"), [(24, 1.1), (17, 1.9)])
def test_a_tenth_of_a_millimetre_on_the_innermost_radius(outer_mm, percent):
    hot = Ring.of([10 + error(0.1, "radius")], [ureal(700, 0)])
    layer = Layer.between(hot, Ring.of([ureal(outer_mm, 0)], [ureal(500, 0)]), 100.0)
    shift = budget(layer.conductivity)["radius"] / layer.conductivity.x
    assert 100 * shift == pytest.approx(percent, abs=0.05)


@pytest.mark.parametrize("fit", ["means", "layers"])
def test_exact_means_give_a_strongly_bent_law_back(fit):
    means = means_of(bent)
    assert np.abs(means / bent((HOT_K + COLD_K) / 2) - 1).max() > 0.09
    if fit == "means":
        curve = fit_means(HOT_K, COLD_K, means)
    else:
        curve = fit_layers(layers_of([ureal(value, 0.01 * value) for value in means]))
    t_k = np.linspace(300, 1400, 23)
    assert curve.values(t_k) == pytest.approx(bent(t_k), rel=1e-9)
    assert [c.x for c in curve.coefficients] == pytest.approx([2e-3, 40, 3e-10], rel=1e-7)
    assert curve.range_k == (300, 1400)
    assert [curve.extrapolates(t) for t in (298, 300, 1400, 1402)] == [True, False, False, True]


@given(
    st.lists(st.sampled_from([-2, -1, -0.5, 0, 0.5, 1, 2, 3]), min_size=1, max_size=4, unique=True)
)
def test_any_powers_come_back_from_their_own_means(powers):
    def law(t_k):
        return sum((t_k / 700) ** power for power in powers)

    curve = fit_means(HOT_K, COLD_K, means_of(law), powers)
    assert curve.at(650.0).x == pytest.approx(law(650.0), rel=1e-7)


def test_a_ring_of_unequal_radii_is_averaged_exactly():
    def radius_at(t_k, heat_w_m):  # by the Kirchhoff integral from 1500 K at 5 mm
        return ureal(0.005 * math.exp(2 * math.pi * quad(bent, t_k, 1500)[0] / heat_w_m), 1e-5)

    layers = []
    for hot_k, cold_k in zip(HOT_K, COLD_K, strict=True):
        rings = [
            Ring.of([radius_at(t, 2000) for t in readings], [ureal(t, 0) for t in readings])
            for readings in ([hot_k - 40, hot_k, hot_k + 60], [cold_k - 20, cold_k + 20])
        ]
        layers.append(Layer.between(*rings, 2000.0))
    assert fit_layers(layers).at(800.0).x == pytest.approx(bent(800.0), rel=1e-8)


def test_a_shared_error_neither_shrinks_nor_pulls_the_curve_down():
    """Peelle's puzzle: 1.0 and 1.5, each ± 10 %, with 20 % shared, would give 0.88."""
    scale = 1 + error(0.2, "scale")
    values = [scale * value * (1 + error(0.1, "own")) for value in (1.0, 1.5)]
    result = fit_layers([exact_layer(500, 400, v) for v in values], powers=[0]).at(450.0)
    assert result.x == pytest.approx(1.25)
    assert budget(result)["scale"] / result.x == pytest.approx(0.2, rel=0.1)


def test_undeclared_scatter_widens_the_band():
    wobble = 1 + 0.03 * np.array([1, -1, 1, -1, 1, -1])
    curve = fit_layers(layers_of([ureal(v, 0.001 * v) for v in means_of(bent) * wobble]))
    assert 0.02 < curve.excess < 0.06
    assert next(iter(budget(curve.at(800.0)))) == "lack of fit"
    assert curve.coverage_factor > 2.4


def test_the_band_holds_a_material_that_the_law_cannot_follow():
    def straight(t_k):
        return 2e-4 * t_k

    curve = fit_layers(layers_of([ureal(v, 1e-4 * v) for v in means_of(straight)]))
    t_k = np.linspace(300, 1400, 23)
    low, high = curve.band(t_k)
    assert np.abs(curve.values(t_k) / straight(t_k) - 1).max() > 0.02
    assert ((low < straight(t_k)) & (straight(t_k) < high)).all()


def test_a_straight_line_has_the_textbook_uncertainty():
    t_k = np.array([300.0, 400, 500, 600, 700])
    noise = 1e-3 * np.array([1, -2, 0, 2, -1])  # orthogonal to 1, T and T²
    curve = fit_means(t_k, t_k, 1e-4 * t_k + noise, powers=(0, 1))
    scatter = math.sqrt(noise @ noise / 3)
    value = curve.at(650.0)
    assert value.u == pytest.approx(scatter * math.sqrt(1 / 5 + 150**2 / 1e5))
    assert curve.uncertainties(650.0) == pytest.approx(value.u)
    assert coverage_factor(value) == pytest.approx(3.182, abs=1e-3)
    assert curve.residuals == pytest.approx(noise, abs=1e-12)


def test_rows_count_by_their_stated_uncertainty():
    t_k = np.array([400.0, 400.0])
    value = fit_means(t_k, t_k, np.array([1.0, 1.1]), [0], u=np.array([0.1, 0.2])).at(400.0)
    assert (value.x, value.u) == pytest.approx((1.02, 125**-0.5))


def test_with_no_row_to_spare_the_uncertainty_is_unknown_and_not_zero():
    curve = fit_means(HOT_K[:3], COLD_K[:3], means_of(bent)[:3])
    assert curve.at(500.0).x == pytest.approx(bent(500.0))
    assert math.isnan(curve.at(500.0).u)


def test_repeats_of_a_span_are_not_distinct():
    hot_k, cold_k = np.array([500, 500.2, 700, 699.9]), np.array([300, 300.1, 320, 320])
    with pytest.raises(TooFewSpans, match="2 for 3 powers"):
        fit_means(hot_k, cold_k, np.ones(4))


def test_spans_around_one_middle_give_no_slope():
    with pytest.raises(TooFewSpans, match="too much alike"):
        fit_means(np.array([600.0, 700]), np.array([400.0, 300]), np.ones(2), powers=(0, 1))


@pytest.mark.parametrize("powers", [(), (1, 1), (0, 400), (math.nan,)])
def test_impossible_powers_are_refused(powers):
    with pytest.raises(InputError, match="power"):
        fit_means(HOT_K, COLD_K, means_of(bent), powers)


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (0.137123, 0.00196, ("0.1371", "0.0020")),
        (0.137123, 0.00996, ("0.137", "0.010")),
        (1234.5, 123.0, ("1230", "120")),
        (1.3091e-11, 2.3e-13, ("1.309e-11", "0.023e-11")),
        (-0.00001, 0.02, ("0.000", "0.020")),
        (0.5, math.nan, ("0.5", "–")),
    ],
)
def test_values_are_rounded_to_their_uncertainty(value, u, text):
    assert rounded(value, u) == text

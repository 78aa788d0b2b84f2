import numpy as np
import pytest

from rhfa_analysis import InputError
from rhfa_analysis.flash import Capacity, Evaluation, Mean, fit_diffusivity, means_by_temperature
from rhfa_analysis.flash.evaluation import Budget


def shot(value, noise=0.006):
    return Evaluation(True, "", "face-loss", value, Budget(noise, 0.012, 0.0, 0.005))


def test_only_the_noise_averages_out():
    shots = [(500 + i, shot(2.0)) for i in range(4)] + [(501, Evaluation.refused("flat"))]
    low, high = means_by_temperature([(700, shot(3.0)), *shots, (np.nan, shot(9.0))])
    assert (low.shots, low.temperature_k, high.shots) == (4, 501.5, 1)
    assert low.u_m2_s == pytest.approx(2.0 * np.hypot(0.003, 0.013))


def test_scatter_beyond_the_noise_counts():
    (mean,) = means_by_temperature([(500, shot(1.9)), (500, shot(2.1))])
    assert mean.u_random_m2_s == pytest.approx(0.1)


def test_the_curve_has_the_powers_three_two_and_zero_and_keeps_a_shared_error():
    kelvin = np.array([300.0, 500, 700, 900, 1100])
    values = 2e-16 * kelvin**3 - 1e-13 * kelvin**2 + 4e-7
    means = [Mean(t, 6, a, 0.0, 0.01 * a) for t, a in zip(kelvin, values, strict=True)]
    curve = fit_diffusivity(means)
    assert curve.coefficients / [2e-16, -1e-13, 4e-7] == pytest.approx(1)
    value, u = curve.at(600)
    assert u / value == pytest.approx(0.01)
    assert fit_diffusivity(means[:2]) is None


def test_conductivity_is_the_product_and_is_not_extrapolated():
    capacity = Capacity(260, [900, 1100], [400, 800], u_density=0.03, u_heat_capacity=0.04)
    value, u = capacity.conductivity([600, 900], 0.5e-6, 0.06e-6)
    assert (value[0], u[0] / value[0]) == pytest.approx((0.13, 0.13))
    assert np.isnan(value[1])


@pytest.mark.parametrize("given", [(0, [900]), (260, [900, 950]), (260, [1, 2], [500, 400])])
def test_an_impossible_capacity_is_refused(given):
    with pytest.raises(InputError):
        Capacity(*given)

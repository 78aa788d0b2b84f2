import numpy as np
import pytest

from rhfa_analysis import InputError
from rhfa_analysis.pores import Filling, fit_pressure

PRESSURES = np.logspace(1, 5, 12)


def s_curve(pressures):
    return 0.01 + 0.03 * pressures / (pressures + 800)


def test_a_known_pore_is_found_again():
    pressures = np.append(PRESSURES, 0.0)
    values = [0.02 + 0.9 * Filling("Ar", 500.0, p).in_pore_w_mk(2e-5) for p in pressures]
    fit = fit_pressure(pressures, values)
    assert fit.evacuated_w_mk == pytest.approx(0.02)
    assert fit.pore_size_m("Ar", 500.0) == pytest.approx(2e-5, rel=1e-4)
    assert fit.warnings == ()


def test_uncertainties_match_the_spread_of_repeated_sweeps():
    rng = np.random.default_rng(1)
    fits = [
        fit_pressure(PRESSURES, s_curve(PRESSURES) * rng.normal(1, 0.02, 12)) for _ in range(300)
    ]
    for pairs in (
        [(fit.half_pressure_pa, fit.u_half_pressure_pa) for fit in fits],
        [(fit.evacuated_w_mk, fit.u_evacuated_w_mk) for fit in fits],
        [fit.at(500.0) for fit in fits],
    ):
        values, stated = np.transpose(pairs)
        assert np.sqrt(np.mean(stated**2)) == pytest.approx(values.std(), rel=0.12)


def test_three_points_do_not_claim_to_be_exact():
    pressures = np.array([1e2, 1e3, 1e5])
    fit = fit_pressure(pressures, s_curve(pressures))
    assert fit.u_half_pressure_pa > 0.01 * 800
    assert "assumed" in fit.warnings[-1]


def test_a_sweep_on_one_side_of_the_bend_says_so():
    pressures = np.logspace(3, 5, 8)
    assert "vacuum is inferred" in fit_pressure(pressures, s_curve(pressures)).warnings[0]


@pytest.mark.parametrize(
    ("pressures", "values", "words"),
    [
        ([1, 10, 10], [1, 2, 2], "three or more"),
        ([1, 2, 3, 4], [1.1, 1.2, 1.3, 1.4], "no bend"),
        (PRESSURES, 0.05 - s_curve(PRESSURES), "does not rise"),
        ([1, 2, 3, 4], [1, 1, 1, 1], "bend|does not rise"),
        ([-1, 2, 3], [1, 2, 3], "absolute"),
    ],
)
def test_what_is_no_s_curve_is_refused(pressures, values, words):
    with pytest.raises(InputError, match=words):
        fit_pressure(pressures, values)

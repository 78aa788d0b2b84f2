import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rhfa_analysis import InputError
from rhfa_analysis.pores import Filling, baule_accommodation, martin_accommodation
from rhfa_analysis.pores.gas_conduction import GAS_MODELS, kinetic_conductivity_w_mk
from rhfa_analysis.properties.gases import GASES

DIAMETERS = np.logspace(-10, 0, 61)


@pytest.mark.parametrize(("nm", "expected"), [(867, 0.0294), (490, 0.0224), (200, 0.0125)])
def test_nitrogen_in_one_pore_at_400_c(nm, expected):
    assert Filling("N2", 673.15).in_pore_w_mk(nm * 1e-9) == pytest.approx(expected, abs=5e-5)


@given(
    st.sampled_from(list(GASES)),
    st.floats(200, 1500),
    st.floats(0, 6).map(lambda decades: 10**decades),
    st.floats(0.05, 1),
)
def test_conduction_rises_with_size_and_pressure_to_the_bulk_value(gas, t_k, pressure, share):
    filling, denser = (Filling(gas, t_k, p, share) for p in (pressure, 2 * pressure))
    for model in GAS_MODELS:
        values = filling.in_pore_w_mk(DIAMETERS, model)
        assert (values > 0).all()
        assert (np.diff(values) >= 0).all()
        # Prasolov's form jumps where it drops a term, but by less than a doubling gains.
        assert (denser.in_pore_w_mk(DIAMETERS, model) >= values * (1 - 1e-12)).all()
        if model != "zeng":
            assert values.max() <= filling.bulk_w_mk * (1 + 1e-12)
            assert filling.in_pore_w_mk(1e5, model) == pytest.approx(filling.bulk_w_mk, rel=1e-3)


@pytest.mark.parametrize("gas", GASES)
def test_kinetic_theory_gives_the_free_gas(gas):
    """This holds only with the misprints of eqs. 16 and 25 mended."""
    filling = Filling(gas, 273.15)
    assert kinetic_conductivity_w_mk(gas, 273.15) == pytest.approx(filling.bulk_w_mk, rel=0.05)
    assert filling.in_pore_w_mk(1.0, "zeng") == pytest.approx(filling.bulk_w_mk, rel=0.1)


@pytest.mark.parametrize("model", ["tsotsas-martin", "kennard", "kaganer", "wawryk", "prasolov"])
def test_the_models_that_the_thesis_found_to_overlap(model):
    filling = Filling("N2", 298.15)
    expected = filling.in_pore_w_mk(DIAMETERS)
    assert filling.in_pore_w_mk(DIAMETERS, model) == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("model", "jump"),
    # For argon, γ = 5/3: β = 15/8 at full accommodation. Half of it triples the wall's factor.
    [("kistler", 1), ("kaganer", 11.25), ("fricke", 5.625), ("wakao", 6), ("heinemann", 6)],
)
def test_each_jump_at_a_knudsen_number_of_one(model, jump):
    filling = Filling("Ar", 300.0, accommodation=0.5)
    value = filling.in_pore_w_mk(filling.mean_free_path_m, model)
    assert value == pytest.approx(filling.bulk_w_mk / (1 + jump))


def test_wonchala_in_free_molecular_argon():
    """25/18 × √(8 × 208.13 / (π × 300)) × 1.5 × 1e5 Pa × 0.05 nm."""
    assert Filling("Ar", 300.0).in_pore_w_mk(1e-10, "wonchala") == pytest.approx(1.384e-5, rel=2e-3)


def test_a_vacuum_conducts_nothing():
    assert all(Filling("He", 300.0, 0.0).in_pore_w_mk(1e-3, model) == 0 for model in GAS_MODELS)


def test_accommodation():
    assert baule_accommodation("Ar", 39.948e-3) == pytest.approx(0.5)
    assert baule_accommodation("He", 3 * 4.002602e-3, factor=2.4) == pytest.approx(0.45)
    assert martin_accommodation(500.0, a=2.0, b=1.0, c=3.0) == pytest.approx(1 / 11)


@pytest.mark.parametrize(
    "arguments", [("N2", 300.0, -1.0), ("N2", 300.0, np.nan), ("N2", 300.0, 1e5, 0.0), ("N2", 20.0)]
)
def test_an_impossible_filling_is_refused(arguments):
    with pytest.raises(InputError):
        Filling(*arguments)

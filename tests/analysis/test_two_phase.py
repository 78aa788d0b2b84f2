import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rhfa_analysis import InputError
from rhfa_analysis.two_phase import MODELS

PHYSICAL = [model for model in MODELS.values() if model.physical]
SHARES = ("fibre_alignment", "krischer_a", "singh_k", "contact_ratio")
CENTRE = {
    "pore_along_mm": math.sqrt(32),
    "pore_across_mm": math.sqrt(32),
    "gradient_k_m": 50,
    "pores_in_64_cm3": 5,
}
porosities = st.floats(0.001, 0.999)
ratios = st.floats(-5, 3).map(lambda decades: 10**decades)


def value(name, solid, gas, porosity, **constants):
    return MODELS[name].conductivity_w_mk(solid, gas, porosity, constants)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("maxwell-eucken", 0.1649),
        ("son-frey-bicer", 0.1640),
        ("russell", 0.1658),
        ("traustel", 0.1647),
        ("fritz-kirchner", 0.1631),
    ],
)
def test_values_at_a_porosity_of_90_percent(name, expected):
    assert value(name, 1.0, 0.1, 0.9) == pytest.approx(expected, abs=5e-5)


@given(ratios, porosities, st.floats(0, 1))
def test_the_other_printed_forms_are_the_same_formulas(r, psi, a):
    x, edge = (1 - 1 / r) / (1 + 2 / r), psi ** (1 / 3)
    eucken = (1 + 2 * psi * x) / (1 - psi * x)
    son_frey = (1 - edge + psi + (edge - psi) / r) / (1 - edge + edge / r)
    krischer = -r * (psi * r + 1 - psi) / (a * psi * (psi - 1) * (r - 1) ** 2 - r)
    assert value("maxwell-eucken", 1, r, psi) == pytest.approx(eucken)
    assert value("son-frey-bicer", 1, r, psi) == pytest.approx(son_frey)
    assert value("krischer", 1, r, psi, krischer_a=a) == pytest.approx(krischer)


@pytest.mark.parametrize(
    ("solid", "printed"),
    [
        (0.513, [0.284, 0.291, 0.297, 0.303, 0.309, 0.314]),
        (0.323, [0.183, 0.188, 0.192, 0.195, 0.199, 0.202]),
        (0.286, [0.164, 0.168, 0.171, 0.175, 0.178, 0.181]),
        (0.255, [0.147, 0.151, 0.155, 0.158, 0.160, 0.162]),
    ],
)
def test_bicers_table(solid, printed):
    porosity = [0.33, 0.3145, 0.3004, 0.2875, 0.2757, 0.2648]
    ours = [value("son-frey-bicer", solid, 0.0214, each) for each in porosity]
    assert ours == pytest.approx(printed, abs=0.0015)


def test_bicers_worked_example_both_ways():
    assert value("son-frey-bicer", 0.323, 0.0214, 0.3145) == pytest.approx(0.188, abs=5e-4)
    solid = MODELS["son-frey-bicer"].solid_w_mk(0.188, 0.0214, 0.3145)
    assert solid == pytest.approx(0.323, abs=1e-3)


@given(ratios, porosities, st.floats(0, 1))
def test_physical_models_stay_within_the_bounds_over_their_range(ratio, porosity, share):
    low, high = (value(name, 2.0, 2 * ratio, porosity) for name in ("series", "parallel"))
    for model in PHYSICAL:
        if model.holds(ratio, porosity):
            result = model.conductivity_w_mk(2.0, 2 * ratio, porosity, dict.fromkeys(SHARES, share))
            assert low * (1 - 1e-8) <= result <= high * (1 + 1e-8), model.name


@given(porosities, st.floats(0, 1))
def test_equal_phases_give_their_conductivity(porosity, share):
    """Koglin's factor of two thirds forbids it, and its range ends far before."""
    for model in PHYSICAL:
        if model.name != "koglin" and model.holds(0.001, porosity):
            result = model.conductivity_w_mk(0.7, 0.7, porosity, dict.fromkeys(SHARES, share))
            assert result == pytest.approx(0.7), model.name


def test_koglin_leaves_the_bounds_at_a_ratio_near_one_half():
    assert value("koglin", 1, 0.4, 0.9) > value("series", 1, 0.4, 0.9)
    assert value("koglin", 1, 0.5, 0.9) < value("series", 1, 0.5, 0.9)


@given(ratios, ratios, porosities, st.data())
def test_no_model_returns_a_negative_or_infinite_value(solid, gas, porosity, data):
    for model in MODELS.values():
        constants = {
            each.name: data.draw(st.floats(max(each.low, -100), min(each.high, 100)))
            for each in model.constants
        }
        try:
            assert 0 < model.conductivity_w_mk(solid, gas, porosity, constants) < math.inf
        except InputError:
            continue


@pytest.mark.parametrize("model", PHYSICAL, ids=lambda model: model.name)
def test_inverting_finds_the_solid_again(model):
    constants = dict.fromkeys(SHARES, 0.3)
    measured = model.conductivity_w_mk(0.2, 0.04, 0.5, constants)
    assert model.solid_w_mk(measured, 0.04, 0.5, constants) == pytest.approx(0.2)


@pytest.mark.parametrize(("measured", "words"), [(0.1, "any solid"), (0.0333, "hardly depends")])
def test_an_ill_posed_inversion_is_refused(measured, words):
    with pytest.raises(InputError, match=words):
        MODELS["series"].solid_w_mk(measured, 0.03, 0.9)


def test_the_square_cell():
    assert value("square-cell", 100, 1, 0.5, contact_ratio=0.2) == pytest.approx(27.99, abs=0.005)


def test_why_senthil_kumars_printed_square_is_not_used():
    def printed(alpha, contact=0.2):
        e = (-contact + math.sqrt(contact**2 + 0.5 * (1 - 2 * contact))) / (1 - 2 * contact)
        bar = e * contact
        middle = e * (1 - contact) * (alpha + e * (1 - alpha)) / (e * (alpha - 1) * (1 - e) + 1)
        top = (1 - e) * (alpha + (1 - alpha) * bar) / (bar * (1 - bar) * (alpha - 1) + 1)
        return alpha / (bar + middle + top)

    assert printed(100) == pytest.approx(28.24, abs=0.005)
    assert (
        printed(0.1)
        < value("series", 0.1, 1, 0.5)
        < value("square-cell", 0.1, 1, 0.5, contact_ratio=0.2)
    )


@pytest.mark.parametrize("contact", [0.0, 0.2, 1.0])
@pytest.mark.parametrize("ratio", [0.1, 20, 1000])
@pytest.mark.parametrize(("name", "corners"), [("square", 4), ("hexagon", 6), ("octagon", 8)])
def test_cells_against_thin_layers_of_the_regular_polygon(name, corners, ratio, contact):
    side, y = 0.3, (np.arange(200_000) + 0.5) / 200_000 / 2  # in a cell of width 1
    apothem = side / 2 / math.tan(math.pi / corners)
    normals = [math.pi / 2 - 2 * math.pi * k / corners for k in range(1, corners // 2)]
    prism = np.min([(apothem - y * math.sin(n)) / math.cos(n) for n in normals], axis=0)
    share = 2 * np.maximum(np.where(y < apothem, prism, 0), contact * side / 2)
    share[y < contact * side / 2] = 1
    expected = 1 / np.mean(1 / (1 + (ratio - 1) * share))
    ours = value(f"{name}-cell", ratio, 1, 1 - share.mean(), contact_ratio=contact)
    assert ours == pytest.approx(expected, rel=2e-4)


@pytest.mark.parametrize("gas", [0.01, 0.9995, 1.01, 30])
def test_jefferson_against_thin_columns_through_the_sphere(gas):
    radius = (0.3 * 3 / (4 * math.pi)) ** (1 / 3)
    r = (np.arange(20_000) + 0.5) / 20_000 * radius
    chord = 2 * np.sqrt(radius**2 - r**2)
    through = np.average(1 / (chord / gas + 2 * radius - chord), weights=r)
    covered = math.pi * radius**2
    expected = 1 - covered + covered / (1 / through + 1 - 2 * radius)
    assert value("jefferson", 1, gas, 0.3) == pytest.approx(expected, rel=1e-4)


def test_models_with_free_constants_reduce_to_known_ones():
    phases = (2.0, 0.05, 0.8)
    series, parallel = value("series", *phases), value("parallel", *phases)
    sides = {"solid_parallel": 0.2, "gas_parallel": 0.8, "solid_series": 0, "gas_series": 0}
    layers = {"solid_parallel": 0, "gas_parallel": 0, "solid_series": 5, "gas_series": 1.25}
    assert value("ibrahim", *phases, **sides) == pytest.approx(parallel)
    assert value("ibrahim", *phases, **layers) == pytest.approx(series)
    weights = {f"chaurasia_{k}": v for k, v in zip("abcdn", (0.2, 0.2, 0.8, 0.8, 0.3), strict=True)}
    assert value("chaurasia", *phases, **weights) == pytest.approx(parallel**0.3 * series**0.7)
    assert value("singh", *phases, singh_k=0.3) == pytest.approx(parallel**0.3 * series**0.7)
    areas = {"a_solid": 0.1, "a_gas": 0.4, "a_mixed": 0.5, "l_solid": 0.2, "l_gas": 0.8}
    mixed = value("harper-sahrigi", *phases, f1=1, f2=1, f3=1, **areas)
    assert mixed == pytest.approx(parallel + series / 2)
    assert value("stark-fricke", *phases, fibre_alignment=0) == pytest.approx(parallel)
    assert value("bolt", *phases, bolt_l=0) == pytest.approx(value("son-frey-bicer", *phases))
    assert value("rath", *phases, radiation_w_mk=0.01) == pytest.approx(0.04 * 2 + 0.96 * 0.06)


def test_cheilytko_at_the_centre_and_in_a_corner():
    assert value("cheilytko-1", 0.5, 0.026, 0.1, **CENTRE) == pytest.approx(0.046)
    assert value("cheilytko-2", 0.5, 0.026, 0.1, **CENTRE) == pytest.approx(0.04065)
    top = dict(zip(CENTRE, (8, 8, 90, 9), strict=True))
    assert value("cheilytko-1", 0.5, 0.026, 0.1, **top) == pytest.approx(0.07956)
    assert value("cheilytko-2", 0.5, 0.026, 0.1, **top) == pytest.approx(0.11201)


def test_cheilytko_turns_negative_in_its_own_range_and_is_refused_there():
    refused = []
    for corner in itertools.product((4, 8), (4, 8), (10, 90), (1, 9)):
        try:
            value("cheilytko-1", 0.5, 0.026, 0.1, **dict(zip(CENTRE, corner, strict=True)))
        except InputError:
            refused.append(corner)
    assert (4, 8, 90, 1) in refused
    with pytest.raises(InputError, match="from 4 to 8"):
        value("cheilytko-2", 0.5, 0.026, 0.1, **CENTRE | {"pore_along_mm": 2})


def test_a_constant_that_the_paper_omits_is_never_invented():
    with pytest.raises(InputError, match="needs --constant for contact_ratio"):
        value("octagon-cell", 1, 0.1, 0.5)

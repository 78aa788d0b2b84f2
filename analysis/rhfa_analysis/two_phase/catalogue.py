"""Every two-phase model, with its source, range and constants."""

import math
from collections.abc import Callable
from functools import partial

from rhfa_analysis.two_phase import cells, formulas
from rhfa_analysis.two_phase.model import Constant, Model

_RADIATION = Constant("radiation_w_mk", default=0.0)
_CONVECTION = Constant("convection_w_mk", default=0.0)
_MACROPORES = (
    Constant("pore_along_mm", 4, 8),
    Constant("pore_across_mm", 4, 8),
    Constant("gradient_k_m", 10, 90),
    Constant("pores_in_64_cm3", 1, 9),
)


def _free(names: str) -> tuple[Constant, ...]:
    return tuple(Constant(name) for name in names.split())


def _share(name: str) -> tuple[Constant]:
    return (Constant(name, 0, 1),)


def _empirical(
    name: str,
    source: str,
    formula: Callable[..., float],
    constants: tuple[Constant, ...],
    range: str = "",
) -> Model:
    words = range or "where its constants were fitted"
    return Model(name, source, formula, words, constants=constants, physical=False)


def _cell(name: str, outline: cells.Outline, least_porosity: float) -> Model:
    return Model(
        f"{name}-cell",
        "Senthil Kumar et al. 2010",
        partial(cells.unit_cell, outline),
        "λg/λs ≥ 0.001" + (f", porosity ≥ {least_porosity}" if least_porosity else ""),
        lambda ratio, porosity: ratio >= 0.001 and porosity >= least_porosity,
        _share("contact_ratio"),
    )


_ALL = (
    Model("series", "lower bound", formulas.series),
    Model("parallel", "upper bound", formulas.parallel),
    Model("maxwell-eucken", "Eucken 1932; Maxwell 1954", formulas.maxwell_eucken),
    Model("son-frey-bicer", "Son Frey 1932; Bicer et al.", formulas.cubic_pores),
    Model("russell", "Russell 1935", formulas.russell),
    Model(
        "traustel",
        "Traustel et al. 1961",
        formulas.traustel,
        "λg/λs ≤ 0.9",
        lambda ratio, porosity: ratio <= 0.9,
    ),
    Model("fritz-kirchner", "Fritz and Kirchner 1973", formulas.fritz_kirchner),
    Model(
        "koglin",
        "Koglin 1967",
        formulas.koglin,
        "λg/λs ≤ 0.3, porosity ≥ 0.5",
        lambda ratio, porosity: ratio <= 0.3 and porosity >= 0.5,
    ),
    Model("lichtenecker", "Lichtenecker 1924", formulas.lichtenecker),
    Model(
        "stark-fricke",
        "Stark and Fricke 1993",
        formulas.stark_fricke,
        "fibres",
        constants=_share("fibre_alignment"),
    ),
    Model("krischer", "Krischer 1956", formulas.krischer, constants=_share("krischer_a")),
    Model("singh", "Singh 2004", formulas.singh, constants=_share("singh_k")),
    Model(
        "jefferson",
        "Jefferson et al. 1958",
        formulas.jefferson,
        "porosity ≤ 0.52",
        lambda ratio, porosity: porosity <= formulas.CLOSEST_SPHERES,
    ),
    Model(
        "rath",
        "Rath et al. 1990",
        formulas.rath,
        "λg/λs ≤ (1 − ψ)/(2 − ψ)",
        lambda ratio, porosity: ratio <= (1 - porosity) / (2 - porosity),
        (_RADIATION,),
    ),
    _cell("square", cells.SQUARE, 0),
    _cell("hexagon", cells.HEXAGON, 0.36),
    _cell("octagon", cells.OCTAGON, 0.18),
    _empirical(
        "harper-sahrigi",
        "Harper and Sahrigi 1964",
        formulas.harper_sahrigi,
        _free("f1 f2 f3 a_solid a_gas a_mixed l_solid l_gas"),
    ),
    _empirical(
        "chaurasia",
        "Chaurasia et al. 1978",
        formulas.chaurasia,
        _free("chaurasia_a chaurasia_b chaurasia_c chaurasia_d") + _share("chaurasia_n"),
    ),
    _empirical(
        "verschoor",
        "Verschoor et al. 1952",
        formulas.verschoor,
        (_RADIATION, _CONVECTION),
        "fibres; λs is what they carry",
    ),
    _empirical("bolt", "Bolt 1986", formulas.bolt, (Constant("bolt_l", -math.inf), _RADIATION)),
    _empirical(
        "litovsky-shapiro",
        "Litovsky and Shapiro 1996",
        formulas.litovsky_shapiro,
        (Constant("litovsky_m"), _RADIATION, _CONVECTION),
    ),
    _empirical("kamiuto", "Kamiuto et al. 1984", formulas.kamiuto, _free("evacuated_w_mk")),
    _empirical(
        "ibrahim",
        "Ibrahim et al. 2023",
        formulas.ibrahim,
        _free("solid_parallel gas_parallel solid_series gas_series"),
    ),
    _empirical(
        "cheilytko-1", "Cheilytko 2016", formulas.cheilytko_effects, _MACROPORES, "air, 4 to 8 mm"
    ),
    _empirical(
        "cheilytko-2", "Cheilytko 2016", formulas.cheilytko_coded, _MACROPORES, "air, 4 to 8 mm"
    ),
)
MODELS = {model.name: model for model in _ALL}

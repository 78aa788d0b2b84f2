"""`rhfa two-phase`."""

from typing import TYPE_CHECKING, Annotated, Any

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, print_table
from rhfa_daq.cli.pores import options as o

if TYPE_CHECKING:
    from rhfa_analysis.two_phase import Model


def two_phase(
    solid_w_mk: Annotated[float | None, o.number("The solid's: gives the material's.")] = None,
    conductivity_w_mk: Annotated[
        float | None, o.number("The material's: gives the solid's.")
    ] = None,
    material: Annotated[str | None, o.text("a1 to c5: its porosity and its pores.")] = None,
    porosity: o.Porosity = None,
    bulk_density_kg_m3: o.BulkDensity = None,
    solid_density_kg_m3: o.SolidDensity = None,
    gas: Annotated[str, o.text("In the pores; N2 by default.")] = "N2",
    temperature_c: Annotated[float, o.number("Of the gas.")] = 25.0,
    pressure_mbar: Annotated[float, o.number("Of the gas.")] = 1000.0,
    gas_w_mk: Annotated[float | None, o.number("The pores' own, in place of --gas.")] = None,
    model: Annotated[list[str] | None, o.text("Only this one; repeat for several.")] = None,
    constant: Annotated[
        list[str] | None, o.text("One that a model leaves to you; repeatable.", "NAME=X")
    ] = None,
    json: JsonFlag = False,
) -> None:
    """Compare the two-phase models for a material, or invert them for its solid."""
    from rhfa_analysis.pores import MATERIALS, Filling, built_in
    from rhfa_analysis.pores.checks import require_porosity, require_positive
    from rhfa_analysis.two_phase import MODELS
    from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

    if (solid_w_mk is None) == (conductivity_w_mk is None):
        raise InputError("Give either --solid-w-mk or --conductivity-w-mk.")
    published = built_in(material or "")
    if material and not published:
        raise InputError(
            f"{material!r} is not one of {', '.join(MATERIALS)}. For your own, give --porosity, "
            "and as --gas-w-mk the gas in the pores that `rhfa pores` prints."
        )
    porosity = o.given_porosity(porosity, bulk_density_kg_m3, solid_density_kg_m3)
    if porosity is None and published:
        porosity = published.porosity
    if porosity is None:
        raise InputError("Give --material, --porosity, or both densities.")
    if gas_w_mk is None:
        filling = Filling(gas, temperature_c + ZERO_C, pressure_mbar * PA_PER_MBAR)
        gas_w_mk = filling.in_pores_w_mk(published.distribution) if published else filling.bulk_w_mk
    if unknown := [name for name in model or [] if name not in MODELS]:
        raise InputError(f"{unknown[0]!r} is no model. Use one of {', '.join(MODELS)}.")
    require_positive("The conductivity", solid_w_mk or conductivity_w_mk or 0.0)
    require_positive("The gas's conductivity", gas_w_mk)
    require_porosity(porosity)
    constants = _constants(constant or [])
    rows = [
        _row(MODELS[name], solid_w_mk, conductivity_w_mk, gas_w_mk, porosity, constants)
        for name in model or MODELS
    ]
    if model and all(row["problem"] for row in rows):
        raise InputError(rows[0]["problem"])
    if json:
        print_json({"porosity": porosity, "gas_w_mk": gas_w_mk, "models": rows})
    else:
        print(f"Porosity {porosity:.4g}, and {gas_w_mk:.4g} W/(m K) in the pores")
        _print(rows, "solid_w_mk" if solid_w_mk is None else "conductivity_w_mk")


def _constants(pairs: list[str]) -> dict[str, float]:
    from rhfa_analysis.tables import parse_number
    from rhfa_analysis.two_phase import MODELS

    names = dict.fromkeys(each.name for model in MODELS.values() for each in model.constants)
    constants = {}
    for pair in pairs:
        name, _, text = pair.partition("=")
        if name not in names or (value := parse_number(text)) is None:
            raise InputError(
                f"--constant {pair}: write NAME=NUMBER with one of {', '.join(names)}."
            )
        constants[name] = value
    return constants


def _row(
    model: "Model",
    solid: float | None,
    conductivity: float | None,
    gas: float,
    porosity: float,
    constants: dict[str, float],
) -> dict[str, Any]:
    from rhfa_analysis.two_phase import MODELS

    row: dict[str, Any] = {"model": model.name, "source": model.source, "range": model.range}
    row |= {"solid_w_mk": solid, "conductivity_w_mk": conductivity}
    try:
        if solid is None:
            solid = model.solid_w_mk(conductivity or 0.0, gas, porosity, constants)
        value = model.conductivity_w_mk(solid, gas, porosity, constants)
    except InputError as error:
        return row | {"in_range": None, "within_bounds": None, "problem": str(error)}
    low, high = (MODELS[n].conductivity_w_mk(solid, gas, porosity) for n in ("series", "parallel"))
    return row | {
        "solid_w_mk": solid,
        "conductivity_w_mk": value,
        "in_range": model.holds(gas / solid, porosity),
        "within_bounds": low * (1 - 1e-9) <= value <= high * (1 + 1e-9),
        "problem": "",
    }


def _print(rows: list[dict[str, Any]], key: str) -> None:
    def remark(row: dict[str, Any]) -> str:
        faults = {f"holds for {row['range']}": "in_range", "out of bounds": "within_bounds"}
        return "; ".join(words for words, key in faults.items() if not row[key])

    print_table(
        ["Model", "Solid W/(m K)" if key == "solid_w_mk" else "W/(m K)", "Source", ""],
        [
            [row["model"], f"{row[key]:.4g}", row["source"], remark(row)]
            for row in rows
            if not row["problem"]
        ],
    )
    for row in rows:
        if row["problem"]:
            print(row["problem"])

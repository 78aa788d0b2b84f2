"""`rhfa predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, print_table, warn
from rhfa_daq.cli.paths import is_run
from rhfa_daq.cli.pores import options as o

if TYPE_CHECKING:
    from rhfa_daq.prediction.sources import Source


def predict(
    source: Annotated[
        Path | None, typer.Argument(help="A run, or a table of gases and conductivities.")
    ] = None,
    material: Annotated[str | None, o.text("a1 to c5, or a porosimetry file.")] = None,
    gas: Annotated[
        list[str] | None, o.text("A measured gas; repeat for several. Of a run: use only these.")
    ] = None,
    conductivity_w_mk: Annotated[list[float] | None, o.number("One for each --gas.")] = None,
    pressure_mbar: Annotated[
        list[float] | None, o.number("One for all gases, or one for each; 1000 by default.")
    ] = None,
    u_percent: Annotated[float, o.number("Standard uncertainty of typed or tabled values.")] = 6.0,
    temperature_c: Annotated[float | None, o.number("Of measurement and prediction.")] = None,
    to: Annotated[list[str] | None, o.text("The gas to predict; repeat for several.")] = None,
    to_pressure_mbar: Annotated[float | None, o.number("By default the measured one.")] = None,
    model: Annotated[
        str,
        o.text(
            "auto (default), sector, additive, line, pressure, single-pore, bulk, bulk-kamiuto, "
            "bulk-rath, bulk-verschoor or bulk-litovsky."
        ),
    ] = "auto",
    exponent: Annotated[float | None, o.number("The coupling exponent, if you know it.")] = None,
    accommodation: o.Accommodation = 1.0,
    porosity: o.Porosity = None,
    bulk_density_kg_m3: o.BulkDensity = None,
    solid_density_kg_m3: o.SolidDensity = None,
    pressure_unit: o.PressureUnit = None,
    diameter_unit: o.DiameterUnit = None,
    contact_angle_deg: o.ContactAngle = None,
    surface_tension_n_m: o.SurfaceTension = None,
    kind: o.VolumeKind = None,
    size_column: o.SizeColumn = None,
    volume_column: o.VolumeColumn = None,
    sample: o.SampleName = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Conductivity in another gas or at another pressure, from the pore structure."""
    given = dict(locals())
    from rhfa_daq.prediction.questions import Question
    from rhfa_daq.settings.section import PA_PER_MBAR

    measured = _source(source, _names(gas), given)
    if not (material := material or measured.material):
        raise InputError("Give --material: a built-in one, a1 to c5, or a porosimetry file.")
    porosity = o.given_porosity(porosity, bulk_density_kg_m3, solid_density_kg_m3)
    solid, warnings = o.load_material(material, porosity, o.intrusion_options(given))
    if not to and to_pressure_mbar is None and source is None and len(_names(gas)) < 2:
        raise InputError("Say what to predict: give --to GAS or --to-pressure-mbar.")
    question = Question(solid, measured, model.lower(), exponent, accommodation)
    to_pa = None if to_pressure_mbar is None else to_pressure_mbar * PA_PER_MBAR
    answers = [question.answer(*target) for target in measured.targets(_names(to), to_pa)]
    warnings += measured.warnings
    if json:
        everything = [*warnings, *dict.fromkeys(w for each in answers for w in each["warnings"])]
        print_json(
            {**answers[0], "material": solid.name, "predictions": answers, "warnings": everything}
        )
    for answer in answers:
        if not json:
            _print(answer)
        prefix = f"{answer['gas']}: " if len(answers) > 1 else ""
        for warning in answer["warnings"]:
            shared = all(warning in other["warnings"] for other in answers)
            warnings.append(warning if shared else prefix + warning)
    for warning in dict.fromkeys(warnings):
        warn(warning)


def _names(repeated: list[str] | None) -> list[str]:
    from rhfa_analysis.properties.gases import lookup

    return [lookup(name).name for names in repeated or [] for name in names.split(",")]


def _source(path: Path | None, gases: list[str], given: dict[str, Any]) -> "Source":
    from rhfa_daq.prediction import sources
    from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

    values = given["conductivity_w_mk"] or []
    pressures = [mbar * PA_PER_MBAR for mbar in given["pressure_mbar"] or []]
    t_k = None if given["temperature_c"] is None else given["temperature_c"] + ZERO_C
    if not 0 <= (u := given["u_percent"] / 100) < 1:
        raise InputError("Give --u-percent between 0 and 100.")
    if path is None:
        return sources.from_values(gases, values, pressures, t_k, u)
    if values or pressures:
        raise InputError(
            f"{path} gives the conductivities and their pressures. Leave out --conductivity-w-mk "
            "and --pressure-mbar; --to-pressure-mbar names the pressure to predict."
        )
    if is_run(path):
        return sources.from_run(path, gases, t_k)
    return sources.from_table(path, gases, t_k, u, given["decimal"])


def _print(answer: dict[str, Any]) -> None:
    print(
        f"{answer['gas']} at {answer['temperature_c']:g} °C and {answer['pressure_mbar']:g} mbar: "
        f"{o.with_u(answer)} W/(m K), standard uncertainty"
    )
    how = f"  {answer['model']} model, from {', '.join(answer['from'])}"
    if answer["exponent"]:
        how += f"; exponent {answer['exponent']:.2f} ({answer['exponent_origin']})"
    print(f"{how}; Knudsen ratio {answer['knudsen_ratio']:.2f}")
    if answer["measured_w_mk"]:
        miss = answer["conductivity_w_mk"] / answer["measured_w_mk"] - 1
        print(f"  measured, and not used: {answer['measured_w_mk']:.4g} (missed by {miss:+.1%})")
    elif answer["left_out"]:
        rows = [
            [
                f"{each['gas']}, {each['pressure_mbar']:g} mbar",
                f"{each['measured_w_mk']:.4g}",
                f"{each['predicted_w_mk']:.4g}",
                f"{each['miss_percent']:+.1f} %",
            ]
            for each in answer["left_out"]
        ]
        print_table(["Left out", "Measured", "From the others", "Miss"], rows)
    if len(answer["curve"]) > 1:
        rows = [
            [f"{each['temperature_c']:g}", o.with_u(each), f"{each['measured_w_mk'] or '':.4}"]
            for each in answer["curve"]
        ]
        print_table(
            ["°C", "Predicted, W/(m K)", "Measured" if answer["measured_w_mk"] else ""], rows
        )

"""Options that these commands share, and the material that they describe."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from rhfa_analysis import InputError

if TYPE_CHECKING:
    from rhfa_analysis.pores import IntrusionOptions, Material


def text(help: str, metavar: str = "NAME") -> Any:
    return typer.Option(help=help, metavar=metavar, show_default=False)


def number(help: str) -> Any:
    return typer.Option(help=help, metavar="X")


PressureUnit = Annotated[str | None, text("Of the file's pressures, such as psi or MPa.", "UNIT")]
DiameterUnit = Annotated[str | None, text("Of the file's pore sizes, such as nm or um.", "UNIT")]
ContactAngle = Annotated[float | None, number("Of mercury; 130 is assumed.")]
SurfaceTension = Annotated[float | None, number("Of mercury; 0.485 is assumed.")]
VolumeKind = Annotated[
    Literal["cumulative", "incremental", "log-differential", "differential"] | None,
    typer.Option(help="What the volume's column holds, if its heading does not say."),
]
SizeColumn = Annotated[str | None, text("Heading or number of the pressure or size column.")]
VolumeColumn = Annotated[str | None, text("Heading or number of the volume's column.")]
SampleName = Annotated[str | None, text("One of the file's samples, by name or number.")]
Sheet = Annotated[str | None, text("The workbook's sheet.")]
Decimal = Annotated[
    Literal["point", "comma"] | None, typer.Option(help="The decimal mark, where it is in doubt.")
]
Porosity = Annotated[float | None, number("As a fraction; or give both densities.")]
BulkDensity = Annotated[float | None, number("With the pores.")]
SolidDensity = Annotated[float | None, number("Without the pores, as by a pycnometer.")]
Accommodation = Annotated[float, number("Thermal accommodation of the gas at the pores' walls.")]


def intrusion_options(given: dict[str, Any]) -> "IntrusionOptions":
    """From a command's arguments, which carry the same names."""
    from dataclasses import fields

    from rhfa_analysis.pores import IntrusionOptions

    return IntrusionOptions(**{field.name: given[field.name] for field in fields(IntrusionOptions)})


def given_porosity(porosity: float | None, bulk: float | None, solid: float | None) -> float | None:
    from rhfa_analysis.pores import porosity_from_densities

    if bulk is None and solid is None:
        return porosity
    if bulk is None or solid is None or porosity is not None:
        raise InputError("Give --porosity, or --bulk-density-kg-m3 with --solid-density-kg-m3.")
    return porosity_from_densities(bulk, solid)


def published(name: str) -> "Material | None":
    """The built-in material of this name, or None for the name of a file."""
    from rhfa_analysis.pores import MATERIALS, built_in

    if Path(name).is_file():
        return None
    if (material := built_in(name)) is None:
        raise InputError(
            f"{name}: no such file or built-in material. Give a porosimetry file, or one of "
            f"{', '.join(MATERIALS)}."
        )
    return material


def load_material(
    name: str, porosity: float | None, options: "IntrusionOptions"
) -> tuple["Material", list[str]]:
    """A built-in material or the one in a porosimetry file, and warnings."""
    from dataclasses import replace

    from rhfa_analysis.pores import Material, read_porosimetry

    if material := published(name):
        return (material if porosity is None else replace(material, porosity=porosity)), []
    samples = read_porosimetry(name, options)
    if len(samples) > 1:
        names = ", ".join(sample.name for sample in samples)
        raise InputError(f"{name} holds the samples {names}. Choose one with --sample.")
    if porosity is None:
        raise InputError(
            f"{name} does not give the porosity. Give --porosity, or --bulk-density-kg-m3 with "
            "--solid-density-kg-m3."
        )
    return Material(samples[0].name, porosity, samples[0].distribution), list(samples[0].warnings)


def with_u(answer: dict[str, Any], key: str = "conductivity_w_mk", u_key: str = "u_w_mk") -> str:
    from rhfa_analysis.conductivity import rounded

    return " ± ".join(rounded(answer[key], answer[u_key]))

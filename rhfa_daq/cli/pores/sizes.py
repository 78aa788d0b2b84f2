"""`rhfa pores`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from rhfa_daq.cli.console import JsonFlag, print_json, print_table, warn
from rhfa_daq.cli.paths import require_new_picture
from rhfa_daq.cli.pores import options as o

if TYPE_CHECKING:
    from rhfa_analysis.pores import Filling, Material, PoreSample

_SIZES = {
    "d10_nm": "d10, the large end",
    "d50_nm": "d50, the median",
    "d90_nm": "d90, the small end",
    "mean_nm": "Mean",
    "most_frequent_nm": "Most frequent",
    "largest_nm": "Largest",
    "smallest_nm": "Smallest",
}


def pores(
    file: Annotated[str, typer.Argument(help="An intrusion curve, or a material: a1 to c5.")],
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
    bulk_density_kg_m3: o.BulkDensity = None,
    solid_density_kg_m3: o.SolidDensity = None,
    gas: Annotated[str, typer.Option(help="For the Knudsen regimes.", metavar="NAME")] = "N2",
    temperature_c: Annotated[float, o.number("Of the gas.")] = 25.0,
    pressure_mbar: Annotated[float, o.number("Of the gas.")] = 1000.0,
    accommodation: o.Accommodation = 1.0,
    gas_model: Annotated[str, o.text("Of conduction in a pore; sherman by default.")] = "sherman",
    plot: Annotated[Path | None, o.text("Draw into this new PNG, SVG or PDF.", "FILE")] = None,
    json: JsonFlag = False,
) -> None:
    """Pore sizes from mercury intrusion, and the Knudsen regimes of a gas in them."""
    given = dict(locals())
    from rhfa_analysis.pores import Filling, PoreSample, read_porosimetry
    from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

    require_new_picture(plot)
    filling = Filling(gas, temperature_c + ZERO_C, pressure_mbar * PA_PER_MBAR, accommodation)
    porosity = o.given_porosity(None, bulk_density_kg_m3, solid_density_kg_m3)
    if material := o.published(file):
        samples = [PoreSample(material.name, material.distribution, None, "", material.source, ())]
    else:
        samples = read_porosimetry(file, o.intrusion_options(given))
    answers = [_describe(each, material, porosity, filling, gas_model) for each in samples]
    if plot:
        from rhfa_daq.prediction.plots import save_distributions

        save_distributions(samples, filling, plot)
    warnings = _warnings(samples)
    if json:
        conditions = {
            "gas": filling.gas,
            "temperature_c": temperature_c,
            "pressure_mbar": pressure_mbar,
            "mean_free_path_nm": filling.mean_free_path_m * 1e9,
            "free_gas_w_mk": filling.bulk_w_mk,
        }
        print_json({**answers[0], **conditions, "samples": answers, "warnings": warnings})
    else:
        _print(
            answers, f"{filling.gas} at {temperature_c:g} °C and {pressure_mbar:g} mbar", filling
        )
    for warning in warnings:
        warn(warning)


def _describe(
    sample: "PoreSample",
    material: "Material | None",
    porosity: float | None,
    filling: "Filling",
    gas_model: str,
) -> dict[str, Any]:
    sizes = sample.distribution
    metres: dict[str, float | None] = {f"d{p}_nm": sizes.percentile_m(p) for p in (10, 50, 90)}
    if material:  # three published percentiles say nothing of the tails, which decide these
        metres |= {"mean_nm": None, "most_frequent_nm": material.most_frequent_m}
        metres |= {"largest_nm": None, "smallest_nm": None}
    else:
        metres |= {"mean_nm": sizes.mean_m, "most_frequent_nm": sizes.most_frequent_m}
        metres |= {"largest_nm": sizes.percentile_m(0.5), "smallest_nm": sizes.percentile_m(99.5)}
    return {
        "sample": sample.name,
        **{key: size and size * 1e9 for key, size in metres.items()},
        "porosity": porosity or (material and material.porosity),
        "volume": sample.volume,
        "volume_unit": sample.volume_unit,
        "regimes": sizes.regimes(filling.mean_free_path_m),
        "pore_gas_w_mk": filling.in_pores_w_mk(sizes, gas_model),
        "method": sample.method,
        "distribution": {
            "diameter_nm": sizes.diameters_m * 1e9,
            "share_above": sizes.shares,
            "share_per_decade": sizes.density(sizes.diameters_m),
        },
    }


def _warnings(samples: list["PoreSample"]) -> list[str]:
    """Each once, with the sample's name unless it concerns them all."""
    return list(
        dict.fromkeys(
            text if all(text in other.warnings for other in samples) else f"{sample.name}: {text}"
            for sample in samples
            for text in sample.warnings
        )
    )


def _print(answers: list[dict[str, Any]], conditions: str, filling: "Filling") -> None:
    def row(name: str, key: str, unit: str = "") -> list[list[str]]:
        cells = [f"{float(f'{a[key]:.4g}'):g} {unit}" if a[key] else "" for a in answers]
        return [[name, *cells]] if any(cells) else []

    headings = ["", *(answer["sample"] for answer in answers)]
    rows = [line for key, name in _SIZES.items() for line in row(name, key, "nm")]
    rows += row("Intruded volume", "volume", answers[0]["volume_unit"]) + row(
        "Porosity", "porosity"
    )
    print_table(headings, rows, "Pore diameters, by volume")
    print(f"{conditions}: mean free path {filling.mean_free_path_m * 1e9:.4g} nm")
    rows = [
        [regime.replace("_", " ").capitalize(), *(f"{a['regimes'][regime]:.1%}" for a in answers)]
        for regime in answers[0]["regimes"]
    ]
    print_table(headings, rows + row("Gas in the pores", "pore_gas_w_mk", "W/(m K)"))
    for answer in answers:
        print(f"{answer['sample']}: {answer['method']}")

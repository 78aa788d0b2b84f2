"""`rhfa flash`: thermal diffusivity from laser flash shots."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, print_table, warn
from rhfa_daq.cli.paths import is_run
from rhfa_daq.record.folder import JOURNAL, RECORD

if TYPE_CHECKING:
    from rhfa_analysis.flash import Capacity
    from rhfa_analysis.tables import DecimalMark
    from rhfa_daq.flash.batch import Given
    from rhfa_daq.flash.results import FlashResults

commands = typer.Typer()

_MOST_EXPLAINED = 12


def _finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("give a finite number.")
    return value


def _number(about: str, least: float | None = 0) -> Any:
    return typer.Option(help=about, min=least, callback=_finite, show_default=False)


def _milli(value: float | None) -> float | None:
    return None if value is None else value / 1e3


Number = float | None


@commands.command()
def flash(
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="Shot files, folders of them, or a run.")
    ],
    thickness_mm: Annotated[Number, _number("Needed where the file has none.")] = None,
    diameter_mm: Annotated[Number, _number("Lets the models with side loss take part.")] = None,
    pulse_ms: Annotated[Number, _number("Width of the laser's pulse.")] = None,
    model: Annotated[
        str | None,
        typer.Option(
            help="auto (the default), face-loss, side-loss, radiation, penetration, spot,"
            " radiation-side, penetration-side, parker, cowan-5, cowan-10 or clark-taylor."
        ),
    ] = None,
    u_thickness_mm: Annotated[Number, _number("Its standard uncertainty; 0.005.")] = None,
    time_zero_ms: Annotated[Number, _number("When the pulse began, if not at 0.", None)] = None,
    u_time_zero_ms: Annotated[Number, _number("Standard uncertainty of time zero.")] = None,
    spot_mm: Annotated[Number, _number("Diameter of the laser's spot.")] = None,
    view_mm: Annotated[Number, _number("Diameter of what the detector sees.")] = None,
    temperature_c: Annotated[Number, _number("The sample's temperature.", -273.15)] = None,
    density_kg_m3: Annotated[Number, _number("With the heat capacity, gives λ.")] = None,
    heat_capacity_j_kgk: Annotated[
        str | None, typer.Option(help="One value, or a table by °C: 200:950,600:1100.")
    ] = None,
    u_density_percent: Annotated[float, _number("Its standard uncertainty; 2.")] = 2.0,
    u_heat_capacity_percent: Annotated[float, _number("Its standard uncertainty; 5.")] = 5.0,
    time_unit: Annotated[str | None, typer.Option(help="Of a plain table: s, ms or us.")] = None,
    time_column: Annotated[str | None, typer.Option(help="Its name or number.")] = None,
    signal_column: Annotated[str | None, typer.Option(help="Its name or number.")] = None,
    sheet: Annotated[str | None, typer.Option(help="The sheet of a workbook.")] = None,
    decimal: Annotated[
        str | None, typer.Option(help="A table's decimal mark: point or comma.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Thermal diffusivity from laser flash shots: Linseis, FlashLine, Kvant, NETZSCH or tables."""
    from rhfa_analysis.flash import Capacity, read_shot_file
    from rhfa_daq.flash.batch import Given, evaluate_files
    from rhfa_daq.flash.results import FlashResults
    from rhfa_daq.settings.section import ZERO_C

    given = Given(
        model=model and model.lower(),
        thickness_m=_milli(thickness_mm),
        diameter_m=_milli(diameter_mm),
        u_thickness_m=_milli(u_thickness_mm),
        spot_m=_milli(spot_mm),
        view_m=_milli(view_mm),
        pulse_s=_milli(pulse_ms),
        time_zero_s=_milli(time_zero_ms),
        u_time_zero_s=_milli(u_time_zero_ms),
        temperature_k=None if temperature_c is None else temperature_c + ZERO_C,
    )
    capacity = None
    if density_kg_m3 is not None and heat_capacity_j_kgk is not None:
        values, celsius = _heat_capacities(heat_capacity_j_kgk)
        shares = u_density_percent / 100, u_heat_capacity_percent / 100
        capacity = Capacity(density_kg_m3, values, [c + ZERO_C for c in celsius], *shares)
    elif density_kg_m3 is not None or heat_capacity_j_kgk is not None:
        raise InputError("A conductivity needs both --density-kg-m3 and --heat-capacity-j-kgk.")

    read = partial(
        read_shot_file,
        time_unit=time_unit,
        time_column=time_column,
        signal_column=signal_column,
        sheet=sheet,
        decimal=cast("DecimalMark | None", decimal),
    )
    if len(files) == 1 and is_run(files[0]) and not _is_folder_of_shots(files[0]):
        results = _of_run(files[0], given, capacity)
    else:
        results = FlashResults(evaluate_files(files, given, read), capacity)
    if results.capacity and not results.series:
        warn("A conductivity needs a usable shot of known temperature; see --temperature-c.")
    if as_json:
        print_json(results.as_json())
    else:
        _print_results(results)


def _is_folder_of_shots(path: Path) -> bool:
    return path.is_dir() and not any((path / name).exists() for name in (RECORD, JOURNAL))


def _of_run(path: Path, given: "Given", capacity: "Capacity | None") -> "FlashResults":
    from rhfa_daq.flash.shots import FlashRun
    from rhfa_daq.record import open_run

    if given.temperature_k is not None:
        raise InputError("--temperature-c is for files. A run has each shot's own temperature.")
    results = FlashRun(open_run(path), given=given).results()
    return replace(results, capacity=capacity or results.capacity)


def _heat_capacities(text: str) -> tuple[list[float], list[float]]:
    """The values, and their temperatures in °C if there are any."""
    try:
        if ":" not in text:
            return [float(text)], []
        pairs = sorted((float(c), float(v)) for c, v in (p.split(":") for p in text.split(",")))
    except ValueError:
        raise InputError(
            f"--heat-capacity-j-kgk: {text!r} is no number, and no table like 200:950,600:1100."
        ) from None
    return [value for _, value in pairs], [celsius for celsius, _ in pairs]


def _shown(value: float, form: str = ".4g") -> str:
    return format(value, form) if math.isfinite(value) else "–"


def _print_results(results: "FlashResults") -> None:
    shots = [shot.as_json() for shot in results.shots]
    print_table(
        ["Shot", "°C", "a, mm²/s", "u, mm²/s", "Model"],
        [
            [
                f"{shot['shot']} {shot['atmosphere']}".strip(),
                _shown(shot["temperature_c"], ".1f"),
                _shown(shot["diffusivity_mm2_s"]),
                _shown(shot["u_mm2_s"], ".2g"),
                shot["model"] if shot["usable"] else "unusable",
            ]
            for shot in shots
        ],
    )
    notes: dict[str, list[str]] = {}
    for shot in shots:
        explained = shot["usable"] and len(shots) <= _MOST_EXPLAINED
        for note in (*[shot["reason"]] * explained, *shot["warnings"]):
            notes.setdefault(note, []).append(shot["shot"])
    for note, labels in notes.items():
        print(f"{'All shots' if len(labels) == len(shots) > 1 else ', '.join(labels)}: {note}")
    if len(shots) > _MOST_EXPLAINED:
        print("--json says why each model was chosen.")
    if results.series and (len(shots) > 1 or results.capacity):
        _print_means(results)


def _print_means(results: "FlashResults") -> None:
    columns = {
        "atmosphere": ("In", "s"),
        "temperature_c": ("°C", ".1f"),
        "shots": ("Shots", "d"),
        "diffusivity_mm2_s": ("a, mm²/s", ".4g"),
        "u_mm2_s": ("u, mm²/s", ".2g"),
    }
    if results.capacity:
        columns |= {"conductivity_w_mk": ("λ, W/(m K)", ".4g"), "u_w_mk": ("u, W/(m K)", ".2g")}
    if not results.series[0].atmosphere:
        del columns["atmosphere"]
    rows = [
        [row[key] if form == "s" else _shown(row[key], form) for key, (_, form) in columns.items()]
        for row in results.mean_rows()
    ]
    print()
    print_table([heading for heading, _ in columns.values()], rows, "Means")
    for curve in results.curve_rows():
        print(
            f"{curve['atmosphere']} a = {curve['a_mm2_s_k3']:.5g} T³ {curve['b_mm2_s_k2']:+.5g} T²"
            f" {curve['c_mm2_s']:+.5g} mm²/s, T in K,"
            f" from {curve['from_c']:.0f} to {curve['to_c']:.0f} °C".strip()
        )

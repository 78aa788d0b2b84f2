"""`rhfa fit`, `rhfa report` and `rhfa export`."""

import math
import re
from pathlib import Path
from typing import Annotated, Any

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, warn
from rhfa_daq.cli.paths import is_run

commands = typer.Typer()

_DEFAULT_POWERS = "0.5,-1,3"
_RANGE_C = (-273.15, 10_000)

RunPath = Annotated[Path, typer.Argument(help="A run's folder, or its run.h5.")]
Powers = Annotated[str, typer.Option(help="Powers of T in kelvin that make up the law.")]
CorrectionsFile = Annotated[
    Path | None, typer.Option(help="A corrections file. Default: corrections.toml in the run.")
]


def _for_tables(about: str) -> Any:
    return typer.Option(help=f"Tables: {about}", show_default=False)


@commands.command()
def fit(
    context: typer.Context,
    source: Annotated[Path, typer.Argument(help="A run, or a table (CSV, text or workbook).")],
    powers: Powers = _DEFAULT_POWERS,
    at: Annotated[str, typer.Option(help="Temperatures in °C, such as 300,400.")] = "",
    corrections: CorrectionsFile = None,
    as_json: JsonFlag = False,
    sheet: Annotated[str | None, _for_tables("the workbook's sheet.")] = None,
    decimal: Annotated[str | None, _for_tables("point or comma.")] = None,
    hot_column: Annotated[str | None, _for_tables("the hot face, by heading or number.")] = None,
    cold_column: Annotated[str | None, _for_tables("the cold face.")] = None,
    temperature_column: Annotated[str | None, _for_tables("that of point values.")] = None,
    conductivity_column: Annotated[str | None, _for_tables("the conductivity.")] = None,
    heat_flow_column: Annotated[str | None, _for_tables("the heat flow.")] = None,
    gas_column: Annotated[str | None, _for_tables("the gas; each gets its own curve.")] = None,
    u_column: Annotated[str | None, _for_tables("each row's standard uncertainty.")] = None,
    temperature_unit: Annotated[str | None, _for_tables("C, K or F.")] = None,
    conductivity_unit: Annotated[str | None, _for_tables("such as W/mK or mW/mK.")] = None,
    heat_flow_unit: Annotated[str | None, _for_tables("such as W or mW.")] = None,
    length_unit: Annotated[str | None, _for_tables("such as mm or m.")] = None,
    geometry: Annotated[str | None, _for_tables("plate, cylinder or sphere.")] = None,
    thickness_mm: Annotated[float | None, _for_tables("a plate's thickness.")] = None,
    area_mm2: Annotated[float | None, _for_tables("a plate's metering area.")] = None,
    length_mm: Annotated[float | None, _for_tables("a cylinder's metering length.")] = None,
    inner_radius_mm: Annotated[float | None, _for_tables("of a cylinder or sphere.")] = None,
    outer_radius_mm: Annotated[float | None, _for_tables("of a cylinder or sphere.")] = None,
    specimens: Annotated[int | None, _for_tables("2 for a two-sided hot plate.")] = None,
    u_percent: Annotated[float | None, _for_tables("each row's own uncertainty.")] = None,
    shared_u_percent: Annotated[float | None, _for_tables("the one that all rows share.")] = None,
) -> None:
    """Fit the true conductivity to a run or to a table of measurements."""
    from rhfa_analysis.conductivity.table import TableOptions
    from rhfa_daq.cli.fit_output import print_fits, summarise
    from rhfa_daq.results import evaluate, fit_table

    law, at_c = _powers(powers), _temperatures_c(at)
    for_tables = _table_options(context.params)
    if not source.exists():
        raise InputError(f"{source}: there is no such run or table. Check the path.")
    if is_run(source):
        if for_tables:
            raise InputError(
                f"{_flag(next(iter(for_tables)))} is for tables. Correct a run with --corrections."
            )
        results = evaluate(source, corrections, law)
        fits, warnings = results.fits, results.warnings
        more: dict[str, Any] = {
            "simulated": results.run.simulated,
            "corrections": results.setup.changes(),
            "checks": [vars(check) for check in results.checks],
        }
    else:
        if corrections:
            raise InputError("--corrections is for runs. Correct a table in the table itself.")
        shared = for_tables.pop("shared_u_percent", 0.0)
        table = fit_table(source, law, TableOptions(**for_tables), shared)
        fits, warnings, more = table.fits, table.warnings, {"reading": table.reading}

    answer = summarise(source, fits, at_c, warnings) | more
    if as_json:
        print_json(answer)
    else:
        print_fits(answer)
    for warning in answer["warnings"]:
        warn(warning)


@commands.command()
def report(
    run: RunPath,
    out: Annotated[Path | None, typer.Option(help="Default: report.html in the run.")] = None,
    corrections: CorrectionsFile = None,
    powers: Powers = _DEFAULT_POWERS,
    as_json: JsonFlag = False,
) -> None:
    """Write a run's report as one HTML file, and its figures as SVG."""
    from rhfa_daq.report import write_report

    path = write_report(run, out, corrections, _powers(powers))
    if as_json:
        print_json({"report": str(path)})
    else:
        print(path)


@commands.command()
def export(
    run: RunPath,
    out: Annotated[Path | None, typer.Option(help="A folder. Default: export in the run.")] = None,
    corrections: CorrectionsFile = None,
    powers: Powers = _DEFAULT_POWERS,
    as_json: JsonFlag = False,
) -> None:
    """Write a run's scans, points and curves as CSV tables."""
    from rhfa_daq.results import export_run

    paths = [str(path) for path in export_run(run, out, corrections, _powers(powers))]
    if as_json:
        print_json({"files": paths})
    else:
        print(*paths, sep="\n")


def _numbers(text: str, option: str) -> list[float]:
    try:
        numbers = [float(part) for part in text.replace("−", "-").replace(",", " ").split()]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(
            f"{option}: {text!r} is not a list of numbers. Write them with decimal points and "
            "commas between them."
        )
    return numbers


def _powers(text: str) -> list[float]:
    powers = _numbers(text, "--powers")
    if re.search(r"(?<![\d.])0,5(?![\d.])", text):
        warn("--powers: 0,5 was read as the two powers 0 and 5. For a square root write 0.5.")
    return powers


def _temperatures_c(text: str) -> list[float]:
    at_c = _numbers(text, "--at")
    if not all(_RANGE_C[0] < t_c <= _RANGE_C[1] for t_c in at_c):
        raise InputError(f"--at: give temperatures in °C, between {_RANGE_C[0]} and {_RANGE_C[1]}.")
    return at_c


def _table_options(parameters: dict[str, Any]) -> dict[str, Any]:
    common = ("source", "powers", "at", "corrections", "as_json")
    given = {name: v for name, v in parameters.items() if name not in common and v is not None}
    for name, value in given.items():
        if isinstance(value, float | int) and not 0 < value < math.inf:
            raise InputError(f"{_flag(name)}: give a number above zero, not {value:g}.")
    return given


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")

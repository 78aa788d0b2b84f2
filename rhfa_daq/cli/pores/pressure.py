"""`rhfa pressure`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, print_table, warn
from rhfa_daq.cli.paths import is_run
from rhfa_daq.cli.pores import options as o


def pressure(
    source: Annotated[Path, typer.Argument(help="A run, or a table of pressure and conductivity.")],
    gas: Annotated[str | None, o.text("Chooses the gas, or names a table's only one.")] = None,
    temperature_c: Annotated[float | None, o.number("Likewise for the temperature.")] = None,
    at_mbar: Annotated[list[float] | None, o.number("Predict here; repeat for several.")] = None,
    accommodation: o.Accommodation = 1.0,
    pressure_unit: o.PressureUnit = None,
    sheet: o.Sheet = None,
    decimal: o.Decimal = None,
    json: JsonFlag = False,
) -> None:
    """Evacuated conductivity, half pressure and effective pore size from a pressure sweep."""
    from rhfa_daq.prediction import sweeps
    from rhfa_daq.settings.section import ZERO_C

    t_k = None if temperature_c is None else temperature_c + ZERO_C
    if is_run(source):
        found, warnings = sweeps.sweeps_in_run(source, gas, t_k)
    else:
        found, warnings = sweeps.sweeps_in_table(source, gas, t_k, pressure_unit, sheet, decimal)
    fits, failures = [], []
    for sweep in found:
        try:
            fits.append(sweeps.describe(sweep, at_mbar or [], accommodation))
        except InputError as error:
            failures.append(f"{_label(sweep.gas, sweep.t_k and sweep.t_k - ZERO_C)}: {error}")
    if not fits:
        raise InputError(f"{source}: {failures[0]}")
    for fit in fits:
        for text in fit["warnings"]:
            shared = all(text in other["warnings"] for other in fits)
            warnings.append(
                text if shared else f"{_label(fit['gas'], fit['temperature_c'])}: {text}"
            )
    warnings = list(dict.fromkeys(warnings + failures))
    if json:
        print_json({"fits": fits, "warnings": warnings})
    else:
        _print(fits)
        if not is_run(source):
            print("The uncertainties are those of the scatter: add your instrument's calibration.")
    for warning in warnings:
        warn(warning)


def _label(gas: str | None, temperature_c: float | None) -> str:
    temperature = "" if temperature_c is None else f"{temperature_c:z.0f} °C"
    return f"{gas or ''} {temperature}".strip() or "the sweep"


def _print(fits: list[dict[str, Any]]) -> None:
    labels = [_label(fit["gas"], fit["temperature_c"]) for fit in fits]
    keys = ("evacuated_w_mk", "gas_w_mk", "half_pressure_pa", "pore_size_nm")
    print_table(
        ["", "Evacuated W/(m K)", "Gas part W/(m K)", "Half pressure Pa", "Pore size nm", "Miss %"],
        [
            [
                label,
                *(o.with_u(fit, key, f"u_{key}") if fit[key] else "" for key in keys),
                f"{fit['worst_miss_percent']:.1f}",
            ]
            for label, fit in zip(labels, fits, strict=True)
        ],
        "λ = evacuated + gas part / (1 + half pressure / p)",
    )
    if fits[0]["curve"]:
        print_table(
            ["W/(m K)", *(f"{point['pressure_mbar']:g} mbar" for point in fits[0]["curve"])],
            [
                [label, *(o.with_u(p) for p in fit["curve"])]
                for label, fit in zip(labels, fits, strict=True)
            ],
        )

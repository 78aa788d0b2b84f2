"""Pressure sweeps from a table or a run: one fit for each gas and temperature."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from rhfa_analysis import InputError
from rhfa_analysis.pores import fit_pressure
from rhfa_analysis.pores.measurements import read_measurements
from rhfa_analysis.properties.gases import lookup
from rhfa_analysis.tables import DecimalMark
from rhfa_daq.prediction.sources import from_run
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C

# Rows this close in temperature are one sweep: a thermostat never repeats itself exactly.
_SAME_TEMPERATURE_K = 2.5


class Sweep(NamedTuple):
    """`u_shared` is the relative error that all its points have in common."""

    gas: str | None
    t_k: float | None
    pressures_pa: list[float]
    conductivities_w_mk: list[float]
    u_shared: float = 0.0


def sweeps_in_table(
    path: Path,
    gas: str | None,
    t_k: float | None,
    pressure_unit: str | None,
    sheet: str | None,
    decimal: DecimalMark | None,
) -> tuple[list[Sweep], list[str]]:
    """`gas` and `t_k` choose among the rows, or say what the table does not."""
    readings, warnings = read_measurements(
        path, pressure_unit=pressure_unit, sheet=sheet, decimal=decimal
    )
    sweeps: list[Sweep] = []
    for _, value, row_gas, row_k, pressure_pa in readings:
        if pressure_pa is None:
            raise InputError(f"{path} has no pressure. Head its column `pressure (mbar)`.")
        row_gas, row_k = row_gas or gas, row_k or t_k
        if (gas and (row_gas or "").lower() != gas.lower()) or (t_k and not _same(row_k, t_k)):
            continue
        sweep = next((s for s in sweeps if s.gas == row_gas and _same(s.t_k, row_k)), None)
        if sweep is None:
            sweeps.append(sweep := Sweep(row_gas, row_k, [], []))
        sweep.pressures_pa.append(pressure_pa)
        sweep.conductivities_w_mk.append(value)
    if not sweeps:
        raise InputError(f"{path} has no row in this gas at this temperature. Leave them out.")
    return sweeps, warnings


def sweeps_in_run(path: Path, gas: str | None, t_k: float | None) -> tuple[list[Sweep], list[str]]:
    """From the run's curves, at `t_k` or else at round temperatures."""
    source = from_run(path, [lookup(gas).name] if gas else [], t_k)
    sweeps = []
    for name in source.chosen or dict.fromkeys(p.filling.gas for p in source.at(source.t_k)):
        for at_k in [t_k] if t_k else source.curve_k or [source.t_k]:
            points = [point for point in source.at(at_k) if point.filling.gas == name]
            pressures = [point.filling.pressure_pa for point in points]
            values = [point.conductivity_w_mk for point in points]
            shared = max(point.u_w_mk / point.conductivity_w_mk for point in points)
            sweeps.append(Sweep(name, at_k, pressures, values, shared))
    return sweeps, source.warnings


def describe(sweep: Sweep, at_mbar: Sequence[float], accommodation: float) -> dict[str, Any]:
    """The fit as plain data in the user's units."""
    fit = fit_pressure(sweep.pressures_pa, sweep.conductivities_w_mk)
    warnings, pore_nm = list(fit.warnings), None
    if sweep.gas and sweep.t_k:
        try:
            pore_nm = fit.pore_size_m(sweep.gas, sweep.t_k, accommodation) * 1e9
        except InputError as error:
            warnings.append(f"No pore size. {error}")
    else:
        warnings.append("The pore size needs the gas and the temperature: --gas, --temperature-c.")

    def total(value: float, u: float) -> float:
        return math.hypot(u, sweep.u_shared * value)

    predicted = [(mbar, *fit.at(mbar * PA_PER_MBAR)) for mbar in at_mbar]
    return {
        "gas": sweep.gas,
        "temperature_c": sweep.t_k and round(sweep.t_k - ZERO_C, 6),
        "points": len(sweep.pressures_pa),
        "evacuated_w_mk": fit.evacuated_w_mk,
        "u_evacuated_w_mk": total(fit.evacuated_w_mk, fit.u_evacuated_w_mk),
        "gas_w_mk": fit.gas_w_mk,
        "u_gas_w_mk": total(fit.gas_w_mk, fit.u_gas_w_mk),
        "half_pressure_pa": fit.half_pressure_pa,
        "u_half_pressure_pa": fit.u_half_pressure_pa,
        "pore_size_nm": pore_nm,
        "u_pore_size_nm": pore_nm and pore_nm * fit.u_half_pressure_pa / fit.half_pressure_pa,
        "worst_miss_percent": 100 * fit.worst_miss,
        "curve": [
            {"pressure_mbar": mbar, "conductivity_w_mk": value, "u_w_mk": total(value, u)}
            for mbar, value, u in predicted
        ],
        "warnings": warnings,
    }


def _same(one_k: float | None, other_k: float | None) -> bool:
    return abs((one_k or 0.0) - (other_k or 0.0)) <= _SAME_TEMPERATURE_K

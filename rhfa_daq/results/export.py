"""Tidy CSV files: one observation a row, with the unit in each heading."""

import csv
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from rhfa_analysis import InputError
from rhfa_analysis.conductivity import DEFAULT_POWERS, budget
from rhfa_daq.record import Run, open_run
from rhfa_daq.results import summary
from rhfa_daq.results.corrections import Corrections
from rhfa_daq.results.evaluation import Results, evaluate
from rhfa_daq.results.fits import fitted
from rhfa_daq.results.levels import EvaluatedPoint
from rhfa_daq.results.measurement import SOURCES
from rhfa_daq.settings.section import M3_S_PER_L_H, PA_PER_MBAR, ZERO_C
from rhfa_drivers.roles import Flag

Row = dict[str, Any]
Tables = dict[str, Iterable[Row]]  # by the file's name, without .csv

_SCANS_AT_ONCE = 20_000
_CURVE_STEP_K = 10
_TELLING_HEADINGS = 3


def export_run(
    run: Run | Path | str,
    out: Path | str | None = None,
    corrections: Corrections | Path | str | None = None,
    powers: Sequence[float] = DEFAULT_POWERS,
) -> list[Path]:
    """Writes the tables to `out`, by default `export` in the run's folder, and lists them."""
    run = run if isinstance(run, Run) else open_run(run)
    tables: Tables = {"scans": _scans(run), "events": _events(run)}
    if run.kind == "radial":
        tables |= result_tables(evaluate(run, corrections, powers))
    else:
        from rhfa_daq.flash.export import flash_tables

        tables |= flash_tables(run, corrections)
    folder = Path(out or run.folder / "export")
    files = {folder / f"{name}.csv": rows for name, rows in tables.items()}
    if folder.resolve() != (run.folder / "export").resolve():
        files = {path: _unless_foreign(path, iter(rows)) for path, rows in files.items()}
    folder.mkdir(parents=True, exist_ok=True)
    return [write_csv(path, rows) for path, rows in files.items()]


def _unless_foreign(path: Path, rows: Iterator[Row]) -> Iterable[Row]:
    """An earlier export may be replaced, but not a user's own table of the same name."""
    first = list(islice(rows, 1))
    if path.is_file() and path.stat().st_size:
        start = ",".join(islice(first[0], _TELLING_HEADINGS)).encode() if first else None
        with path.open("rb") as file:
            if start is None or file.read(len(start)) != start:
                raise InputError(f"{path} would be overwritten. Move it, or name another folder.")
    return chain(first, rows)


def write_csv(path: Path, rows: Iterable[Row]) -> Path:
    """UTF-8 that a spreadsheet opens safely. The first row's keys are the headings."""
    draft = path.with_name(path.name + ".tmp")
    try:
        with draft.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            for number, row in enumerate(rows):
                if number == 0:
                    writer.writerow(map(_cell, row))
                writer.writerow(map(_cell, row.values()))
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value


def _scans(run: Run) -> Iterator[Row]:
    for start in range(0, run.status().scans, _SCANS_AT_ONCE):
        scans = run.scans(start, start + _SCANS_AT_ONCE)
        names = ["time_s", *scans.values]
        flags: list[list[str]] = [[] for _ in scans.time_s]
        for name, codes in scans.flags.items():
            for row in np.flatnonzero(codes):
                flags[row].append(f"{name}:{Flag(codes[row]).name.lower()}")
        numbers = np.column_stack([scans.time_s, *scans.values.values()]).tolist()
        for values, flagged in zip(numbers, flags, strict=True):
            yield dict(zip(names, values, strict=True), flags=" ".join(flagged))


def _events(run: Run) -> Iterator[Row]:
    for event in run.events():
        yield {
            "time_s": event.time_s,
            "kind": event.kind,
            "severity": event.severity,
            "text": event.text,
        }


def result_tables(results: Results) -> Tables:
    """Points, layers, curves, coefficients and budget. Each row names its sample."""
    tables = {
        "points": (_point(point, len(results.setup.sample.radii_mm)) for point in results.points),
        "layers": _layers(results),
        "curves": _curves(results),
        "coefficients": _coefficients(results),
        "budget": _budget(results),
    }
    sample = {"sample": results.setup.sample.name}
    return {name: [sample | row for row in rows] for name, rows in tables.items()}


def _point_key(point: EvaluatedPoint) -> Row:
    return {
        "point": point.number,
        "gas": point.raw.gas,
        "pressure_mbar": point.raw.pressure_pa / PA_PER_MBAR,
        "level_c": summary.celsius(point.raw.level_k),
        "used": not point.left_out,
    }


def _point(point: EvaluatedPoint, thermocouples: int) -> Row:
    raw, heat = point.raw, point.heat
    row = _point_key(point) | {
        "left_out": point.left_out,
        "flags": " ".join(raw.flags),
        "start_s": raw.start_s,
        "end_s": raw.end_s,
        "repeat": raw.repeat + 1,
        "purity": raw.purity,
        "flow_l_h": heat and heat.flow_m3_s / M3_S_PER_L_H,
        "water_rise_k": heat and heat.rise_k,
        "water_heat_w": heat and heat.water_w,
        "room_heat_w": heat and heat.room_w,
        "lower_guard_heat_w": heat and heat.guards_w[0],
        "upper_guard_heat_w": heat and heat.guards_w[1],
        "heat_flow_w": heat and heat.sample_w.x,
        "u_heat_flow_w": heat and heat.sample_w.u,
    }
    for end in ("top", "bottom"):
        row[f"{end}_cooler_l_h"] = raw.means.get(f"{end}_cooler_m3_s", math.nan) / M3_S_PER_L_H
    for index in range(thermocouples):
        t_k = point.temperatures_k.get(index)
        row[f"sample_{index + 1}_c"] = None if t_k is None else summary.celsius(t_k.x)
    for name in ("inner", "outer", "combined"):
        layer = point.layers.get(name)
        row[f"{name}_w_mk"] = layer and layer.conductivity.x
        row[f"u_{name}_w_mk"] = layer and layer.conductivity.u
    return row


def _layers(results: Results) -> Iterator[Row]:
    for point in results.points:
        for name, layer in point.layers.items():
            shares = budget(layer.conductivity)
            yield _point_key(point) | {
                "layer": name,
                "hot_c": summary.celsius(layer.span_k[0]),
                "cold_c": summary.celsius(layer.span_k[1]),
                "conductivity_w_mk": layer.conductivity.x,
                "u_w_mk": layer.conductivity.u,
                **{f"u_{s.replace(' ', '_')}_w_mk": shares.get(s, 0.0) for s in SOURCES},
            }


def _curves(results: Results) -> Iterator[Row]:
    for fit, curve in fitted(results.fits):
        low_c, high_c = map(summary.celsius, curve.range_k)
        first_c = math.ceil(low_c / _CURVE_STEP_K) * _CURVE_STEP_K
        for t_c in range(first_c, math.floor(high_c) + 1, _CURVE_STEP_K):
            entry = summary.curve_entry(curve, t_c + ZERO_C)
            del entry["budget_w_mk"], entry["extrapolated"]
            yield summary.series_entry(fit) | entry


def _coefficients(results: Results) -> Iterator[Row]:
    for fit, curve in fitted(results.fits):
        for index, power in enumerate(curve.powers):
            yield summary.series_entry(fit) | {
                "name": summary.letter(index),
                "power": power,
                "unit": f"W/(m K^{power + 1:g})",
                "value": curve.coefficients[index].x,
                "u": curve.coefficients[index].u,
                **{
                    f"covariance_with_{summary.letter(other)}": covariance
                    for other, covariance in enumerate(curve.covariance[index].tolist())
                },
            }


def _budget(results: Results) -> Iterator[Row]:
    for fit, curve in fitted(results.fits):
        for t_k in fit.round_temperatures_k():
            place = summary.series_entry(fit) | {"temperature_c": summary.celsius(t_k)}
            for source, u in budget(curve.at(t_k)).items():
                yield place | {"source": source, "u_w_mk": u}

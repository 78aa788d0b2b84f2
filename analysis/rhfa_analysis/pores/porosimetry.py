"""Reads mercury intrusion tables as users copy them out."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.columns import Curve, Size, find_curves, kind_of, size_of
from rhfa_analysis.pores.distribution import Array, Distribution, washburn_diameter_m
from rhfa_analysis.pores.intrusion import Kind, evaluate_intrusion
from rhfa_analysis.tables import DecimalMark, Table, read_table

# Assumed where the user gives none: reported to be one maker's usual settings.
_CONTACT_ANGLE_DEG = 130.0
_SURFACE_TENSION_N_M = 0.485


@dataclass(frozen=True)
class IntrusionOptions:
    """What a file may leave unsaid. Each value overrides the file."""

    pressure_unit: str | None = None
    diameter_unit: str | None = None
    contact_angle_deg: float | None = None
    surface_tension_n_m: float | None = None
    kind: Kind | None = None
    size_column: str | None = None
    volume_column: str | None = None
    sample: str | None = None
    sheet: str | None = None
    decimal: DecimalMark | None = None


@dataclass(frozen=True)
class PoreSample:
    """`volume` is all that was intruded, in `volume_unit`. `method` says how it was read."""

    name: str
    distribution: Distribution
    volume: float | None
    volume_unit: str
    method: str
    warnings: tuple[str, ...]


def read_porosimetry(path: Path | str, options: IntrusionOptions | None = None) -> list[PoreSample]:
    """Every sample in the file, or the one that `options.sample` names."""
    options = options or IntrusionOptions()
    if options.pressure_unit and options.diameter_unit:
        raise InputError("Give --pressure-unit or --diameter-unit, not both.")
    table = read_table(
        path,
        sheet=options.sheet,
        decimal=options.decimal,
        containing=("pressure", "diameter", "radius", "cumulative", "intrusion"),
    )
    curves = _curves(table, options)
    parts = [
        (" ".join(filter(None, (group, name))) or table.path.stem, curve, rows)
        for group, rows in _row_groups(table).items()
        for name, curve in zip(_names(curves), curves, strict=True)
    ]
    if options.sample is not None:
        parts = [parts[_index_of(table, [name for name, *_ in parts], options.sample)]]
    samples, failures = [], []
    for name, curve, rows in parts:
        try:
            samples.append(_sample(table, name, curve, rows, options))
        except InputError as error:
            failures.append(f"{error} ({name} is left out.)" if len(parts) > 1 else str(error))
    if not samples:
        raise InputError(failures[0])
    shared = (*table.warnings, *failures)
    return [replace(sample, warnings=(*shared, *sample.warnings)) for sample in samples]


def _curves(table: Table, options: IntrusionOptions) -> list[Curve]:
    numeric = [column for column in table.columns if column.is_numeric]
    unnamed: Size = "diameter" if options.diameter_unit else "pressure"
    curves = find_curves(numeric)
    sizes = curves[0].sizes if curves else {size: c for c in numeric if (size := size_of(c))}
    if options.size_column:
        column = table.column(options.size_column)
        sizes = {size_of(column) or ("diameter" if column.measures("length") else unnamed): column}
    elif not sizes and len(numeric) == 2:
        sizes = {"diameter" if numeric[0].measures("length") else unnamed: numeric[0]}
    if options.volume_column and sizes:
        volume = table.column(options.volume_column)
        if not options.size_column:  # of several samples, the nearest to its left
            lefts = [c.sizes for c in curves if next(iter(c.sizes.values())).number < volume.number]
            sizes = lefts[-1] if lefts else sizes
        return [Curve(sizes, volume, kind_of(volume))]
    if curves:
        return [curve._replace(sizes=sizes) for curve in curves] if options.size_column else curves
    others = [column for column in numeric if column not in sizes.values()]
    if sizes and others and (len(others) == 1 or options.kind):
        return [Curve(sizes, column, None) for column in others]
    listing = ", ".join(column.title for column in table.columns[:12])
    raise InputError(
        f"{table.path}: cannot tell pressure or pore size, and intruded volume, among the columns "
        f"{listing}. Name or number them with --size-column and --volume-column."
    )


def _names(curves: list[Curve]) -> list[str]:
    labels = [c.volume.label or next(iter(c.sizes.values())).label for c in curves]
    if len(curves) == 1:
        return labels
    for names in (labels, [curve.volume.name for curve in curves]):
        if len(set(names)) == len(curves):
            return names
    return [f"column {curve.volume.number}" for curve in curves]


def _row_groups(table: Table) -> dict[str, NDArray[np.bool_]]:
    """The rows of each sample, where samples stand below one another."""
    names = ("sample", "sample id", "sample name", "sample no", "specimen", "probe")
    column = next((c for c in table.columns if " ".join(c.words) in names), None)
    labels: list[str] = []
    for cell in column.cells if column else [""] * len(table):
        labels.append(cell or (labels[-1] if labels else ""))  # a name may stand on its first row
    if len(set(labels)) > len(labels) / 3:  # it numbers the readings
        labels = [""] * len(labels)
    return {label: np.array(labels) == label for label in dict.fromkeys(labels)}


def _index_of(table: Table, names: list[str], wanted: str) -> int:
    for spellings in ([name.casefold() for name in names], [str(i + 1) for i in range(len(names))]):
        if wanted.casefold() in spellings:
            return spellings.index(wanted.casefold())
    raise InputError(f"{table.path} has no sample {wanted!r}. Use one of {', '.join(names)}.")


def _sample(
    table: Table, name: str, curve: Curve, rows: NDArray[np.bool_], options: IntrusionOptions
) -> PoreSample:
    warnings: list[str] = []
    diameters, method = _diameters(curve, options, warnings)
    volumes = curve.volume.numbers()
    kind = options.kind or curve.kind or "cumulative"
    usable = rows & np.isfinite(diameters) & np.isfinite(volumes)
    try:
        intrusion = evaluate_intrusion(diameters[usable], volumes[usable], kind)
    except InputError as error:
        raise InputError(f"{curve.volume.place}: {error}") from None
    natural_log = kind == "log-differential" and "ln" in curve.volume.heading.lower()
    return PoreSample(
        name,
        intrusion.distribution,
        intrusion.volume and intrusion.volume * (float(np.log(10)) if natural_log else 1),
        curve.volume.unit,
        f"{kind} volume in column {curve.volume.title} against {method}",
        (*warnings, *intrusion.warnings),
    )


def _diameters(curve: Curve, options: IntrusionOptions, warnings: list[str]) -> tuple[Array, str]:
    """NaN where a row has none, as at zero pressure; and how they were found."""
    mercury_given = (options.contact_angle_deg, options.surface_tension_n_m) != (None, None)
    size = next(size for size in ("diameter", "radius", "pressure") if size in curve.sizes)
    has_length = options.diameter_unit or curve.sizes[size].measures("length")
    if "pressure" in curve.sizes and (mercury_given or not has_length):
        size = "pressure"
    column = curve.sizes[size]
    if size != "pressure":
        if mercury_given or options.pressure_unit:
            warnings.append("The file gives sizes, so the options for pressures are not used.")
        lengths = _positive(column.si("length", options.diameter_unit, "--diameter-unit"))
        return lengths * (2 if size == "radius" else 1), f"{size} in column {column.title}"
    option = "--pressure-unit" if column.heading else "--pressure-unit or --diameter-unit"
    pressures = _positive(column.si("pressure", options.pressure_unit, option))
    angle, tension = options.contact_angle_deg, options.surface_tension_n_m
    if angle is None:
        angle = _CONTACT_ANGLE_DEG
        warnings.append(f"A contact angle of {angle:g}° is assumed: see --contact-angle-deg.")
    if tension is None:
        tension = _SURFACE_TENSION_N_M
        warnings.append(f"A tension of {tension:g} N/m is assumed: see --surface-tension-n-m.")
    method = f"pressure in column {column.title}, at {angle:g}° and {tension:g} N/m"
    return washburn_diameter_m(pressures, angle, tension), method


def _positive(values: Array) -> Array:
    return np.where(values > 0, values, np.nan)

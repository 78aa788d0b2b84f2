"""NETZSCH Proteus exports: `##` opens a section, and `#` a key or a heading.

The result table follows a real file. The shot and pulse files are UNCONFIRMED: they follow what
other programs read and write.
"""

import math
import re

import numpy as np

from rhfa_analysis.errors import InputError
from rhfa_analysis.flash.files.contents import RecordedShot, ShotFile, VendorResult, beside
from rhfa_analysis.flash.shot import Array, Pulse
from rhfa_analysis.tables import Grid, Quantity, parse_number, read_grid, to_si
from rhfa_analysis.tables.units import bare_unit, measures

_UNCONFIRMED = "NETZSCH's single-shot format is unconfirmed: check the sizes and the time axis."
_USUAL_UNITS: dict[Quantity, str] = {
    "temperature": "°C",
    "length": "mm",
    "time": "ms",
    "diffusivity": "mm²/s",
}


def read(grid: Grid) -> ShotFile | None:
    if not any(row and row[0].startswith("##") for row in grid.rows[:100]):
        return None
    if _line(grid, "detector_data") is not None:
        return _read_shot(grid)
    if _line(grid, "laser_pulse_data") is not None:
        return ShotFile("NETZSCH pulse")
    if _line(grid, "thermal_diffusivity") is not None or _line(grid, "results") is not None:
        return _read_results(grid)
    return None


def _name(cell: str) -> str:
    """`#Shot number` and `#Shot_number /x` are both shot_number."""
    return re.sub(r"[\s_]+", "_", re.split(r"[/(\[]", cell.lstrip("#"))[0].strip().lower())


def _line(grid: Grid, *names: str) -> int | None:
    """The row of the first of these keys or sections that the file has."""
    keys = {_name(row[0]): i for i, row in enumerate(grid.rows) if row and row[0].startswith("#")}
    return next((keys[name] for name in names if name in keys), None)


def _in_si(cell: str, heading: str, quantity: Quantity) -> float:
    number = parse_number(cell)
    return math.nan if number is None else float(to_si(number, _unit(heading, quantity), quantity))


def _unit(heading: str, quantity: Quantity) -> str:
    # The exporting computer's code page may have garbled a degree sign or a superscript.
    written = bare_unit(heading.partition("/")[2]).replace("^", "")
    return written if measures(written, quantity) else _USUAL_UNITS[quantity]


def _value(grid: Grid, quantity: Quantity, *names: str) -> float | None:
    for name in names:
        row = [] if (line := _line(grid, name)) is None else grid.rows[line]
        if len(row) > 1 and (value := _in_si(row[1], row[0], quantity)) > 0:
            return value
    return None


def _trace(grid: Grid, section: str) -> tuple[Array, Array]:
    unit, pairs = "ms", []
    for row in grid.rows[(_line(grid, section) or 0) + 1 :]:
        if row and row[0].startswith("##"):
            break
        if row and _name(row[0]) == "time":
            unit = _unit(row[0], "time")
        elif len(row) > 1 and None not in (pair := [parse_number(cell) for cell in row[:2]]):
            pairs.append(pair)
    if not pairs:
        raise InputError(f"{grid.path} has no numbers in ##{section}. Export it again.")
    time, volts = np.array(pairs, dtype=float).T
    return to_si(time, unit, "time"), volts


def _shot_number(grid: Grid) -> float | None:
    line = _line(grid, "shot_data")
    found = None if line is None else re.search(r"\d+", " ".join(grid.rows[line]))
    return float(found[0]) if found else None


def _pulse(grid: Grid) -> tuple[Pulse | None, list[str]]:
    """The recorded pulse, from this file or the one of the same shot number; else its width."""
    grids = [grid] if _line(grid, "laser_pulse_data") is not None else _pulse_files(grid)
    if len(grids) == 1 and (pulse := Pulse.measured(*_trace(grids[0], "laser_pulse_data"))):
        return pulse, [f"The pulse's shape was read from {grids[0].path.name}."]
    width = _value(grid, "time", "laser_pulse_width", "pulse_width")
    return Pulse.rectangular(width) if width else None, []


def _pulse_files(grid: Grid) -> list[Grid]:
    found = []
    for path in beside(grid.path, grid.path.suffix.lower()):
        with path.open("rb") as file:
            start = file.read(8192).replace(b"\0", b"").lower()
        if b"##laser_pulse_data" in start and _shot_number(grid) is not None:
            other = read_grid(path)
            if _shot_number(other) == _shot_number(grid):
                found.append(other)
    return found


def _read_shot(grid: Grid) -> ShotFile:
    pulse, notes = _pulse(grid)
    shot = RecordedShot(
        *_trace(grid, "detector_data"),
        _value(grid, "temperature", "sample_temperature") or math.nan,
        pulse,
        _value(grid, "length", "thickness_t", "thickness_rt"),
        _value(grid, "length", "diameter"),
    )
    return ShotFile("NETZSCH shot", shot, [], [_UNCONFIRMED, *notes])


def _read_results(grid: Grid) -> ShotFile:
    for top, headings in enumerate(grid.rows):
        names = [_name(cell).removeprefix("thermal_") for cell in headings]
        if "diffusivity" in names and "temperature" in names:
            rows = [dict(zip(names, row, strict=False)) for row in grid.rows[top + 1 :]]
            written = dict(zip(names, headings, strict=True))
            break
    else:
        raise InputError(f"{grid.path} has no temperature and diffusivity columns. Export both.")
    results: list[VendorResult] = []
    for row in rows:
        is_summary = {"mean", "std_dev"} & set(map(_name, row.values()))
        if is_summary or parse_number(row.get("shot_number", "0")) is None:
            continue
        kelvin, diffusivity = (
            _in_si(row.get(quantity, ""), written[quantity], quantity)
            for quantity in ("temperature", "diffusivity")
        )
        if math.isfinite(diffusivity):
            label = f"shot {row.get('shot_number') or len(results) + 1}"
            results.append(VendorResult(label, row.get("model", ""), kelvin, diffusivity))
    return ShotFile("NETZSCH results", results=results)

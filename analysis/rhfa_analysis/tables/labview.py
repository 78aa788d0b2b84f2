"""LabVIEW measurement files (.lvm), whose units and time base stand in segment headers."""

from dataclasses import replace

from rhfa_analysis.tables.cells import is_text, parse_number
from rhfa_analysis.tables.grid import Grid
from rhfa_analysis.tables.stamps import parse_stamp
from rhfa_analysis.tables.units import split_heading


def is_labview(grid: Grid) -> bool:
    first = next(row for row in grid.rows if row)
    return first[0].startswith("LabVIEW Measurement")


def as_plain_table(grid: Grid) -> Grid:
    """The same lines with the headers blank, units in the headings and a time in every row."""
    header: dict[str, list[str]] = {}
    rows: list[list[str]] = []
    origin = None
    start, sample = 0.0, 0
    for row in grid.rows:
        if row and row[0] == "X_Value":
            row = _headings(row, header)
        elif row and is_text(row[0]):
            header[row[0]] = [cell for cell in row[1:] if cell]
            if row[0] == "Delta_X":  # each segment has one
                begun = _start_s(header)
                origin = begun if origin is None else origin
                start, sample = begun - origin, 0
            row = []
        elif row and not row[0] and (step := parse_number(_first(header, "Delta_X"))):
            row = [f"{start + sample * step:.15e}", *row[1:]]
            sample += 1
        rows.append(row)
    return replace(grid, rows=rows)


def _first(header: dict[str, list[str]], key: str) -> str:
    return next(iter(header.get(key, [])), "")


def _start_s(header: dict[str, list[str]]) -> float:
    stamp = parse_stamp(f"{_first(header, 'Date')} {_first(header, 'Time')}")
    return (stamp and stamp.seconds("ymd")) or 0.0


def _headings(names: list[str], header: dict[str, list[str]]) -> list[str]:
    channels = [name for name in names if name not in ("X_Value", "Comment")]
    labels = header.get("Y_Unit_Label", [])
    units = dict(zip(channels, labels, strict=True)) if len(labels) == len(channels) else {}
    if _first(header, "X_Dimension") in ("Time", ""):
        units["X_Value"] = "s"
    lacking = {name for name in units if not split_heading(name)[1]}
    return [f"{name} [{units[name]}]" if name in lacking else name for name in names]

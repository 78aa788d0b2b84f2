"""Tells a file's format from its content."""

from pathlib import Path

from rhfa_analysis.flash.files import flashline, linseis, netzsch, plain
from rhfa_analysis.flash.files.contents import ShotFile
from rhfa_analysis.tables import DecimalMark, read_grid, read_table
from rhfa_analysis.tables.text import read_bytes


def read_shot_file(
    path: Path | str,
    *,
    time_unit: str | None = None,
    time_column: str | None = None,
    signal_column: str | None = None,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
) -> ShotFile:
    """Raises `InputError` for a file that cannot be read. The options are for plain tables."""
    path = Path(path)
    data = read_bytes(path)
    if data.startswith(flashline.RAW_MARK):
        return flashline.read_raw(path, data)
    grid = read_grid(path, sheet)
    for reader in (flashline.read_text_file, netzsch.read, linseis.read_results):
        if found := reader(grid):
            return found
    table = read_table(path, sheet=sheet, decimal=decimal)
    found = plain.read(table, time_unit, time_column, signal_column)
    return linseis.recognised(table, found) or found

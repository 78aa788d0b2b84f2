"""Workbooks (xlsx, xlsb, xls, ods) as the text that their cells hold."""

import io
import re
import zipfile
import zlib
from datetime import date, time, timedelta
from pathlib import Path

from rhfa_analysis.errors import InputError
from rhfa_analysis.tables.cells import reads_either_way

MAX_CELLS = 20_000_000
MAX_UNPACKED_BYTES = 500_000_000

_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_OFFICE))


def read_sheets(data: bytes, path: Path, wanted: str | None) -> dict[str, list[list[str]]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        if data.startswith(_ZIP):
            _check_size(data, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [_choose(book.sheet_names, wanted, path)]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (CalamineError, zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError):
        raise InputError(
            f"{path} is damaged, protected by a password or no workbook. Save it as xlsx or CSV."
        ) from None
    return {name: [list(map(_as_text, row)) for row in rows] for name, rows in sheets.items()}


def _choose(names: list[str], wanted: str, path: Path) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f"{path} has no sheet {wanted!r}. Its sheets are: {', '.join(names)}.")


def _check_size(data: bytes, path: Path) -> None:
    """A small file can unpack to gigabytes, or name a far corner that makes its sheet as large."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{path} unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB. Save it as CSV."
            )
        for member in members:
            if "worksheets/" in member.filename and _extent(archive.read(member)) > MAX_CELLS:
                raise InputError(
                    f"{path} has a sheet that spans more than {MAX_CELLS:,} cells. "
                    "Delete stray cells far from the table, or save it as CSV."
                )


def _extent(sheet_xml: bytes) -> int:
    filled = rb'<c r="%s"[^>]*[^/]>'
    letters = set(re.findall(filled % rb"([A-Z]{1,3})\d+", sheet_xml))
    height = max(map(int, re.findall(filled % rb"[A-Z]+(\d{1,9})", sheet_xml)), default=0)
    widths = (sum((c - 64) * 26**i for i, c in enumerate(reversed(name))) for name in letters)
    return height * max(widths, default=0)


def _as_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return text + "0" if reads_either_way(text) else text  # this point groups no thousands
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(value).split())

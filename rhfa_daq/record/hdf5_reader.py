"""Reads `run.h5` back into what the journal held."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from rhfa_analysis import InputError
from rhfa_daq.record.entries import Event, Point, Segment, Shot
from rhfa_daq.record.folder import check_format

_COUNTED = {"scans": "scans/time_s", "events": "events/time_s", "points": "points/step"}


class Hdf5Reader:
    def __init__(self, file: h5py.File) -> None:
        self._file = file

    def document(self, name: str) -> Any:
        attributes = self._file.attrs
        if name == "header":
            return {
                **{key: attributes[key] for key in ("program_version", "kind", "started_utc")},
                "format_version": int(attributes["format_version"]),
                "simulated": bool(attributes["simulated"]),
                "channels": list(self._file["flags"]),
                "rig_toml": self._text("settings/rig"),
                "campaign_toml": self._text("settings/campaign"),
                "simulation": json.loads(self._text("settings/simulation")),
            }
        return json.loads(attributes[name]) if name in attributes else None

    def count(self, table: str) -> int:
        return len(self._file.get(_COUNTED.get(table, table), ()))

    def column(self, name: str, start: int, stop: int) -> Any:
        return self._file[name][start:stop]

    def wire(self) -> Iterator[tuple[int, bytes]]:
        for number in range(self.count("wire")):
            yield number, self._file[f"wire/{number}/tape"][()].tobytes()

    def segments(self) -> list[Segment]:
        starts = (self._text(f"wire/{number}/start") for number in range(self.count("wire")))
        return [Segment(**json.loads(start)) for start in starts]

    def events(self, start: int = 0) -> list[Event]:
        rows = _rows(self._file["events"], start, self.count("events"))
        return [Event(**row | {"data": json.loads(row["data"])}) for row in rows]

    def points(self, start: int = 0) -> list[Point]:
        rows = _rows(self._file["points"], start, self.count("points"))
        for row in rows:
            row["evidence"] = json.loads(row["evidence"])
            row["flags"] = tuple(filter(None, row["flags"].split(",")))
        return [Point(**row) for row in rows]

    def shots(self, start: int = 0) -> list[Shot]:
        stored = (self._file[f"shots/{number}"] for number in range(start, self.count("shots")))
        return [
            Shot(float(volts.attrs["time_s"]), json.loads(volts.attrs["details"]), volts[()])
            for volts in stored
        ]

    def _text(self, name: str) -> str:
        return str(self._file[name].asstr()[()])


def _rows(group: h5py.Group, start: int, stop: int) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in range(start, stop)]
    for name, item in group.items() if rows else ():
        if isinstance(item, h5py.Group):
            column = _rows(item, start, stop)
        else:
            column = (item.asstr() if item.dtype.kind == "O" else item)[start:stop].tolist()
        for row, value in zip(rows, column, strict=True):
            row[name] = value
    return rows


@contextmanager
def read_hdf5(path: Path) -> Iterator[Hdf5Reader]:
    if not h5py.is_hdf5(path):
        raise InputError(f"{path}: this is no run. Name a run's folder, or its run.h5.")
    try:
        with h5py.File(path, "r") as file:
            check_format(int(file.attrs["format_version"]), path)
            yield Hdf5Reader(file)
    except (OSError, KeyError) as error:
        raise InputError(
            f"{path}: this is not a whole rhfa-daq run, or a program is writing to it ({error}). "
            "Name a run's folder or its run.h5, or restore the file from a copy."
        ) from error

"""Copies the journal into `run.h5`. The layout is in docs/run-format.md."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from rhfa_daq.record.channels import ScanCodec, unit_of
from rhfa_daq.record.entries import Event, Point, Shot
from rhfa_daq.record.journal import JournalReader
from rhfa_drivers.roles import Flag

_PIECE_BYTES = 1 << 20
_CHUNK_ROWS = 2048
_CHUNK_BYTES = 1 << 16  # also each dataset's cache, so that memory does not grow with the run


def rebuild(path: Path, journal: JournalReader, *, compress: bool) -> None:
    """Writes the whole file anew. The old one stays until the new one is on the disk.

    Only a file that will not grow again is compressed: HDF5 leaks the space of rewritten chunks.
    """
    draft = path.with_suffix(".h5.new")
    try:
        with h5py.File(draft, "w", rdcc_nbytes=_CHUNK_BYTES) as file:
            copy = _Copy(file, journal, compress)
            copy.lay_out()
            copy.catch_up()
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def append(path: Path, journal: JournalReader) -> None:
    """Adds what the file lacks, holding it open only for that long."""
    with h5py.File(path, "r+", rdcc_nbytes=_CHUNK_BYTES) as file:
        _Copy(file, journal, compress=False).catch_up()


def _joined(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Pieces that are large enough to write fast, and small enough to keep memory flat."""
    piece = bytearray()
    for block in blocks:
        piece += block
        if len(piece) >= _PIECE_BYTES:
            yield bytes(piece)
            piece.clear()
    if piece:
        yield bytes(piece)


class _Copy:
    def __init__(self, file: h5py.File, journal: JournalReader, compress: bool) -> None:
        self._file = file
        self._journal = journal
        self._open: dict[str, Any] = {}
        self._header = journal.document("header")
        self._codec = ScanCodec(self._header["channels"])
        # The fastest level of gzip, which every HDF5 reader has.
        self._filters = {"compression": 1, "shuffle": True} if compress else {}

    def lay_out(self) -> None:
        file, header = self._file, self._header
        for key in ("format_version", "program_version", "kind", "simulated", "started_utc"):
            file.attrs[key] = header[key]
        file["settings/rig"] = header["rig_toml"]
        file["settings/campaign"] = header["campaign_toml"]
        file["settings/simulation"] = json.dumps(header["simulation"])
        for group in ("scans", "flags", "events", "points", "shots", "instruments", "wire"):
            file.create_group(group, track_order=True)
        self._add_scans(b"")
        file["flags"].attrs["meanings"] = json.dumps({f.value: f.name.lower() for f in Flag})
        # NeXus, so that a general viewer opens on the temperatures.
        signal, *others = header["plotted"]
        file.attrs.update(NX_class="NXroot", default="entry")
        file.create_group("entry").attrs.update(NX_class="NXentry", default="data")
        file["entry/data"] = h5py.SoftLink("/scans")
        file["scans"].attrs.update(NX_class="NXdata", signal=signal, axes="time_s")
        if others:
            file["scans"].attrs["auxiliary_signals"] = others

    def catch_up(self) -> None:
        file, journal = self._file, self._journal
        blocks = journal.scan_blocks(
            self._rows("scans/time_s"), journal.count("scans"), self._codec.size
        )
        for packed in _joined(blocks):
            self._add_scans(packed)
        self._add_events(journal.events(self._rows("events/time_s")))
        self._add_points(journal.points(self._rows("points/step")))
        self._add_shots(journal.shots(len(file["shots"])))
        self._add_wire()
        if live := journal.document("live"):
            file.attrs.update(state=live["state"], reason=live["reason"])
            file.attrs["live"] = json.dumps(live)
            file["instruments"].attrs.update(live["identities"])

    def _rows(self, name: str) -> int:
        dataset = self._find(name)
        return 0 if dataset is None else len(dataset)

    def _find(self, name: str) -> Any:
        """Never by `in`: with HDF5 2.0 that fails on a long dataset that is being written."""
        if name not in self._open:
            with suppress(KeyError):
                self._open[name] = self._file[name]
        return self._open.get(name)

    def _extend(self, name: str, values: Any, chunk: int = _CHUNK_ROWS) -> None:
        is_text = isinstance(values, list) and isinstance(values[0], str)
        array = np.asarray(values, h5py.string_dtype() if is_text else None)
        if (dataset := self._find(name)) is None:
            dataset = self._open[name] = self._file.create_dataset(
                name, (0,), array.dtype, maxshape=(None,), chunks=(chunk,), **self._filters
            )
            if array.dtype.kind == "f":
                dataset.attrs["units"] = unit_of(name)
        start = len(dataset)
        dataset.resize((start + len(array),))
        dataset[start:] = array

    def _add_scans(self, packed: bytes) -> None:
        scans = self._codec.unpack(packed)
        for index, channel in enumerate(self._codec.channels):
            self._extend(f"scans/{channel}", scans["values"][:, index])
            self._extend(f"flags/{channel}", scans["flags"][:, index])
        self._extend("scans/time_s", scans["time_s"])

    def _add_columns(self, group: str, rows: Sequence[dict[str, Any]]) -> None:
        for key, first in rows[0].items() if rows else ():
            column = [row[key] for row in rows]
            if isinstance(first, dict):
                self._add_columns(f"{group}/{key}", column)
            else:
                self._extend(f"{group}/{key}", column, chunk=256)

    def _add_events(self, events: Sequence[Event]) -> None:
        rows = [asdict(event) | {"data": json.dumps(event.data)} for event in events]
        self._add_columns("events", rows)

    def _add_points(self, points: Sequence[Point]) -> None:
        rows = [
            asdict(point) | {"evidence": json.dumps(point.evidence), "flags": ",".join(point.flags)}
            for point in points
        ]
        self._add_columns("points", rows)

    def _add_shots(self, shots: Sequence[Shot]) -> None:
        group = self._file["shots"]
        for shot in shots:
            volts = group.create_dataset(str(len(group)), data=shot.volts, **self._filters)
            volts.attrs.update(units="V", time_s=shot.time_s, details=json.dumps(shot.details))

    def _add_wire(self) -> None:
        wire = self._file["wire"]
        for number, segment in list(enumerate(self._journal.segments()))[len(wire) :]:
            wire[f"{number}/start"] = json.dumps(asdict(segment))
            self._extend(f"wire/{number}/tape", np.empty(0, np.uint8), _CHUNK_BYTES)
        commits = self._journal.wire(int(wire.attrs.get("commits", 0)))
        for number, rows in groupby(commits, key=lambda row: row[0]):
            for piece in _joined(tape for _, tape in rows):
                self._extend(f"wire/{number}/tape", np.frombuffer(piece, np.uint8))
        wire.attrs["commits"] = self._journal.count("wire")

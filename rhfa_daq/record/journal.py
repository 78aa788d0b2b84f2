"""The SQLite journal: the authority on a run until it has finished."""

import json
import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from rhfa_daq.record.entries import Event, Point, Segment, Shot
from rhfa_daq.record.locks import engine_is_alive

_SCHEMA = """
CREATE TABLE documents (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE scans (stop INTEGER PRIMARY KEY, count INTEGER NOT NULL, packed BLOB NOT NULL);
CREATE TABLE wire (id INTEGER PRIMARY KEY, segment INTEGER NOT NULL, tape BLOB NOT NULL);
CREATE TABLE segments (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE events (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE points (id INTEGER PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE shots (id INTEGER PRIMARY KEY, json TEXT NOT NULL, volts BLOB NOT NULL);
"""
_SET_DOCUMENT = """
INSERT INTO documents VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET json = excluded.json
"""
_DOCUMENT_GRAIN = 512  # characters


@dataclass
class Batch:
    """What one commit adds."""

    scans: list[bytes] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    shots: list[Shot] = field(default_factory=list)
    segments: list[Segment] = field(default_factory=list)
    tape: bytearray = field(default_factory=bytearray)
    documents: dict[str, Any] = field(default_factory=dict)


class JournalReader:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def document(self, name: str) -> Any:
        """`header`, `live`, `checkpoint` or `twin`; None before it is first written."""
        row = self._db.execute("SELECT json FROM documents WHERE name = ?", (name,)).fetchone()
        return None if row is None else json.loads(row[0])

    def count(self, table: str) -> int:
        return int(self._db.execute(f"SELECT max(rowid) FROM {table}").fetchone()[0] or 0)

    def scan_blocks(self, start: int, stop: int, scan_size: int) -> Iterator[bytes]:
        query = "SELECT stop - count, packed FROM scans WHERE stop > ? ORDER BY stop"
        for first, packed in self._db.execute(query, (start,)):
            if first >= stop:
                return
            yield packed[max(start - first, 0) * scan_size : (stop - first) * scan_size]

    def wire(self, after: int = 0) -> Iterator[tuple[int, bytes]]:
        """Each commit's segment and piece of tape."""
        return self._db.execute("SELECT segment, tape FROM wire WHERE id > ? ORDER BY id", (after,))

    def _rows(self, table: str, start: int) -> list[Any]:
        query = f"SELECT json FROM {table} WHERE id > ? ORDER BY id"
        return [json.loads(text) for (text,) in self._db.execute(query, (start,))]

    def segments(self) -> list[Segment]:
        return [Segment(**row) for row in self._rows("segments", 0)]

    def events(self, start: int = 0) -> list[Event]:
        return [Event(**row) for row in self._rows("events", start)]

    def points(self, start: int = 0) -> list[Point]:
        rows = self._rows("points", start)
        return [Point(**row | {"flags": tuple(row["flags"])}) for row in rows]

    def shots(self, start: int = 0) -> list[Shot]:
        import numpy as np

        rows = self._db.execute("SELECT json, volts FROM shots WHERE id > ? ORDER BY id", (start,))
        return [Shot(**json.loads(text), volts=np.frombuffer(volts, "<f8")) for text, volts in rows]


@contextmanager
def read_journal(path: Path) -> Iterator[JournalReader]:
    """One consistent view of what is committed. It never delays the engine."""
    uri = f"{path.resolve().as_uri()}?mode=ro"
    if not (_can_make_log(path) or engine_is_alive(path.parent)):
        uri += "&immutable=1"
    with closing(sqlite3.connect(uri, uri=True, isolation_level=None)) as connection:
        connection.execute("BEGIN")
        yield JournalReader(connection)


def _can_make_log(path: Path) -> bool:
    """Even a reader needs the log's files, unless the journal is at rest and has no log."""
    if path.with_name(f"{path.name}-wal").exists():
        return True
    return os.access(path.parent, os.W_OK) and shutil.disk_usage(path.parent).free > 1_000_000


def _padded(text: str) -> str:
    """SQLite rewrites a row of unchanged size in place, and then logs only the changed pages."""
    return text + " " * (-len(text) % _DOCUMENT_GRAIN)


class Journal(JournalReader):
    """The engine's side. A commit that returns is on the disk."""

    def __init__(self, path: Path) -> None:
        super().__init__(sqlite3.connect(path, isolation_level=None))
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute("PRAGMA synchronous = FULL")
        # A small log is soon rewritten in place, and syncing it then touches no metadata.
        self._db.execute("PRAGMA wal_autocheckpoint = 200")
        self._scans = self.count("scans")
        self._segments = self.count("segments")
        # From here on, a locked journal must not hold up the interlocks.
        self._db.execute("PRAGMA busy_timeout = 200")

    @classmethod
    def create(cls, path: Path, header: dict[str, Any]) -> "Journal":
        """Appears whole or not at all, so that a viewer never meets half a journal."""
        draft = path.with_suffix(".new")
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as connection:
            connection.executescript(f"BEGIN; {_SCHEMA}")
            connection.execute("INSERT INTO documents VALUES ('header', ?)", (json.dumps(header),))
            connection.commit()
        draft.replace(path)
        return cls(path)

    def commit(self, batch: Batch) -> None:
        """All of the batch or, with an `sqlite3.Error`, none of it."""
        scans, segments = self._scans + len(batch.scans), self._segments + len(batch.segments)
        execute = self._db.execute
        try:
            execute("BEGIN IMMEDIATE")
            if batch.scans:
                packed = b"".join(batch.scans)
                execute("INSERT INTO scans VALUES (?, ?, ?)", (scans, len(batch.scans), packed))
            if batch.tape:
                execute("INSERT INTO wire VALUES (NULL, ?, ?)", (segments - 1, batch.tape))
            self._insert_entries(batch)
            for name, document in batch.documents.items():
                execute(_SET_DOCUMENT, (name, _padded(json.dumps(document))))
            execute("COMMIT")
        finally:
            if self._db.in_transaction:
                execute("ROLLBACK")
        self._scans, self._segments = scans, segments

    def _insert_entries(self, batch: Batch) -> None:
        tables = (("segments", batch.segments), ("events", batch.events), ("points", batch.points))
        for table, entries in tables:
            for entry in entries:
                text = json.dumps(asdict(entry))
                self._db.execute(f"INSERT INTO {table} VALUES (NULL, ?)", (text,))
        for shot in batch.shots:
            text = json.dumps({"time_s": shot.time_s, "details": shot.details})
            volts = shot.volts.astype("<f8").tobytes()
            self._db.execute("INSERT INTO shots VALUES (NULL, ?, ?)", (text, volts))

    def close(self) -> None:
        self._db.close()

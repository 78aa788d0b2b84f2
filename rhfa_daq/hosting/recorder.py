"""Gathers what the engine records, and commits it at the wall clock's pace."""

import math
import sqlite3
from collections.abc import Callable, Sequence
from typing import Any

from rhfa_daq.engine.bench import Snapshot
from rhfa_daq.hosting.clocks import Wall
from rhfa_daq.hosting.inbox import LookOut
from rhfa_daq.hosting.store import Store
from rhfa_daq.record.channels import ScanCodec
from rhfa_daq.record.entries import Event, Point, Scan, Segment, Shot
from rhfa_daq.record.journal import Batch
from rhfa_drivers.links.recorded import TapeWriter

_COMMIT_S = 0.5
_APPEND_S = 60.0
_LAST_TRIES = 10
_LOCKED_S = 60.0  # for so long another program may hold the journal before the rig trips

Listener = Callable[[Scan | Event], None]


class Recorder:
    def __init__(
        self,
        store: Store,
        segment: Segment,
        wall: Wall,
        look_out: LookOut,
        host_state: Callable[[], dict[str, Any]],
        listeners: Sequence[Listener],
        wall_between_scans_s: float,
    ) -> None:
        self.tape = TapeWriter()
        self.failure: sqlite3.Error | None = None  # of the last commit
        self._store, self._wall, self._look_out = store, wall, look_out
        self._host_state, self._listeners = host_state, listeners
        self._pack = ScanCodec(store.header["channels"]).pack
        self._batch = Batch(segments=[segment])
        # A scan may wait for the next one only if that comes soon.
        self._commit_s = max(_COMMIT_S - wall_between_scans_s, 0.0)
        self._committed = self._appended = wall.monotonic()
        self._tried = self._told = -math.inf

    def add(self, entry: Scan | Event | Point | Shot) -> None:
        if isinstance(entry, Point):
            self._batch.points.append(entry)
        elif isinstance(entry, Shot):
            self._batch.shots.append(entry)
        else:
            if isinstance(entry, Scan):
                self._batch.scans.append(self._pack(entry))
            else:
                self._batch.events.append(entry)
            for listener in self._listeners:
                listener(entry)

    def settle(self, snapshot: Snapshot, urgent: bool) -> None:
        self.tape.seal()
        now = self._wall.monotonic()
        if not urgent and now - self._tried < self._commit_s:
            return
        self._batch.tape += self.tape.take()
        self._batch.documents = snapshot() | {"host": self._host_state()}
        self._commit(now)
        if not (self.failure or urgent) and now - self._appended >= _APPEND_S:
            self._appended = now
            self._store.append()

    def flush(self) -> None:
        """After the engine has ended: the rig is safe, so there is time to try for longer."""
        for _ in range(_LAST_TRIES):
            if not self.failure:
                return
            self._wall.sleep(_COMMIT_S)
            self._commit(self._wall.monotonic())

    def _commit(self, now: float) -> None:
        try:
            self._store.commit(self._batch)
        except sqlite3.Error as error:
            self._report(error, now)
        else:
            self._batch, self._committed, self.failure = Batch(), now, None
        self._tried = self._wall.monotonic()

    def _report(self, error: sqlite3.Error, now: float) -> None:
        """The batch is kept, and goes in with the next commit that succeeds."""
        self.failure = error
        locked = getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))
        if (not locked or now - self._committed > _LOCKED_S) and now - self._told > _COMMIT_S:
            self._told = now
            text = f"The journal cannot be written ({error}). Make room on its disk, then resume."
            self._look_out.tell(text, trip="disk")

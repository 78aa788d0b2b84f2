"""Reads a run piece by piece: first how it stands now, and then its history."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rhfa_daq.record import Event, Run, Status, open_run
from rhfa_gui.watch.envelope import Envelope

RECENT_SCANS = 4096
MOST_BINS = 4096
_PIECE_SCANS = 16384
_MISSED_SCANS = 3.5  # a longer pause is drawn as a gap
_SLOW_COMMIT_S = 10.0


@dataclass(frozen=True)
class Snapshot:
    """All that the views know of a run at one moment."""

    status: Status
    recent: Envelope  # the last scans, one by one
    whole: Envelope  # from the start, as far as it has been read
    latest: dict[str, float] = field(default_factory=dict)
    events: tuple[Event, ...] = ()
    unread_scans: int = 0  # those that `whole` still lacks
    silent_s: float = 0.0  # how long a living engine has been overdue, or 0
    edited: tuple[int, ...] = ()  # changes with the folder's TOML files, such as the corrections
    trouble: str = ""  # why the run cannot be read just now

    @property
    def view(self) -> dict[str, Any]:
        return self.status.view

    @property
    def live(self) -> bool:
        """Whether the latest numbers describe the rig as it is now."""
        return self.status.engine_alive and not self.silent_s and not self.trouble

    def reading(self, channel: str) -> float:
        return self.latest.get(channel, math.nan)


class Reader:
    def __init__(self, path: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self.run: Run = open_run(path)
        self.longest_pause_s = _MISSED_SCANS * self.run.rig.scan_interval_s
        self._clock = clock
        self._heard_at = clock()
        self._whole_scans = 0
        nothing = Envelope.empty(self.run.channels)
        status = self.run.status()
        self.snapshot = self._with_latest(Snapshot(status, nothing, nothing), status)

    def poll(self) -> Snapshot:
        """Reads a bounded piece, so that news of the engine never waits for history."""
        earlier, status = self.snapshot, self.run.status()
        snapshot = self._with_latest(earlier, status)
        stop = min(status.scans, self._whole_scans + _PIECE_SCANS)
        whole = self._extended(earlier.whole, self._whole_scans, stop)
        events = earlier.events + tuple(self.run.events(len(earlier.events)))
        if status.time_s != earlier.status.time_s or not status.engine_alive:
            self._heard_at = self._clock()
        silent_s = self._clock() - self._heard_at
        self._whole_scans = stop
        self.snapshot = replace(
            snapshot,
            whole=whole,
            events=events,
            edited=tuple(
                sorted(path.stat().st_mtime_ns for path in self.run.folder.glob("*.toml"))
            ),
            unread_scans=status.scans - stop,
            silent_s=silent_s if silent_s > self.longest_pause_s + _SLOW_COMMIT_S else 0.0,
        )
        return self.snapshot

    def detail(self, start: int, stop: int) -> Envelope:
        """These scans afresh, for a plot that is zoomed in on them."""
        envelope = Envelope.empty(self.run.channels)
        for first in range(start, stop, _PIECE_SCANS):
            envelope = self._extended(envelope, first, min(first + _PIECE_SCANS, stop))
        return envelope

    def _extended(self, envelope: Envelope, start: int, stop: int) -> Envelope:
        if start >= stop:
            return envelope
        scans = self.run.scans(start, stop)
        return envelope.extended(scans, start, self.longest_pause_s).thinned(MOST_BINS)

    def _with_latest(self, earlier: Snapshot, status: Status) -> Snapshot:
        recent = earlier.recent
        start = max(
            int(recent.first_scan[-1]) + 1 if len(recent) else 0, status.scans - RECENT_SCANS
        )
        if start >= status.scans:
            return replace(earlier, status=status)
        scans = self.run.scans(start, status.scans)
        return replace(
            earlier,
            status=status,
            recent=recent.extended(scans, start, self.longest_pause_s)[-RECENT_SCANS:],
            latest={name: float(values[-1]) for name, values in scans.values.items()},
            unread_scans=status.scans - self._whole_scans,
        )

"""Finds the scans for a stretch of time: at once as well as it can, and soon in full detail."""

from collections.abc import Callable
from functools import partial

import numpy as np
from PyQt6.QtCore import QObject

from rhfa_gui.kit.background import Worker
from rhfa_gui.watch.envelope import Envelope
from rhfa_gui.watch.session import Session


class History:
    def __init__(self, owner: QObject, session: Session, improved: Callable[[], None]) -> None:
        self._session, self._improved = session, improved
        self._detail = Envelope.empty(session.run.channels)
        self._detail_scans = range(0)
        # The banner already says so when the run cannot be read.
        self._fetcher = Worker(owner, lambda _: None)

    def between(self, start_s: float, end_s: float, bins: int) -> Envelope:
        return self._finest(start_s, end_s, 2 * (end_s - start_s) / bins).between(start_s, end_s)

    def _finest(self, start_s: float, end_s: float, enough_s: float) -> Envelope:
        snapshot = self._session.snapshot
        recent, whole = snapshot.recent, snapshot.whole
        if not len(whole) or recent.first_scan[0] == 0 or recent.start_s[0] <= start_s:
            return recent
        if whole.width_s <= enough_s or snapshot.unread_scans:
            return whole
        firsts = whole.between(start_s, end_s).first_scan
        following = int(np.searchsorted(whole.first_scan, firsts[-1], "right"))
        to_the_end = following == len(whole)
        stop = snapshot.status.scans if to_the_end else int(whole.first_scan[following])
        wanted, held = range(int(firsts[0]), stop), self._detail_scans
        covered = wanted.start in held and wanted.stop <= held.stop
        if wanted != held and not (covered and self._detail.width_s <= enough_s):
            self._fetch(wanted)
        # A detail that lacks only the newest scans still beats the coarse whole.
        return self._detail if covered or (wanted.start in held and to_the_end) else whole

    def _fetch(self, scans: range) -> None:
        if not self._fetcher.busy:  # its result brings a redraw, which asks again if need be
            read = partial(self._session.reader.detail, scans.start, scans.stop)
            self._fetcher.submit(read, partial(self._fetched, scans))

    def _fetched(self, scans: range, detail: Envelope) -> None:
        self._detail_scans, self._detail = scans, detail
        self._improved()

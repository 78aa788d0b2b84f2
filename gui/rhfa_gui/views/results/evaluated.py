"""A view of a run's results, which follows new points and corrections."""

import threading
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Generic, TypeVar

from rhfa_daq.record import Run
from rhfa_gui.kit.background import Worker
from rhfa_gui.kit.widgets import Banner
from rhfa_gui.views.base import View
from rhfa_gui.watch.reader import Snapshot
from rhfa_gui.watch.session import Session

if TYPE_CHECKING:
    from rhfa_daq.results import Results

_Digest = TypeVar("_Digest")

one_at_a_time = threading.Lock()  # GTC numbers its inputs with a counter that has no lock


@lru_cache(maxsize=1)
def _evaluate(run: Run, version: object) -> "Results":
    from rhfa_daq.results import evaluate  # a second of imports, which the window must not await

    return evaluate(run)


class EvaluatedView(View, Generic[_Digest]):
    """A subclass puts `trouble` into its layout. It shows why there are no results."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.trouble = Banner()
        self._version: object = None
        self._worker = Worker(self, self._failed)

    def digester(self) -> "Callable[[Results], _Digest]":
        """What to work out from the results. It runs in a worker, so it must hold no widget."""
        raise NotImplementedError

    def present(self, shown: _Digest) -> None:
        raise NotImplementedError

    def refresh(self, snapshot: Snapshot) -> None:
        if self._version != (snapshot.status.points, snapshot.edited):
            self.recompute()

    def recompute(self) -> None:
        """Also for a subclass to call when the user has changed what it digests."""
        snapshot, run, digest = self.session.snapshot, self.session.run, self.digester()
        self._version = version = snapshot.status.points, snapshot.edited

        def job() -> _Digest:
            with one_at_a_time:
                return digest(_evaluate(run, version))

        self._worker.submit(job, self._done)

    def _done(self, digest: _Digest) -> None:
        self.trouble.hide()
        self.present(digest)

    def _failed(self, reason: str) -> None:
        self.trouble.say("These results are not up to date", reason, "warning")

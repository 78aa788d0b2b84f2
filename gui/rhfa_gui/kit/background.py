"""Keeps slow work off the window's thread."""

import threading
import traceback
from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

from PyQt6 import sip
from PyQt6.QtCore import QObject, Qt, pyqtSignal

from rhfa_analysis import InputError

_Result = TypeVar("_Result")


def explain(error: BaseException) -> str:
    """The error as the user should read it."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    return f"The window met a fault of its own: {error!r}. No run is affected."


class _Courier(QObject):
    """Carries a call to the window's thread. It outlives every worker, so no thread ever
    signals an object that is being deleted."""

    arrived = pyqtSignal(object, arguments=["call"])

    def __init__(self) -> None:
        super().__init__()
        self.arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, call: Callable[[], None]) -> None:
        call()


_courier = cache(_Courier)


class Worker(QObject):
    """Runs one job at a time. Of those submitted meanwhile, only the newest follows.

    `done` gets a job's result and `failed` its error as text, both on the window's thread and
    only while `owner` lives. A job must touch no widget.
    """

    def __init__(self, owner: QObject, failed: Callable[[str], object]) -> None:
        QObject.__init__(self, owner)
        self.busy = False
        self._failed = failed
        self._courier = _courier()
        self._next: tuple[Callable[[], Any], Callable[[Any], object]] | None = None

    def submit(self, job: Callable[[], _Result], done: Callable[[_Result], object]) -> None:
        if self.busy:
            self._next = job, done
            return
        self.busy = True
        threading.Thread(target=self._work, args=(job, done), name="rhfa-worker").start()

    def _work(self, job: Callable[[], _Result], done: Callable[[_Result], object]) -> None:
        try:
            report = partial(done, job())
        except Exception as error:
            if not isinstance(error, InputError | OSError):
                traceback.print_exc()
            report = partial(self._failed, explain(error))
        self._courier.arrived.emit(partial(self._finish, report))

    def _finish(self, report: Callable[[], object]) -> None:
        if sip.isdeleted(self):
            return
        self.busy = False
        waiting, self._next = self._next, None
        if waiting:
            self.submit(*waiting)
        report()

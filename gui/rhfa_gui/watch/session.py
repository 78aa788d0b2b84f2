"""One window's hold on one run: what the views read from, and send requests through."""

from dataclasses import replace
from datetime import timedelta

from PyQt6.QtCore import QObject, QTimer, pyqtSignal

from rhfa_analysis import InputError
from rhfa_daq.record import send_request
from rhfa_gui import engine
from rhfa_gui.kit.background import Worker, explain
from rhfa_gui.preferences import Preferences
from rhfa_gui.watch.reader import Reader, Snapshot

_LIVE_POLL_MS = 500
_IDLE_POLL_MS = 1500  # another program may resume the run


class Session(QObject):
    changed = pyqtSignal(arguments=[])
    refused = pyqtSignal(
        str, arguments=["text"]
    )  # something that the user asked for was not done, and why
    confirmed = pyqtSignal(str, arguments=["text"])

    def __init__(self, parent: QObject, reader: Reader, preferences: Preferences) -> None:
        QObject.__init__(self, parent)
        self.reader = reader
        self.run = reader.run
        self.snapshot = reader.snapshot
        self.preferences = preferences
        self._awaited: dict[str, str] = {}
        self._poller = Worker(self, self._unreadable)
        self._starter = Worker(self, self._not_restarted)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self.poll)
        self._timer.start(0)

    @property
    def restarting(self) -> bool:
        return self._starter.busy

    def time_of_day(self, time_s: float) -> str:
        """Empty for a simulated run, whose hours are not the clock's."""
        if self.run.simulated:
            return ""
        return f"{(self.run.started_utc + timedelta(seconds=time_s)).astimezone():%a %d %b %H:%M}"

    def request(self, action: str, confirmation: str = "", **arguments: object) -> bool:
        """Sent from the window's thread: it is one tiny file, and Stop must stand in no queue."""
        try:
            ticket = send_request(self.run.folder, action, **arguments)
        except (InputError, OSError) as error:
            self.refused.emit(explain(error))
            return False
        self._awaited[ticket] = confirmation
        return True

    def resume(self) -> None:
        if self.snapshot.status.engine_alive:
            self.request("resume")
        elif not self.restarting:
            folder, speed = self.run.folder, self.preferences.speed
            self._starter.submit(lambda: engine.restart(folder, speed), self._restarted)
            self.changed.emit()

    def poll(self) -> None:
        """Reads the run now, instead of at the next turn."""
        self._poller.submit(self.reader.poll, self._take)

    def _take(self, snapshot: Snapshot) -> None:
        earlier, self.snapshot = self.snapshot, snapshot
        pause_ms = _LIVE_POLL_MS if snapshot.status.engine_alive else _IDLE_POLL_MS
        self._timer.start(0 if snapshot.unread_scans and not snapshot.trouble else pause_ms)
        self._hear_answers()
        if _gist(earlier) != _gist(snapshot):
            self.changed.emit()

    def _hear_answers(self) -> None:
        answers = self.snapshot.view.get("answers", {})
        for ticket in [ticket for ticket in self._awaited if ticket in answers]:
            confirmation = self._awaited.pop(ticket)
            if answers[ticket]:
                self.refused.emit(f"The engine refused: {answers[ticket]}")
            else:
                self.confirmed.emit(confirmation)

    def _unreadable(self, trouble: str) -> None:
        self._take(replace(self.snapshot, trouble=trouble))

    def _restarted(self, _: object) -> None:
        self.poll()
        self.changed.emit()

    def _not_restarted(self, reason: str) -> None:
        self.refused.emit(reason)
        self.changed.emit()


def _gist(snapshot: Snapshot) -> tuple[object, ...]:
    """Most polls of a real rig bring no news, and then nothing is drawn."""
    status = repr(snapshot.status)  # as text, since NaN equals nothing
    history = len(snapshot.events), snapshot.unread_scans
    return status, history, snapshot.edited, snapshot.trouble, round(snapshot.silent_s)

"""Keeps requests and replies in step, on protocols whose replies name no request.

Each instrument has a *marker*: a harmless query, usually for its identity, whose reply looks like
no other. An instrument answers in order, so once a marker sent after a failed request is answered,
the reply to that request has come or never will. Markers can be late too, and look alike, so they
are counted: one more must come back than were still unanswered when the failed request went out.

A gateway with a queue can even let replies overtake. So for a while after a fault, each reply
counts only if the next thing on the line is the answer to a further marker.
"""

import math
from typing import TypeVar

from rhfa_drivers.clock import Clock
from rhfa_drivers.errors import BadReply, NoReply
from rhfa_drivers.links.port import Port
from rhfa_drivers.links.queries import Query

T = TypeVar("T")

WARY_S = 120.0
_MOST_MARKERS = 8  # any older ones count as lost
_MOST_CANDIDATES = 1000  # ends the search on a babbling line, even if the clock stands still
_TURNAROUND_S = 0.05


class Conversation:
    def __init__(self, port: Port, clock: Clock, timeout_s: float, marker: Query[str]) -> None:
        self.identity = ""
        self.unasked = False  # set when input came that nothing had asked for
        self._port = port
        self._clock = clock
        self._timeout_s = timeout_s
        self._marker = marker
        self._markers_unanswered = 0
        self._markers_due = 0
        self._wary_until: float | None = None

    def ask(self, query: Query[T], extra_s: float = 0.0) -> T:
        """The reply to this very request. Nothing is ever sent twice."""
        if self._markers_due:
            self.catch_up()
        elif self._port.drain():
            self.unasked = True
            self.catch_up()
        try:
            answer = self._exchange(query, self._timeout_s + extra_s)
            self._markers_unanswered = 0
            if self._wary_until is not None:
                self._confirm(self._wary_until)
        except BaseException:
            self._lose_step()
            raise
        return answer

    def catch_up(self) -> None:
        """Discards all that is stale, and checks who answers."""
        self._markers_due = max(self._markers_due, 1)
        while self._markers_due:
            self._port.drain()
            self._ask_marker(patient=True)
            self._markers_due -= 1

    def send_unanswered(self, request: bytes) -> None:
        """Sends a request without waiting for its reply, which will be discarded."""
        self._lose_step()
        self._port.write(request)
        self._clock.sleep(_TURNAROUND_S)  # a two-wire bus must be free for that reply

    def _lose_step(self) -> None:
        self._markers_due = self._markers_unanswered + 1
        self._wary_until = math.inf  # the span starts with the next good reply

    def _confirm(self, wary_until: float) -> None:
        now = self._clock.now()
        self._ask_marker(patient=False)
        self._wary_until = min(wary_until, now + WARY_S) if now < wary_until else None

    def _ask_marker(self, patient: bool) -> None:
        unanswered = self._markers_unanswered
        self._markers_unanswered = min(unanswered + 1, _MOST_MARKERS)
        self.identity = self._exchange(self._marker, self._timeout_s, patient)
        self._markers_unanswered = unanswered

    def _exchange(self, query: Query[T], timeout_s: float, patient: bool = True) -> T:
        if query.opener:
            self._exchange(query.opener, timeout_s, patient)
        self._port.write(query.request)
        candidate, in_time = query.read(self._port, timeout_s, b"")
        answer = query.parse(candidate)
        if answer is not None:
            return answer
        if not in_time:
            came = f"only {_shown(candidate)}" if candidate else "no reply"
            raise NoReply(f"{came} to {_shown(query.request)} in {timeout_s:g} s", candidate)
        if patient and (answer := self._search(query, candidate, timeout_s)) is not None:
            return answer
        raise BadReply(f"{_shown(candidate)} is no reply to {_shown(query.request)}", candidate)

    def _search(self, query: Query[T], candidate: bytes, timeout_s: float) -> T | None:
        """Passes over what belongs to earlier requests or to other units."""
        deadline = self._clock.now() + timeout_s
        for _ in range(_MOST_CANDIDATES):
            candidate, in_time = query.read(self._port, timeout_s, candidate)
            answer = query.parse(candidate)
            if answer is not None or not in_time:
                return answer
            timeout_s = deadline - self._clock.now()
            if timeout_s <= 0:
                break
        return None


def _shown(data: bytes) -> str:
    """Safe to print, whatever came."""
    start, more = data[:60], "..." if len(data) > 60 else ""
    if start.isascii() and start.rstrip(b"\r\n").decode("ascii").isprintable():
        return repr(start)[1:] + more
    return start.hex(" ").upper() + more

"""Requests are the engine's only input besides ports and clock, so they too go on the tape.

The host also sends its own news this way: a signal, a full disk, a step of the wall clock.
"""

import json
from dataclasses import asdict
from typing import Protocol

from rhfa_daq.record.requests import Request
from rhfa_drivers.links.recorded import Divergence, Kind, TapeReader, TapeWriter


class Inbox(Protocol):
    def wait(self, seconds: float, idle: bool) -> list[Request]:
        """Returns after that long, or sooner with requests. `idle`: a person is awaited."""


class RecordingInbox:
    def __init__(self, inbox: Inbox, tape: TapeWriter) -> None:
        self._inbox, self._tape = inbox, tape
        self._calls = 0

    def wait(self, seconds: float, idle: bool) -> list[Request]:
        self._calls += 1
        requests = self._inbox.wait(seconds, idle)
        if requests:
            entry = {"call": self._calls, "requests": [asdict(request) for request in requests]}
            self._tape.add(Kind.REQUESTS, payload=json.dumps(entry).encode())
        return requests


class ReplayInbox:
    def __init__(self, tape: TapeReader) -> None:
        self._tape = tape
        self._calls = 0

    def wait(self, seconds: float, idle: bool) -> list[Request]:
        self._calls += 1
        recorded = self._tape.next_is(Kind.REQUESTS)
        if recorded is None:
            return []
        try:
            entry = json.loads(recorded)
            call, requests = entry["call"], [Request(**fields) for fields in entry["requests"]]
        except (ValueError, KeyError, TypeError):
            raise Divergence("the recording is damaged: a request cannot be read") from None
        if call != self._calls:
            return []
        self._tape.expect(Kind.REQUESTS)
        return requests

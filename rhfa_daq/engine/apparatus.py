"""What the engine asks of a kind of rig."""

from typing import Any, Protocol

from rhfa_daq.record.entries import Scan
from rhfa_daq.record.requests import Request


class Trip(Exception):
    """Makes the rig safe until someone resumes. The text says what happened and what to do."""

    def __init__(self, interlock: str, text: str) -> None:
        super().__init__(text)
        self.interlock = interlock


class Declined(Exception):
    """A request that cannot be met now. The text says why."""


class Apparatus(Protocol):
    """Built as `Kind(bench, rig, campaign, checkpoint)`, without touching an instrument.

    On each scan the engine calls `read`, `check`, `regulate` and `advance`, in this order; while
    the rig cools, only `read` and `make_safe`. A Stop may end any of them between two exchanges.
    """

    def take_over(self, downtime_s: float) -> None:
        """Finds the rig's real state when the engine starts, or goes on after a stop or trip."""

    def read(self, scan: Scan) -> None: ...

    def check(self, scan: Scan, seconds: float) -> None:
        """The interlocks. `seconds` have passed since the last scan; 0 after a gap."""

    def regulate(self, scan: Scan, seconds: float) -> None: ...

    def advance(self, scan: Scan, seconds: float) -> bool:
        """Moves the sequence on, unless paused. True when it is complete."""

    def between_scans(self, now_s: float) -> float:
        """Does what cannot wait for a scan. Returns the time to be called again, or infinity."""

    def make_safe(self) -> bool:
        """Sets every output that it can reach to its safe state. True once all of them are."""

    def hottest_k(self, scan: Scan) -> float:
        """The temperature that must fall before the engine leaves; NaN if unknown."""

    def pause(self, paused: bool) -> None: ...

    def disturb(self, why: str) -> None:
        """Something has happened that no steady state may reach back across."""

    def handle(self, request: Request) -> str:
        """Carries out an operator's request and says what it did, or raises `Declined`."""

    def checkpoint(self) -> dict[str, Any]:
        """Plain data from which the sequence can go on."""

    def view(self) -> dict[str, Any]:
        """Plain data for viewers. Like `checkpoint`, it changes nothing: replays do not call it."""

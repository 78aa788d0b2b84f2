"""The raw byte stream under a link: a VISA resource, a serial port, a simulator or a recording."""

from typing import Protocol


class Port(Protocol):
    """Any method may raise `LinkLost`, and nothing else. A time-out is a short result."""

    def open(self) -> None: ...

    def close(self) -> None:
        """Never raises, and may be called twice."""

    def write(self, data: bytes) -> None: ...

    def read_until(self, terminator: bytes, timeout_s: float) -> bytes:
        """Up to and including the terminator; without it after a time-out."""

    def read_count(self, count: int, timeout_s: float) -> bytes:
        """Exactly `count` bytes; fewer after a time-out."""

    def drain(self) -> bytes:
        """Takes whatever input is waiting, without waiting for more."""

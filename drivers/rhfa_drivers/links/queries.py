"""A request together with the one shape that its reply may have."""

import re
from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from rhfa_drivers.links.port import Port

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)


class Query(Protocol[T_co]):
    @property
    def request(self) -> bytes: ...

    @property
    def opener(self) -> "Query[object] | None":
        """An exchange that must come first, in protocols with two steps."""

    def read(self, port: Port, timeout_s: float, rejected: bytes) -> tuple[bytes, bool]:
        """The next candidate after `rejected` (empty at first), and whether it came in time."""

    def parse(self, candidate: bytes) -> T_co | None:
        """None unless this is the reply. Raises where the reply says no."""


class Line(Generic[T]):
    """A text reply, which must match `pattern` from its first byte to its terminator."""

    def __init__(
        self,
        request: bytes,
        pattern: re.Pattern[bytes],
        terminator: bytes,
        decode: Callable[[re.Match[bytes]], T],
        opener: Query[object] | None = None,
    ) -> None:
        self.request = request
        self.opener = opener
        self._match = pattern.fullmatch
        self._terminator = terminator
        self._decode = decode

    def read(self, port: Port, timeout_s: float, rejected: bytes) -> tuple[bytes, bool]:
        line = port.read_until(self._terminator, timeout_s)
        return line, line.endswith(self._terminator)

    def parse(self, candidate: bytes) -> T | None:
        match = self._match(candidate)
        return self._decode(match) if match else None


class Frame:
    """A binary reply of known size. Stray bytes may precede it, so the window slides."""

    opener = None

    def __init__(self, request: bytes, size: int) -> None:
        self.request = request
        self.size = size

    def read(self, port: Port, timeout_s: float, rejected: bytes) -> tuple[bytes, bool]:
        wanted = 1 if rejected else self.size
        more = port.read_count(wanted, timeout_s)
        return rejected[1 - self.size :] + more, len(more) == wanted

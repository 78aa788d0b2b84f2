"""What every simulated instrument is: bytes in, bytes out, a timer and a memory."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from pydantic import TypeAdapter

from rhfa_analysis import InputError
from rhfa_simulators.timeline import NEVER, Timeline

W = TypeVar("W")
M = TypeVar("M")


@dataclass(frozen=True)
class Hookup(Generic[W]):
    """One instrument's place in a rig. `unit` and `options` are those of the rig file."""

    timeline: Timeline
    wiring: W
    unit: int | str | None = None
    options: Mapping[str, Any] = field(default_factory=dict)


class Later(NamedTuple):
    """An answer that has to wait. Requests behind it wait too."""

    at: float
    resume: Callable[[], "Answer"]


Answer = bytes | Later | None


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


class Front(ABC, Generic[W, M]):
    """`W` is the wiring of its role. `M` is a dataclass with all that it remembers."""

    role: ClassVar[str]
    protocol: ClassVar[str]  # fronts on one bus must agree
    visa: ClassVar[bool] = False
    baud: ClassVar[int | None] = 9600  # None for a LAN instrument
    checksummed: ClassVar[bool] = False
    clear_byte: ClassVar[bytes] = b""  # acts at once, and empties the buffers
    gap_s: ClassVar[float] = NEVER  # silence after which part of a request is forgotten
    reply_s: ClassVar[float] = 0.005

    def __init__(self, hookup: Hookup[W]) -> None:
        self.timeline = hookup.timeline
        self.wiring = hookup.wiring
        self.unit = hookup.unit
        self.options = hookup.options
        self.due = NEVER
        self.on_serial = False
        self.emit: Callable[[bytes], None] = lambda data: None  # sends unasked; the bus sets it
        self.memory = self.factory_memory()
        self.timeline.add(self)

    @abstractmethod
    def factory_memory(self) -> M: ...

    @abstractmethod
    def frame(self, received: bytes) -> int:
        """The length of the first whole request in `received`, or 0."""

    @abstractmethod
    def answer(self, request: bytes) -> Answer:
        """Acts on a request. None is silence, as for another unit's request."""

    def carries_data(self, request: bytes) -> bool:
        """Whether the reply holds readings, and so is what a wire fault waits for."""
        return True

    def clear(self) -> None:
        """Acts on `clear_byte`."""

    def tick(self) -> None:
        """Called at the time given to `wake`."""

    def wake(self, at: float) -> None:
        self.timeline.wake(self, at)

    def restart(self) -> None:
        self.due = NEVER
        self.memory = self.factory_memory()

    def state(self) -> dict[str, Any]:
        memory = _adapter(type(self.memory)).dump_python(self.memory, mode="json")
        return {"due": self.due, "memory": memory}

    def restore(self, state: Mapping[str, Any]) -> None:
        self.memory = _adapter(type(self.memory)).validate_python(state["memory"])
        self.wake(state["due"])


def bus_address(unit: int | str | None, highest: int) -> int:
    """The rig file's `unit` as a number; 1 where it gives none."""
    if unit is None:
        return 1
    if not (str(unit).isdecimal() and 1 <= int(unit) <= highest):
        raise InputError(f"the unit {unit!r} is no address. Choose a number from 1 to {highest}.")
    return int(unit)

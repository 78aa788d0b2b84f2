"""Time, injected: nothing below the entry points reads the system clock or sleeps."""

from typing import Protocol


class Clock(Protocol):
    def now(self) -> float:
        """The rig's monotonic seconds, from any origin."""

    def sleep(self, seconds: float) -> None: ...

"""What an apparatus works with: its instruments, the clock and the record."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, Protocol, TypeVar

from rhfa_daq.engine.inputs import Inbox
from rhfa_daq.record.entries import Event, Point, Scan, Severity, Shot
from rhfa_daq.record.requests import Request
from rhfa_drivers.clock import Clock
from rhfa_drivers.errors import BadReply, InstrumentError
from rhfa_drivers.roles import Flag, Instrument, Reading

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_FLICKER_S = 300.0  # a fault that comes and goes is logged no more often

Chore = Callable[[float], float]  # given the time, it returns when it is due again
Snapshot = Callable[[], dict[str, Any]]


class Ledger(Protocol):
    """Takes what the engine records. No method raises, or waits for a viewer."""

    def add(self, entry: Scan | Event | Point | Shot) -> None: ...

    def settle(self, snapshot: Snapshot, urgent: bool) -> None:
        """All that was added is consistent with the snapshot now, and may be committed."""


class StopRequested(Exception):
    """Unwinds a scan from between two exchanges, so that nothing is switched on after a Stop."""


class Bench:
    def __init__(
        self, instruments: Mapping[str, Instrument], clock: Clock, inbox: Inbox, ledger: Ledger
    ) -> None:
        self.instruments: Mapping[str, Any] = instruments
        self.clock = clock
        self.add = ledger.add
        self.time_s = 0.0  # of the scan or request in hand
        self.requests: list[Request] = []
        self.interruptible = True
        self.warnings: dict[str, str] = {}
        self.silent: dict[str, Flag] = {}
        self._warned_s: dict[str, float] = {}
        self._logged: set[str] = set()
        self._inbox = inbox
        self._configurations: dict[str, int] = {}

    def log(self, kind: str, text: str, severity: Severity = "info", /, **data: object) -> None:
        self.add(Event(self.time_s, kind, severity, text, data))

    def warn(self, subject: str, kind: str, text: str) -> None:
        """Logs once, and shows the warning until `clear`."""
        if subject in self.warnings:
            return
        self.warnings[subject] = text
        if self.time_s - self._warned_s.get(subject, -math.inf) > _FLICKER_S:
            self._warned_s[subject] = self.time_s
            self._logged.add(subject)
            self.log(kind, text, "warning")

    def clear(self, subject: str, text: str = "") -> None:
        if self.warnings.pop(subject, None) and subject in self._logged:
            self._logged.remove(subject)
            if text:
                self.log("instrument", text)

    def try_each(self, actions: Iterable[Callable[[], bool]]) -> bool:
        """Makes outputs safe. Not even an error of the program in one may spare the others."""
        done = True
        for action in actions:
            try:
                done &= action()
            except Exception as error:
                self.warn(repr(error), "instrument", f"Making safe failed in part: {error!r}")
                done = False
        return done

    def wait(self, seconds: float, idle: bool = False) -> None:
        """Returns early when a request comes; a Stop raises."""
        self.requests += self._inbox.wait(seconds, idle)
        if self.requests and self.interruptible and any(map(_is_stop, self.requests)):
            raise StopRequested

    def wait_until(self, time_s: float, meanwhile: Chore | None = None) -> float:
        """Returns the time then."""
        while (now := self.clock.now()) < time_s - 1e-6:
            wake_s = min(meanwhile(now), time_s) if meanwhile else time_s
            self.wait(max(wake_s - now, 0.0))
        return now

    def ask(
        self,
        key: str,
        call: Callable[_Arguments, _Result],
        *arguments: _Arguments.args,
        **keywords: _Arguments.kwargs,
    ) -> _Result | None:
        """One call on the instrument of that key. A failure is logged once and gives None."""
        if self.interruptible:
            self.wait(0.0)
        try:
            result = call(*arguments, **keywords)
        except InstrumentError as error:
            self.fail(key, error)
            return None
        if key in self.silent:
            del self.silent[key]
            self.clear(key, f"{key} answers again.")
        return result

    def tell(self, key: str, call: Callable[..., None], *arguments: object) -> bool:
        """As `ask`, for a call without a result. True if it was done."""
        self.ask(key, call, *arguments)
        return key not in self.silent

    def fail(self, key: str, error: InstrumentError) -> None:
        self.silent[key] = Flag.BAD_REPLY if isinstance(error, BadReply) else Flag.NO_REPLY
        self.warn(key, "instrument", f"{key}: {error}")

    def gap(self, key: str) -> Reading:
        """The reading that stands for an instrument's failed call."""
        return Reading.gap(self.silent.get(key, Flag.NO_REPLY))

    def reconfigured(self) -> list[str]:
        """The instruments set up anew since the last call; the first time does not count."""
        again = []
        for key, instrument in self.instruments.items():
            count = instrument.configurations
            if count != self._configurations.get(key, 0):
                if key in self._configurations:
                    again.append(key)
                self._configurations[key] = count
        return again


def _is_stop(request: Request) -> bool:
    return request.action == "stop"

"""What all drivers share: connecting, backing off, and connecting again."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from pydantic import BaseModel, ConfigDict

from rhfa_drivers.clock import Clock
from rhfa_drivers.errors import InstrumentError, LinkLost, Refused, WrongInstrument
from rhfa_drivers.links.conversation import Conversation
from rhfa_drivers.links.link import Link
from rhfa_drivers.links.queries import Query
from rhfa_drivers.roles import ScanChannel

P = ParamSpec("P")
T = TypeVar("T")
D = TypeVar("D", bound="Driver")

LONGEST_BACK_OFF_S = 15.0


class Options(BaseModel):
    """A model's own settings in the rig file; as it stands, for a model that has none."""

    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    def longest_pause_s(self) -> float | None:
        """How soon the instrument must hear from the engine again, if it cares."""
        return None


@dataclass(frozen=True)
class HeaterRating:
    max_power_w: float = 1000.0
    resistance_ohm: float = 2.0
    watchdog_s: int = 60


@dataclass(frozen=True)
class Setup:
    """All that a driver is given besides its options."""

    link: Link
    clock: Clock
    unit: int | str | None = None
    timeout_s: float = 2.0
    channels: Sequence[ScanChannel] = ()
    heater: HeaterRating = HeaterRating()


class Driver(ABC):
    """Subclasses put `@call` on each method of their role, or run it through `_insist`.

    `marker` is a harmless query whose reply looks like no other that the driver asks for. It
    returns the identity, or raises `WrongInstrument`.
    """

    def __init__(self, setup: Setup, marker: Query[str]) -> None:
        self.configurations = 0
        self._link = setup.link
        self._link.members += 1
        self._clock = setup.clock
        self._conversation = Conversation(setup.link.port, setup.clock, setup.timeout_s, marker)
        self._ask = self._conversation.ask
        self._configured_on = -1  # the link's count of openings at the time
        self._failures = 0
        self._last_error = ""
        self._retry_at = 0.0

    @property
    def identity(self) -> str:
        return self._conversation.identity

    @abstractmethod
    def _configure(self) -> None:
        """Sends the settings, and changes no output."""

    def _identify(self) -> None:
        self._conversation.catch_up()

    def connect(self) -> None:
        call(lambda _: None)(self)

    def close(self) -> None:
        self._link.close()

    def _connected(self) -> bool:
        return self._link.is_open and self._configured_on == self._link.openings

    def _forget(self) -> None:
        """The next call will identify and configure the instrument again."""
        self._configured_on = -1

    def _set_up(self) -> None:
        """Also for a driver that finds its instrument restarted."""
        self._forget()
        self._link.open()
        self._identify()
        self._configure()
        self._conversation.unasked = False
        self._configured_on = self._link.openings
        self.configurations += 1

    def _attempt(self, action: Callable[[], None]) -> None:
        _guard(lambda _: action(), backs_off=False)(self)

    def _note_failure(self, error: InstrumentError) -> None:
        if isinstance(error, LinkLost):
            self._link.close()
        elif not isinstance(error, Refused):
            self._link.note_failure()
        elif self._connected():
            return  # it said no, so it is there
        self._failures += 1
        if self._failures > 1:  # a single fault costs one reading, and nothing more
            self._forget()
            self._last_error = str(error)
            wait_s = min(2.0 ** min(self._failures - 2, 8), LONGEST_BACK_OFF_S)
            self._retry_at = self._clock.now() + wait_s

    def _insist(self, action: Callable[[], None], last_resort: Sequence[bytes]) -> None:
        """Runs an action that makes the rig safe, and that may be repeated, even in back-off.

        An instrument that cannot be heard may still hear, so after a failure the requests in
        `last_resort` go out unconfirmed. The error is raised all the same.
        """
        try:
            was_open = self._link.is_open
            try:
                self._attempt(action)
            except LinkLost:
                if not was_open:
                    raise
                self._attempt(action)  # the link may have died long ago, and come back
        except InstrumentError as error:
            stranger = isinstance(error, WrongInstrument) and not self.identity
            if not (stranger or isinstance(error, LinkLost)):
                self._send_blind(last_resort)
            raise

    def _send_blind(self, requests: Sequence[bytes]) -> None:
        try:
            self._link.open()
            for request in requests:
                self._conversation.send_unanswered(request)
        except LinkLost:
            self._link.close()


def call(method: Callable[Concatenate[D, P], T]) -> Callable[Concatenate[D, P], T]:
    """Makes a driver's method connect first, and fail at once during back-off."""
    return _guard(method, backs_off=True)


def _guard(
    method: Callable[Concatenate[D, P], T], *, backs_off: bool
) -> Callable[Concatenate[D, P], T]:
    @wraps(method)
    def guarded(driver: D, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if driver._failures > 1 and backs_off and driver._clock.now() < driver._retry_at:
            raise LinkLost(f"waiting to reconnect, after: {driver._last_error}")
        try:
            if not driver._connected():
                driver._set_up()
            result = method(driver, *args, **kwargs)
        except InstrumentError as error:
            driver._note_failure(error)
            raise
        driver._failures = driver._link.failures = 0
        return result

    return guarded

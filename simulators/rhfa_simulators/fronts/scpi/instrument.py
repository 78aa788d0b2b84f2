"""What all SCPI instruments do: run messages, keep an error queue and the status registers."""

import inspect
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import ClassVar, NamedTuple, TypeVar

from rhfa_simulators.front import Answer, Front, Hookup, Later, W
from rhfa_simulators.fronts.scpi.syntax import Kind, Number, ScpiError, matches, split_message


class Wait(NamedTuple):
    """A handler's answer when it cannot finish before `at`."""

    at: float
    then: Callable[[], "str | Wait | None"]


Handler = Callable[..., str | Wait | None]
Commands = dict[str, Handler]
_Call = tuple[Handler, Sequence[str]]

_MOST_CACHED = 256
_COMPLETION_AWAITED = 256  # our own bit, above the event register's eight
_MASK = Number(0, 255, "%+d")


@dataclass
class ScpiMemory:
    """Subclasses add the settings, with their reset values. These fields outlive `*RST`."""

    errors: list[tuple[int, str]] = field(default_factory=list)
    events: int = 128  # power on
    event_mask: float = 0
    service_mask: float = 0


S = TypeVar("S", bound=ScpiMemory)


def _refuse(code: int, *_: str) -> None:
    raise ScpiError(code)


class ScpiFront(Front[W, S]):
    """A subclass gives `identity` and `commands`. A handler takes the parameters as text."""

    protocol = "SCPI"
    visa = True
    identity: ClassVar[str]
    error_form: ClassVar[str] = '%+d,"%s"'
    error_depth: ClassVar[int] = 20

    def __init__(self, hookup: Hookup[W]) -> None:
        super().__init__(hookup)
        self._headers: dict[str, tuple[Handler, int, int]] = {}
        self._messages: dict[bytes, list[_Call]] = {}

    @abstractmethod
    def commands(self) -> Commands:
        """Handlers by header pattern. They take the place of the common ones."""

    def reset(self) -> None:
        """`*RST`."""
        kept = {name: getattr(self.memory, name) for name in ScpiMemory.__dataclass_fields__}
        self.memory = replace(self.factory_memory(), **kept)

    def busy_until(self) -> float:
        """When to look again whether the running operation has ended; 0 if there is none."""
        return 0.0

    def when_idle(self, then: Callable[[], str | None]) -> str | Wait | None:
        until = self.busy_until()
        return Wait(until, partial(self.when_idle, then)) if until else then()

    def setting(
        self, pattern: str, name: str, kind: Kind, before: Callable[[], None] = lambda: None
    ) -> Commands:
        """The command and the query of the memory's field `name`. `before` may refuse a change."""

        def change(text: str) -> None:
            value = kind.parse(text)
            before()
            setattr(self.memory, name, value)

        def query(limit: str = "") -> str:
            return kind.show(kind.parse(limit) if limit else getattr(self.memory, name))

        return {pattern: change, f"{pattern}?": query}

    def queue_error(self, error: ScpiError) -> None:
        errors, code = self.memory.errors, error.code
        self.memory.events |= 32 if -200 < code < 0 else 16 if -300 < code < 0 else 8
        if len(errors) >= self.error_depth:
            del errors[-1]
            error = ScpiError(-350)
        errors.append((error.code, error.text))

    def frame(self, received: bytes) -> int:
        return received.find(b"\n") + 1

    def answer(self, request: bytes) -> Answer:
        calls = self._messages.get(request)
        if calls is None:
            if len(self._messages) >= _MOST_CACHED:
                self._messages.clear()
            commands = split_message(request.decode("latin-1"))
            calls = self._messages[request] = [self._bind(*command) for command in commands]
        return self._run(calls, [])

    def finish(self, replies: list[str]) -> bytes | None:
        """The reply line of a message."""
        if not replies:
            return None
        return ";".join(replies).encode("latin-1") + self.terminator()

    def terminator(self) -> bytes:
        return b"\r\n" if self.on_serial else b"\n"

    def abandon(self, replies: list[str]) -> bytes | None:
        """The reply line of a message that the parser gave up on."""
        return self.finish(replies)

    def _run(self, calls: list[_Call], replies: list[str]) -> Answer:
        for index, (handler, parameters) in enumerate(calls):
            try:
                reply = handler(*parameters)
            except ScpiError as error:
                self.queue_error(error)
                if -200 < error.code < 0:
                    return self.abandon(replies)
                continue
            if isinstance(reply, str):
                replies.append(reply)
            elif reply is not None:
                rest = [(reply.then, ()), *calls[index + 1 :]]
                return Later(reply.at, partial(self._run, rest, replies))
        return self.finish(replies)

    def _bind(self, header: str, parameters: list[str]) -> _Call:
        if header not in self._headers:
            found = (item for pattern, item in self._table.items() if matches(pattern, header))
            if (handler := next(found, None)) is None:
                return partial(_refuse, -113), ()
            self._headers[header] = (handler, *_parameter_counts(handler))
        handler, least, most = self._headers[header]
        if not least <= len(parameters) <= most:
            return partial(_refuse, -109 if len(parameters) < least else -108), ()
        return handler, parameters

    @cached_property
    def _table(self) -> Commands:
        return {
            "*IDN?": lambda: self.identity,
            "*RST": self.reset,
            "*CLS": self.clear_status,
            "*ESR?": self._take_events,
            "*STB?": self._status_byte,
            "*OPC": self._note_completion,
            "*OPC?": lambda: self.when_idle(lambda: "1"),
            "*WAI": lambda: self.when_idle(lambda: None),
            "*TST?": lambda: "+0",
            "SYSTem:ERRor[:NEXT]?": self._take_error,
            **self.setting("*ESE", "event_mask", _MASK),
            **self.setting("*SRE", "service_mask", _MASK),
            **self.commands(),
        }

    def clear_status(self) -> None:
        """`*CLS`."""
        self.memory.errors.clear()
        self.memory.events = 0

    def _take_error(self) -> str:
        errors = self.memory.errors
        return self.error_form % (errors.pop(0) if errors else (0, "No error"))

    def _note_completion(self) -> None:
        self.memory.events |= _COMPLETION_AWAITED

    def _events(self) -> int:
        memory = self.memory
        if memory.events & _COMPLETION_AWAITED and not self.busy_until():
            memory.events = memory.events & 255 | 1
        return memory.events & 255

    def _take_events(self) -> str:
        events = self._events()
        self.memory.events &= _COMPLETION_AWAITED
        return f"{events:+d}"

    def _status_byte(self) -> str:
        memory = self.memory
        status = 4 * bool(memory.errors) + 32 * bool(self._events() & int(memory.event_mask))
        return f"{status + 64 * bool(status & int(memory.service_mask)):+d}"


def _parameter_counts(handler: Handler) -> tuple[int, int]:
    parameters = inspect.signature(handler).parameters.values()
    plain = [item for item in parameters if item.kind is item.POSITIONAL_OR_KEYWORD]
    endless = any(item.kind is item.VAR_POSITIONAL for item in parameters)
    return sum(item.default is item.empty for item in plain), 99 if endless else len(plain)

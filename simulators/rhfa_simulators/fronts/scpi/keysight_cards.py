"""The cards in a Keysight scanner's three slots, and the outputs on them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from rhfa_simulators.fronts.scpi.instrument import Commands
from rhfa_simulators.fronts.scpi.syntax import Number, ScpiError, channel_list

MULTIPLEXER, ACTUATOR, MULTIFUNCTION = "01A", "03A", "07A"
_CHANNEL_COUNTS = {MULTIPLEXER: 22, ACTUATOR: 20, MULTIFUNCTION: 5}
_PORTS, _COUNTER, _DACS = (1, 2), (3,), (4, 5)
_PULLED_UP = 255.0


@dataclass
class Outputs:
    closed: list[int] = field(default_factory=list)
    driven: dict[int, float] = field(default_factory=dict)  # ports that are outputs, and DACs


class Cards:
    """A multiplexer wherever a sensor is wired; else relays in slot 2 and the rest in slot 3."""

    def __init__(self, wired: Collection[int], outputs: Callable[[], Outputs]) -> None:
        self.slots = {1: MULTIPLEXER, 2: ACTUATOR, 3: MULTIFUNCTION}
        self.slots |= {number // 100: MULTIPLEXER for number in wired}
        self._outputs = outputs
        self._valid = {
            slot * 100 + index + 1
            for slot, card in self.slots.items()
            for index in range(_CHANNEL_COUNTS[card])
        }

    def listed(self, text: str) -> list[int]:
        return channel_list(text, self._valid)

    def on(self, text: str, card: str, indices: Collection[int] = range(1, 23)) -> list[int]:
        """The listed channels, which must all be of one kind."""
        numbers = self.listed(text)
        if any(self.slots[n // 100] != card or n % 100 not in indices for n in numbers):
            raise ScpiError(308)
        return numbers

    def in_slot(self, slot: str) -> str:
        if slot not in ("100", "200", "300"):
            raise ScpiError(111)
        return self.slots[int(slot) // 100]

    def ports(self, text: str) -> list[int]:
        return self.on(text, MULTIFUNCTION, _PORTS)

    def counters(self, text: str) -> list[int]:
        return self.on(text, MULTIFUNCTION, _COUNTER)

    def scannable(self, number: int) -> bool:
        card = self.slots[number // 100]
        return card == MULTIPLEXER or (card == MULTIFUNCTION and number % 100 not in _DACS)

    def read_digital(self, number: int) -> float:
        """A port or the counter, with nothing wired. Reading a port turns it into an input."""
        self._outputs().driven.pop(number, None)
        return _PULLED_UP if number % 100 in _PORTS else 0.0

    def commands(self, scan_list: Callable[[], list[int]]) -> Commands:
        def relays(text: str, closing: bool) -> list[int]:
            numbers = self.listed(text)
            if any(self.slots[number // 100] == MULTIFUNCTION for number in numbers):
                raise ScpiError(308)
            if closing and {n // 100 for n in numbers} & {n // 100 for n in scan_list()}:
                raise ScpiError(301)
            return numbers

        def show(text: str, closed: bool) -> str:
            states = (number in self._outputs().closed for number in relays(text, False))
            return ",".join(str(int(state == closed)) for state in states)

        return {
            "ROUTe:CLOSe": lambda text: self._close(relays(text, True), exclusive=False),
            "ROUTe:CLOSe:EXCLusive": lambda text: self._close(relays(text, True), exclusive=True),
            "ROUTe:OPEN": lambda text: self._open(relays(text, False)),
            "ROUTe:CLOSe?": lambda text: show(text, True),
            "ROUTe:OPEN?": lambda text: show(text, False),
            "ROUTe:DONE?": lambda: "1",
            "SOURce:DIGital:STATe?": lambda text: ",".join(
                str(int(number in self._outputs().driven)) for number in self.ports(text)
            ),
            **self._output("SOURce:DIGital:DATA[:BYTE]", _PORTS, Number(0, 255, "%+d"), _PULLED_UP),
            **self._output("SOURce:VOLTage", _DACS, Number(-12, 12), 0.0),
            "DIAGnostic:DMM:CYCLes?": lambda: "+0,+0,+0",
            "DIAGnostic:RELay:CYCLes?": lambda text: ",".join("+0" for _ in self.listed(text)),
            "DIAGnostic:PEEK:SLOT:DATA?": lambda slot: self.in_slot(slot) and '""',
        }

    def _open(self, numbers: Collection[int]) -> None:
        outputs = self._outputs()
        outputs.closed = [number for number in outputs.closed if number not in numbers]

    def _close(self, numbers: list[int], exclusive: bool) -> None:
        for slot in {number // 100 for number in numbers}:
            if exclusive or self.slots[slot] == MULTIPLEXER:
                self._open(range(slot * 100, slot * 100 + 100))
        self._open(numbers)
        self._outputs().closed += numbers

    def _output(
        self, pattern: str, indices: Collection[int], kind: Number, idle: float
    ) -> Commands:
        def drive(level: str, text: str) -> None:
            numbers = self.on(text, MULTIFUNCTION, indices)
            self._outputs().driven |= dict.fromkeys(numbers, round(kind.parse(level), 3))

        def show(text: str) -> str:
            numbers = self.on(text, MULTIFUNCTION, indices)
            return ",".join(kind.show(self._outputs().driven.get(n, idle)) for n in numbers)

        return {pattern: drive, f"{pattern}?": show}

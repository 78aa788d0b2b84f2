"""A Keysight scanner's memory, and the commands that set up its channels and scan list."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import partial

from rhfa_simulators.front import Hookup
from rhfa_simulators.fronts.scpi.instrument import Commands, ScpiFront, ScpiMemory, Wait
from rhfa_simulators.fronts.scpi.keysight_cards import MULTIPLEXER, Cards, Outputs
from rhfa_simulators.fronts.scpi.keysight_channels import SETTINGS, Setting, configured
from rhfa_simulators.fronts.scpi.multiplexer import FUNCTIONS, Channel, parse_function
from rhfa_simulators.fronts.scpi.syntax import Choice, ScpiError, block
from rhfa_simulators.wiring import ScannerWiring

Reading = tuple[float, float, int]  # value, time, channel


@dataclass
class ScannerMemory(ScpiMemory):
    channels: dict[int, Channel] = field(default_factory=dict)
    outputs: Outputs = field(default_factory=Outputs)
    scan_list: list[int] = field(default_factory=list)
    changed: bool = False
    trigger_source: str = "IMM"
    trigger_count: float = 1
    trigger_s: float = 10.0
    samples: float = 1
    pretrigger_samples: float = 0
    show_unit: bool = False
    show_time: bool = False
    show_channel: bool = False
    show_alarm: bool = False
    time_type: str = "REL"
    data_format: str = "ASC"
    byte_order: str = "NORM"
    meter_on: bool = True
    recall_state: bool = True
    interface: str = "RS232"
    display_text: str = ""
    readings: list[Reading] = field(default_factory=list)
    questionable: int = 0
    sweeps_left: float = 0  # the running one included
    sweeping: bool = False
    scan_began: float = 0.0
    sweep_began: float = 0.0


class ScannerSetup(ScpiFront[ScannerWiring, ScannerMemory]):
    role = "scanner"

    def __init__(self, hookup: Hookup[ScannerWiring]) -> None:
        super().__init__(hookup)
        self.mains_hz = self.options.get("mains_hz", 50)
        self.cards = Cards(self.wiring.signals, lambda: self.memory.outputs)

    def factory_memory(self) -> ScannerMemory:
        return ScannerMemory()

    @abstractmethod
    def read(self) -> str | Wait | None:
        """`READ?`, which ends each `MEASure?`."""

    def change(self) -> None:
        """Comes before any change of the configuration, which a scan forbids."""
        if self.memory.sweeps_left:
            raise ScpiError(261)
        self.memory.readings = []
        self.memory.changed = True

    def channel(self, number: int) -> Channel:
        if self.cards.slots[number // 100] != MULTIPLEXER:
            return Channel("DIG")
        current_only = number % 100 > 20
        return self.memory.channels.setdefault(number, Channel("CURR" if current_only else "VOLT"))

    def commands(self) -> Commands:
        table: Commands = {
            "ROUTe:SCAN": self.set_scan_list,
            "ROUTe:SCAN?": lambda: block(f"(@{','.join(map(str, self.memory.scan_list))})"),
            "ROUTe:SCAN:SIZE?": lambda: f"{len(self.memory.scan_list):+d}",
            "[SENSe:]FUNCtion": self._set_function,
            "[SENSe:]FUNCtion?": lambda text="": ",".join(
                f'"{self.channel(number).function}"' for number in self._measuring(text)
            ),
            "[SENSe:]TEMPerature:RJUNction?": lambda text="": ",".join(
                f"{self.wiring.terminals_k() - 273.15:+.8E}" for _ in self._measuring(text)
            ),
            "CONFigure:TOTalize": self._configure_counter,
            "CONFigure:DIGital:BYTE": lambda text: self._begin_afresh(self.cards.ports(text)),
            **self.cards.commands(lambda: self.memory.scan_list),
        }
        for function, (header, _) in FUNCTIONS.items():
            table[f"CONFigure:{header}"] = partial(self._configure, function)
            table[f"MEASure:{header}?"] = partial(self._measure, function)
        for pattern, setting in SETTINGS.items():
            table[pattern] = partial(self._set, setting)
            table[f"{pattern}?"] = partial(self._show, setting)
        return table

    def set_scan_list(self, text: str) -> None:
        numbers = self.cards.listed(text)
        if not all(self.cards.scannable(number) for number in numbers):
            raise ScpiError(308)
        self._refuse_partners(numbers)
        self.change()
        self.memory.scan_list = sorted(set(numbers))

    def _refuse_partners(self, numbers: list[int]) -> None:
        for number in numbers:
            if 10 < number % 100 <= 20 and self.channel(number - 10).four_wire:
                raise ScpiError(306)

    def _measuring(self, text: str) -> list[int]:
        """Without a list, a command applies to the channels being scanned."""
        if text:
            return self.cards.on(text, MULTIPLEXER)
        slots = self.cards.slots
        if not (numbers := [n for n in self.memory.scan_list if slots[n // 100] == MULTIPLEXER]):
            raise ScpiError(113)
        return numbers

    def _assign(self, channel: Channel, text: str) -> list[int]:
        numbers = self._measuring(text)
        current = channel.function.startswith("CURR")
        indices = range(21, 23) if current else range(1, 11 if channel.four_wire else 21)
        if any(number % 100 not in indices for number in numbers):
            raise ScpiError(308)
        self._refuse_partners(numbers)
        self.change()
        self.memory.channels |= {number: replace(channel) for number in numbers}
        if channel.four_wire:
            self.memory.scan_list = [n for n in self.memory.scan_list if n - 10 not in numbers]
        return numbers

    def _set_function(self, name: str, text: str = "") -> None:
        self._assign(Channel(parse_function(name)), text)

    def _configure(self, function: str, *parameters: str) -> None:
        if not parameters or not parameters[-1].startswith("("):
            raise ScpiError(-109)
        self._begin_afresh(self._assign(configured(function, parameters[:-1]), parameters[-1]))

    def _configure_counter(self, mode: str, text: str) -> None:
        Choice("READ", "RRESet").parse(mode)
        self._begin_afresh(self.cards.counters(text))

    def _begin_afresh(self, numbers: list[int]) -> None:
        self.change()
        memory = self.memory
        memory.scan_list = sorted(set(numbers))
        memory.trigger_source, memory.trigger_count, memory.samples = "IMM", 1, 1
        memory.show_unit = memory.show_time = memory.show_channel = memory.show_alarm = False

    def _measure(self, function: str, *parameters: str) -> str | Wait | None:
        self._configure(function, *parameters)
        return self.read()

    def _having(self, setting: Setting, text: str) -> list[Channel]:
        channels = [self.channel(number) for number in self._measuring(text)]
        having = [item for item in channels if setting.function in ("", item.function)]
        if not having or (text and len(having) < len(channels)):
            raise ScpiError(-221)
        return having

    def _set(self, setting: Setting, value: str, text: str = "") -> None:
        parsed, channels = setting.kind.parse(value), self._having(setting, text)
        self.change()
        for channel in channels:
            setattr(channel, setting.name, parsed)
            if setting.turns_off:
                setattr(channel, setting.turns_off, False)

    def _show(self, setting: Setting, text: str = "") -> str:
        if text[:1].isalpha():  # MIN or MAX
            return setting.kind.show(setting.kind.parse(text))
        channels = self._having(setting, text)
        return ",".join(setting.kind.show(getattr(item, setting.name)) for item in channels)

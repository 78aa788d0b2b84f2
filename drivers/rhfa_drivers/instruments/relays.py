"""Modbus modules with eight relays and eight inputs: Waveshare's, and Advantech's ADAM-4055."""

import struct

from pydantic import Field

from rhfa_drivers.driver import Driver, Options, Setup, call
from rhfa_drivers.errors import Refused, WrongInstrument
from rhfa_drivers.model import Model
from rhfa_drivers.protocols import modbus

_OUTPUTS = 8

_WAVESHARE_ALL, _WAVESHARE_PULSE, _WAVESHARE_VERSION = 0x00FF, 0x0200, 0x8000
_TICK_S, _MOST_TICKS = 0.1, 0x7FFF

_ADAM_MODEL, _ADAM_FAIL_SAFE = 210, 214


class _RelayModule(Driver):
    def __init__(
        self, setup: Setup, probed_register: int, first_coil: int, all_off: modbus.Request
    ) -> None:
        self._unit = unit = int(setup.unit or 1)
        probe = modbus.read(unit, modbus.HOLDING_REGISTERS, probed_register, 1)
        super().__init__(setup, modbus.Marker(probe, f"Modbus unit {unit}"))
        self._first_coil = first_coil
        self._all_off = all_off
        self._read_outputs = modbus.read(unit, modbus.COILS, first_coil, _OUTPUTS)
        self._read_inputs = modbus.read(unit, modbus.INPUTS, 0, _OUTPUTS)

    def release(self, output: int) -> None:
        _check(output)
        off = modbus.write_coil(self._unit, self._first_coil + output, modbus.OFF)
        self._switch_off(off, 1 << output)

    def release_all(self) -> None:
        self._switch_off(self._all_off, 0xFF)

    def _switch_off(self, request: modbus.Request, mask: int) -> None:
        def switch_off() -> None:
            self._ask(request)
            # A relay that is set to follow an input echoes the write and ignores it.
            if stuck := self._ask(self._read_outputs)[0] & mask:
                raise Refused(f"output {stuck.bit_length() - 1} stays on")

        self._insist(switch_off, [request.request])

    @call
    def outputs(self) -> tuple[bool, ...]:
        self._notice_restart()
        return modbus.BITS[self._ask(self._read_outputs)[0]]

    @call
    def inputs(self) -> tuple[bool, ...]:
        return modbus.BITS[self._ask(self._read_inputs)[0]]

    def _notice_restart(self) -> None:
        """For a module that has settings to lose."""


def _check(output: int, seconds: float = _TICK_S) -> None:
    if not 0 <= output < _OUTPUTS:
        raise Refused(f"there is no output {output}")
    if not 0 < seconds <= _MOST_TICKS * _TICK_S:
        raise Refused(f"a pulse of {seconds} s is not possible")


class WaveshareRelay(_RelayModule):
    dead_man = True  # a relay is only ever closed by the board's own timer

    def __init__(self, setup: Setup, options: Options) -> None:
        all_off = modbus.write_coil(int(setup.unit or 1), _WAVESHARE_ALL, modbus.OFF)
        super().__init__(setup, _WAVESHARE_VERSION, 0, all_off)

    def _configure(self) -> None:
        self._ask(self._read_outputs)  # it has no settings; this proves that it has relays

    @call
    def pulse(self, output: int, seconds: float) -> None:
        _check(output, seconds)
        ticks = max(round(seconds / _TICK_S), 1)
        self._ask(modbus.write_coil(self._unit, _WAVESHARE_PULSE + output, ticks))


class AdamOptions(Options):
    first_output_coil: int = Field(16, ge=0, le=0xFFF8, description="Wire address of output 0")


class Adam4055(_RelayModule):
    def __init__(self, setup: Setup, options: AdamOptions) -> None:
        unit, first = int(setup.unit or 1), options.first_output_coil
        super().__init__(setup, _ADAM_MODEL, first, modbus.write_eight_coils(unit, first, 0))
        # Both are read as two words, so that neither looks like the marker.
        self._read_model = modbus.read(unit, modbus.HOLDING_REGISTERS, _ADAM_MODEL, 2)
        self._read_fail_safe = modbus.read(unit, modbus.HOLDING_REGISTERS, _ADAM_FAIL_SAFE, 2)
        self._name = ""
        self.dead_man = False
        self._had_fail_safe = False

    @property
    def identity(self) -> str:
        return self._name

    def _configure(self) -> None:
        name = f"ADAM-{self._ask(self._read_model)[:2].hex()}"
        if name != "ADAM-4055":
            raise WrongInstrument(f"an {name} answers, which is another model")
        self._name = name
        self.dead_man = self._fail_safe()
        self._had_fail_safe |= self.dead_man

    def _fail_safe(self) -> bool:
        enabled, _fired = struct.unpack(">HH", self._ask(self._read_fail_safe))
        return bool(enabled == 1)

    def _notice_restart(self) -> None:
        if self._fail_safe() != self.dead_man:
            self._set_up()

    @call
    def pulse(self, output: int, seconds: float) -> None:
        _check(output, seconds)
        self._notice_restart()
        if self._had_fail_safe and not self.dead_man:
            raise Refused("the module has lost its fail-safe; enable it again")
        self._ask(modbus.write_coil(self._unit, self._first_coil + output, modbus.ON))


MODELS = [
    Model("waveshare-relay", "valves", WaveshareRelay, bus=modbus.BUS, units=modbus.UNITS),
    Model("ADAM-4055", "valves", Adam4055, AdamOptions, bus=modbus.BUS, units=modbus.UNITS),
]

"""What a scanning meter reads on a channel, given its settings and what is wired to it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from rhfa_analysis.properties import thermocouples
from rhfa_simulators.fronts.scpi.syntax import ScpiError, Text, matches
from rhfa_simulators.wiring import Pt100, ScannerWiring, Signal, Source, Thermocouple, Voltage

OVERLOAD = 9.9e37
_ICE_K = 273.15
_SWITCHING_S = 0.02  # assumed, like the doubling of the integration by autozero
_FLOATING_V = 12e-6  # assumed: an open input shows a small voltage that means nothing
_LEAD_OHM = 8.0  # assumed, of a thermocouple or thermopile
_A, _B = 3.9083e-3, -5.775e-7  # platinum above 0 °C, with alpha 0.00385
# Spans well inside what each type's inverse function covers.
_SHORT_CUT_K = dict.fromkeys("KNRS", (250.0, 1500.0)) | {
    "B": (600.0, 2000.0),
    "E": (250.0, 1200.0),
    "J": (250.0, 1400.0),
    "T": (250.0, 650.0),
}


class Function(NamedTuple):
    header: str
    suffix: str  # empty for a temperature, whose unit is a setting


FUNCTIONS = {
    "TEMP": Function("TEMPerature", ""),
    "VOLT": Function("VOLTage[:DC]", "VDC"),
    "VOLT:AC": Function("VOLTage:AC", "VAC"),
    "CURR": Function("CURRent[:DC]", "ADC"),
    "CURR:AC": Function("CURRent:AC", "AAC"),
    "RES": Function("RESistance", "OHM"),
    "FRES": Function("FRESistance", "OHM"),
    "FREQ": Function("FREQuency", "HZ"),
}


def parse_function(quoted: str) -> str:
    text = Text().parse(quoted).upper()
    for name, function in FUNCTIONS.items():
        if matches(function.header, text):
            return name
    raise ScpiError(-224)


@dataclass
class Channel:
    """One channel's settings, in the short keywords of the Keysight scanners."""

    function: str = "VOLT"
    transducer: str = "TC"
    thermocouple: str = "J"
    junction: str = "FIX"
    fixed_junction_c: float = 0.0
    open_check: bool = False
    unit: str = "C"
    rtd_type: str = "85"
    rtd_r0_ohm: float = 100.0
    range: float = 10.0
    autorange: bool = True
    nplc: float = 1.0
    autozero: bool = True
    offset_compensated: bool = False
    high_impedance: bool = False
    delay_s: float = 0.0
    automatic_delay: bool = True
    gate_s: float = 0.1
    filter_hz: float = 20.0

    @property
    def four_wire(self) -> bool:
        return self.function == "FRES" or (self.function == "TEMP" and self.transducer == "FRTD")

    def seconds(self, mains_hz: float) -> float:
        measuring = self.gate_s if self.function == "FREQ" else self.nplc / mains_hz
        return measuring * (2 if self.autozero else 1) + _SWITCHING_S + self.delay_s


def meter(channel: Channel, number: int, wiring: ScannerWiring) -> Source:
    """A function that takes one reading, in the channel's unit. Make it anew after a change."""
    signal = wiring.signals.get(number)
    if channel.function == "TEMP":
        return _thermometer(channel, signal, wiring)
    if channel.function == "VOLT":
        source = _volts(signal, wiring, _FLOATING_V)
    elif channel.function in ("RES", "FRES"):
        source = _ohms(signal)
    else:
        return lambda: 0.0  # nothing on the rig alternates, or drives a current
    limit = 1.2e8 if channel.autorange else 1.2 * channel.range

    def read() -> float:
        value = source()
        return value if abs(value) <= limit else -OVERLOAD if value < 0 else OVERLOAD

    return read


def _thermometer(channel: Channel, signal: Signal | None, wiring: ScannerWiring) -> Source:
    if channel.transducer == "TC":
        kelvin = _thermocouple(channel, signal, wiring)
    elif channel.transducer in ("RTD", "FRTD"):
        kelvin = _platinum(channel, signal)
    else:
        return lambda: OVERLOAD  # the rig has no thermistor
    scale, zero = {"C": (1.0, _ICE_K), "K": (1.0, 0.0), "F": (1.8, 459.67)}[channel.unit]

    def read() -> float:
        value = kelvin() * scale - zero
        return (value * 1000.0 + 0.5) // 1.0 / 1000.0 if value == value else OVERLOAD

    return read


def _thermocouple(channel: Channel, signal: Signal | None, wiring: ScannerWiring) -> Source:
    volts = _volts(signal, wiring, math.nan if channel.open_check else _FLOATING_V)
    kind, fixed_k = channel.thermocouple, channel.fixed_junction_c + _ICE_K
    junction_k = wiring.terminals_k if channel.junction == "INT" else lambda: fixed_k
    if channel.junction == "EXT":  # the rig's Pt100, if it has one
        sensors = (item for item in wiring.signals.values() if isinstance(item, Pt100))
        junction_k = next(sensors, Pt100(lambda: math.nan)).temperature_k

    def convert() -> float:
        try:
            return thermocouples.temperature_k(kind, volts(), junction_k())
        except ValueError:
            return math.nan

    if not isinstance(signal, Thermocouple) or signal.junction_k:
        return convert
    if (signal.type, channel.junction) != (kind, "INT"):
        return convert
    # Set up as wired, the two conversions cancel; they would cost more than all the rest.
    source, (low, high) = signal.temperature_k, _SHORT_CUT_K[kind]

    def read() -> float:
        kelvin = source()
        return kelvin if low <= kelvin <= high else convert()

    return read


def _volts(signal: Signal | None, wiring: ScannerWiring, when_open: float) -> Source:
    if isinstance(signal, Voltage):
        return signal.volts
    if not isinstance(signal, Thermocouple):
        return lambda: 0.0 if signal else when_open
    kind, hot_k, cold_k = signal.type, signal.temperature_k, signal.junction_k or wiring.terminals_k

    def read() -> float:
        if math.isnan(kelvin := hot_k()):
            return when_open
        try:
            return thermocouples.emf_v(kind, kelvin) - thermocouples.emf_v(kind, cold_k())
        except ValueError:  # past the end of its table
            return math.nan

    return read


def _ohms(signal: Signal | None) -> Source:
    def read() -> float:
        if isinstance(signal, Pt100):
            celsius = signal.temperature_k() - _ICE_K
            return 100 * (1 + _A * celsius + _B * celsius * celsius)
        broken = isinstance(signal, Thermocouple) and math.isnan(signal.temperature_k())
        return math.nan if broken or signal is None else _LEAD_OHM

    return read


def _platinum(channel: Channel, signal: Signal | None) -> Source:
    ohms, r0 = _ohms(signal), channel.rtd_r0_ohm
    # The curves with alpha 0.00391 and more are taken as the same one, scaled.
    steeper = 1.0 if channel.rtd_type in ("85", "PT100", "PT385") else 3.916 / 3.85

    def read() -> float:
        rise = (ohms() / r0 - 1) / steeper
        if not -0.8 < rise < 2.2:
            return math.nan
        return _ICE_K + (math.sqrt(_A * _A + 4 * _B * rise) - _A) / (2 * _B)

    return read

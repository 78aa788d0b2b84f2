"""What each role is connected to. Values are in SI units and kelvin.

A front knows its plant by these callables alone. A source gives NaN when it has no signal.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

Source = Callable[[], float]


@dataclass(frozen=True)
class Thermocouple:
    """Without `junction_k` its wires end at the scanner's terminals. NaN is a broken wire."""

    type: str
    temperature_k: Source
    junction_k: Source | None = None


@dataclass(frozen=True)
class Voltage:
    volts: Source


@dataclass(frozen=True)
class Pt100:
    temperature_k: Source


Signal = Thermocouple | Voltage | Pt100


@dataclass(frozen=True)
class ScannerWiring:
    signals: Mapping[int, Signal]  # by channel; the others are open
    terminals_k: Source
    begin_sweep: Callable[[], None] = lambda: None


@dataclass(frozen=True)
class FlowmeterWiring:
    flow_m3_s: Source
    temperature_k: Source


@dataclass(frozen=True)
class ThrottleWiring:
    set_opening: Callable[[float], None]  # 0 shut, 1 open
    first_opening: float


@dataclass(frozen=True)
class HeaterWiring:
    set_power: Callable[[float], None]
    resistance_ohm: Source
    max_power_w: float
    temperature_k: Source  # a controller's own sensor
    gain_w_k: float = 1.5  # and its tuning for this plant
    integral_s: float = 400.0
    recorded_power_w: Source | None = None  # shown in place of the true power


@dataclass(frozen=True)
class RelayWiring:
    switch: Callable[[int, bool], None]
    input: Callable[[int], bool] = lambda index: False


@dataclass(frozen=True)
class GaugeWiring:
    diaphragm_pa: Source
    pirani_pa: Source  # as shown, which depends on the gas
    diaphragm_channel: int = 1

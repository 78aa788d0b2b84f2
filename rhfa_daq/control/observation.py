"""What the regulators are told on each scan."""

from typing import NamedTuple


class Observation(NamedTuple):
    """Any number but the time may be NaN. Without the inner ring, the heat is never raised."""

    time_s: float
    rings_k: tuple[float, float, float]  # means on the inner, middle and outer radius
    bore_k: float
    heat_flow_w: float  # metering calorimeter, less the heat from the room
    power_w: float  # measured
    gas: str
    pressure_pa: float

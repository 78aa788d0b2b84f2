"""The names of a run's channels, and the packed form of a scan."""

import math
import struct
from collections.abc import Sequence
from itertools import repeat
from typing import TYPE_CHECKING

from rhfa_daq.record.entries import Scan

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

# After the scanners' sensors and the gas system's channels, a radial rig records these.
RADIAL_CHANNELS = (
    "lower_flow_m3_s",
    "metering_flow_m3_s",
    "upper_flow_m3_s",
    "lower_opening",
    "metering_opening",
    "upper_opening",
    "heater_power_w",
    "setpoint_k",
    "inner_k",
    "middle_k",
    "outer_k",
    "bore_k",
    "heat_flow_w",
)

_UNITS = {"_m3_s": "m3/s", "_k": "K", "_v": "V", "_w": "W", "_pa": "Pa", "_s": "s"}


def unit_of(name: str) -> str:
    """The SI unit that a name ends in; empty for a pure number."""
    return next((unit for ending, unit in _UNITS.items() if name.endswith(ending)), "")


class ScanCodec:
    """A scan as its time, a double for each channel and a flag byte for each channel."""

    def __init__(self, channels: Sequence[str]) -> None:
        self.channels = tuple(channels)
        self._numbers = struct.Struct(f"<{len(channels) + 1}d")
        self._no_flags = bytes(len(channels))
        self.size = self._numbers.size + len(channels)

    def pack(self, scan: Scan) -> bytes:
        values = map(scan.values.get, self.channels, repeat(math.nan))
        numbers = self._numbers.pack(scan.time_s, *values)
        if not scan.flags:
            return numbers + self._no_flags
        return numbers + bytes(scan.flags.get(channel, 0) for channel in self.channels)

    def unpack(self, packed: bytes) -> "NDArray[np.void]":
        """Any number of scans, with the fields `time_s`, `values` and `flags`."""
        import numpy as np

        count = len(self.channels)
        layout = [("time_s", "<f8"), ("values", "<f8", (count,)), ("flags", "u1", (count,))]
        return np.frombuffer(packed, dtype=np.dtype(layout))

"""Finds the bad readings that a scanner passes as numbers, and turns them into flagged gaps."""

import math
from dataclasses import dataclass

from rhfa_daq.radial.profile import Profile
from rhfa_daq.record.entries import Scan
from rhfa_drivers.roles import Flag, Reading

_FROZEN_S = 120.0
# What must move meanwhile, and by how much. Coarse data repeats honestly while these stand still.
_PEERS_MOVE_K, _OTHERS_MOVE_K, _OUTLET_MOVES_K, _POWER_MOVES_W = 1.0, 10.0, 0.3, 10.0

_ROOM_K = 293.0
_STRAY_K, _STRAY_SHARE = 10.0, 0.25


@dataclass
class _Repeat:
    value: float = math.nan
    since_s: float = 0.0
    neighbours: list[float] | None = None  # as they were at the first repeat
    frozen: bool = False


class Screening:
    def __init__(self, profile: Profile) -> None:
        self._rings = profile.rings
        everyone = [channel for ring in profile.rings for channel in ring.channels]
        self._neighbours = {
            channel: [
                (other, _PEERS_MOVE_K if other in ring.channels else _OTHERS_MOVE_K)
                for other in everyone
                if other != channel
            ]
            for ring in profile.rings
            for channel in ring.channels
        }
        for channel in profile.rings[0].channels:
            self._neighbours[channel].append(("heater_power_w", _POWER_MOVES_W))
        self._neighbours["thermopile_v"] = [("metering_outlet_k", _OUTLET_MOVES_K)]
        self._repeats = {channel: _Repeat() for channel in self._neighbours}

    def flag(self, scan: Scan) -> None:
        self._flag_frozen(scan)
        self._flag_strays(scan)

    def _flag_frozen(self, scan: Scan) -> None:
        values = scan.values
        for channel, repeat in self._repeats.items():
            value = values[channel]
            if value == repeat.value:
                repeat.frozen = repeat.frozen or self._others_moved(channel, repeat, scan)
                if repeat.frozen:
                    scan.put(channel, Reading.gap(Flag.FROZEN))
            elif value == value:
                repeat.value, repeat.since_s = value, scan.time_s
                repeat.neighbours, repeat.frozen = None, False

    def _others_moved(self, channel: str, repeat: _Repeat, scan: Scan) -> bool:
        neighbours = self._neighbours[channel]
        repeat.neighbours = repeat.neighbours or [scan.values[other] for other, _ in neighbours]
        return scan.time_s - repeat.since_s >= _FROZEN_S and any(
            abs(scan.values[other] - before) > limit
            for (other, limit), before in zip(neighbours, repeat.neighbours, strict=True)
        )

    def _flag_strays(self, scan: Scan) -> None:
        """Far cooler than its radius: it has slipped, or it is read as volts and is open."""
        for ring in self._rings:
            hottest_k = ring.hottest_k(scan.values)
            least_k = hottest_k - _STRAY_K - _STRAY_SHARE * abs(hottest_k - _ROOM_K)
            for channel in ring.channels:
                if scan.values[channel] < least_k:
                    scan.put(channel, Reading.gap(Flag.SENSOR_FAULT))

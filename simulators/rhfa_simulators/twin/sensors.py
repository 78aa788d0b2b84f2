"""What the sensors make of the truth: calibration errors, noise, resolution and their faults."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rhfa_simulators.twin.spec import L_H, TwinSpec


@dataclass(frozen=True, slots=True)
class Quality:
    noise: float  # standard deviation
    resolution: float


THERMOCOUPLE = Quality(0.02, 0.001)
CONTROLLER = Quality(0.05, 0.01)
THERMOPILE = Quality(0.15e-6, 0.1e-6)
IMBALANCE = Quality(0.3e-6, 0.1e-6)
FLOWMETER = Quality(0.004 * L_H, 0.001 * L_H)
COOLER_FLOW = Quality(0.01 * L_H, 0.001 * L_H)
PRESSURE = Quality(1.0, 0.1)
PRESSURE_RANGE_PA = 200_000.0
PIRANI_NOISE = 0.003  # as a share of the reading

_BLOCK = 4096
_SAME_RING_M = 0.002
_SLIP_S = 120.0
_SLIPPED_SHARE = 0.4  # of its well's rise over the room, which a loose thermocouple still feels


class Noise:
    """Normal deviates, drawn in blocks. Its state is the count of those used."""

    def __init__(self, seed: int, scale: float) -> None:
        self._seed, self._scale = seed % 2**64, scale
        self._block_number = 0
        self._block: list[float] = []

    def draw(self) -> float:
        if not self._block:
            self._load(self._block_number + 1, _BLOCK)
        return self._block.pop()

    def blur(self, value: float, quality: Quality) -> float:
        deviate = self._block.pop() if self._block else self.draw()
        resolution = quality.resolution
        return round((value + quality.noise * deviate) / resolution) * resolution

    def state(self) -> list[int]:
        return [self._seed, self._block_number, len(self._block)]

    def restore(self, state: list[int]) -> None:
        self._seed, block_number, left = state
        self._load(block_number, left)

    def _load(self, block_number: int, left: int) -> None:
        deviates = np.random.default_rng([self._seed, block_number]).standard_normal(_BLOCK)
        self._block_number, self._block = block_number, (self._scale * deviates[:left]).tolist()


class SampleThermocouples:
    def __init__(
        self, spec: TwinSpec, noise: Noise, time_and_room: Callable[[], tuple[float, float]]
    ) -> None:
        self._noise = noise
        self._time_and_room = time_and_room  # in seconds and kelvin; only a loose one needs them
        self._offsets_k = spec.thermocouple_offsets_k or (0.0,) * len(spec.radii_m)
        self._rings = _rings(spec.radii_m)
        self._broken: list[int] = []
        self._frozen: tuple[int, float] | None = None
        self._slipped_at_s: float | None = None

    def read(self, index: int, true_k: float) -> float:
        if index in self._broken:
            return math.nan
        if self._frozen and self._frozen[0] == index:
            return self._frozen[1]
        if self._slipped_at_s is not None and self._rings[index] == 0:
            true_k = self.felt_inside_k(true_k)
        return self._noise.blur(true_k + self._offsets_k[index], THERMOCOUPLE)

    def felt_inside_k(self, true_k: float) -> float:
        """What a thermocouple on the innermost radius feels, in its well or out of it."""
        if self._slipped_at_s is None:
            return true_k
        time_s, room_k = self._time_and_room()
        slipped = -math.expm1((self._slipped_at_s - time_s) / _SLIP_S)
        return true_k - slipped * (1 - _SLIPPED_SHARE) * (true_k - room_k)

    def break_one(self) -> None:
        """From the inside out, sparing each radius's last one until only those are left."""
        whole = [index for index in range(len(self._rings)) if index not in self._broken]
        on_ring = Counter(self._rings[index] for index in whole)
        whole.sort(key=lambda index: (on_ring[self._rings[index]] == 1, self._rings[index]))
        self._broken += whole[:1]

    def freeze_one(self, true_k: list[float]) -> None:
        index = max(index for index, ring in enumerate(self._rings) if ring == 0)
        if index not in self._broken:
            self._frozen = index, self.read(index, true_k[index])

    def detach(self, time_s: float) -> None:
        if self._slipped_at_s is None:
            self._slipped_at_s = time_s

    def repair(self, fault: str) -> None:
        if fault == "open-thermocouple":
            self._broken = []
        elif fault == "frozen-channel":
            self._frozen = None
        elif fault == "control-thermocouple-detached":
            self._slipped_at_s = None

    def state(self) -> dict[str, Any]:
        return {
            "broken": list(self._broken),
            "frozen": list(self._frozen or ()),
            "slipped_at_s": self._slipped_at_s,
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._broken = list(state["broken"])
        self._frozen = tuple(state["frozen"]) or None
        self._slipped_at_s = state["slipped_at_s"]


def _rings(radii_m: tuple[float, ...]) -> list[int]:
    """Each thermocouple's ring, counted from the inside."""
    starts: list[float] = []
    for radius_m in sorted(radii_m):
        if not starts or radius_m - starts[-1] >= _SAME_RING_M:
            starts.append(radius_m)
    return [sum(start <= radius_m for start in starts) - 1 for radius_m in radii_m]

"""What the chamber holds, inferred from valves and pressures: no sensor measures it."""

import math
from dataclasses import dataclass, field

from rhfa_daq.engine.watches import Smoothed

ROOM_PA = 101_325.0

# True over shown pressure of a Pirani gauge below 1 mbar, from Pfeiffer's TPR 270 manual.
_PIRANI_FACTORS = {"He": 0.8, "Ar": 1.7, "Kr": 2.4}

# Assumed: the gas warms, relatively, by no more than this share of the sample's outside.
_GAS_WARMING = 0.5


@dataclass
class Atmosphere:
    fractions: dict[str, float] = field(default_factory=lambda: {"air": 1.0})
    pressure_pa: float = ROOM_PA
    leak_pa_s: float = 0.0  # the rise in the last leak test

    def share(self, gas: str) -> float:
        return self.fractions.get(gas, 0.0)

    @property
    def air_pa(self) -> float:
        return self.share("air") * self.pressure_pa

    @property
    def pirani_factor(self) -> float:
        return 1 / sum(x / _PIRANI_FACTORS.get(gas, 1.0) for gas, x in self.fractions.items())

    def admit(self, gas: str, amount_pa: float) -> None:
        """`amount_pa` of the present pressure has come in as this gas."""
        added = min(amount_pa / max(self.pressure_pa, 1e-3), 1.0)
        if added > 0:
            self.fractions = {name: x * (1 - added) for name, x in self.fractions.items()}
            self.fractions[gas] = self.share(gas) + added

    def leak(self, seconds: float) -> float:
        """Air comes in at the tested rate, less as the pressure nears the room's. Returns it."""
        amount_pa = self.leak_pa_s * seconds * max(1 - self.pressure_pa / ROOM_PA, 0.0)
        self.admit("air", amount_pa)
        return amount_pa


class RiseWatch:
    """Sums the pressure rise that neither a valve nor warming explains."""

    def __init__(self) -> None:
        self.unexplained_pa = 0.0
        # The gas in the sample follows its temperature at once, that in the powder an hour later.
        self._lags = (Smoothed(120.0), Smoothed(3600.0))

    def add(self, rise_pa: float, pressure_pa: float, warmth_k: float, seconds: float) -> None:
        """`rise_pa` is NaN where a valve was open."""
        warming = 0.0
        for lag in self._lags:
            before = lag.value
            warming = max(warming, lag.add(warmth_k, seconds) / before - 1)
        if not math.isnan(rise_pa + warmth_k):
            explained_pa = _GAS_WARMING * warming * pressure_pa
            self.unexplained_pa = max(self.unexplained_pa + rise_pa - explained_pa, 0.0)

"""Chooses the heater's power from the model's modes, within the campaign's limits."""

from dataclasses import dataclass

import numpy as np

from rhfa_daq.control.model import BORE, INNER, RINGS, ROD, SURFACE, WALL, Array, Modes
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import ZERO_C

# An overdriven approach ends this many times faster than the rig would by itself,
_HASTE = 7.0
_SHORTEST_DECAY_S = 240.0  # but stays slow beside the minute between two decisions.
PLANNED_RATE = 0.9  # of the limit, which leaves room for the model's error
BORE_MARGIN_K = 5.0
_CLIMB = 1.0
_AHEAD_S = np.array([60.0, 120.0, 200.0, 320.0, 500.0, 800.0])


@dataclass(frozen=True)
class Limits:
    power_w: float
    bore_k: float
    rate_k_s: float
    temperature_tolerance_k: float
    heat_flow_tolerance: float

    @classmethod
    def of(cls, campaign: Campaign, rig: Rig) -> "Limits":
        return cls(
            rig.heater.max_power_w,
            min(campaign.heating.max_bore_c, campaign.sample.limit_c) + ZERO_C,
            campaign.heating.max_rate_k_min / 60,
            campaign.steady.temperature_k,
            campaign.steady.heat_flow_percent / 100,
        )


def quickest_decay(modes: Modes) -> float:
    return min(_HASTE * float(modes.decays[0]), 1 / _SHORTEST_DECAY_S)


def tolerances_away(modes: Modes, t_k: Array, level_k: float, limits: Limits) -> float:
    """How far the rig is from the level's steady state, in its tolerances."""
    ways_k = np.abs(modes.shapes @ modes.steady_change(level_k - t_k[INNER])[1])
    # The powder's temperatures now are the calorimeter's heat flow later.
    shares = ways_k[SURFACE:WALL] / np.maximum(t_k[SURFACE:WALL] - t_k[WALL], 1.0)
    rings = ways_k[RINGS].max() / limits.temperature_tolerance_k
    return float(max(rings, shares.max() / limits.heat_flow_tolerance))


def next_power_w(
    modes: Modes, t_k: Array, power_w: float, level_k: float, limits: Limits, *, charge: bool
) -> float:
    """`power_w` is that of the modes. With `charge`, the sample may pass the level."""
    outlook = _Outlook(modes, t_k)
    rate_k_s = PLANNED_RATE * limits.rate_k_s
    further_w = min(
        outlook.charging(level_k, rate_k_s) if charge else outlook.holding(level_k),
        outlook.within_rate(rate_k_s),
        outlook.within_bore(limits.bore_k - BORE_MARGIN_K),
    )
    return min(max(power_w + further_w, 0.0), limits.power_w)


class _Outlook:
    """What the next minutes bring. Each law returns the watts to add to the present power."""

    def __init__(self, modes: Modes, t_k: Array) -> None:
        self._modes, self._t_k = modes, t_k
        self._pushes = np.array(
            [modes.weights @ modes.rates, modes.weights[:, ROD] * modes.heating]
        )
        self._left = np.exp(-modes.decays[:, None] * _AHEAD_S)
        self._gone = (1 - self._left) / modes.decays[:, None]
        self._rates, self._rates_per_w = (self._pushes * modes.shapes[INNER]) @ self._left
        # A watt takes a while to reach the thermocouples. Asking for results sooner would rock it.
        self._felt = int(np.argmax(self._rates_per_w >= 0.8 * self._rates_per_w.max()))

    def within_rate(self, rate_k_s: float) -> float:
        return float(((rate_k_s - self._rates) / self._rates_per_w)[self._felt :].min())

    def within_bore(self, bore_k: float) -> float:
        rises, per_w = (self._pushes * self._modes.shapes[BORE]) @ self._gone
        return float(((bore_k - self._t_k[BORE] - rises) / per_w)[1:4].min())

    def holding(self, level_k: float) -> float:
        """Reaches the level as soon as the lag allows, without passing it."""
        rises, per_w = (self._pushes * self._modes.shapes[INNER]) @ self._gone
        first = min(self._felt + 1, len(_AHEAD_S) - 1)
        return float(((level_k - self._t_k[INNER] - rises) / per_w)[first : first + 2].min())

    def charging(self, level_k: float, rate_k_s: float) -> float:
        """Brings the whole rig to the level's steady state, passing the level on the way.

        This is the control of least energy that makes every mode decay at a chosen rate or faster
        (Anderson and Moore's prescribed degree of stability). Faster modes are left alone.
        """
        modes = self._modes
        watts, ways = modes.steady_change(level_k - self._t_k[INNER])
        wanted = quickest_decay(modes)
        gaps = wanted - modes.decays[modes.decays < 0.99 * wanted]
        slow = len(gaps)
        gramian = 1 / (gaps[:, None] + gaps)
        gains = np.linalg.solve(gramian, np.ones(slow))
        further_w = watts + float(gains @ (ways[:slow] / self._pushes[1, :slow]))
        if self._must_climb(level_k, ways, rate_k_s):
            return max(further_w, self.holding(level_k))
        return further_w

    def _must_climb(self, level_k: float, ways: Array, rate_k_s: float) -> bool:
        """Whether the powder will lose its surplus in the slow climb back from an underdrive."""
        modes, below_k = self._modes, level_k - self._t_k[INNER]
        if below_k < rate_k_s * _SHORTEST_DECAY_S:
            return False
        # The powder's surplus heat, as the rise of the level that would keep it there.
        weights = modes.capacities[SURFACE:] * modes.shapes[SURFACE:, 0]
        per_watt = modes.shapes @ (self._pushes[1] / modes.decays)
        surplus = -weights @ (modes.shapes[SURFACE:] @ ways)
        surplus_k = surplus * per_watt[INNER] / (weights @ per_watt[SURFACE:])
        climb_s = below_k / rate_k_s
        return bool(surplus_k < _CLIMB * (below_k + surplus_k) / 2 * climb_s * modes.decays[0])

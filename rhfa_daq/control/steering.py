"""Chooses where to take the innermost radius, and the power that does so within the limits."""

import math
from dataclasses import dataclass

import numpy as np

from rhfa_daq.control.modes import BORE, INNER, MIDDLE, RINGS, SURFACE, WALL, Array, Modes
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import ZERO_C

BORE_MARGIN_K = 5.0
AT_LEVEL_K = 0.5

_PLANNED_RATE = 0.9  # of the limit, which leaves room for the model's error
_RATE_STEP = 0.6  # of the way to that rate, taken at each decision
_AHEAD_S = np.array([20.0, 60.0, 120.0, 200.0, 320.0, 500.0, 800.0])
_SOONEST = 2  # of these: no temperature is asked for within less than two decisions

# A larger gain turns the noise of the estimate into swings of the level, and is slower in the end.
_LARGEST_GAIN = 7.0
_LAGS_TO_CHARGE = 2.0
_ABOVE_MIDDLE_K = 1.0
_IGNORED, _CHARGED = 0.35, 0.5  # shares of the steady-state tolerances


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


class Steering:
    """One decision, from what the next minutes bring with the heater off and for each watt."""

    def __init__(self, modes: Modes, limits: Limits) -> None:
        self._modes, self._limits = modes, limits
        decays = modes.decays[:, None]
        left = np.exp(-decays * _AHEAD_S)
        self._gone = (1.0 - left) / decays
        rates = (modes.drives * modes.shapes[INNER]) @ left
        self._rates, self._rates_per_w = rates[0], rates[1]
        # A watt takes a while to reach the thermocouples. Asking for results sooner would rock it.
        self._felt = int((rates[1] >= 0.8 * max(rates[1].tolist())).argmax())
        self._reached = min(max(self._felt + 1, _SOONEST), len(_AHEAD_S) - 1)

    def power_w(self, target_k: float, present_w: float) -> float:
        """Takes the innermost radius to the target as soon as lag and limits allow."""
        limits = self._limits
        rising_w = (_PLANNED_RATE * limits.rate_k_s - self._rates) / self._rates_per_w
        fastest_w = min(rising_w.tolist()[self._felt :])
        allowed_w = min(
            self._reaching_w(INNER, target_k, slice(self._reached, self._reached + 2)),
            self._reaching_w(BORE, limits.bore_k - BORE_MARGIN_K, slice(_SOONEST, _SOONEST + 3)),
            min(fastest_w, present_w + _RATE_STEP * (fastest_w - present_w)),
            limits.power_w,
        )
        return allowed_w if allowed_w > 0 else 0.0

    def target_k(self, level_k: float, *, overdrive: bool, least_lag_s: float = 0.0) -> float:
        """Where the innermost radius should go now.

        It is not let fall below the middle one, as the rod's ends would make it: that gains
        little, and looks like thermocouples that have slipped.
        """
        modes = self._modes
        lag_s = max(float(_AHEAD_S[self._reached]), least_lag_s)
        middle_k = modes.t_k[MIDDLE] + modes.change_k(lag_s, 0.0)[MIDDLE] + _ABOVE_MIDDLE_K
        wanted_k = level_k + (self._excess_k(level_k, lag_s) if overdrive else 0.0)
        return max(wanted_k, float(min(middle_k, modes.t_k[INNER])))

    def is_charged(self, level_k: float) -> bool:
        return self._in_tolerances(self._modes.way_to(level_k)) < _CHARGED

    def settling_s(self, level_k: float) -> float:
        """Until the rig is within its tolerances, if the level is only held."""
        lack_k, decay, shape = self._modes.charge(level_k)
        return math.log(max(abs(lack_k) * self._in_tolerances(shape) / _CHARGED, 1.0)) / decay

    def _excess_k(self, level_k: float, lag_s: float) -> float:
        """How far to pass the level, so that the powder gains or loses its heat sooner.

        The lack of charge decays as −decay × (lack + excess). An excess in proportion to the lack
        hastens that by the gain, and has gone by the time that the lack has.
        """
        lack_k, decay, shape = self._modes.charge(level_k)
        size_k = max(abs(lack_k) - _IGNORED / self._in_tolerances(shape), 0.0)
        gain = min(max(1 / (decay * _LAGS_TO_CHARGE * lag_s) - 1, 1.0), _LARGEST_GAIN)
        if lack_k > 0:
            return gain * size_k
        # The climb back is slow, and the powder must not lose more than its surplus meanwhile.
        return -min(gain * size_k, math.sqrt(self._limits.rate_k_s * size_k / decay))

    def _reaching_w(self, node: int, t_k: float, times: slice) -> float:
        modes = self._modes
        rises = (modes.drives * modes.shapes[node]) @ self._gone[:, times]  # unheated, and per watt
        powers_w: list[float] = ((t_k - modes.t_k[node] - rises[0]) / rises[1]).tolist()
        return min(powers_w)

    def _in_tolerances(self, distances_k: Array) -> float:
        """The powder's temperatures now are the calorimeter's heat flow later."""
        t_k, limits, sizes_k = self._modes.t_k.tolist(), self._limits, np.abs(distances_k).tolist()
        powder = max([sizes_k[i] / max(t_k[i] - t_k[WALL], 1.0) for i in range(SURFACE, WALL)])
        rings = max([sizes_k[i] for i in RINGS]) / limits.temperature_tolerance_k
        return float(max(rings, powder / limits.heat_flow_tolerance))

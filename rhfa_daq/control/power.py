"""The regulator for a heater that takes watts."""

import math
from dataclasses import replace

from rhfa_daq.control.model import BORE, INNER, Modes
from rhfa_daq.control.observation import Observation
from rhfa_daq.control.regulator import LEARNING_S, Regulator
from rhfa_daq.control.rehearsal import AT_LEVEL_K, CHARGED
from rhfa_daq.control.steering import Limits, next_power_w, quickest_decay, tolerances_away

_FIRST_RATE = 0.3  # of the limit, while the model knows nothing
_CUT_BORE_K = 1.0  # below the limit
_RISE_NOISE_K, _RATE_CUT = 0.05, 0.8
_PATIENCE_DECAYS, _PATIENCE_S = 40.0, 12 * 3600.0
_LEAST_POWER_W, _LARGEST_CORRECTION = 2.0, 0.5


class PowerRegulator(Regulator):
    """The model decides about once a minute. Two checks that need no model run on every scan."""

    CAN_OVERDRIVE = True

    def update(self, observation: Observation) -> float:
        """The watts to apply until the next scan."""
        now, seen = self._now, observation
        if self._is_usable(seen):
            power_w = max(seen.power_w, 0.0) if math.isfinite(seen.power_w) else now.output
            self._take_scan(seen, power_w)
            too_fast = self._rises_too_fast(seen)
            ceiling_w = _RATE_CUT * now.output if too_fast else self._limits.power_w
            now.follow_now |= too_fast
            followed = self._follow(seen, power_w)
            if followed and now.level_k is not None:
                self._learn_supply(power_w)
                wanted_w = self._decide(seen, now.level_k, *followed)
                now.output = min(wanted_w * math.exp(now.correction), ceiling_w)
        if now.level_k is None or seen.bore_k > self._limits.bore_k - _CUT_BORE_K:
            now.follow_now |= now.output > 0
            now.output = 0.0
        return now.output

    def _rises_too_fast(self, seen: Observation) -> bool:
        now = self._now
        allowed_k = self._limits.rate_k_s * (seen.time_s - now.followed_s) + _RISE_NOISE_K
        return seen.rings_k[0] - now.followed_k > allowed_k

    def _learn_supply(self, measured_w: float) -> None:
        """The model runs on measured watts, and a supply may give more or less than it is asked."""
        now = self._now
        if min(measured_w, now.output) > _LEAST_POWER_W:
            shortfall = math.log(now.output / measured_w)
            if abs(shortfall) < _LARGEST_CORRECTION:
                now.correction += 0.2 * (shortfall - now.correction)

    def _decide(self, seen: Observation, level_k: float, modes: Modes, power_w: float) -> float:
        now, t_k = self._now, self.estimator.t_k
        charge = self._charges and now.aimed_s < self._patience_s(modes, level_k)
        if not now.arrived and abs(seen.rings_k[0] - level_k) < AT_LEVEL_K:
            now.arrived = not charge or tolerances_away(modes, t_k, level_k, self._limits) < CHARGED
        limits = self._limits_now(seen)
        charge = charge and not now.arrived
        wanted_w = next_power_w(modes, t_k, power_w, level_k, limits, charge=charge)
        now.setpoint_k = level_k if now.arrived else float(t_k[INNER] + 60 * modes.rates[INNER])
        return wanted_w

    def _patience_s(self, modes: Modes, level_k: float) -> float:
        """An overdrive that has not ended by now gives way to plain holding, which always does."""
        settling_s = min(_PATIENCE_DECAYS / quickest_decay(modes), _PATIENCE_S)
        return level_k / self._limits.rate_k_s + settling_s

    def _limits_now(self, seen: Observation) -> Limits:
        """The hotter of the two estimates of the bore counts, and an unknown rig is met slowly."""
        excess_k = seen.bore_k - float(self.estimator.t_k[BORE])
        trust = min(self._now.heated_s / LEARNING_S, 1.0)
        return replace(
            self._limits,
            bore_k=self._limits.bore_k - (excess_k if excess_k > 0 else 0.0),
            rate_k_s=self._limits.rate_k_s * (_FIRST_RATE + (1 - _FIRST_RATE) * trust),
        )

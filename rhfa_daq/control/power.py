"""The regulator for a heater that takes watts."""

import math
from dataclasses import replace

from rhfa_daq.control.modes import BORE, INNER
from rhfa_daq.control.observation import Observation
from rhfa_daq.control.regulator import LEARNING_S, Regulator
from rhfa_daq.control.steering import Limits, Steering

_FIRST_RATE = 0.3  # of the limit, while the model knows nothing
_CUT_BORE_K = 1.0  # below the limit
_RISE_NOISE_K, _RATE_CUT, _SETBACK_S = 0.05, 0.9, 120.0
_LEAST_POWER_W, _LARGEST_CORRECTION, _CORRECTION_STEP = 2.0, 0.25, 0.1

# In a vacuum the rod runs far hotter than the bore, and the next gas brings that heat across at
# once. So the rod's excess is kept to what the allowed rate would add in this time.
_ROD_EXCESS_S = 700.0
_VACUUM_PA, _GAS_MOVING_S = 300.0, 50.0


class PowerRegulator(Regulator):
    """The model decides about once a minute. Two checks that need no model run on every scan."""

    def update(self, observation: Observation) -> float:
        """The watts to apply until the next scan."""
        now, seen = self._now, observation
        if self._is_usable(seen):
            power_w = max(seen.power_w, 0.0) if math.isfinite(seen.power_w) else now.output
            self._take_scan(seen, power_w)
            ceiling_w = self._ceiling_w(seen)
            if self._follow(seen) and now.level_k is not None:
                self._learn_supply(power_w)
                wanted_w = self._decide(seen, now.level_k, power_w) * math.exp(now.correction)
                now.output = min(wanted_w, ceiling_w)
        if now.level_k is None or seen.bore_k > self._limits.bore_k - _CUT_BORE_K:
            now.follow_now |= now.output > 0
            now.output = 0.0
        return now.output

    def _ceiling_w(self, seen: Observation) -> float:
        """A rise faster than the limit cuts the power at once, and costs the model some trust."""
        now = self._now
        allowed_k = self._limits.rate_k_s * (seen.time_s - now.followed_s) + _RISE_NOISE_K
        if seen.rings_k[0] - now.followed_k <= allowed_k:
            return self._limits.power_w
        now.follow_now, now.heated_s = True, max(now.heated_s - _SETBACK_S, 0.0)
        return _RATE_CUT * now.output

    def _learn_supply(self, measured_w: float) -> None:
        """The model runs on measured watts, and a supply may give more or less than it is asked."""
        now = self._now
        if min(measured_w, now.output) > _LEAST_POWER_W:
            shortfall = math.log(now.output / measured_w)
            if abs(shortfall) < _LARGEST_CORRECTION:
                now.correction += _CORRECTION_STEP * (shortfall - now.correction)

    def _decide(self, seen: Observation, level_k: float, present_w: float) -> float:
        now, estimator = self._now, self.estimator
        modes = estimator.linearised.modes
        steering = Steering(modes, self._limits_now(seen))
        power_w = steering.power_w(self._target_k(steering, level_k), present_w)
        if seen.pressure_pa < _VACUUM_PA or estimator.gas_calm_s < _GAS_MOVING_S:
            excess_k = _ROD_EXCESS_S * self._limits.rate_k_s
            power_w = min(power_w, estimator.model.vacuum_power_w(estimator.linearised, excess_k))
        if now.arrived:
            now.setpoint_k = level_k
        else:
            now.setpoint_k = float(modes.t_k[INNER] + modes.change_k(60.0, power_w)[INNER])
        return max(power_w, 0.0)

    def _limits_now(self, seen: Observation) -> Limits:
        """The hotter estimate of the bore counts, and an unknown rig or gas is met slowly."""
        excess_k = seen.bore_k - float(self.estimator.t_k[BORE])
        trust = min(self._now.heated_s, 2 * self.estimator.gas_calm_s) / LEARNING_S
        return replace(
            self._limits,
            bore_k=self._limits.bore_k - (excess_k if excess_k > 0 else 0.0),
            rate_k_s=self._limits.rate_k_s * (_FIRST_RATE + (1 - _FIRST_RATE) * trust),
        )

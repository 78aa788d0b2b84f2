"""The regulator for a heater that takes watts."""

import math
from dataclasses import replace

from rhfa_daq.control.modes import BORE, INNER
from rhfa_daq.control.observation import Observation
from rhfa_daq.control.regulator import LEARNING_S, Regulator
from rhfa_daq.control.steering import Limits, Steering

_NEW_RIG_RATE, _NEW_AIM_RATE = 0.15, 0.85  # shares of the limit with which a ramp starts
_NEW_GAS_S = 200.0  # no rise for so long after the gas has moved, and a slow one for as long again
_CUT_BORE_K = 1.0  # below the limit
_CUT_RATE, _POWER_CUT, _SETBACK_S = 0.97, 0.95, 120.0
_LEAST_POWER_W, _LARGEST_CORRECTION, _CORRECTION_STEP = 2.0, 0.25, 0.1

# In a vacuum the rod runs far hotter than the bore, and the next gas brings that heat across at
# once. So the rod's excess is kept to what the allowed rate would add in this time. Helium
# carries it several times as fast as the other gases.
_ROD_EXCESS_S, _ROD_EXCESS_IN_HELIUM_S = 450.0, 100.0
_VACUUM_PA, _GAS_MOVING_S = 300.0, 50.0


class PowerRegulator(Regulator):
    """The model decides about once a minute. Two checks that need no model run on every scan."""

    def update(self, observation: Observation) -> float:
        """The watts to apply until the next scan."""
        now, seen = self._now, observation
        if self._is_usable(seen):
            power_w = self._measured_w(seen, now.output)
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
        """A rise that nears the limit cuts the power at once, and costs the model some trust."""
        now = self._now
        if not self._rises_faster(seen, _CUT_RATE):
            return self._limits.power_w
        now.follow_now, now.heated_s = True, max(now.heated_s - _SETBACK_S, 0.0)
        return _POWER_CUT * now.output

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
            excess_s = _ROD_EXCESS_IN_HELIUM_S if seen.gas == "He" else _ROD_EXCESS_S
            excess_k = excess_s * self._limits.rate_k_s
            power_w = min(power_w, estimator.model.vacuum_power_w(estimator.linearised, excess_k))
        if now.arrived:
            now.setpoint_k = level_k
        else:
            now.setpoint_k = float(modes.t_k[INNER] + modes.change_k(60.0, power_w)[INNER])
        return max(power_w, 0.0)

    def _limits_now(self, seen: Observation) -> Limits:
        """The hotter estimate of the bore counts, and whatever is new is met slowly."""
        now, excess_k = self._now, seen.bore_k - float(self.estimator.t_k[BORE])
        share = min(
            _NEW_RIG_RATE + (1 - _NEW_RIG_RATE) * now.heated_s / LEARNING_S,
            _NEW_AIM_RATE + (1 - _NEW_AIM_RATE) * now.aimed_s / LEARNING_S,
            max(self.estimator.gas_calm_s / _NEW_GAS_S - 1, 0.0),
        )
        return replace(
            self._limits,
            bore_k=self._limits.bore_k - (excess_k if excess_k > 0 else 0.0),
            rate_k_s=self._limits.rate_k_s * share,
        )

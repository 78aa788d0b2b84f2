"""The regulator for a temperature controller, which closes the loop on its own thermocouple."""

import math

from rhfa_daq.control.observation import Observation
from rhfa_daq.control.regulator import Regulator
from rhfa_daq.control.steering import BORE_MARGIN_K, Steering
from rhfa_daq.settings.section import ZERO_C

# Shares of the limit. A loop that has fallen behind runs faster than its ramp, which then waits.
_RAMP_RATE, _PAUSE_RATE = 0.75, 0.8
_LOOP_LAG_S = 400.0  # assumed, as nothing is known of how the controller is tuned
_LEAD_K = 20.0  # by which the ramp may be ahead of the sample
_TRIM_S, _LARGEST_TRIM_K = 600.0, 60.0
_STILL_K_S = 0.02


class SetpointRegulator(Regulator):
    """Ramps the set point, and trims it slowly until our own thermocouples show what is wanted."""

    def update(self, observation: Observation) -> float:
        """The controller's set point in kelvin; 0 °C stands for off."""
        now, seen = self._now, observation
        if self._is_usable(seen):
            before_k = now.inner_k
            power_w = self._measured_w(seen, 0.0)
            seconds = self._take_scan(seen, power_w)
            hurried = self._rises_faster(seen, _PAUSE_RATE)
            if self._follow(seen) and now.level_k is not None:
                steering = Steering(self.estimator.linearised.modes, self._limits)
                now.target_k = self._target_k(steering, now.level_k, _LOOP_LAG_S)
            if now.level_k is not None:
                self._ramp(seen, 0.0 if hurried else seconds)
                is_still = abs(now.inner_k - before_k) < _STILL_K_S * seconds
                is_held_back = now.setpoint_k - now.inner_k > 0.9 * _LEAD_K
                if is_still or (is_held_back and not hurried):
                    self._trim(seen, seconds)
                now.output = now.setpoint_k + now.correction
        if now.level_k is None or seen.bore_k > self._limits.bore_k:
            now.output, now.setpoint_k = ZERO_C, math.nan
        return max(now.output, ZERO_C)

    def _ramp(self, seen: Observation, seconds: float) -> None:
        now, inner_k = self._now, seen.rings_k[0]
        last_k = now.setpoint_k
        if math.isnan(last_k):
            # An idle controller's thermocouple may read low, and would take our reading as a step.
            last_k = inner_k if seen.power_w > 0 else inner_k - _LEAD_K
        # The bore moves by up to two kelvin for each one of the level.
        room_k = (self._limits.bore_k - BORE_MARGIN_K - seen.bore_k) / 2
        lead_k = room_k if room_k < _LEAD_K else _LEAD_K
        step_k = _RAMP_RATE * self._limits.rate_k_s * seconds
        now.setpoint_k = min(now.target_k, last_k + step_k, inner_k + lead_k)

    def _trim(self, seen: Observation, seconds: float) -> None:
        now = self._now
        error_k = now.setpoint_k - seen.rings_k[0]
        # With no power left to take away, or none to add, the error is not the thermocouple's.
        stuck = seen.power_w <= 0 if error_k < 0 else seen.power_w >= 0.98 * self._limits.power_w
        if not stuck:
            trim_k = now.correction + error_k * seconds / _TRIM_S
            now.correction = min(max(trim_k, -_LARGEST_TRIM_K), _LARGEST_TRIM_K)

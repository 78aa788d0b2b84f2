"""Plays an approach on the model, with the steering that the rig will get."""

from typing import NamedTuple

from rhfa_daq.control.model import Model
from rhfa_daq.control.modes import INNER, Array
from rhfa_daq.control.steering import AT_LEVEL_K, Limits, Steering

_LONGEST_S = 200 * 3600.0
_STEP_S, _STEP_IN_ELAPSED = 120.0, 0.02


class Rehearsal(NamedTuple):
    approach_s: float
    settling_s: float  # from the arrival until the rig is within its tolerances


def rehearse(
    model: Model, unknowns: Array, t_k: Array, level_k: float, limits: Limits, *, overdrive: bool
) -> Rehearsal:
    elapsed_s = 0.0
    while elapsed_s < _LONGEST_S:
        modes = model.linearise(t_k, unknowns).modes
        steering = Steering(modes, limits)
        at_level = abs(t_k[INNER] - level_k) < AT_LEVEL_K
        if at_level and (not overdrive or steering.is_charged(level_k)):
            return Rehearsal(elapsed_s, steering.settling_s(level_k))
        target_k = steering.target_k(level_k, overdrive=overdrive)
        power_w = steering.power_w(target_k, limits.power_w)
        step_s = max(_STEP_S, _STEP_IN_ELAPSED * elapsed_s)
        t_k = t_k + modes.change_k(step_s, power_w)
        elapsed_s += step_s
    return Rehearsal(elapsed_s, 0.0)

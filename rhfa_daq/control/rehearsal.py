"""Plays an approach on the model, with the steering that the rig will get."""

import math
from typing import NamedTuple

from rhfa_daq.control.model import INNER, ROD, Array, Model
from rhfa_daq.control.steering import Limits, next_power_w, quickest_decay, tolerances_away

# An overdriven approach is over at this share of the tolerances, a plain one at this distance.
CHARGED, AT_LEVEL_K = 0.5, 0.5
_LONGEST_S = 48 * 3600.0
_STEP_IN_DECAYS, _LONGEST_STEP_S = 0.35, 240.0


class Rehearsal(NamedTuple):
    approach_s: float
    settling_s: float  # from the arrival until the rig is within its tolerances


def rehearse(
    model: Model, unknowns: Array, t_k: Array, level_k: float, limits: Limits, *, charge: bool
) -> Rehearsal:
    elapsed_s = power_w = 0.0
    while elapsed_s < _LONGEST_S:
        modes = model.modes(t_k, unknowns, power_w)
        away = tolerances_away(modes, t_k, level_k, limits)
        if away < CHARGED if charge else abs(t_k[INNER] - level_k) < AT_LEVEL_K:
            return Rehearsal(elapsed_s, _settling_s(float(modes.decays[0]), away))
        chosen_w = next_power_w(modes, t_k, power_w, level_k, limits, charge=charge)
        rates = modes.rates.copy()
        rates[ROD] += modes.heating * (chosen_w - power_w)
        step_s = min(_STEP_IN_DECAYS / quickest_decay(modes), _LONGEST_STEP_S)
        t_k, power_w = t_k + modes.integral(step_s) @ rates, chosen_w
        elapsed_s += step_s
    return Rehearsal(elapsed_s, 0.0)


def _settling_s(decay: float, away: float) -> float:
    return math.log(max(away, 1.0)) / decay

"""Notices control thermocouples that have slipped from their wells and read too cool.

Heat comes from within, which ties the inner radius to the other two in three ways.
"""

import math

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.watches import Persistence, Smoothed
from rhfa_daq.radial.profile import Profile
from rhfa_daq.settings.campaign import Sample
from rhfa_daq.settings.section import ZERO_C

_HEATING_W = 2.0
_INVERTED_K = 3.0
# With the heater off, the rod's ends draw some heat out of the bore. Assumed: less than this.
_COOLING_INVERTED_K, _COOLING_INVERTED_SHARE = 15.0, 0.1
_FALL_K, _STILL_K = 15.0, 3.0
_WARMING_K, _CLEAR_DROP_K, _FLAT_SHARE = 1.0, 5.0, 0.3


class SlipWatch:
    def __init__(self, sample: Sample) -> None:
        x1, x2, x3 = (ring.log_radius for ring in Profile(sample).rings)
        self._layer_ratio = (x2 - x1) / (x3 - x2)  # of the two drops, at one conductivity
        self._recent = {name: Smoothed(120.0) for name in ("inner_k", "middle_k", "heater_power_w")}
        self._held = Persistence()
        self.suspected = False  # the heat must not be raised meanwhile

    def check(self, values: dict[str, float], seconds: float, gas_is_still: bool) -> None:
        inner_k, middle_k, power_w = (values[name] for name in self._recent)
        was_inner_k, was_middle_k, was_w = (
            recent.add(values[name], seconds) for name, recent in self._recent.items()
        )
        if math.isnan(inner_k):
            return
        outer_k = values["outer_k"]
        next_k = outer_k if math.isnan(middle_k) else middle_k
        # Less power, or a gas that conducts better, also cools the inside first.
        powered = self._held.lasted("powered", power_w > 0.9 * was_w > _HEATING_W, seconds, 300.0)
        allowed_k = _INVERTED_K
        if not powered:
            allowed_k = max(_COOLING_INVERTED_K, _COOLING_INVERTED_SHARE * (next_k - ZERO_C))

        inverted = inner_k < next_k - allowed_k
        falls_alone = inner_k < was_inner_k - _FALL_K and middle_k > was_middle_k - _STILL_K
        # A radius warms only while more heat reaches it than leaves it.
        too_flat = (
            middle_k > was_middle_k + _WARMING_K
            and middle_k - outer_k > _CLEAR_DROP_K
            and inner_k - middle_k < _FLAT_SHARE * self._layer_ratio * (middle_k - outer_k)
        )
        signs = [
            ("inverted", inverted, 30.0),
            ("falls alone", falls_alone and powered and gas_is_still, 0.0),
            ("too flat", too_flat and powered, 60.0),
        ]
        self.suspected = any(holds for _, holds, _ in signs)
        for name, holds, limit_s in signs:
            if self._held.lasted(name, holds, seconds, limit_s):
                raise Trip(
                    "control-readings",
                    f"The innermost thermocouples read {inner_k - ZERO_C:.0f} °C, which the others "
                    "contradict: they may have slipped from their wells. Seat them, then resume.",
                )

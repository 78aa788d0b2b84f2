"""The radial rig's own interlocks. They know nothing of the sequence. See docs/safety.md."""

import math

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.watches import Persistence, Smoothed
from rhfa_daq.radial.profile import RINGS
from rhfa_daq.radial.slip import SlipWatch
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.campaign import Sample
from rhfa_daq.settings.rig import CALORIMETERS, Rig
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C

_LOW_FLOW_S = 20.0
_ANSWER_K = 2.0
_WEAK_SHARE, _WEAK_S, _LEAST_DEMAND_W = 0.3, 60.0, 10.0


class Interlocks:
    def __init__(self, rig: Rig, sample: Sample) -> None:
        self._limits, self._limit_c = rig.limits, sample.limit_c
        self._held = Persistence()
        self._flows = [
            (f"{name}_flow_m3_s", f"{name} calorimeter", rig.limits.min_calorimeter_flow_l_h)
            for name in CALORIMETERS
        ] + [
            (f"{name}_cooler_m3_s", f"{name} electrode cooler", rig.limits.min_cooler_flow_l_h)
            for name in ("top", "bottom")
        ]
        self._outlets = [(f"{name}_outlet_k", name) for name in CALORIMETERS]
        self._usual_w = Smoothed(1800.0)
        self._answered_k = [math.nan] * len(RINGS)
        self._unanswered_j = 0.0
        self.slip = SlipWatch(sample)

    @property
    def about_to_trip(self) -> bool:
        """A condition holds that has not yet lasted long enough: the heat must not be raised."""
        return self._held.any_holds or self.slip.suspected

    def missing(self, scan: Scan) -> list[str]:
        """What these interlocks need, and this scan lacks."""
        if not scan.flags:
            return []
        needed = [("inner_k", "the innermost thermocouples"), ("bore_k", "the outer thermocouples")]
        needed += [(channel, f"the {name}'s flow") for channel, name, _ in self._flows]
        lacking = [name for channel, name in needed if channel in scan.flags]
        if all(channel in scan.flags for channel, _ in self._outlets):
            lacking.append("the water outlets")
        return lacking

    def check(self, scan: Scan, seconds: float, demand_w: float, gas_is_still: bool) -> None:
        """`demand_w` is NaN for a heater that takes a set point."""
        values = scan.values
        self._check_bore(values)
        self._check_water(values, seconds)
        self.slip.check(values, seconds, gas_is_still)
        self._check_answer(values, seconds, demand_w)

    def _check_bore(self, values: dict[str, float]) -> None:
        bore_c = values["bore_k"] - ZERO_C
        if bore_c > self._limit_c:
            raise Trip(
                "bore-temperature",
                f"The bore is at {bore_c:.0f} °C, over the material's limit of {self._limit_c:g} "
                "°C. Check the thermocouples' radii and the heater, then resume.",
            )

    def _check_water(self, values: dict[str, float], seconds: float) -> None:
        for channel, name, least_l_h in self._flows:
            flow_l_h = values[channel] / M3_S_PER_L_H
            # A gap neither ends a shortage nor starts one.
            if flow_l_h == flow_l_h and self._held.lasted(
                channel, flow_l_h < least_l_h, seconds, _LOW_FLOW_S
            ):
                raise Trip(
                    "water-flow",
                    f"Too little water in the {name}: {flow_l_h:z.2f} l/h, and {least_l_h:g} is "
                    "the least. Restore the water, then resume.",
                )
        for channel, name in self._outlets:
            outlet_c = values[channel] - ZERO_C
            if self._held.lasted(channel, outlet_c > self._limits.max_outlet_c, seconds, 0.0):
                raise Trip(
                    "outlet-temperature",
                    f"The water leaves the {name} calorimeter at {outlet_c:.0f} °C, over "
                    f"{self._limits.max_outlet_c:g} °C. Check the water supply, then resume.",
                )

    def _check_answer(self, values: dict[str, float], seconds: float, demand_w: float) -> None:
        power_w = values["heater_power_w"]
        if math.isnan(power_w):
            return
        weak = demand_w > _LEAST_DEMAND_W and power_w < _WEAK_SHARE * demand_w
        if self._held.lasted("weak", weak, seconds, _WEAK_S):
            raise Trip(
                "heater-fault",
                f"The heater takes {power_w:.0f} W of the {demand_w:.0f} W asked for. Check the "
                "rod, its leads and the supply's limits, then resume.",
            )
        rings_k = [values[name] for name in RINGS]
        self._unanswered_j = max(
            self._unanswered_j + (power_w - 1.05 * self._usual_w.add(power_w, seconds)) * seconds, 0
        )
        moves = [abs(now - then) for now, then in zip(rings_k, self._answered_k, strict=True)]
        if any(move > _ANSWER_K for move in moves) or all(map(math.isnan, moves)):
            self._answered_k, self._unanswered_j, self._usual_w.value = rings_k, 0.0, power_w
        elif self._unanswered_j > self._limits.unanswered_heat_kj * 1000:
            raise Trip(
                "unanswered-heat",
                f"The heater has given {self._unanswered_j / 1000:.0f} kJ extra, and no "
                "temperature has answered. Check the thermocouples and the scanner, then resume.",
            )

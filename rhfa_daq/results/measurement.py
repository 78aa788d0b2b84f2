"""The measurement equation: from a point's raw readings to heat flow, temperatures and layers.

Each calibration is one GTC input that all points share, so no number of repeats averages it away.
"""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass

from rhfa_analysis.conductivity import Layer, Ring, Uncertain, budget, water_heat_flow
from rhfa_analysis.conductivity.uncertainty import error
from rhfa_daq.record import Point
from rhfa_daq.results.corrections import Setup
from rhfa_daq.settings.calibrations import Calibration
from rhfa_daq.settings.section import ZERO_C

RINGS = ("inner", "middle", "outer")
GUARDS = ("lower", "upper")
LAYERS = {(0, 1): "inner", (1, 2): "outer", (0, 2): "combined"}
# The lines of a point's budget.
SOURCES = (
    "thermocouple radii",
    "thermocouple calibration",
    "metering length",
    "thermopile gain",
    "thermopile offset",
    "water flow",
    "water properties",
    "heat from the room",
    "guard imbalance",
    "axial end loss",
    "remaining drift",
    "scatter",
)
UNSTEADY_FLAGS = frozenset({"forced", "deadline"})

# Assumed where a reading or a bound is missing. They are wide, so that they show in the budget.
_ROOM_K, _U_ROOM_K = 294.15, 3.0
_U_UNKNOWN_LEAK = 0.01
_UNBOUNDED_DRIFT, _UNBOUNDED_DRIFT_K = 0.1, 10.0


@dataclass(frozen=True)
class Heat:
    """The metering calorimeter's balance at one point."""

    flow_m3_s: float
    flowmeter_m3_s: float  # calibrated; it is the evaluated flow only where no gauge timed one
    rise_k: float
    water_w: float
    room_w: float
    guards_w: tuple[float, ...]  # from the lower and the upper guard; NaN where not read
    scatter_w: float
    sample_w: Uncertain  # through the metering length of the sample


class Measurement:
    def __init__(self, setup: Setup) -> None:
        given, sample = setup.calibrations, setup.sample
        self._setup = setup
        self._steps = setup.campaign.steps()
        self._length_m = _input(given.metering_length_mm, "metering length") * 1e-3
        self._pile_v_k = _input(given.thermopile_uv_k, "thermopile gain") * 1e-6
        self._pile_offset_v = _input(given.thermopile_offset_uv, "thermopile offset") * 1e-6
        self._flowmeter_factor = _input(given.flow_factor, "water flow")
        # The engine worked out the gauge's flow with the volume that the rig file gave.
        recorded_ml = setup.rig.calibrations.gauge_volume_ml.value
        self._gauge_factor = _input(given.gauge_volume_ml, "water flow") / recorded_ml
        self._water_factor = _input(given.water_factor, "water properties")
        self._room_w_k = _input(given.room_w_k, "heat from the room")
        self._room_offset_k = _input(given.room_offset_k, "heat from the room")
        imbalance_v_k = _input(given.imbalance_uv_k, "guard imbalance") * 1e-6
        self._guard_w_v = _input(given.guard_w_k, "guard imbalance") / imbalance_v_k
        self._guard_offsets_v = {
            guard: _input(given.imbalance_offset_uv, "guard imbalance") * 1e-6 for guard in GUARDS
        }
        self._end_factor = 1 + _input(given.end_loss_percent, "axial end loss") / 100
        self._unread_room_k = _ROOM_K + error(_U_ROOM_K, "heat from the room")
        self._unread_leaks = {guard: error(_U_UNKNOWN_LEAK, "guard imbalance") for guard in GUARDS}

        self.radii_m = [
            (radius_mm + error(sample.u_radius_mm, "thermocouple radii")) * 1e-3
            for radius_mm in sample.radii_mm
        ]
        left_out = {number - 1 for number in setup.corrections.exclude_thermocouples}
        self.rings = [[i for i in ring if i not in left_out] for ring in sample.rings()]
        source = "thermocouple calibration"
        junction_k = _input(given.junction_offset_k, source)
        self._offsets_k = [
            own_k + junction_k + _input(given.thermocouple_offset_k, source)
            for own_k in setup.corrections.thermocouple_errors_k or [0.0] * len(self.radii_m)
        ]
        self._gains = [_input(given.thermocouple_gain_percent, source) / 100 for _ in self.radii_m]
        self._drifts: dict[tuple[object, str], Uncertain] = {}

    def heat(self, point: Point) -> Heat | None:
        """Eq. 50 of Raed (2013), less what the room and the guards gave. None without readings."""
        flow = self._flow(point)
        rise_k = (_reading(point, "thermopile_v") - self._pile_offset_v) / self._pile_v_k
        water_k = _mean(point, "inlet_k") + rise_k.x / 2
        if math.isnan(water_k):
            water_k = _mean(point, "metering_outlet_k") - rise_k.x / 2
        if not (math.isfinite(water_k) and flow.x > 0):
            return None
        water_w = water_heat_flow(flow, rise_k, water_k) * self._water_factor

        room_k = _mean(point, "room_k")
        above_water_k = (self._unread_room_k if math.isnan(room_k) else room_k) - water_k
        room_w = self._room_w_k * (above_water_k - self._room_offset_k)
        metered_w, guards_w = water_w - room_w, []
        for guard in GUARDS:
            volts = _reading(point, f"{guard}_imbalance_v") - self._guard_offsets_v[guard]
            leak_w = self._guard_w_v * volts
            guards_w.append(leak_w.x)
            metered_w -= self._unread_leaks[guard] * water_w.x if math.isnan(leak_w.x) else leak_w

        tolerance_w = abs(metered_w.x) * self._setup.campaign.steady.heat_flow_percent / 100
        unbounded_w = abs(metered_w.x) * _UNBOUNDED_DRIFT
        drift_w = self._drift(point, "heat_flow_w", tolerance_w, unbounded_w)
        return Heat(
            flow_m3_s=flow.x,
            flowmeter_m3_s=_mean(point, "metering_flow_m3_s") * self._flowmeter_factor.x,
            rise_k=rise_k.x,
            water_w=water_w.x,
            room_w=room_w.x,
            guards_w=tuple(guards_w),
            scatter_w=budget(metered_w).get("scatter", 0.0),
            sample_w=metered_w * self._end_factor + drift_w,
        )

    def temperatures(self, point: Point) -> dict[int, Uncertain]:
        """By the thermocouple's index, for those that gave a reading and are not left out."""
        tolerance_k, found = self._setup.campaign.steady.temperature_k, {}
        for name, ring in zip(RINGS, self.rings, strict=True):
            drift_k = self._drift(point, f"{name}_k", tolerance_k, _UNBOUNDED_DRIFT_K)
            for index in ring:
                shown_k = _reading(point, f"sample_{index + 1}_k")
                if math.isfinite(shown_k.x):
                    error_k = self._offsets_k[index] + self._gains[index] * (shown_k.x - ZERO_C)
                    found[index] = shown_k - error_k + drift_k
        return found

    def layers(self, heat_w: Uncertain, t_k: Mapping[int, Uncertain]) -> dict[str, Layer]:
        """Those that have a reading on both faces, and through which heat flows outwards."""
        rings = {
            number: Ring.of([self.radii_m[i] for i in read], [t_k[i] for i in read])
            for number, ring in enumerate(self.rings)
            if (read := [index for index in ring if index in t_k])
        }
        heat_w_m = heat_w / self._length_m
        return {
            LAYERS[hot, cold]: Layer.between(rings[hot], rings[cold], heat_w_m)
            for hot, cold in sorted(itertools.combinations(rings, 2), key=list(LAYERS).index)
            if rings[hot].temperature_k.x > rings[cold].temperature_k.x > 0 and heat_w.x > 0
        }

    def _flow(self, point: Point) -> Uncertain:
        if math.isfinite(point.gauge_flow_m3_s):
            timed = point.gauge_flow_m3_s + _scatter(point.u_gauge_flow_m3_s)
            return timed * self._gauge_factor
        return _reading(point, "metering_flow_m3_s") * self._flowmeter_factor

    def _drift(self, point: Point, name: str, tolerance: float, unbounded: float) -> Uncertain:
        """The remaining drift, as a rectangular distribution within its bound.

        A level's points share it. Half of its variance is shared by the whole series too, because
        levels tend to be approached from the same side.
        """
        bound = point.drift.get(name, math.nan)
        if not math.isfinite(bound):
            bound = unbounded if UNSTEADY_FLAGS & set(point.flags) else tolerance
        step = self._steps[point.step]
        keys = (point.step, name), ((step.gas, step.pressure_pa), name)
        for key in keys:
            if key not in self._drifts:
                self._drifts[key] = error(math.sqrt(1 / 6), "remaining drift")
        return (self._drifts[keys[0]] + self._drifts[keys[1]]) * abs(bound)


def _input(calibration: Calibration, source: str) -> Uncertain:
    return calibration.value + error(calibration.u, source)


def _mean(point: Point, channel: str) -> float:
    return point.means.get(channel, math.nan)


def _reading(point: Point, channel: str) -> Uncertain:
    return _mean(point, channel) + _scatter(point.scatter.get(channel, 0.0))


def _scatter(u: float) -> Uncertain:
    return error(u if math.isfinite(u) else 0.0, "scatter")

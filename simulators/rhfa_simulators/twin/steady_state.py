"""The steady state, by integrating the heat equation along the radius instead of in time."""

import math
from dataclasses import dataclass

import numpy as np

from rhfa_simulators.twin.materials import TABLE_K, Array, Gas
from rhfa_simulators.twin.rod import Rod
from rhfa_simulators.twin.spec import TwinSpec
from rhfa_simulators.twin.water import water_w_k


@dataclass(frozen=True)
class SteadyState:
    """With both guards in balance, and the room at its mean."""

    power_w: float
    heat_flow_w: float  # through the metering length of the sample
    bore_k: float
    sample_k: tuple[float, ...]  # at each thermocouple
    outlet_k: float
    rod_k: float
    electrode_k: float


class _Kirchhoff:
    """The integral of a conductivity over temperature, which falls linearly in ln r."""

    def __init__(self, table: Array) -> None:
        # The last row carries the end value on, as the tables do.
        self._t_k = np.append(TABLE_K, 1e5)
        means = np.append((table[1:] + table[:-1]) / 2, table[-1])
        self._integral = np.append(0.0, np.cumsum(means * np.diff(self._t_k)))

    def carry(self, t_k: float, from_m: float, to_m: float, flow_w_m: float) -> float:
        """The temperature on one radius, from that on another."""
        start = np.interp(t_k, self._t_k, self._integral)
        end = start - flow_w_m * math.log(to_m / from_m) / (2 * math.pi)
        return float(np.interp(end, self._integral, self._t_k))


class Profile:
    """The steady temperatures at which the innermost thermocouple's radius has this level."""

    def __init__(
        self, spec: TwinSpec, level_k: float, gas: Gas, pressure_pa: float, flow_m3_s: float
    ) -> None:
        self._spec, self._flow_m3_s = spec, flow_m3_s
        self._gas, self._pressure_pa = gas, pressure_pa
        self._sample = _Kirchhoff(spec.sample.table(gas, pressure_pa))
        self._powder = _Kirchhoff(spec.powder.table(gas, pressure_pa))
        low, high = 0.0, 1e5
        for _ in range(48):
            self.flow_w_m = (low + high) / 2
            too_cool = self.at(min(spec.radii_m)) < level_k
            low, high = (self.flow_w_m, high) if too_cool else (low, self.flow_w_m)

    def at(self, radius_m: float) -> float:
        spec, surface_m = self._spec, self._spec.outer_radius_m
        wall_k, wall_m = self._wall_k(), spec.chamber_radius_m
        t_k = self._powder.carry(wall_k, wall_m, max(radius_m, surface_m), self.flow_w_m)
        return self._sample.carry(t_k, surface_m, min(radius_m, surface_m), self.flow_w_m)

    def summary(self) -> SteadyState:
        spec = self._spec
        bore_k = self.at(spec.bore_radius_m)
        rod = Rod(spec, bore_k)
        rod.set_gas(self._gas, self._pressure_pa)
        power_w, rod_k, electrode_k = rod.steady(
            self.flow_w_m, bore_k, spec.inlet_k, spec.cooler_flow_m3_s
        )
        return SteadyState(
            power_w=power_w,
            heat_flow_w=self.flow_w_m * spec.metering_length_m,
            bore_k=bore_k,
            sample_k=tuple(self.at(radius_m) for radius_m in spec.radii_m),
            outlet_k=2 * self._wall_k() - spec.inlet_k,
            rod_k=rod_k,
            electrode_k=electrode_k,
        )

    def _wall_k(self) -> float:
        spec = self._spec
        gain_w = self.flow_w_m * spec.metering_length_m
        gain_w += spec.room_w_k * (spec.room_k - spec.inlet_k)
        wall_k = spec.inlet_k
        for _ in range(3):  # water's properties are those at the wall's temperature
            water = 2 * water_w_k(self._flow_m3_s, wall_k)
            wall_k = spec.inlet_k + gain_w / (water + spec.room_w_k)
        return wall_k

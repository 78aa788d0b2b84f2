"""The graphite heating rod, the gap around it, and the cooled electrodes at its ends."""

import math

import numpy as np

from rhfa_simulators.twin.cylinder import Linear
from rhfa_simulators.twin.materials import GRAPHITE, TABLE_K, Gas, fractions, gas_in_gap
from rhfa_simulators.twin.spec import TwinSpec
from rhfa_simulators.twin.water import heated_length_m, water_w_k

_STEFAN_BOLTZMANN = 5.670374419e-8
_ROD_IN_BORE = 5 / 6  # by radius
_DENSITY_KG_M3 = 1750.0
_EMISSIVITY = 0.7  # of rod and bore together
_TO_ELECTRODE_W_K = 0.025
_ELECTRODE_J_K = 400.0
_TABLE_START_K, _TABLE_STEP_K = float(TABLE_K[0]), float(TABLE_K[1] - TABLE_K[0])
_LAST_ROW = len(TABLE_K) - 2.0


class Rod:
    def __init__(self, spec: TwinSpec, start_k: float) -> None:
        self._length_m = heated_length_m(spec)
        radius_m = spec.bore_radius_m * _ROD_IN_BORE
        self._gap_m = spec.bore_radius_m - radius_m
        self._mass_kg = _DENSITY_KG_M3 * math.pi * radius_m**2 * self._length_m
        self._radiation = _EMISSIVITY * _STEFAN_BOLTZMANN * 2 * math.pi * radius_m * self._length_m
        self._shape_m = 2 * math.pi * self._length_m / -math.log(_ROD_IN_BORE)
        self.temperature_k = start_k
        self.electrodes_k = [start_k, start_k]  # top, bottom
        self._offset_k = self._share = 0.0
        self._gas_table: list[float] = []
        self.set_gas(spec.gas, spec.pressure_pa)

    def set_gas(self, gas: Gas, pressure_pa: float) -> None:
        table = np.zeros_like(TABLE_K)
        for name, share in fractions(gas).items():
            table += share * gas_in_gap(name, pressure_pa, self._gap_m)
        self._gas_table = table.tolist()

    def begin_step(self, seconds: float, power_w: float, bore_k: float) -> Linear:
        """The heat into each metre of the bore, through the bore's new temperature."""
        gap = self._gap_w_k(self.temperature_k, bore_k)
        inertia = self._mass_kg * GRAPHITE.at(self.temperature_k) / seconds
        total = inertia + gap + 2 * _TO_ELECTRODE_W_K
        known = power_w + inertia * self.temperature_k + _TO_ELECTRODE_W_K * sum(self.electrodes_k)
        self._offset_k, self._share = known / total, gap / total
        return gap * self._offset_k / self._length_m, gap * (1 - self._share) / self._length_m

    def end_step(
        self, seconds: float, bore_k: float, inlet_k: float, coolers_w_k: tuple[float, float]
    ) -> float:
        """Returns the watts that the coolers' water carries off."""
        old_k, solved_k = self.temperature_k, self._offset_k + self._share * bore_k
        # The step took the heat capacity at its start, which a fast change would turn into energy.
        stored_j_kg = GRAPHITE.at(old_k) * (solved_k - old_k)
        self.temperature_k = old_k + stored_j_kg / GRAPHITE.at((old_k + solved_k) / 2)
        inertia = _ELECTRODE_J_K / seconds
        carried_w = 0.0
        for end, water in enumerate(coolers_w_k):
            old = self.electrodes_k[end]
            gain_w = _TO_ELECTRODE_W_K * (solved_k - old)
            self.electrodes_k[end] = (gain_w + inertia * old + water * inlet_k) / (inertia + water)
            carried_w += water * (self.electrodes_k[end] - inlet_k)
        return carried_w

    def steady(
        self, flow_w_m: float, bore_k: float, inlet_k: float, cooler_m3_s: float
    ) -> tuple[float, float, float]:
        """The power, the rod's temperature and the electrodes' that keep up this heat flow."""
        radial_w = flow_w_m * self._length_m
        low, high = bore_k, bore_k + radial_w / self._gap_w_k(bore_k, bore_k)
        for _ in range(50):
            rod_k = (low + high) / 2
            passed_w = self._gap_w_k(rod_k, bore_k) * (rod_k - bore_k)
            low, high = (rod_k, high) if passed_w < radial_w else (low, rod_k)
        water = water_w_k(cooler_m3_s, inlet_k)
        end_w = (rod_k - inlet_k) * water * _TO_ELECTRODE_W_K / (water + _TO_ELECTRODE_W_K)
        return radial_w + 2 * end_w, rod_k, rod_k - end_w / _TO_ELECTRODE_W_K

    def enthalpy_j(self) -> float:
        electrodes_j = _ELECTRODE_J_K * sum(self.electrodes_k)
        return self._mass_kg * GRAPHITE.enthalpy_j_kg(self.temperature_k) + electrodes_j

    def _gap_w_k(self, rod_k: float, bore_k: float) -> float:
        table = self._gas_table
        place = ((rod_k + bore_k) / 2 - _TABLE_START_K) / _TABLE_STEP_K
        if not 0.0 <= place <= _LAST_ROW:
            place = min(max(place, 0.0), _LAST_ROW)
        row = int(place)
        part, below, above = place - row, table[row], table[row + 1]
        radiation = self._radiation * (rod_k * rod_k + bore_k * bore_k) * (rod_k + bore_k)
        return radiation + self._shape_m * (below + part * (above - below))

"""Radial conduction through sample and powder by finite volumes, for one metre of height."""

import math
from collections.abc import Callable
from itertools import pairwise
from operator import truediv

import numpy as np

from rhfa_simulators.twin.materials import TABLE_K, Array, Gas
from rhfa_simulators.twin.spec import TwinSpec

_SAMPLE_CELL = 0.14  # widest step in the logarithm of the radius
_POWDER_CELLS = 11
_POWDER_GRADING = 1.3  # cells narrow towards the wall, which follows the water within a minute
_SAME_RADIUS_M = 1e-7

# A heat flow that depends on a temperature still to be found, as (a, b) in a − b T.
Linear = tuple[float, float]


class Cylinder:
    """Nodes lie on the bore, on every thermocouple, on the sample's surface and on the wall."""

    def __init__(self, spec: TwinSpec, start_k: float) -> None:
        self._sample, self._powder = spec.sample, spec.powder
        self.radii_m = _grid(spec)
        self._surface = self.node_at(spec.outer_radius_m)
        self.temperatures_k = [start_k] * len(self.radii_m)

        radii = np.array(self.radii_m)
        self._shapes = 2 * math.pi / np.log(radii[1:] / radii[:-1])
        faces = np.concatenate([radii[:1], (radii[1:] + radii[:-1]) / 2, radii[-1:]])
        sample_m2 = math.pi * np.diff(np.minimum(faces, spec.outer_radius_m) ** 2)
        powder_m2 = math.pi * np.diff(np.maximum(faces, spec.outer_radius_m) ** 2)
        self._masses = (
            (self._sample, sample_m2 * self._sample.density_kg_m3),
            (
                self._powder,
                powder_m2 * self._powder.density_kg_m3 * spec.powder_heat_capacity_factor,
            ),
        )
        laws = [(material.heat_capacity, mass) for material, mass in self._masses]
        self._capacity_limits = sum(law.limit_j_kgk * mass for law, mass in laws)
        self._capacity_knees = sum(law.limit_j_kgk * law.knee_k * mass for law, mass in laws)
        pores = sample_m2 * self._sample.porosity + powder_m2 * self._powder.porosity
        self._pore_shares: list[float] = (pores / pores.sum()).tolist()

        # One table serves both materials: the powder's temperatures are shifted past the sample's.
        shift = 2 * TABLE_K[-1]
        self._table_k = np.concatenate([TABLE_K, [shift - 1, shift], TABLE_K + shift])
        self._shifts = shift * (np.arange(len(self._shapes)) >= self._surface)
        self._table: Array
        self.set_gas(spec.gas, spec.pressure_pa)

    @property
    def pore_gas_k(self) -> float:
        """The harmonic mean over the pores, which is what the ideal gas law asks for."""
        return 1 / sum(map(truediv, self._pore_shares, self.temperatures_k), 0.0)

    def node_at(self, radius_m: float) -> int:
        return min(range(len(self.radii_m)), key=lambda node: abs(self.radii_m[node] - radius_m))

    def set_gas(self, gas: Gas, pressure_pa: float) -> None:
        sample = self._sample.table(gas, pressure_pa)
        powder = self._powder.table(gas, pressure_pa)
        self._table = np.concatenate([sample, [sample[-1], powder[0]], powder])

    def step(self, seconds: float, inflow: Linear, wall_for: Callable[[Linear], float]) -> None:
        """One implicit step, solved together with the bodies inside and outside.

        `inflow` enters the bore. `wall_for` is told what leaves at the wall, and answers with the
        wall's new temperature.
        """
        old = np.fromiter(self.temperatures_k, float, len(self.temperatures_k))
        between = (old[1:] + old[:-1]) * 0.5 + self._shifts
        conductances = (self._shapes * np.interp(between, self._table_k, self._table)).tolist()
        inertias = ((self._capacity_limits - self._capacity_knees / old) / seconds).tolist()

        # The Thomas algorithm: outwards, each node is expressed through the next.
        a, b = inflow
        eliminated = []
        for t_k, inertia, conductance in zip(
            self.temperatures_k, inertias, conductances, strict=False
        ):
            total = b + inertia + conductance
            offset, share = (a + inertia * t_k) / total, conductance / total
            eliminated.append((offset, share))
            a, b = conductance * offset, conductance * (1.0 - share)
        t_k = wall_for((a + inertias[-1] * self.temperatures_k[-1], b + inertias[-1]))
        new = [t_k]
        for offset, share in reversed(eliminated):
            t_k = offset + share * t_k
            new.append(t_k)
        new.reverse()
        self.temperatures_k = new

    def flow_w_m(self, node: int) -> float:
        """The heat that passes from this node to the next."""
        hot, cold = self.temperatures_k[node : node + 2]
        between = (hot + cold) / 2 + self._shifts[node]
        conductivity = np.interp(between, self._table_k, self._table)
        return float(self._shapes[node] * conductivity * (hot - cold))

    def enthalpy_j_m(self) -> float:
        return sum(
            float(mass) * material.heat_capacity.enthalpy_j_kg(t_k)
            for material, masses in self._masses
            for mass, t_k in zip(masses, self.temperatures_k, strict=True)
        )


def _grid(spec: TwinSpec) -> list[float]:
    radii = [spec.bore_radius_m]
    for inner, outer in pairwise([*radii, *sorted(spec.radii_m), spec.outer_radius_m]):
        if outer - inner > _SAME_RADIUS_M:
            cells = math.ceil(math.log(outer / inner) / _SAMPLE_CELL)
            radii += [inner * (outer / inner) ** (cell / cells) for cell in range(1, cells + 1)]
    bed_m = spec.chamber_radius_m - spec.outer_radius_m
    return radii + [
        spec.chamber_radius_m - bed_m * (1 - cell / _POWDER_CELLS) ** _POWDER_GRADING
        for cell in range(1, _POWDER_CELLS + 1)
    ]

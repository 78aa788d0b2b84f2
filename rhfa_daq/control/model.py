"""A coarse chain of heat capacities and conductances, for one metre of the rig's height.

It knows the sample's geometry and what any such rig is roughly made of. Its unknowns are mostly
logarithms of factors on those rough values, so all of them are nil before a run.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from rhfa_analysis.pores.materials import built_in
from rhfa_analysis.properties import gases
from rhfa_daq.control.modes import (
    BORE,
    INNER,
    MIDDLE,
    NODES,
    OUTER,
    ROD,
    SURFACE,
    WALL,
    Array,
    Modes,
)
from rhfa_daq.settings.campaign import Sample

WATER_K = 283.0

# Rough values, all assumed but the powder's conductivity (Raed 2013).
_REFERENCE_K = 573.15
_POWDER_W_MK, _POWDER_J_M3K, _BED_M = 0.42, 2.0e6, 0.04
_POWDER_GAS_EXPONENT, _POWDER_HALF_PA = 0.6, 2000.0
_SAMPLE_W_MK, _SAMPLE_KG_M3, _SOLID_J_KGK = 0.12, 350.0, 1000.0
_ROD_J_M3K, _ROD_IN_BORE, _ROD_ENDS_W_MK = 2.2e6, 0.8, 0.3
_RADIATION_W_M2K4, _GAP_HALF_PA = 4e-8, 100.0
CALORIMETER_W_MK, _CALORIMETER_LAG_S = 200.0, 70.0
_HEATED_IN_SAMPLE_LENGTHS = 1.25
_CAPACITY_EXPONENT, _GAS_EXPONENT = 0.35, 0.7  # of the temperature
_SAMPLE_EXPONENT, _SAMPLE_BEND = 0.3, 0.8  # radiation steepens an insulator's curve when hot
_SETTLED = 0.65  # the share of a step's change at which its mean flows are taken


class Unknown(IntEnum):
    POWER_SHARE = 0
    ROD_ENDS = 1
    ROD_CAPACITY = 2
    GAP = 3
    GAP_SLOPE = 4
    SAMPLE_CAPACITY = 5
    SAMPLE = 6
    SAMPLE_SLOPE = 7
    SAMPLE_CURVE = 8
    POWDER = 9
    POWDER_SLOPE = 10
    POWDER_CAPACITY = 11
    INNER_LAYER = 12  # these two take up errors in the thermocouples' radii
    OUTER_LAYER = 13
    # The rest are not logarithms.
    STRAY_HEAT = 14  # in W/m: whatever else keeps the level from its prediction
    MIDDLE_OFFSET = 15  # in kelvin: the thermocouples' errors against the innermost ones
    OUTER_OFFSET = 16
    WATER = 17


_CAPACITIES = np.array([Unknown.ROD_CAPACITY, Unknown.SAMPLE_CAPACITY, Unknown.POWDER_CAPACITY])
_OF_NODES = np.array([Unknown.POWER_SHARE, Unknown.ROD_ENDS, *_CAPACITIES, Unknown.STRAY_HEAT])


class Links(NamedTuple):
    """From each node to the next, and from the wall to the water."""

    conductances: Array
    flows_w_m: Array
    factors: Array  # link by unknown: how the logarithm of each conductance depends on them


class Linearised(NamedTuple):
    modes: Modes
    links: Links
    capacities: Array
    shares: Array  # node by rod, sample, powder and wall
    end_loss_w_m: float  # from the rod to its electrodes


def _ring_radii_m(sample: Sample) -> list[float]:
    return [sum(sample.radii_mm[i] for i in ring) / len(ring) / 1000 for ring in sample.rings()]


class Model:
    def __init__(self, sample: Sample) -> None:
        bore, surface = sample.bore_radius_mm / 1000, sample.outer_radius_mm / 1000
        inner, middle, outer = _ring_radii_m(sample)
        bed = surface + _BED_M * np.arange(WALL - SURFACE + 1) / (WALL - SURFACE)
        rod = bore * _ROD_IN_BORE
        between = math.sqrt(bore * inner), math.sqrt(inner * middle)
        radii = np.array([rod, bore, between[0], inner, between[1], middle, outer, *bed])
        self.log_radii = np.log(radii)
        self._shapes = np.append(2 * math.pi / np.diff(self.log_radii), 1.0)
        self._rod_m = rod
        self._heated_m = _HEATED_IN_SAMPLE_LENGTHS * sample.length_mm / 1000

        known = built_in(sample.material)
        self._sample_w_mk = _SAMPLE_W_MK
        if known and known.knudsen_ratio:
            self._sample_w_mk = known.knudsen_ratio * gases.conductivity("N2", _REFERENCE_K)
        density = (known and known.bulk_density_kg_m3) or _SAMPLE_KG_M3

        faces = np.concatenate([[bore, bore], (radii[1:-1] + radii[2:]) / 2, radii[-1:]])
        self._capacities = np.zeros((NODES, 4))  # node by rod, sample, powder and wall
        self._capacities[ROD, 0] = _ROD_J_M3K * math.pi * rod**2
        sample_m2 = math.pi * np.diff(np.minimum(faces, surface) ** 2)
        self._capacities[:, 1] = sample_m2 * density * _SOLID_J_KGK
        self._capacities[:, 2] = math.pi * np.diff(np.maximum(faces, surface) ** 2) * _POWDER_J_M3K
        self._capacities[WALL, 3] = CALORIMETER_W_MK * _CALORIMETER_LAG_S

        self._plain, self._sloped, self._curved = _dependence_of_links()
        self._conductances = np.zeros(NODES)  # at the reference temperature, without radiation
        self._exponents = np.zeros(NODES)
        self._exponents[ROD], self._exponents[SURFACE:WALL] = _GAS_EXPONENT, 0.5
        self._exponents[BORE:SURFACE] = _SAMPLE_EXPONENT
        self._bends = _SAMPLE_BEND * self._curved[:, Unknown.SAMPLE_CURVE]
        self.set_gas("N2", 1e5)

    def set_gas(self, gas: str, pressure_pa: float) -> None:
        free = gases.conductivity(gas, _REFERENCE_K)
        in_powder = free / gases.conductivity("N2", _REFERENCE_K)
        in_powder *= pressure_pa / (pressure_pa + _POWDER_HALF_PA)
        conductivities = np.full(NODES, self._sample_w_mk)
        conductivities[ROD] = free * pressure_pa / (pressure_pa + _GAP_HALF_PA)
        conductivities[SURFACE:WALL] = _POWDER_W_MK * (
            0.05 + 0.95 * in_powder**_POWDER_GAS_EXPONENT
        )
        conductivities[WALL] = CALORIMETER_W_MK
        self._conductances = self._shapes * conductivities

    def linearise(self, t_k: Array, unknowns: Array) -> Linearised:
        share, ends, rod, sample, powder, stray = unknowns[_OF_NODES].tolist()
        links, tilts = self._links(t_k, unknowns)
        scales = [math.exp(rod), math.exp(sample), math.exp(powder), 1.0]
        parts = self._capacities * scales
        totals = parts.sum(axis=1)
        capacities = totals * (t_k / _REFERENCE_K) ** _CAPACITY_EXPONENT
        ends_w_mk = _ROD_ENDS_W_MK * math.exp(ends)
        end_loss = ends_w_mk * (float(t_k[ROD]) - WATER_K)
        gains = -links.flows_w_m
        gains[1:] += links.flows_w_m[:-1]
        gains[ROD] += stray - end_loss

        # A link that conducts better when hot answers its hot end more than its cold one. Scaling
        # the nodes makes the matrix symmetric all the same.
        diagonal = links.conductances * tilts
        diagonal[1:] += (links.conductances / tilts)[:-1]
        diagonal[ROD] += ends_w_mk
        roots = np.sqrt(capacities)
        matrix = np.zeros((NODES, NODES))  # its lower half is enough
        cells = matrix.ravel()
        cells[:: NODES + 1] = diagonal / capacities
        cells[NODES :: NODES + 1] = -links.conductances[:-1] / (roots[1:] * roots[:-1])
        heating = math.exp(share) / self._heated_m / float(capacities[ROD])
        modes = Modes(t_k, gains / capacities, heating, matrix, tilts.cumprod() / (tilts * roots))
        return Linearised(modes, links, capacities, parts / totals[:, None], end_loss)

    def sensitivities(
        self, about: Linearised, power_w: float, change_k: Array, seconds: float
    ) -> Array:
        """Node by unknown: how the rates depend on the unknowns, over a step with this change.

        The rod settles in less than a step, so its rate and flow at the start would mislead.
        """
        links, settled_k = about.links, _SETTLED * change_k
        flows = links.flows_w_m + links.conductances * settled_k
        flows[:-1] -= links.conductances[:-1] * settled_k[1:]
        passed = links.factors * flows[:, None]
        gains = -passed
        gains[1:] += passed[:-1]
        gains[ROD, Unknown.ROD_ENDS] = -about.end_loss_w_m
        gains[ROD, Unknown.STRAY_HEAT] = 1.0
        gains[WALL, Unknown.WATER] = CALORIMETER_W_MK
        gains /= about.capacities[:, None]
        gains[ROD, Unknown.POWER_SHARE] = about.modes.heating * power_w
        gains[:, _CAPACITIES] = (change_k / -seconds)[:, None] * about.shares[:, :3]
        return gains

    def vacuum_power_w(self, about: Linearised, excess_k: float) -> float:
        """The power that keeps the rod this far above the bore, with no gas between them."""
        radiation = self._radiation_w_mk(float(about.modes.t_k[BORE]) + excess_k / 2)
        per_watt = about.modes.heating * float(about.capacities[ROD])
        return (excess_k * radiation + about.end_loss_w_m) / per_watt

    def settle(self, level_k: float, unknowns: Array) -> Array:
        """The steady temperatures at this level, by Newton's method."""
        t_k: Array = np.linspace(level_k, WATER_K, NODES, dtype=np.float64)
        for _ in range(40):
            change_k = self.linearise(t_k, unknowns).modes.way_to(level_k)
            largest = float(np.abs(change_k / t_k).max())
            t_k = t_k + change_k * (0.3 / max(largest, 0.3))
            if largest < 1e-4:
                break
        return t_k

    def _links(self, t_k: Array, unknowns: Array) -> tuple[Links, Array]:
        """With each link's conductance at its hot end over that at its mean temperature."""
        beyond = np.empty(NODES)
        beyond[:WALL], beyond[WALL] = t_k[1:], WATER_K + unknowns[Unknown.WATER]
        sums, drops = t_k + beyond, t_k - beyond
        z = np.log(sums / (2 * _REFERENCE_K))
        by_link = z[:, None]
        curved = by_link * self._curved
        sloped = self._sloped + curved
        factors = self._plain + by_link * sloped
        bent = self._bends * z
        rough = self._conductances * np.exp((self._exponents + bent) * z)
        exponents = self._exponents + 2.0 * bent + (sloped + curved) @ unknowns
        radiation = self._radiation_w_mk(float(sums[ROD]) / 2)
        rough[ROD] += radiation
        exponents[ROD] += (3 - _GAS_EXPONENT) * radiation / rough[ROD]
        conductances = rough * np.exp(factors @ unknowns)
        return Links(conductances, conductances * drops, factors), np.exp(exponents * drops / sums)

    def _radiation_w_mk(self, t_k: float) -> float:
        return 8 * math.pi * self._rod_m * _RADIATION_W_M2K4 * t_k**3


def _dependence_of_links() -> tuple[Array, Array, Array]:
    """Link by unknown: the terms in 1, z and z², where z is the logarithm of the temperature."""
    plain, sloped, curved = np.zeros((3, NODES, len(Unknown)))
    plain[ROD, Unknown.GAP] = sloped[ROD, Unknown.GAP_SLOPE] = 1
    plain[BORE:SURFACE, Unknown.SAMPLE] = 1
    sloped[BORE:SURFACE, Unknown.SAMPLE_SLOPE] = curved[BORE:SURFACE, Unknown.SAMPLE_CURVE] = 1
    plain[INNER:MIDDLE, Unknown.INNER_LAYER] = plain[MIDDLE:OUTER, Unknown.OUTER_LAYER] = 1
    plain[SURFACE:WALL, Unknown.POWDER] = sloped[SURFACE:WALL, Unknown.POWDER_SLOPE] = 1
    return plain, sloped, curved

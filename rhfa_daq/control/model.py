"""A coarse chain of heat capacities and conductances, for one metre of the rig's height.

It knows the sample's geometry and what any such rig is roughly made of. Its unknowns are the
logarithms of factors on those rough values, so all of them are nil before a run.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.pores.materials import built_in
from rhfa_analysis.properties import gases
from rhfa_daq.settings.campaign import Sample

Array = NDArray[np.float64]

WATER_K = 283.0
ROD, BORE, INNER, MIDDLE, OUTER, SURFACE, WALL = 0, 1, 3, 5, 6, 7, 12
RINGS = [INNER, MIDDLE, OUTER]
NODES = WALL + 1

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
    # The last two are not logarithms.
    STRAY_HEAT = 14  # in W/m: whatever else keeps the level from its prediction
    WATER = 15  # in kelvin


class Modes(NamedTuple):
    """The model about one state: dT/dt = rates + shapes · (−decays) · weights · ΔT + heating ΔP."""

    rates: Array  # K/s
    heating: float  # K/s at the rod for each further watt
    decays: Array  # 1/s, the slowest first
    shapes: Array  # node by mode
    weights: Array  # the inverse of shapes
    flows_w_m: Array  # from each node to the next
    factors: Array  # link by unknown: how the logarithm of each conductance depends on them
    capacities: Array
    end_loss_w_m: float

    def integral(self, seconds: float) -> Array:
        """Turns rates that act for this long into changes of temperature."""
        return (self.shapes * (-np.expm1(-self.decays * seconds) / self.decays)) @ self.weights

    def steady_change(self, level_change_k: float) -> tuple[float, Array]:
        """The further power that ends this far from the present level, and each mode's way."""
        unaided = self.weights @ self.rates / self.decays
        per_watt = self.weights[:, ROD] * self.heating / self.decays
        inner = self.shapes[INNER]
        watts = float((level_change_k - inner @ unaided) / (inner @ per_watt))
        return watts, unaided + watts * per_watt


def ring_radii_m(sample: Sample) -> list[float]:
    return [sum(sample.radii_mm[i] for i in ring) / len(ring) / 1000 for ring in sample.rings()]


class Model:
    def __init__(self, sample: Sample) -> None:
        bore, surface = sample.bore_radius_mm / 1000, sample.outer_radius_mm / 1000
        inner, middle, outer = ring_radii_m(sample)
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
            self._sample_w_mk = known.knudsen_ratio * gases.conductivity("N2", 773.15)
        density = (known and known.bulk_density_kg_m3) or _SAMPLE_KG_M3

        faces = np.concatenate([[bore, bore], (radii[1:-1] + radii[2:]) / 2, radii[-1:]])
        self._capacities = np.zeros((NODES, 4))  # node by rod, sample, powder and wall
        self._capacities[ROD, 0] = _ROD_J_M3K * math.pi * rod**2
        sample_m2 = math.pi * np.diff(np.minimum(faces, surface) ** 2)
        self._capacities[:, 1] = sample_m2 * density * _SOLID_J_KGK
        self._capacities[:, 2] = math.pi * np.diff(np.maximum(faces, surface) ** 2) * _POWDER_J_M3K
        self._capacities[WALL, 3] = CALORIMETER_W_MK * _CALORIMETER_LAG_S
        self._shares = self._capacities / self._capacities.sum(axis=1, keepdims=True)

        self._plain, self._sloped, self._curved = _dependence_of_links()
        self._conductances = np.zeros(NODES)  # at the reference temperature, without radiation
        self._exponents = np.zeros(NODES)
        self._exponents[ROD], self._exponents[SURFACE:WALL] = _GAS_EXPONENT, 0.5
        self._exponents[BORE:SURFACE] = 0.3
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

    def modes(self, t_k: Array, unknowns: Array, power_w: float) -> Modes:
        beyond = np.concatenate([t_k[1:], WATER_K + unknowns[Unknown.WATER :]])
        means, drops = (t_k + beyond) * 0.5, t_k - beyond
        z = np.log(means / _REFERENCE_K)
        factors = self._plain + z[:, None] * (self._sloped + z[:, None] * self._curved)
        rough = self._conductances * np.exp(self._exponents * z)
        exponents = self._exponents + self._sloped @ unknowns + 2 * z * (self._curved @ unknowns)
        radiation = 8 * math.pi * self._rod_m * _RADIATION_W_M2K4 * float(means[ROD]) ** 3
        rough[ROD] += radiation
        exponents[ROD] += (3 - _GAS_EXPONENT) * radiation / rough[ROD]
        conductances = rough * np.exp(factors @ unknowns)
        flows = conductances * drops

        share, ends, rod, _, _, sample, _, _, _, _, _, powder, _, _, stray, _ = unknowns.tolist()
        scales = [math.exp(rod), math.exp(sample), math.exp(powder), 1.0]
        capacities = (self._capacities @ scales) * (t_k / _REFERENCE_K) ** _CAPACITY_EXPONENT
        per_watt, ends_w_mk = math.exp(share) / self._heated_m, _ROD_ENDS_W_MK * math.exp(ends)
        end_loss = ends_w_mk * (float(t_k[ROD]) - WATER_K)
        gains = -flows
        gains[1:] += flows[:-1]
        gains[ROD] += per_watt * power_w + stray - end_loss

        # A link answers its hot end more than its cold one if it conducts better when hot. Scaling
        # the nodes makes the matrix symmetric all the same.
        tilt = np.exp(exponents * drops / (2 * means))
        hot, cold = conductances * tilt, conductances / tilt
        diagonal = hot.copy()
        diagonal[1:] += cold[:-1]
        diagonal[ROD] += ends_w_mk
        roots = np.sqrt(capacities)
        matrix = np.zeros((NODES, NODES))
        matrix.flat[:: NODES + 1] = diagonal / capacities
        matrix.flat[NODES :: NODES + 1] = -conductances[:-1] / (roots[1:] * roots[:-1])
        decays, vectors = np.linalg.eigh(matrix)
        scaling = np.cumprod(tilt) / (tilt * roots)
        return Modes(
            rates=gains / capacities,
            heating=per_watt / float(capacities[ROD]),
            decays=decays,
            shapes=vectors * scaling[:, None],
            weights=vectors.T / scaling,
            flows_w_m=flows,
            factors=factors,
            capacities=capacities,
            end_loss_w_m=end_loss,
        )

    def sensitivities(self, modes: Modes, power_w: float) -> Array:
        """Node by unknown: how the rates depend on the unknowns."""
        passed = modes.factors * modes.flows_w_m[:, None]
        gains = -passed
        gains[1:] += passed[:-1]
        gains[ROD, Unknown.ROD_ENDS] = -modes.end_loss_w_m
        gains[ROD, Unknown.STRAY_HEAT] = 1.0
        gains[WALL, Unknown.WATER] = CALORIMETER_W_MK
        gains /= modes.capacities[:, None]
        gains[ROD, Unknown.POWER_SHARE] = modes.heating * power_w
        gains[:, _CAPACITIES] = -modes.rates[:, None] * self._shares[:, :3]
        return gains

    def settle(self, level_k: float, unknowns: Array) -> Array:
        """The steady temperatures at this level, by Newton's method."""
        t_k, power_w = np.linspace(level_k, WATER_K, NODES), 0.0
        for _ in range(30):
            modes = self.modes(t_k, unknowns, power_w)
            watts, ways = modes.steady_change(level_k - t_k[INNER])
            change = modes.shapes @ ways
            largest = float(np.abs(change / t_k).max())
            damping = 0.3 / max(largest, 0.3)
            t_k, power_w = t_k + damping * change, power_w + damping * watts
            if largest < 1e-4:
                break
        return t_k


_CAPACITIES = [Unknown.ROD_CAPACITY, Unknown.SAMPLE_CAPACITY, Unknown.POWDER_CAPACITY]


def _dependence_of_links() -> tuple[Array, Array, Array]:
    """Link by unknown: the terms in 1, z and z², where z is the logarithm of the temperature."""
    plain, sloped, curved = np.zeros((3, NODES, len(Unknown)))
    plain[ROD, Unknown.GAP] = sloped[ROD, Unknown.GAP_SLOPE] = 1
    plain[BORE:SURFACE, Unknown.SAMPLE] = 1
    sloped[BORE:SURFACE, Unknown.SAMPLE_SLOPE] = curved[BORE:SURFACE, Unknown.SAMPLE_CURVE] = 1
    plain[INNER:MIDDLE, Unknown.INNER_LAYER] = plain[MIDDLE:OUTER, Unknown.OUTER_LAYER] = 1
    plain[SURFACE:WALL, Unknown.POWDER] = sloped[SURFACE:WALL, Unknown.POWDER_SLOPE] = 1
    return plain, sloped, curved

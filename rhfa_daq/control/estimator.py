"""Learns the model's temperatures and unknowns from the run, with an extended Kalman filter."""

import math
from typing import Any

import numpy as np

from rhfa_analysis.properties.gases import GASES
from rhfa_daq.control.model import CALORIMETER_W_MK, WATER_K, Model, Unknown
from rhfa_daq.control.modes import BORE, INNER, NODES, RINGS, ROD, WALL, Array
from rhfa_daq.control.observation import Observation

# For each unknown: its doubt before a run, and the doubt that it gains over a hundred kelvin of
# travel, over an hour, and over a change of the gas or a tenfold change of the pressure.
_DOUBTS = {
    Unknown.POWER_SHARE: (0.5, 0.002, 0.0005, 0.0),
    Unknown.ROD_ENDS: (0.7, 0.01, 0.001, 0.0),
    Unknown.ROD_CAPACITY: (0.5, 0.03, 0.0, 0.0),
    Unknown.GAP: (0.5, 0.03, 0.0, 0.15),
    Unknown.GAP_SLOPE: (0.5, 0.02, 0.0, 0.1),
    Unknown.SAMPLE_CAPACITY: (0.7, 0.02, 0.0, 0.0),
    Unknown.SAMPLE: (1.0, 0.01, 0.0005, 0.25),
    Unknown.SAMPLE_SLOPE: (0.8, 0.02, 0.0, 0.25),
    Unknown.SAMPLE_CURVE: (0.6, 0.04, 0.0, 0.1),
    Unknown.POWDER: (0.5, 0.005, 0.0005, 0.15),
    Unknown.POWDER_SLOPE: (0.3, 0.01, 0.0, 0.05),
    Unknown.POWDER_CAPACITY: (0.7, 0.01, 0.0, 0.0),
    Unknown.INNER_LAYER: (0.04, 0.003, 0.0003, 0.0),
    Unknown.OUTER_LAYER: (0.04, 0.003, 0.0003, 0.0),
    Unknown.STRAY_HEAT: (1.0, 1.0, 0.3, 0.0),
    Unknown.MIDDLE_OFFSET: (1.5, 0.0, 0.0, 0.0),
    Unknown.OUTER_OFFSET: (1.5, 0.0, 0.0, 0.0),
    Unknown.WATER: (8.0, 0.0, 0.02, 0.0),
}
_PRIOR, _BY_TRAVEL, _BY_HOUR, _BY_GAS = np.array([_DOUBTS[name] for name in Unknown]).T ** 2
_SIZE = NODES + len(Unknown)
_IDENTITY, _UPPER_HALF = np.eye(_SIZE), np.triu_indices(_SIZE)
_LOGARITHMS = slice(NODES, NODES + Unknown.STRAY_HEAT)
_OF_THE_RIG = NODES + np.flatnonzero(_BY_GAS[: Unknown.STRAY_HEAT] == 0)  # whatever its gas

_LOWEST, _HIGHEST = np.full(_SIZE, -np.inf), np.full(_SIZE, np.inf)
_LOWEST[:NODES], _HIGHEST[:NODES] = 200.0, 3000.0
_HIGHEST[_LOGARITHMS] = 4 * np.sqrt(_PRIOR[: Unknown.STRAY_HEAT])
_LOWEST[_LOGARITHMS] = -_HIGHEST[_LOGARITHMS]
_LOWEST[-1], _HIGHEST[-1] = -30.0, 80.0  # liquid water, generously

# What is measured: the three rings, and the wall's excess over the water.
_SENSED = _IDENTITY[[*RINGS, WALL]]
_SENSED[1, NODES + Unknown.MIDDLE_OFFSET] = _SENSED[2, NODES + Unknown.OUTER_OFFSET] = 1.0
_SENSED[-1, NODES + Unknown.WATER] = -1.0
_RING_NOISE_K, _HEAT_FLOW_NOISE, _HEAT_FLOW_NOISE_W = 0.03, 0.005, 0.1
_OUTLIER = 3.0  # standard deviations
_LARGEST_CORRECTION = 0.25  # of a logarithm at once: the filter is linear only so far

# The coarse model's own errors, as shares: of each node's change, and of a jolt of the rod. Were
# they blamed on the unknowns, each step of the power would move the estimate of the powder.
_STEP_ERROR = 0.05
_JOLT_ERRORS = 0.4 * np.array([1.0, 0.7, 0.4, 0.2, 0.1, 0.05, 0.02, 0, 0, 0, 0, 0, 0])

# A filter that believes the first kelvins too firmly settles on a wrong rig. So the readings
# count as this much noisier at first, and half as much after this travel.
_EARLY_NOISE_K, _EARLY_TRAVEL_K = 1.0, 20.0

_CALM_S = 300.0  # after the gas last moved
_MOVING_GAS_K2_S = 1 / 60
_NOTICED_DECADES, _MOVING_DECADES = 0.002, 0.03
_EVACUATED_PA, _LOWEST_PA = 2000.0, 10.0


class Estimator:
    def __init__(self, model: Model, metering_m: float) -> None:
        self.model = model
        self._heat_flow_w_k = CALORIMETER_W_MK * metering_m
        self._covariance: Array = np.diag(np.concatenate([np.zeros(NODES), _PRIOR]))
        self._gas, self._pressure_pa = "N2", 1e5
        self.gas_calm_s = self._travel_k = 0.0
        self._adopt(np.concatenate([np.full(NODES, WATER_K), np.zeros(len(Unknown))]))

    def start(self, seen: Observation) -> None:
        """Takes the temperatures from this one scan, and keeps what it has learnt of the rig."""
        self._follow_gas(seen, replaced=True)
        readings = zip([BORE, *RINGS], [seen.bore_k, *seen.rings_k], strict=True)
        known = [(node, t_k) for node, t_k in readings if _LOWEST[node] < t_k < _HIGHEST[node]]
        nodes, values = zip(*known, (WALL, WATER_K + self.unknowns[Unknown.WATER]), strict=True)
        radii = self.model.log_radii
        t_k = np.interp(radii, radii[list(nodes)], values)
        doubts = 8.0 + 0.2 * np.abs(t_k - WATER_K)
        alike = np.exp(-2 * np.abs(radii[:, None] - radii))
        self._covariance[:NODES] = self._covariance[:, :NODES] = 0.0
        self._covariance[:NODES, :NODES] = alike * np.outer(doubts, doubts)
        self._adopt(np.concatenate([t_k, self.unknowns]))

    def follow(
        self, seconds: float, power_w: float, seen: Observation, *, use_heat_flow: bool
    ) -> None:
        """Takes in the mean power since the last call, and the scan at the end of that time."""
        self.gas_calm_s += seconds
        self._follow_gas(seen, replaced=seen.pressure_pa < _EVACUATED_PA)
        change_k = self._predict(seconds, power_w) if seconds else np.zeros(NODES)
        use_heat_flow &= self.gas_calm_s >= _CALM_S
        heat_flow_w = seen.heat_flow_w if use_heat_flow else math.nan
        self._adopt(self._correct(change_k, seen.rings_k, heat_flow_w))

    def state(self) -> dict[str, Any]:
        return {
            "estimate": [*self.t_k.tolist(), *self.unknowns.tolist()],
            "covariance": self._covariance[_UPPER_HALF].tolist(),
            "gas": [self._gas, self._pressure_pa, self.gas_calm_s],
            "travel_k": self._travel_k,
        }

    def restore(self, state: dict[str, Any]) -> None:
        rows, columns = _UPPER_HALF
        self._covariance[rows, columns] = self._covariance[columns, rows] = state["covariance"]
        self._gas, self._pressure_pa, self.gas_calm_s = state["gas"]
        self._travel_k = state["travel_k"]
        self.model.set_gas(self._gas, self._pressure_pa)
        self._adopt(np.array(state["estimate"]))

    def _adopt(self, estimate: Array) -> None:
        estimate = np.minimum(np.maximum(estimate, _LOWEST), _HIGHEST)
        self.t_k, self.unknowns = estimate[:NODES], estimate[NODES:]
        self.linearised = self.model.linearise(self.t_k, self.unknowns)

    def _follow_gas(self, seen: Observation, *, replaced: bool) -> None:
        """A gas is named as soon as it is wanted, but only comes in after an evacuation."""
        gas = seen.gas if replaced and seen.gas in GASES else self._gas
        known = math.isfinite(seen.pressure_pa)
        pressure_pa = max(seen.pressure_pa, _LOWEST_PA) if known else self._pressure_pa
        decades = min(abs(math.log10(pressure_pa / self._pressure_pa)), 1.0)
        change = (gas != self._gas) + decades**2
        if change > _MOVING_DECADES**2:
            self.gas_calm_s = 0.0
        if change > _NOTICED_DECADES**2:
            self._add_doubt(0.0, _BY_GAS * change)
            self._gas, self._pressure_pa = gas, pressure_pa
            self.model.set_gas(gas, pressure_pa)

    def _add_doubt(self, of_nodes: Array | float, of_unknowns: Array) -> None:
        variances = self._covariance.reshape(-1)[:: _SIZE + 1]
        variances[:NODES] += of_nodes
        variances[NODES:] += of_unknowns * (variances[NODES:] < _PRIOR)

    def _predict(self, seconds: float, power_w: float) -> Array:
        modes = self.linearised.modes
        change_k = modes.change_k(seconds, power_w)
        gone = -np.expm1(-modes.decays * seconds)
        pushes = self.model.sensitivities(self.linearised, power_w, change_k, seconds)
        transition = _IDENTITY.copy()
        transition[:NODES, :NODES] -= (modes.shapes * gone) @ modes.weights
        transition[:NODES, NODES:] = (modes.shapes * (gone / modes.decays)) @ modes.weights @ pushes
        covariance = transition @ self._covariance @ transition.T
        self._covariance = (covariance + covariance.T) * 0.5

        jolt_k = float(change_k[ROD] - change_k[INNER])
        of_nodes = (_STEP_ERROR * change_k) ** 2 + (_JOLT_ERRORS * jolt_k) ** 2
        if self.gas_calm_s < _CALM_S:
            of_nodes += _MOVING_GAS_K2_S * seconds
        travel_k = abs(float(change_k[INNER]))
        self._travel_k += travel_k
        self._add_doubt(of_nodes, _BY_TRAVEL * (travel_k / 100) + _BY_HOUR * (seconds / 3600))
        return change_k

    def _correct(self, change_k: Array, rings_k: tuple[float, ...], heat_flow_w: float) -> Array:
        estimate = np.concatenate([self.t_k + change_k, self.unknowns])
        wall_k = WATER_K + heat_flow_w / self._heat_flow_w_k
        noise_w = _HEAT_FLOW_NOISE_W + _HEAT_FLOW_NOISE * abs(heat_flow_w)
        wall_noise_k = noise_w / self._heat_flow_w_k + abs(change_k[WALL])
        ring_noise_k = _RING_NOISE_K + _EARLY_NOISE_K / (1 + self._travel_k / _EARLY_TRAVEL_K)
        readings, noises_k = [*rings_k, wall_k], [ring_noise_k] * len(RINGS) + [wall_noise_k]
        usable = [index for index, t_k in enumerate(readings) if math.isfinite(t_k)]
        sensed = _SENSED.take(usable, axis=0)
        surprises = np.array([readings[index] for index in usable]) - sensed @ estimate
        cross = self._covariance @ sensed.T
        spread = sensed @ cross
        variances = spread.reshape(-1)[:: len(spread) + 1]
        variances += np.array([noises_k[index] for index in usable]) ** 2
        # A reading far from its prediction counts as a noisier one.
        np.maximum(variances, (surprises / _OUTLIER) ** 2, out=variances)

        gain = cross @ np.linalg.inv(spread)
        if self.gas_calm_s < _CALM_S:  # the model is too rough now to teach anything lasting
            gain[_OF_THE_RIG] = 0.0
        largest = max(map(abs, (gain[_LOGARITHMS] @ surprises).tolist()))
        if largest > _LARGEST_CORRECTION:
            gain *= _LARGEST_CORRECTION / largest
        # This form of the update holds for any gain, not only for the optimal one.
        half = gain @ (cross - 0.5 * gain @ spread).T
        self._covariance -= half + half.T
        corrected: Array = estimate + gain @ surprises
        return corrected

"""Learns the model's temperatures and unknowns from the run, with an extended Kalman filter."""

import math
from typing import Any

import numpy as np

from rhfa_analysis.properties.gases import GASES
from rhfa_daq.control.model import (
    CALORIMETER_W_MK,
    INNER,
    NODES,
    RINGS,
    WALL,
    WATER_K,
    Array,
    Model,
    Modes,
    Unknown,
)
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
    Unknown.WATER: (8.0, 0.0, 0.02, 0.0),
}
_PRIOR, _BY_TRAVEL, _BY_HOUR, _BY_GAS = np.array([_DOUBTS[name] for name in Unknown]).T ** 2
_BOUNDS = np.where(np.arange(len(Unknown)) >= Unknown.STRAY_HEAT, np.inf, 4 * np.sqrt(_PRIOR))
_SIZE = NODES + len(Unknown)

# What is measured: the three rings, and the wall's excess over the water.
_SENSED = np.eye(_SIZE)[[*RINGS, WALL]]
_SENSED[-1, NODES + Unknown.WATER] = -1.0

_RING_NOISE_K, _HEAT_FLOW_NOISE, _HEAT_FLOW_NOISE_W = 0.03, 0.005, 0.1
_STEP_ERROR = 0.02  # the coarse model's own, as a share of each change of temperature
_LARGEST_CORRECTION = 0.25  # of an unknown at once: the filter is linear only so far
_OUTLIER = 3.0  # standard deviations
_LOWEST_K, _HIGHEST_K = 200.0, 3000.0


class Estimator:
    def __init__(self, model: Model, metering_m: float) -> None:
        self.model = model
        self._heat_flow_w_k = CALORIMETER_W_MK * metering_m
        self.t_k: Array = np.full(NODES, WATER_K)
        self.unknowns: Array = np.zeros(len(Unknown))
        self._covariance: Array = np.diag(np.concatenate([np.zeros(NODES), _PRIOR]))
        self._gas, self._pressure_pa = "N2", 1e5

    def start(self, seen: Observation) -> None:
        """Takes the temperatures from this one scan, and keeps what it has learnt of the rig."""
        self._follow_gas(seen)
        rings = zip(RINGS, seen.rings_k, strict=True)
        known = [(node, t_k) for node, t_k in rings if math.isfinite(t_k)]
        nodes, values = zip(*known, (WALL, WATER_K), strict=True)
        radii = self.model.log_radii
        self.t_k = np.interp(radii, radii[list(nodes)], values)
        if math.isfinite(seen.bore_k):
            self.t_k[:INNER] = np.interp(radii[:INNER], radii[[1, INNER]], [seen.bore_k, values[0]])
        self.t_k = np.clip(self.t_k, _LOWEST_K, _HIGHEST_K)
        self._covariance[:NODES] = self._covariance[:, :NODES] = 0.0
        doubts = 8.0 + 0.2 * np.abs(self.t_k - WATER_K)
        alike = np.exp(-np.abs(radii[:, None] - radii) / 0.5)
        self._covariance[:NODES, :NODES] = alike * np.outer(doubts, doubts)

    def follow(
        self, seconds: float, power_w: float, seen: Observation, use_heat_flow: bool
    ) -> Modes:
        """Takes in the mean power since the last call, and the scan at the end of that time."""
        self._follow_gas(seen)
        modes = self.model.modes(self.t_k, self.unknowns, power_w)
        change = self._predict(modes, seconds, power_w)
        self._correct(seen, change, use_heat_flow)
        return self.model.modes(self.t_k, self.unknowns, power_w)

    def state(self) -> dict[str, Any]:
        return {
            "t_k": self.t_k.tolist(),
            "unknowns": self.unknowns.tolist(),
            "covariance": self._covariance[np.triu_indices(_SIZE)].tolist(),
            "gas": [self._gas, self._pressure_pa],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.t_k, self.unknowns = np.array(state["t_k"]), np.array(state["unknowns"])
        rows, columns = np.triu_indices(_SIZE)
        self._covariance[rows, columns] = self._covariance[columns, rows] = state["covariance"]
        self._gas, self._pressure_pa = state["gas"]
        self.model.set_gas(self._gas, self._pressure_pa)

    def _follow_gas(self, seen: Observation) -> None:
        gas = seen.gas if seen.gas in GASES else self._gas
        pressure_pa = (
            max(seen.pressure_pa, 10.0) if math.isfinite(seen.pressure_pa) else self._pressure_pa
        )
        decades = abs(math.log10(pressure_pa / self._pressure_pa))
        if gas != self._gas or decades > 1e-4:
            self._add_doubt(0.0, _BY_GAS * ((gas != self._gas) + min(decades, 1.0) ** 2))
            self._gas, self._pressure_pa = gas, pressure_pa
            self.model.set_gas(gas, pressure_pa)

    def _add_doubt(self, of_nodes: Array | float, of_unknowns: Array) -> None:
        diagonal = self._covariance.reshape(-1)[:: _SIZE + 1]
        diagonal[:NODES] += of_nodes
        diagonal[NODES:] += of_unknowns * (diagonal[NODES:] < _PRIOR)

    def _predict(self, modes: Modes, seconds: float, power_w: float) -> Array:
        integral = modes.integral(seconds)
        change = integral @ modes.rates
        self.t_k = self.t_k + change
        transition = np.eye(_SIZE)
        transition[:NODES, :NODES] = (
            modes.shapes * np.exp(-modes.decays * seconds)
        ) @ modes.weights
        transition[:NODES, NODES:] = integral @ self.model.sensitivities(modes, power_w)
        self._covariance = transition @ self._covariance @ transition.T
        travel = abs(float(change[INNER])) / 100
        self._add_doubt(
            (_STEP_ERROR * change) ** 2, _BY_TRAVEL * travel + _BY_HOUR * seconds / 3600
        )
        return change

    def _correct(self, seen: Observation, change: Array, use_heat_flow: bool) -> None:
        heat_flow_w = seen.heat_flow_w if use_heat_flow else math.nan
        readings = np.array([*seen.rings_k, heat_flow_w / self._heat_flow_w_k + WATER_K])
        noises = np.full(len(readings), _RING_NOISE_K)
        noises[-1] = (
            _HEAT_FLOW_NOISE_W + _HEAT_FLOW_NOISE * abs(heat_flow_w)
        ) / self._heat_flow_w_k
        noises[-1] += abs(change[WALL])
        usable = np.isfinite(readings)
        sensed, noises = _SENSED[usable], noises[usable]
        surprises = readings[usable] - sensed @ np.concatenate([self.t_k, self.unknowns])
        cross = self._covariance @ sensed.T
        expected = sensed @ cross
        # A reading far from its prediction counts as a noisier one.
        noise = np.maximum(np.square(noises), (surprises / _OUTLIER) ** 2 - expected.diagonal())
        gain = cross @ np.linalg.inv(expected + np.diag(noise))
        correction = gain @ surprises
        largest = float(np.abs(correction[NODES : NODES + Unknown.STRAY_HEAT]).max())
        taken = _LARGEST_CORRECTION / max(largest, _LARGEST_CORRECTION)
        covariance = self._covariance - taken * gain @ cross.T
        self._covariance = (covariance + covariance.T) * 0.5
        self.t_k = np.minimum(
            np.maximum(self.t_k + taken * correction[:NODES], _LOWEST_K), _HIGHEST_K
        )
        self.unknowns = np.minimum(
            np.maximum(self.unknowns + taken * correction[NODES:], -_BOUNDS), _BOUNDS
        )

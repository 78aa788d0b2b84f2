"""The rig's temperatures near one state, as a sum of modes that each decay at their own rate."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The nodes, from the inside out. The powder's lie between SURFACE and WALL.
ROD, BORE, INNER, MIDDLE, OUTER, SURFACE, WALL = 0, 1, 3, 5, 6, 7, 12
RINGS = [INNER, MIDDLE, OUTER]
NODES = WALL + 1


class Charge(NamedTuple):
    """The slowest mode that is left while the level is held: the heat stored in the powder."""

    lack_k: float  # as the change of level that would, in the end, make it up
    decay: float
    shape: Array  # each node's distance from its end, for one kelvin of lack


class Modes:
    """dT/dt = rates − scaling × matrix × (ΔT / scaling), and the heater acts on the rod."""

    def __init__(
        self, t_k: Array, rates: Array, heating: float, matrix: Array, scaling: Array
    ) -> None:
        self.t_k = t_k
        self.heating = heating  # K/s for each watt
        self._matrix, self._scaling = matrix, scaling
        self.decays, vectors = np.linalg.eigh(matrix)
        self.shapes: Array = vectors * scaling[:, None]  # node by mode
        self.weights: Array = vectors.T / scaling  # its inverse
        # What drives each mode with the heater off, and for each watt.
        self.drives: Array = np.array([self.weights @ rates, self.weights[:, ROD] * heating])
        ends_k = (self.drives / self.decays) @ self.shapes.T
        self._unheated_k, self._per_watt_k = ends_k[0], ends_k[1]

    def change_k(self, seconds: float, power_w: float) -> Array:
        drives = self.drives[0] + power_w * self.drives[1]
        growths = -self.decays
        change: Array = self.shapes @ (drives * np.expm1(growths * seconds) / growths)
        return change

    def way_to(self, level_k: float) -> Array:
        """From the present temperatures to the steady ones at this level."""
        power_w = (level_k - self.t_k[INNER] - self._unheated_k[INNER]) / self._per_watt_k[INNER]
        way: Array = self._unheated_k + power_w * self._per_watt_k
        return way

    def charge(self, level_k: float) -> Charge:
        outside = slice(INNER + 1, None)
        decays, vectors = np.linalg.eigh(self._matrix[outside, outside])
        slowest, scaling = vectors[:, 0], self._scaling[outside]
        weights = slowest / scaling
        per_k = weights @ self._per_watt_k[outside] / self._per_watt_k[INNER]
        shape = np.zeros(NODES)
        shape[outside] = slowest * scaling * per_k
        return Charge(float(weights @ self.way_to(level_k)[outside] / per_k), decays[0], shape)

"""A flashed disc by finite volumes in depth and radius."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_LAYERS = 120
_RINGS = 40
_PULSE_SLICES = 24


@dataclass(frozen=True)
class FlashedDisc:
    """Losses are Biot numbers, all formed with the thickness."""

    diffusivity_m2_s: float
    thickness_m: float
    diameter_m: float
    face_biot: float = 0.0
    side_biot: float = 0.0
    exchange_biot: float = 0.0  # radiation from face to face, straight through the disc
    absorption_depth_m: float = 0.0
    spot_share: float = 1.0  # of the diameter, lit by the laser
    view_share: float = 1.0  # of the diameter, seen by the detector

    def rear_rise(self, time_s: Array, pulse_s: float = 0.0) -> Array:
        """The seen part's mean rise, over the final rise of a disc without losses.

        The cells' balances are linear, so they are advanced exactly, mode by mode. The matrix of
        all cells is the Kronecker sum of one for layers and one for rings, whose answers multiply.
        """
        per_second = self.diffusivity_m2_s / self.thickness_m**2
        times = np.geomspace(1e-6, max(float(np.max(time_s)) * per_second, 1.0), 2500)
        instant = self._through_layers(times) * self._across_rings(times)
        delays = pulse_s * (np.arange(_PULSE_SLICES) + 0.5) / _PULSE_SLICES
        slices = [np.interp((time_s - delay) * per_second, times, instant, 0) for delay in delays]
        return np.asarray(np.mean(slices, axis=0))

    def _through_layers(self, times: Array) -> Array:
        edges = _edges(_LAYERS)
        conductances = _chain(np.full(_LAYERS, float(_LAYERS)))
        conductances[[0, -1], [0, -1]] += self.face_biot + self.exchange_biot
        conductances[[0, -1], [-1, 0]] -= self.exchange_biot
        heat, rear = np.eye(_LAYERS + 1)[[0, -1]]
        if self.absorption_depth_m:
            heat = -np.diff(np.exp(-edges * self.thickness_m / self.absorption_depth_m))
        return _relax(np.diff(edges), conductances, heat / heat.sum(), rear, times)

    def _across_rings(self, times: Array) -> Array:
        aspect = self.diameter_m / 2 / self.thickness_m
        edges = _edges(_RINGS)
        conductances = _chain(2 * edges[1:-1] * _RINGS / aspect**2)
        conductances[-1, -1] += 2 * self.side_biot / aspect
        lit, seen = (
            np.diff(np.minimum(edges / share, 1) ** 2)
            for share in (self.spot_share, self.view_share)
        )
        return _relax(np.diff(edges**2), conductances, lit, seen, times)


def _edges(steps: int) -> Array:
    """Cells around evenly spaced nodes, with half cells at both ends so that surfaces are nodes."""
    return np.clip((np.arange(steps + 2) - 0.5) / steps, 0, 1)


def _chain(links: Array) -> Array:
    """The conductance matrix of cells in a row."""
    diagonal = np.append(links, 0) + np.append(0, links)
    return np.asarray(np.diag(diagonal) - np.diag(links, 1) - np.diag(links, -1))


def _relax(volumes: Array, conductances: Array, heat: Array, seen: Array, times: Array) -> Array:
    """seen · T at each time, where volumes · dT/dt = −conductances T and `heat` came at zero."""
    scale = volumes**-0.5
    rates, modes = np.linalg.eigh(conductances * np.outer(scale, scale))
    strengths = ((heat * scale) @ modes) * ((seen * scale) @ modes)
    return np.asarray(np.exp(-np.minimum(np.outer(times, rates), 100)) @ strengths)

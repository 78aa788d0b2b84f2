"""Pore size distributions by volume (Raed 2013, chapter 4)."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.checks import require_positive

Array = NDArray[np.float64]

# Each regime of a rarefied gas, with the Knudsen number at which it ends.
REGIME_ENDS = {
    "continuum": 0.01,
    "temperature_jump": 0.1,
    "transition": 10.0,
    "free_molecules": math.inf,
}
_SECTOR_DECADES = 0.02
# Fine pressure steps give a density that is mostly the rounding of the volume.
_DENSITY_DECADES = 0.1


@dataclass(frozen=True, eq=False)
class Distribution:
    """`shares[i]` of the pore volume lies in pores of `diameters_m[i]` or more.

    Diameters fall and shares rise to 1, as mercury meets them. Between two points the share is
    linear in the logarithm of the diameter.
    """

    diameters_m: Array
    shares: Array

    @classmethod
    def from_percentiles(cls, d10_m: float, d50_m: float, d90_m: float) -> "Distribution":
        """Two log-normal halves that meet at the median. d10 is the large end."""
        if not math.inf > d10_m > d50_m > d90_m > 0:
            raise InputError("Give d10, d50 and d90 in falling order: d10 is the large end.")
        normal = NormalDist()
        steps = np.arange(-30, 31) / 10  # d10 and d90 lie at -1 and 1
        spread = np.where(steps < 0, d10_m / d50_m, d50_m / d90_m)
        shares = np.array([normal.cdf(step * normal.inv_cdf(0.9)) for step in steps])
        shares[0], shares[-1] = 0.0, 1.0
        return cls(d50_m * spread**-steps, shares)

    def percentile_m(self, percent: float) -> float:
        """The diameter at which this share of the volume has filled."""
        after = int(np.searchsorted(self.shares, percent / 100))
        around = slice(max(after - 1, 0), after + 1)
        return float(10 ** np.interp(percent / 100, self.shares[around], self._decades[around]))

    def share_above(self, diameters_m: Array) -> Array:
        """The share of the volume in pores of each diameter or more."""
        return np.interp(-np.log10(diameters_m), -self._decades, self.shares, left=0.0)

    def density(self, diameters_m: Array) -> Array:
        """The share of the volume per decade (eq. 47), averaged over a tenth of a decade."""
        half = 10 ** (_DENSITY_DECADES / 2)
        edges = -np.log10([diameters_m * half, diameters_m / half])
        edges = np.clip(edges, -self._decades[0], -self._decades[-1])
        larger, smaller = np.interp(edges, -self._decades, self.shares)
        return np.asarray((smaller - larger) / np.maximum(edges[1] - edges[0], 1e-12))

    @cached_property
    def sectors(self) -> tuple[Array, Array]:
        """The diameters of narrow classes of pores, and each one's share of the volume."""
        rising = -self._decades
        edges = np.union1d(rising, np.arange(rising[0], rising[-1], _SECTOR_DECADES))
        # What had filled by the first reading counts as pores of that size.
        middles = np.concatenate([edges[:1], (edges[:-1] + edges[1:]) / 2])
        return 10**-middles, np.diff(np.interp(edges, rising, self.shares), prepend=0.0)

    @property
    def mean_m(self) -> float:
        """Weighted by volume (eq. 48)."""
        diameters, shares = self.sectors
        return float(diameters @ shares)

    @property
    def most_frequent_m(self) -> float:
        """Where the density peaks; the middle of the peak if its top is flat."""
        diameters = self.sectors[0]
        density = self.density(diameters)
        at_top = density >= density.max() * (1 - 1e-9)
        first = int(np.argmax(at_top))
        last = first + int(np.argmin(np.append(at_top[first:], False))) - 1
        return math.sqrt(diameters[first] * diameters[last])

    def regimes(self, mean_free_path_m: float) -> dict[str, float]:
        """The share of the volume in each Knudsen regime."""
        finite_ends = np.array(list(REGIME_ENDS.values())[:-1])
        shares = np.diff(self.share_above(mean_free_path_m / finite_ends), prepend=0.0, append=1.0)
        return dict(zip(REGIME_ENDS, shares.tolist(), strict=True))

    @property
    def _decades(self) -> Array:
        return np.log10(self.diameters_m)


def washburn_diameter_m(
    pressure_pa: Array, contact_angle_deg: float, surface_tension_n_m: float
) -> Array:
    """The narrowest cylinder that mercury enters at each pressure (eq. 46)."""
    if not 90 < contact_angle_deg <= 180:
        raise InputError(
            f"The contact angle is {contact_angle_deg:g}°. Mercury does not wet: give an angle "
            "between 90 and 180°, usually 130 to 145°."
        )
    if not 0 < surface_tension_n_m < 5:
        raise InputError(
            f"The surface tension is {surface_tension_n_m:g} N/m. Give it in N/m: mercury's "
            "485 dyn/cm are 0.485 N/m."
        )
    return -4 * surface_tension_n_m * math.cos(math.radians(contact_angle_deg)) / pressure_pa


def porosity_from_densities(bulk_kg_m3: float, solid_kg_m3: float) -> float:
    """Eq. 45."""
    require_positive("The bulk density", bulk_kg_m3)
    require_positive("The solid density", solid_kg_m3)
    if bulk_kg_m3 >= solid_kg_m3:
        raise InputError(
            f"The bulk density, {bulk_kg_m3:g}, is not below the solid density, {solid_kg_m3:g}. "
            "Give both in kg/m³, and check that they are not swapped."
        )
    return 1 - bulk_kg_m3 / solid_kg_m3

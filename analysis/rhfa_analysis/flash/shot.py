"""What is known of a shot before it is evaluated."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.errors import InputError

Array = NDArray[np.float64]

_PULSE_NODES, _PULSE_WEIGHTS = np.polynomial.legendre.leggauss(10)
_MOST_PULSE_PARTS = 32


@dataclass(frozen=True)
class Disc:
    """The sample. Without a diameter, no model with side loss can be tried."""

    thickness_m: float
    diameter_m: float | None = None
    u_thickness_m: float = 5e-6  # assumed: a micrometer, and faces that are not quite parallel
    spot_m: float | None = None  # diameter of the laser's spot; the whole face if unknown
    view_m: float | None = None  # diameter of the detector's view; fitted if unknown

    def __post_init__(self) -> None:
        sizes = {
            "thickness": self.thickness_m,
            "diameter": self.diameter_m,
            "laser spot": self.spot_m,
            "detector's view": self.view_m,
        }
        for name, size in sizes.items():
            if size is not None and not 1e-7 <= size <= 1:
                raise InputError(
                    f"The {name} is {size * 1e3:g} mm. Give a size from 0.0001 to 1000 mm."
                )
        if not 0 <= self.u_thickness_m <= 1:
            raise InputError("The thickness's uncertainty must lie between 0 and 1000 mm.")


@dataclass(frozen=True)
class Pulse:
    """The laser's energy as shares at instants, counted from time zero."""

    times_s: Array
    shares: Array
    end_s: float
    u_centre_s: float  # what the doubt about its shape does to its centre

    @classmethod
    def rectangular(cls, width_s: float) -> "Pulse":
        """A pulse of which only the width is known."""
        if not 0 <= width_s < math.inf:
            raise InputError(f"The pulse is {width_s * 1e3:g} ms wide. Give zero or more.")
        # The centre of a sawtooth lies a sixth of the width from the middle, at the most.
        u_centre = width_s / 6 / math.sqrt(3)
        return cls(width_s * (_PULSE_NODES + 1) / 2, _PULSE_WEIGHTS / 2, width_s, u_centre)

    @classmethod
    def measured(cls, time_s: Array, power: Array) -> "Pulse | None":
        """The pulse in a photodiode's trace, or None if nothing stands out of its noise."""
        if len(power) < 3 or not np.isfinite(power).all():
            return None
        # A trace may be mostly pulse, so its rest level is sought at its ends.
        edge = max(1, len(power) // 50)
        rest = min(np.median(power[:edge]), np.median(power[-edge:]))
        height = power - rest
        peak = int(np.argmax(height))
        if height[peak] <= 10 * np.median(np.abs(np.diff(power[-edge - 1 :]))):
            return None
        dark = np.flatnonzero(height < 0.02 * height[peak])
        first = dark[dark < peak].max(initial=-1) + 1
        last = dark[dark > peak].min(initial=len(power))
        time_s, energy = time_s[first:last], (height * np.gradient(time_s))[first:last]
        starts = np.arange(0, len(energy), math.ceil(len(energy) / _MOST_PULSE_PARTS))
        parts = np.add.reduceat(energy, starts)
        centres = np.add.reduceat(energy * time_s, starts) / parts
        return cls(centres, parts / parts.sum(), float(time_s[-1]), 0.0)

    @property
    def centre_s(self) -> float:
        return float(self.times_s @ self.shares)


@dataclass(frozen=True)
class Curve:
    """The rear face's signal, in any unit, against the time since the pulse began.

    A sample that is not a number is missing; an infinite one is overloaded.
    """

    time_s: Array
    signal: Array
    pulse: Pulse
    u_time_zero_s: float | None = None  # if unknown: anywhere within one sampling interval


class Unusable(Exception):
    """The shot can give no diffusivity; the message says why, as "kind: explanation"."""

    @property
    def kind(self) -> str:
        return str(self).partition(":")[0]

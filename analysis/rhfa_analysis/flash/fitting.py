"""One model fitted to one rise, and what the residuals say of the result."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import dct
from scipy.optimize import least_squares

from rhfa_analysis.flash.classic import PARKER
from rhfa_analysis.flash.models import FOURIER, Model
from rhfa_analysis.flash.rise import Rise
from rhfa_analysis.flash.shot import Array, Disc

# The slowest cosines of the record: a model's parameters act on these, and so does slow noise.
_SLOW_WAVES = 32
# Averaging into blocks and interpolating are good to this share of the height.
_RESOLUTION = 2e-4
_STEP = 1e-6


@dataclass(frozen=True)
class Fit:
    model: Model
    drifts: bool  # whether the baseline has a slope
    rise: Rise
    rate: float  # a / L²
    values: dict[str, float]
    shape: Array  # the model's rise in each block, in heights
    baseline: Array
    slopes: Array  # of the weighted curve: by ln rate, by each value, then by the linear terms

    @cached_property
    def residuals(self) -> Array:
        """Weighted, so that each has the variance of one sample if the noise is white."""
        return np.sqrt(self.rise.counts) * (self.rise.level - self.shape - self.baseline)

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)

    @cached_property
    def slow_variance(self) -> float:
        """The variance of white noise that has as much slow power as the residuals.

        The fit has swallowed a part of each slow wave, which is allowed for.
        """
        waves = min(_SLOW_WAVES, len(self.residuals))
        basis = np.linalg.qr(self.slopes)[0]
        left = waves - np.sum(dct(basis, axis=0, norm="ortho")[:waves] ** 2)
        return float(np.sum(dct(self.residuals, norm="ortho")[:waves] ** 2) / left)

    @property
    def variance(self) -> float:
        white = self.squares / (len(self.residuals) - self.slopes.shape[1])
        return max(self.slow_variance, white, _RESOLUTION**2 * float(self.rise.counts.mean()))

    @property
    def misfit(self) -> float:
        """The root mean square of the slow residuals beyond white noise, in heights."""
        white = (self.rise.outline.noise / self.rise.outline.height) ** 2
        excess = max(self.slow_variance - 2 * white, 0.0)
        return math.sqrt(excess * _SLOW_WAVES / self.rise.counts.sum())

    @cached_property
    def _influence(self) -> Array:
        """How ln a answers each weighted block."""
        return np.asarray(np.linalg.pinv(self.slopes, rtol=1e-9)[0])

    @property
    def u_noise(self) -> float:
        """Relative standard uncertainty of the diffusivity from noise, correlated or not."""
        return math.sqrt(self.variance * (self._influence @ self._influence))

    @property
    def per_delay(self) -> float:
        """Relative change of the diffusivity for each second that time zero is wrong."""
        since = self.rise.time_s - self.rise.pulse.centre_s
        # The slope by ln rate is the slope in time, times the time since the pulse.
        shifted = np.divide(self.slopes[:, 0], since, where=since > 0, out=np.zeros_like(since))
        return abs(float(self._influence @ shifted))


def fit_model(model: Model, rise: Rise, disc: Disc, drifts: bool, start: Fit | None = None) -> Fit:
    """Least squares over rate and losses; amplitude, offset and drift are solved linearly."""
    parameters = model.parameters(disc)
    names = [parameter.name for parameter in parameters]
    weights = np.sqrt(rise.counts)
    line = np.column_stack([weights, weights * rise.time_s / rise.time_s[-1]])
    line = np.linalg.qr(line if drifts else line[:, :1])[0]
    target = weights * rise.level
    level = target - line @ (line.T @ target)
    since = rise.time_s - rise.pulse.times_s[:, None]
    parker = PARKER / max(rise.outline.half_time_s - rise.pulse.centre_s, rise.interval_s)

    def shape(x: Array) -> Array:
        response = model.response(dict(zip(names, x[1:], strict=True)), disc)
        parts = np.interp(since * (parker * math.exp(x[0])), FOURIER, response, left=0.0)
        return np.asarray(weights * (rise.pulse.shares @ parts))

    def residuals(x: Array) -> Array:
        curve = shape(x)
        curve -= line @ (line.T @ curve)
        return np.asarray(level - curve * (curve @ level) / max(curve @ curve, 1e-300))

    known = start.values if start else {}
    low = np.array([-3.0, *(parameter.low for parameter in parameters)])
    high = np.array([2.0, *(parameter.high for parameter in parameters)])
    x = np.array(
        [math.log(start.rate / parker) if start else -0.05]
        + [known.get(parameter.name, parameter.start) for parameter in parameters]
    )
    x = least_squares(
        residuals,
        np.clip(x, low, high),
        bounds=(low, high),
        method="dogbox",
        x_scale="jac",
        ftol=1e-6,
        xtol=1e-6,
        max_nfev=40,
    ).x

    curve = shape(x)
    linear = np.column_stack([curve, line])
    amplitude, *drift = np.linalg.lstsq(linear, target)[0]
    # An effect that rests on its bound is not fitted, but some loss can never be ruled out.
    free = [0, 1, *(i for i in range(2, len(x)) if low[i] + _STEP < x[i] < high[i] - _STEP)]
    slopes = [
        amplitude * (shape(x + step) - curve) / _STEP for step in _STEP * np.eye(len(x))[free]
    ]
    return Fit(
        model,
        drifts,
        rise,
        parker * math.exp(x[0]),
        dict(zip(names, map(float, x[1:]), strict=True)),
        amplitude * curve / weights,
        line @ drift / weights,
        np.column_stack([*slopes, linear]),
    )

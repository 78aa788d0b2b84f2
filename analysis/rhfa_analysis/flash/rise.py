"""From a raw record to the rise that is fitted: faults found, spikes dropped, samples averaged."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

from rhfa_analysis.flash.shot import Array, Curve, Pulse, Unusable

# Spans are in half times. Later than this, a record tells of the holder and the furnace.
_SPAN = 12.0
_SHORTEST = 2.5
_BLOCKS_PER_HALF_TIME = 40
_FEWEST_SAMPLES = 20
_FEWEST_IN_HALF_TIME = 4
_SPIKE_SIGMAS = 5.0
_STEEP_ORDER = 6  # on the flank, lower differences would take its bend for noise
_OVERLOAD = 9e37  # what meters write for it
_TOO_COARSE = "too coarse: the rise falls between a few samples. Sample faster."


@dataclass(frozen=True)
class Outline:
    """What can be seen of a rise without a model."""

    base: float
    height: float  # negative if the detector's signal falls as the sample warms
    half_time_s: float  # from time zero
    noise: float  # of one sample


@dataclass(frozen=True)
class Rise:
    """Block means of the signal, less the outline's base and divided by its height."""

    time_s: Array
    level: Array
    counts: Array
    outline: Outline
    pulse: Pulse
    interval_s: float
    warnings: tuple[str, ...]

    @property
    def has_baseline(self) -> bool:
        """Whether enough precedes the pulse to tell a drift from the sample's cooling."""
        return bool(self.time_s[0] < -self.outline.half_time_s / 2)


def prepare(curve: Curve) -> Rise:
    """Raises `Unusable` for a shot that is flat, clipped, too short or too coarse."""
    overloaded = np.abs(curve.signal) >= _OVERLOAD
    present = np.isfinite(curve.time_s) & ~np.isnan(curve.signal)
    time, signal = curve.time_s[present & ~overloaded], curve.signal[present & ~overloaded]
    late = curve.time_s > curve.pulse.end_s
    if (overloaded & late).sum() > max(3, 0.01 * late.sum()):
        raise Unusable(
            f"clipped: {overloaded.sum()} samples are overloaded. Lower the gain or the energy."
        )
    if (time > curve.pulse.end_s).sum() < _FEWEST_SAMPLES:
        raise Unusable(f"too short: fewer than {_FEWEST_SAMPLES} samples follow the pulse.")
    if (np.diff(time) < 0).any():
        raise Unusable(
            "disordered: the time runs backwards. Give one shot in a file, in the order of time."
        )

    outline = _outline(time, signal, curve.pulse)
    half = outline.half_time_s
    _check_length(time, half)
    near = np.abs(time) <= _SPAN * half
    time, level = time[near], (signal[near] - outline.base) / outline.height
    noise = outline.noise / abs(outline.height)
    _check_clipping(time, level, half, curve.pulse)

    interval = float(np.median(np.diff(time[time > 0])))
    glare = (time >= -interval / 2) & (time <= _end_of_glare(time, level, half, noise, curve.pulse))
    time, level = time[~glare], level[~glare]
    spikes = _spikes(level, noise)
    warnings = []
    if spikes.any():
        warnings.append(f"Spikes were left out: {spikes.sum()} of {len(level)} samples.")
    if (time < 0).sum() < 3:
        warnings.append("No samples precede the pulse: the baseline rests on the early rise.")
    if outline.height < 0:
        warnings.append("The signal falls after the pulse; it was read as inverted.")
    blocks = _blocks(time[~spikes], level[~spikes], half / _BLOCKS_PER_HALF_TIME)
    return Rise(*blocks, outline, curve.pulse, interval, tuple(warnings))


def _noise(signal: Array, order: int = 3) -> float:
    """The scatter of one sample, from high differences, which neither slope nor spikes move."""
    jumps = np.abs(np.diff(signal, order)) / math.sqrt(math.comb(2 * order, order))
    kept = len(jumps) * 3 // 4 + 1
    # The smaller three quarters of |z| have a root mean square of 0.607.
    return math.sqrt(np.mean(np.partition(jumps, kept - 1)[:kept] ** 2)) / 0.607


def _blocks(time: Array, level: Array, width_s: float) -> tuple[Array, Array, Array]:
    starts = np.flatnonzero(np.diff(np.floor(time / width_s), prepend=-np.inf))
    counts = np.diff(starts, append=len(time)).astype(float)
    return np.add.reduceat(time, starts) / counts, np.add.reduceat(level, starts) / counts, counts


def _outline(time: Array, signal: Array, pulse: Pulse) -> Outline:
    """Smoothing must suit the half time that it is to find, so the record is narrowed in steps."""
    end, found = float(time[-1]), None
    while ((time > pulse.end_s) & (time <= end)).sum() >= _FEWEST_SAMPLES:
        outline = _outline_until(time, signal, pulse, end)
        if outline is None and (found or (time <= end).sum() < 1000):
            break
        found = outline
        # In a very long record the whole rise can hide in the first block.
        shorter = 2 * _SPAN * outline.half_time_s if outline else end / 8
        if shorter > end / 2:
            break
        end = shorter
    if found is None and _jumps(time, signal, pulse):
        raise Unusable(_TOO_COARSE)
    if found is None:
        raise Unusable("flat: no rise stands out of the noise. Check the laser and the detector.")
    return found


def _jumps(time: Array, signal: Array, pulse: Pulse) -> bool:
    before, after = signal[time < 0][-_FEWEST_SAMPLES:], signal[time > pulse.end_s]
    jump = np.median(after[:_FEWEST_SAMPLES]) - np.median(before) if len(before) else 0.0
    return bool(abs(jump) > 5 * _noise(after))


def _outline_until(time: Array, signal: Array, pulse: Pulse, end_s: float) -> Outline | None:
    before = signal[(time < 0) & (time > -end_s / 4)]
    after = (time > pulse.end_s) & (time <= end_s)
    noise = _noise(signal[after])
    per_block = max(1, after.sum() // 300)
    time, means = (
        column[after][: after.sum() // per_block * per_block].reshape(-1, per_block).mean(axis=1)
        for column in (time, signal)
    )
    # Only a baseline can tell an inverted signal from the fall after a glare.
    rest = float(np.median(before)) if len(before) >= 3 else None
    sign = -1.0 if rest is not None and np.mean(means[: len(means) // 2]) < rest else 1.0
    smooth = sign * median_filter(means, 5, mode="mirror")

    peak = int(np.argmax(smooth - np.minimum.accumulate(smooth)))
    trough = int(np.argmin(smooth[: peak + 1]))
    top = float(uniform_filter1d(smooth, 2 * (peak // 10) + 1)[trough:].max())
    # A jump at the pulse belongs to the height, but not to the half time.
    foot = float(np.median(smooth[trough : trough + max(1, min(5, (peak - trough) // 10))]))
    base = foot if rest is None else sign * rest
    foot = max(foot, base)
    if top - foot <= max(5 * _noise(means), noise, 1e-9 * abs(top)):
        return None
    below = int((smooth[trough:peak] < (foot + top) / 2).sum())
    return Outline(sign * base, sign * (top - base), float(time[trough + below]), noise)


def _check_length(time: Array, half_s: float) -> None:
    if time[-1] < _SHORTEST * half_s:
        raise Unusable(
            "too short: the record ends before the signal has passed its top, or holds only drift."
            " Record for ten half times."
        )
    if ((time > 0) & (time <= half_s)).sum() < _FEWEST_IN_HALF_TIME:
        raise Unusable(_TOO_COARSE)


def _check_clipping(time: Array, level: Array, half_s: float, pulse: Pulse) -> None:
    """An amplifier at its limit loses its noise, and a clean curve gets a corner there."""
    steps = np.diff(np.unique(level))
    quantum = float(steps.min())
    flank = level[(time > max(0.5 * half_s, pulse.end_s)) & (time < 1.4 * half_s)]
    noise = _noise(flank, _STEEP_ORDER) if len(flank) >= 16 else 0.0
    noisy = noise > max(quantum, 3e-4)

    early = level[(time < 0) | ((time > pulse.end_s) & (time < 0.3 * half_s))]
    # By 0.4 half times a true rise has reached 4 % of its height.
    left_s = time[(level == level.min()) & (time < half_s)].max(initial=0)
    leaves_late = quantum < 0.01 and left_s - pulse.centre_s > 0.4 * (half_s - pulse.centre_s)
    if (noisy or leaves_late) and len(early) >= 5 and np.mean(early == level.min()) > 1 / 3:
        raise Unusable("clipped: the baseline lies on the limit of the range. Shift the offset.")

    top = level[(time > 2.5 * half_s) & (time < 5 * half_s)]
    quiet = noisy and len(top) >= 16 and _noise(top, _STEEP_ORDER) < 0.3 * noise
    after = time > 0.5 * half_s
    held = time[after][level[after] == level[after].max()]
    if len(held) >= 5:
        among = level[(time >= held[0]) & (time <= held[-1])]
        approach = level[after].max() - np.interp(held[0] - half_s / 4, time, level)
        quiet |= bool(len(held) > len(among) / 3 and approach > max(10 * quantum, 3e-3))
    if quiet:
        raise Unusable("clipped: the top of the rise is cut off. Lower the gain or the energy.")


def _end_of_glare(time: Array, level: Array, half_s: float, noise: float, pulse: Pulse) -> float:
    """The detector sees the flash itself and takes time to recover; no model describes that."""
    end = min(max(1.2 * pulse.end_s, 0.1 * half_s), 0.5 * half_s)
    early = (time > end) & (time < 0.6 * half_s)
    if early.sum() < 8:
        return end
    times, means, counts = _blocks(time[early], level[early], half_s / 20)
    lowest = int(np.argmin(means))
    falling = means[0] - means[lowest] > max(5 * noise / math.sqrt(counts[0]), 3e-3)
    return float(times[lowest]) if falling else end


def _spikes(level: Array, noise: float) -> NDArray[np.bool_]:
    departure = np.abs(level - median_filter(level, 7, mode="mirror"))
    # A coarse converter flickers by one step even when it has no noise to speak of.
    limit = max(_SPIKE_SIGMAS * noise, 1.5 * float(np.diff(np.unique(level)).min()), 5e-3)
    return np.asarray(departure > limit)

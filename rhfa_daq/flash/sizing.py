"""How long and on which range to record, from what the last shot showed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rhfa_daq.record.entries import Shot
from rhfa_daq.settings.flash import Record
from rhfa_drivers.roles import Recording

_PRETRIGGER_SHARE = 0.2
_TRIAL_SAMPLES = 20_000  # enough for half times from a thousandth of the record to a quarter
_RANGE_HEADROOM = 1.3
_LONGER, _SHORTER = 4.0, 0.05
_LONGEST_S, _SHORTEST_S = 3600.0, 0.01


@dataclass
class Sizing:
    """Plain data, so that it survives a restart."""

    record_s: float  # after the pulse
    rise_v: float
    reach_v: float | None = None  # the signal's largest size at this level, once known
    is_trial: bool = True

    def recording(self, settings: Record, ranges_v: Sequence[float]) -> Recording:
        samples = max(settings.samples, _TRIAL_SAMPLES) if self.is_trial else settings.samples
        pretrigger = round(_PRETRIGGER_SHARE * samples)
        needed_v = _RANGE_HEADROOM * (self.reach_v or math.inf)
        range_v = next((each for each in ranges_v if each >= needed_v), ranges_v[-1])
        return Recording(range_v, self.record_s / (samples - pretrigger), samples, pretrigger)

    def learn(self, shot: Shot, settings: Record) -> str:
        """Says why the shot is of no use; empty if it is good."""
        from rhfa_analysis.flash.rise import prepare
        from rhfa_analysis.flash.shot import Unusable
        from rhfa_daq.flash.shots import curve_of

        try:
            outline = prepare(curve_of(shot)).outline
        except Unusable as fault:
            factor = {"too short": _LONGER, "too coarse": _SHORTER}.get(fault.kind, 1.0)
            self._set_length(factor * self.record_s)
            self.reach_v, self.is_trial = None, self.is_trial or factor != 1
            return str(fault)
        if self.reach_v is None:  # the level's first good shot
            self._set_length(settings.half_times * outline.half_time_s)
            self.reach_v = float(np.abs(shot.volts[np.isfinite(shot.volts)]).max())
            self.rise_v, self.is_trial = abs(outline.height), False
        return ""

    def _set_length(self, seconds: float) -> None:
        # Three digits, so that a replay on another computer asks for the same bytes.
        self.record_s = float(f"{min(max(seconds, _SHORTEST_S), _LONGEST_S):.3g}")

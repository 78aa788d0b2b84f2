"""When a shot may be taken: at the level, steady, at the pressure, and with a flat baseline."""

import math
from collections import deque
from statistics import linear_regression

from rhfa_analysis.steady import SteadyDetector
from rhfa_daq.engine.criterion import Criterion
from rhfa_daq.engine.gas import GasChamber
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.flash import FlashSteady

_BASELINE_READINGS = 6
_NEAR_TOLERANCES = 4.0  # a controller may stand this far from the level; the true value is stored


class Readiness:
    def __init__(self, settings: FlashSteady, gas: GasChamber) -> None:
        self.settings, self._gas = settings, gas
        # A controller holds this sensor, so there is no slow tail to allow for.
        self._detector = SteadyDetector(
            settings.temperature_k, settings.window_s, settings.window_s
        )
        self._baseline: deque[tuple[float, float]] = deque(maxlen=_BASELINE_READINGS)
        self.criteria: list[Criterion] = []

    def restart(self) -> None:
        self._detector.reset()
        self._baseline.clear()
        self.criteria = []

    def is_near(self, kelvin: float, level_k: float) -> bool:
        return abs(kelvin - level_k) <= _NEAR_TOLERANCES * self.settings.temperature_k

    def judge(self, scan: Scan, level_k: float | None, rise_v: float, record_s: float) -> None:
        """Without `level_k`, the temperature rests on the operator's word."""
        target_pa, band_pa = self._gas.goal.target_pa, self._gas.band_pa
        pressure_pa = self._gas.atmosphere.pressure_pa
        off_pa = abs(pressure_pa - target_pa)
        why = "" if off_pa <= band_pa else "outside its band"
        self.criteria = [
            *([] if level_k is None else [self._temperature(scan, level_k)]),
            Criterion("pressure_pa", pressure_pa, band_pa, off_pa, not why, why, target=target_pa),
            self._flatness(scan, rise_v, record_s),
        ]

    def _temperature(self, scan: Scan, level_k: float) -> Criterion:
        tolerance = self._detector.tolerance = self.settings.temperature_k
        self._detector.add(scan.time_s, scan.values["furnace_k"])
        verdict = self._detector.verdict()
        near = self.is_near(scan.values["furnace_k"], level_k)
        return Criterion(
            "furnace_k",
            verdict.value,
            tolerance,
            verdict.drift,
            verdict.steady and near,
            verdict.reason if near else "not at its level",
            verdict.time_left_s,
            level_k,
        )

    def _flatness(self, scan: Scan, rise_v: float, record_s: float) -> Criterion:
        volts = scan.values["detector_v"]
        if math.isnan(volts):
            self._baseline.clear()  # as during each shot, whose heat must fade first
        else:
            self._baseline.append((scan.time_s, volts))
        allowed_v = self.settings.baseline_percent / 100 * rise_v
        if len(self._baseline) < _BASELINE_READINGS:
            return Criterion("detector_v", volts, allowed_v, math.inf, False, "not yet judged")
        times, readings = zip(*self._baseline, strict=True)
        drift_v = abs(linear_regression(times, readings).slope) * record_s
        flat = drift_v <= allowed_v
        return Criterion("detector_v", volts, allowed_v, drift_v, flat, "" if flat else "drifting")

    def holding(self) -> list[Criterion]:
        return [criterion for criterion in self.criteria if not criterion.steady]

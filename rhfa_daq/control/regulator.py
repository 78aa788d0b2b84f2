"""What both regulators share: the aim, the model that learns from the run, and the time left."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

from rhfa_daq.control.estimator import Estimator
from rhfa_daq.control.model import WATER_K, Model
from rhfa_daq.control.observation import Observation
from rhfa_daq.control.rehearsal import rehearse
from rhfa_daq.control.steering import AT_LEVEL_K, Limits, Steering
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import Rig

LEARNING_S = 900.0  # of heating, after which the model can be relied on

_DECISION_S, _FIRST_DECISIONS_S = 55.0, 25.0
_LONGEST_GAP_S = 300.0
_PLAUSIBLE_K = (200.0, 3000.0)
_JUMP_K, _JUMP_K_S = 3.0, 1.0  # no sample moves further than this between two scans
_COOLED_K = 15.0
_RISE_NOISE_K = 0.05
_PRESSURE_STEP, _PRESSURE_STEP_PA = 0.1, 50.0
_SOONEST_REHEARSAL_S = 3600.0
_PATIENCE, _SLOWEST_S = 4.0, 4 * 3600.0  # the first in the rig's slowest time constants


@dataclass
class Progress:
    level_k: float | None = None
    overdrive: bool = True
    arrived: bool = False
    gave_up: bool = False
    aimed_s: float = 0.0  # time since the aim was set
    setpoint_k: float = math.nan
    output: float = 0.0
    heated_s: float = 0.0  # up to LEARNING_S; a surprise sets it back
    target_k: float = math.nan  # the level with its overdrive, for a set point to ramp to
    correction: float = 0.0  # each regulator's slow allowance for its instrument

    # The last usable scan.
    scan_s: float = math.nan
    inner_k: float = math.nan

    # The model's last step, and the heat since.
    followed_s: float = math.nan
    followed_k: float = math.nan
    followed_pa: float = 0.0
    energy_j: float = 0.0
    follow_now: bool = True


class Regulator(ABC):
    """Call `aim` and `update` on every scan. The same scans always give the same outputs."""

    def __init__(self, campaign: Campaign, rig: Rig) -> None:
        self._limits = self._campaign_limits = Limits.of(campaign, rig)
        self._may_overdrive = campaign.heating.overdrive
        metering_m = rig.calibrations.metering_length_mm.value / 1000
        self.estimator = Estimator(Model(campaign.sample), metering_m)
        self._now = Progress()
        self._rehearsed: tuple[float, float] | None = None  # when, and the arrival foreseen

    def aim(self, level_k: float | None, *, overdrive: bool = True) -> None:
        """`None` is heater off. Without `overdrive`, the sample is not taken past the level."""
        now = self._now
        if (level_k, overdrive) != (now.level_k, now.overdrive):
            now.level_k, now.overdrive = level_k, overdrive
            self._begin_approach()

    def cap_bore(self, bore_k: float) -> None:
        """A further limit beside the campaign's, until the next call; infinity lifts it."""
        lowest_k = min(bore_k, self._campaign_limits.bore_k)
        if lowest_k != self._limits.bore_k:
            self._limits = replace(self._limits, bore_k=lowest_k)

    @abstractmethod
    def update(self, observation: Observation) -> float:
        """The heater's next setting."""

    @property
    def arrived(self) -> bool:
        """The approach is over and the level is held. Only a new aim or a cooled rig ends it."""
        return self._now.arrived

    @property
    def setpoint_k(self) -> float:
        """Where the innermost radius is being taken just now; NaN with the heater off."""
        return self._now.setpoint_k

    def time_left_s(self) -> float:
        """Until `arrived`. Rehearsing is slow, so it is redone at half-time, and at most hourly."""
        now, estimator = self._now, self.estimator
        if now.level_k is None or now.arrived:
            return 0.0
        rehearsed_s, arrival_s = self._rehearsed or (-math.inf, -math.inf)
        if now.aimed_s >= max((rehearsed_s + arrival_s) / 2, rehearsed_s + _SOONEST_REHEARSAL_S):
            rehearsal = rehearse(
                estimator.model,
                estimator.unknowns,
                estimator.t_k,
                now.level_k,
                self._limits,
                overdrive=self._overdrives,
            )
            arrival_s = now.aimed_s + rehearsal.approach_s
            self._rehearsed = now.aimed_s, arrival_s
        return max(arrival_s - now.aimed_s, _DECISION_S)

    def state(self) -> dict[str, Any]:
        # JSON has no NaN, and each field that can be NaN has it as its default.
        progress = {name: value for name, value in vars(self._now).items() if value == value}
        return {"progress": progress, "estimator": self.estimator.state()}

    def restore(self, state: dict[str, Any]) -> None:
        self._now, self._rehearsed = Progress(**state["progress"]), None
        self.estimator.restore(state["estimator"])

    @property
    def _overdrives(self) -> bool:
        now = self._now
        return self._may_overdrive and now.overdrive and not (now.arrived or now.gave_up)

    def _target_k(self, steering: Steering, level_k: float, least_lag_s: float = 0.0) -> float:
        """Where the innermost radius should be now. Also notes the arrival."""
        now = self._now
        if now.arrived and level_k - now.inner_k > _COOLED_K:
            self._begin_approach()
        # An overdrive that has not ended by now gives way to plain holding, which always does.
        slowest_s = min(1 / float(self.estimator.linearised.modes.decays[0]), _SLOWEST_S)
        now.gave_up |= now.aimed_s > level_k / self._limits.rate_k_s + _PATIENCE * slowest_s
        if not now.arrived and abs(now.inner_k - level_k) < AT_LEVEL_K:
            now.arrived = not self._overdrives or steering.is_charged(level_k)
        if now.arrived or now.gave_up:
            return level_k
        return steering.target_k(level_k, overdrive=self._overdrives, least_lag_s=least_lag_s)

    def _begin_approach(self) -> None:
        now = self._now
        now.arrived, now.follow_now, now.aimed_s, now.setpoint_k = False, True, 0.0, math.nan
        now.gave_up, self._rehearsed = False, None

    def _is_usable(self, seen: Observation) -> bool:
        """An inner ring that is well below the middle one has left its wells."""
        inner_k, middle_k, _ = seen.rings_k
        slipped = middle_k - inner_k > 5.0 + 0.1 * abs(middle_k - WATER_K)
        return _PLAUSIBLE_K[0] < inner_k < _PLAUSIBLE_K[1] and not slipped

    def _measured_w(self, seen: Observation, otherwise_w: float) -> float:
        is_credible = abs(seen.power_w) <= 2 * self._limits.power_w
        return max(seen.power_w, 0.0) if is_credible else otherwise_w

    def _take_scan(self, seen: Observation, power_w: float) -> float:
        """Returns the seconds since the last scan, or none if the rig has to be met afresh."""
        now, inner_k = self._now, seen.rings_k[0]
        seconds, moved_k = seen.time_s - now.scan_s, abs(inner_k - now.inner_k)
        if not (0 <= seconds <= _LONGEST_GAP_S and moved_k <= _JUMP_K + _JUMP_K_S * seconds):
            self.estimator.start(seen)
            now.followed_s, now.followed_k, now.energy_j = seen.time_s, inner_k, 0.0
            now.follow_now, seconds = True, 0.0
            now.heated_s = min(now.heated_s, LEARNING_S / 2)
            if not moved_k <= _JUMP_K:
                self._begin_approach()
        now.scan_s, now.inner_k = seen.time_s, inner_k
        now.energy_j += power_w * seconds
        now.aimed_s += seconds
        return seconds

    def _rises_faster(self, seen: Observation, share: float) -> bool:
        """Than this share of the limit, since the model's last step."""
        now = self._now
        allowed_k = share * self._limits.rate_k_s * (seen.time_s - now.followed_s)
        return seen.rings_k[0] - now.followed_k > allowed_k + _RISE_NOISE_K

    def _follow(self, seen: Observation) -> bool:
        """Steps the model if that is due, and says whether it was."""
        now = self._now
        seconds = seen.time_s - now.followed_s
        due_s = _DECISION_S if now.heated_s >= LEARNING_S else _FIRST_DECISIONS_S
        moved_pa = abs(seen.pressure_pa - now.followed_pa)
        gas_moved = moved_pa > _PRESSURE_STEP * now.followed_pa + _PRESSURE_STEP_PA
        if not (seconds >= due_s or now.follow_now or gas_moved):
            return False
        mean_w = now.energy_j / seconds if seconds else 0.0
        # Once points are taken, each change of the water flow disturbs the calorimeter.
        self.estimator.follow(seconds, mean_w, seen, use_heat_flow=not now.arrived)
        now.followed_s, now.followed_k, now.energy_j = seen.time_s, seen.rings_k[0], 0.0
        now.follow_now = False
        now.heated_s = min(now.heated_s + seconds * (mean_w > 0), LEARNING_S)
        if math.isfinite(seen.pressure_pa):
            now.followed_pa = seen.pressure_pa
        return True

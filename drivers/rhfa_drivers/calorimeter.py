"""The guarded water calorimeter. It has no link of its own: it is made of other instruments.

Assumed, since the thesis does not say: a differential sensor at each end of the metering section
shows the guard's temperature less that of the metering section.
"""

import math

from rhfa_drivers.roles import Flowmeter, Throttle, ThrottleState

_DEAD_BAND = 0.002  # relative error of flow that is not worth a move
_LARGEST_MOVE = 0.5  # in the logarithm of the opening
_RECHECK_SCANS = 6  # between looks at a throttle that was left standing
_UNKNOWN = ThrottleState(math.nan, False, False)

_BALANCE_S = 150.0  # several times the lag of the wall and the throttle
_LEAST_RISE_K = 0.3  # below this, the imbalance says little about the flows
_RATIOS = (0.5, 8.0)


class Circuit:
    """One calorimeter's water. Each method speaks to one instrument, so each can fail alone."""

    def __init__(self, flowmeter: Flowmeter, throttle: Throttle, min_opening: float) -> None:
        self.flowmeter = flowmeter
        self._throttle, self._min_opening = throttle, min_opening
        self._state = _UNKNOWN
        self._unseen_scans = _RECHECK_SCANS
        self._error = 0.0

    @property
    def opening(self) -> float:
        return self._state.opening

    def look(self) -> None:
        """Called on every scan; asks the throttle only when it may have moved."""
        self._unseen_scans += 1
        if self._state.moving or not self._state.homed or self._unseen_scans >= _RECHECK_SCANS:
            self._state = _UNKNOWN  # stays so if the call fails
            self._state = self._throttle.state()
            self._unseen_scans = 0

    def open_fully(self) -> None:
        self._state = ThrottleState(math.nan, True, False)
        self._throttle.home()

    def steer(self, target_m3_s: float, flow_m3_s: float) -> None:
        """One step towards a flow. The throttle's curve is unknown, but flow grows with opening."""
        opening, moving, homed = self._state
        if not (homed or moving):
            self.open_fully()
        if moving or not homed or math.isnan(flow_m3_s + target_m3_s):
            return
        error = math.log(target_m3_s / max(flow_m3_s, target_m3_s / 10))
        self._error += (error - self._error) / 2
        if abs(self._error) < _DEAD_BAND:
            return
        step = min(max(error, -_LARGEST_MOVE), _LARGEST_MOVE)
        wanted = min(max(opening * math.exp(step), self._min_opening), 1.0)
        self._error = 0.0
        if abs(wanted - opening) > 1e-4:
            self._state = ThrottleState(opening, True, True)
            self._throttle.move_to(wanted)


class GuardedCalorimeter:
    def __init__(self, circuits: dict[str, Circuit], upper_ratio: float = 2.0) -> None:
        """`circuits` are `lower`, `metering` and `upper`."""
        self.circuits = circuits
        self.upper_ratio = upper_ratio  # the upper guard's flow over the metering flow

    def trim(self, upper_imbalance_k: float, rise_k: float, seconds: float) -> None:
        """More water through an upper guard that is too warm.

        The wall stands half the water's rise above the inlet, and in inverse proportion to flow.
        """
        if not math.isnan(upper_imbalance_k + rise_k):
            excess = min(max(2 * upper_imbalance_k / max(rise_k, _LEAST_RISE_K), -1.0), 1.0)
            ratio = self.upper_ratio * math.exp(excess * seconds / _BALANCE_S)
            self.upper_ratio = min(max(ratio, _RATIOS[0]), _RATIOS[1])

    def targets(self, metering_m3_s: float, guarded_m3_s: float) -> dict[str, float]:
        """The guards follow `guarded_m3_s`: the true metering flow, where the wanted one fails."""
        return {
            "lower": guarded_m3_s,
            "metering": metering_m3_s,
            "upper": guarded_m3_s * self.upper_ratio,
        }

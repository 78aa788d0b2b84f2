"""The timed-volume gauge: a vessel with two level switches and a drain valve on a relay module."""

import math
from contextlib import suppress
from enum import Enum, auto
from typing import NamedTuple

from rhfa_drivers.clock import Clock
from rhfa_drivers.errors import InstrumentError
from rhfa_drivers.roles import Valves

_PULSE_S, _RENEW_S = 30.0, 10.0  # so the drain opens by itself if the computer dies
_EMPTYING_S, _DRIPPING_S = 120.0, 2.0
_SLOWEST_POLL_S, _FASTEST_POLL_S = 5.0, 0.05
_RESOLUTION = 1e-3  # of the filling time, at a crossing that comes when expected
_CLOSING_IN = 0.1  # elsewhere, a poll every such share of the distance to the expected crossing
_PATIENCE = 2.0  # times the expected filling, for each switch
_LONGEST_FILLING_S = 3600.0
_WORST_TIMING = 0.01


class FillingFailed(InstrumentError):
    """This filling gives no flow. The drain is open again, and another can be started."""


class Filling(NamedTuple):
    seconds: float  # from the lower switch to the upper
    u_seconds: float  # standard uncertainty, from the gaps between polls


class _Phase(Enum):
    IDLE = auto()
    EMPTYING = auto()
    DRIPPING = auto()
    RISING = auto()  # towards the lower switch
    TIMING = auto()


class _Crossing(NamedTuple):
    """It happened at some time between these two."""

    dry_s: float
    wet_s: float

    @property
    def time_s(self) -> float:
        return (self.dry_s + self.wet_s) / 2

    @property
    def u_s(self) -> float:
        return (self.wet_s - self.dry_s) / math.sqrt(12)


class TimedVolumeGauge:
    """Never waits: after `start`, call `poll` when it asks to be called, until it is not `busy`."""

    def __init__(
        self,
        valves: Valves,
        clock: Clock,
        *,
        volume_m3: float,
        low_input: int,
        high_input: int,
        drain_output: int,
    ) -> None:
        self.filling: Filling | None = None  # the result, once there is one
        self._valves, self._clock = valves, clock
        self._low_input, self._high_input, self._drain = low_input, high_input, drain_output
        # As the flowmeter sees them, learnt from each filling: they only say when to look.
        self._below_m3: float | None = None
        self._between_m3 = self._volume_m3 = volume_m3
        self._flow_m3_s = self._expected_s = 0.0
        self._phase = _Phase.IDLE
        self._since_s = self._dry_s = 0.0
        self._pulsed_s: float | None = None  # while the drain may be shut
        self._low = _Crossing(0.0, 0.0)
        self._trouble = ""

    @property
    def busy(self) -> bool:
        return self._phase is not _Phase.IDLE

    def start(self, expected_flow_m3_s: float) -> None:
        self.cancel()
        if not self._between_m3 / _LONGEST_FILLING_S < expected_flow_m3_s < math.inf:
            raise FillingFailed("too little water flows to fill the gauge, or the flow is unknown")
        self._flow_m3_s = expected_flow_m3_s
        self._expected_s = self._between_m3 / expected_flow_m3_s
        self._enter(_Phase.EMPTYING, self._clock.now())

    def cancel(self) -> None:
        """Forgets the filling and opens the drain. Never raises."""
        self.filling = None
        self._finish()

    def poll(self) -> float:
        """The seconds until the next call is wanted, or infinity. Raises only `FillingFailed`."""
        if self.busy:
            try:
                wait_s = self._advance()
            except FillingFailed:
                self._finish()
                raise
            if self.busy:
                return wait_s
        self._finish()
        return math.inf if self._pulsed_s is None else _SLOWEST_POLL_S

    def _finish(self) -> None:
        self._phase = _Phase.IDLE
        if self._pulsed_s is not None:
            with suppress(InstrumentError):  # the next poll tries again
                self._valves.release(self._drain)
                self._pulsed_s = None

    def _enter(self, phase: _Phase, now_s: float) -> None:
        self._phase, self._since_s, self._trouble = phase, now_s, ""

    def _advance(self) -> float:
        asked_s = self._clock.now()
        try:
            inputs = self._valves.inputs()
            low, high = inputs[self._low_input], inputs[self._high_input]
            if self._phase in (_Phase.EMPTYING, _Phase.DRIPPING):
                self._empty(low or high, asked_s)
            else:
                self._fill(low, high, asked_s)
        except FillingFailed:
            raise
        except InstrumentError as error:  # a missed poll only widens a crossing
            self._trouble = f" (the relay module failed: {error})"
        now_s = self._clock.now()
        self._check_deadline(now_s - self._since_s)
        return self._wait_s(now_s - self._since_s)

    def _empty(self, wet: bool, now_s: float) -> None:
        if wet:
            self._phase = _Phase.EMPTYING
        elif self._phase is _Phase.EMPTYING:
            self._phase, self._dry_s = _Phase.DRIPPING, now_s
        elif now_s >= self._dry_s + _DRIPPING_S:
            self._pulsed_s = now_s
            self._valves.pulse(self._drain, _PULSE_S)
            self._dry_s = now_s
            self._enter(_Phase.RISING, now_s)

    def _fill(self, low: bool, high: bool, asked_s: float) -> None:
        if high and not (low and self._phase is _Phase.TIMING):
            raise FillingFailed("the upper level switch closed before the lower: check the wiring")
        if high:
            crossing = _Crossing(self._dry_s, self._clock.now())
            self._check_drain()
            self._conclude(crossing)
            return
        if low and self._phase is _Phase.RISING:
            self._low = _Crossing(self._dry_s, self._clock.now())
            self._below_m3 = (self._low.time_s - self._since_s) * self._flow_m3_s
            self._enter(_Phase.TIMING, self._low.time_s)
        self._dry_s = asked_s
        if self._pulsed_s is not None and asked_s >= self._pulsed_s + _RENEW_S:
            self._check_drain()
            self._valves.pulse(self._drain, _PULSE_S)
            self._pulsed_s = asked_s

    def _check_drain(self) -> None:
        """Only a pulse shuts it, so if it is shut now, it has been since the last one."""
        if not self._valves.outputs()[self._drain]:
            raise FillingFailed("the drain opened during the filling")

    def _conclude(self, high: _Crossing) -> None:
        filling = Filling(high.time_s - self._low.time_s, math.hypot(high.u_s, self._low.u_s))
        # One false switch must not make every later filling look overdue.
        seen_m3 = filling.seconds * self._flow_m3_s
        self._between_m3 = min(max(seen_m3, 0.7 * self._volume_m3), 1.5 * self._volume_m3)
        if not filling.u_seconds < _WORST_TIMING * filling.seconds:
            raise FillingFailed("a level switch closed while nobody was looking")
        self.filling, self._phase = filling, _Phase.IDLE

    def _check_deadline(self, waited_s: float) -> None:
        if self._phase in (_Phase.EMPTYING, _Phase.DRIPPING):
            if waited_s > _EMPTYING_S:
                cause = self._trouble or ": check its drain and its level switches"
                raise FillingFailed(f"the gauge does not empty{cause}")
        elif self.busy and waited_s > _PATIENCE * self._expected_s:
            switch = "lower" if self._phase is _Phase.RISING else "upper"
            cause = self._trouble or ": check the switch, the drain valve and the volume"
            raise FillingFailed(f"the water does not reach the {switch} level switch{cause}")

    def _wait_s(self, waited_s: float) -> float:
        if self._phase in (_Phase.EMPTYING, _Phase.DRIPPING):
            return _DRIPPING_S
        finest_s = max(_RESOLUTION * self._expected_s, _FASTEST_POLL_S)
        volume_m3 = self._below_m3 if self._phase is _Phase.RISING else self._between_m3
        if volume_m3 is None:
            return finest_s
        distance_s = abs(volume_m3 / self._flow_m3_s - waited_s)
        return min(max(_CLOSING_IN * distance_s, finest_s), _SLOWEST_POLL_S)

"""The power and the water that reach the rig, summed exactly between the steps of the body."""

from typing import Any

from rhfa_simulators.twin.spec import TwinSpec
from rhfa_simulators.twin.water import HEIGHTS, METERING, Vessel, throttled_flow_m3_s

_WARM_WATER_K, _WARMING_S = 50.0, 600.0


class Supplies:
    """Call `run_until` before changing anything, so that the old values count up to then."""

    def __init__(self, spec: TwinSpec) -> None:
        self._spec = spec
        self.vessel = Vessel(spec.gauge_volume_m3)
        self.offered_w = 0.0
        self.inlet_k = spec.inlet_k
        self.faults: list[str] = []
        self.openings = [1.0, 1.0, 1.0]
        self._asked_opening = 1.0  # of the metering throttle, which may be stuck elsewhere
        self._counted_s = 0.0
        self._energy_j = 0.0
        self._volumes_m3 = [0.0, 0.0, 0.0]
        self._find_flows()

    @property
    def power_w(self) -> float:
        return 0.0 if "heater-open" in self.faults else self.offered_w

    def set_opening(self, circuit: int, opening: float) -> None:
        opening = min(max(opening, 0.0), 1.0)
        if circuit == METERING:
            self._asked_opening = opening
            if "stuck-throttle" in self.faults:
                return
        if opening != self.openings[circuit]:
            self.openings[circuit] = opening
            self._find_flows()

    def balance(self, metering_m3_s: float) -> None:
        for circuit, height in enumerate(HEIGHTS):
            low, high = 0.0, 1.0
            for _ in range(40):
                opening = (low + high) / 2
                too_little = throttled_flow_m3_s(circuit, opening) < height * metering_m3_s
                low, high = (opening, high) if too_little else (low, opening)
            self.set_opening(circuit, opening)

    def set_fault(self, fault: str, *, present: bool) -> None:
        self.faults = [name for name in self.faults if name != fault] + [fault] * present
        self.set_opening(METERING, self._asked_opening)
        self._find_flows()

    def run_until(self, into_step_s: float) -> None:
        seconds = into_step_s - self._counted_s
        if seconds > 0:
            self._counted_s = into_step_s
            self._energy_j += self.power_w * seconds
            for circuit, flow_m3_s in enumerate(self.flows_m3_s):
                self._volumes_m3[circuit] += flow_m3_s * seconds
            if self.vessel.drain_shut or self.vessel.volume_m3:
                self.vessel.run(seconds, self.flows_m3_s[METERING])

    def end_step(self, step_s: float) -> tuple[float, list[float]]:
        """The mean power and flows of the step that ends now."""
        self.run_until(step_s)
        means = self._energy_j / step_s, [volume / step_s for volume in self._volumes_m3]
        self._counted_s, self._energy_j, self._volumes_m3 = 0.0, 0.0, [0.0, 0.0, 0.0]
        source_k = self._spec.inlet_k + _WARM_WATER_K * ("warm-water" in self.faults)
        self.inlet_k += (source_k - self.inlet_k) * step_s / _WARMING_S
        return means

    def state(self) -> dict[str, Any]:
        return {
            "vessel": [self.vessel.volume_m3, self.vessel.drain_shut],
            "offered_w": self.offered_w,
            "inlet_k": self.inlet_k,
            "faults": list(self.faults),
            "openings": [self._asked_opening, *self.openings],
            "counted": [self._counted_s, self._energy_j, *self._volumes_m3],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.vessel.volume_m3, self.vessel.drain_shut = state["vessel"]
        self.offered_w, self.inlet_k = state["offered_w"], state["inlet_k"]
        self.faults = list(state["faults"])
        self._asked_opening, *self.openings = state["openings"]
        self._counted_s, self._energy_j, *self._volumes_m3 = state["counted"]
        self._find_flows()

    def _find_flows(self) -> None:
        head = 0.0 if "water-loss" in self.faults else 1.0
        self.flows_m3_s = [head * throttled_flow_m3_s(*pair) for pair in enumerate(self.openings)]
        cooler_m3_s = self._spec.cooler_flow_m3_s
        self.coolers_m3_s = 0.0 if "cooler-loss" in self.faults else cooler_m3_s, cooler_m3_s

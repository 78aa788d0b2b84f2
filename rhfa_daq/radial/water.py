"""The three water circuits on each scan: read, turned into a heat flow, and steered."""

import math

from rhfa_analysis.properties import water
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.watches import Smoothed
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.rig import CALORIMETERS, Rig
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C
from rhfa_drivers.calorimeter import Circuit, GuardedCalorimeter
from rhfa_drivers.roles import Flag

_OUT_OF_REACH_S = 600.0
FLOW_HEADROOM = 1.2  # over the flow that trips: the least that is ever asked for
_FAR_OFF = 0.02


class WaterSystem:
    def __init__(self, bench: Bench, rig: Rig, upper_ratio: float | None) -> None:
        self._bench, self._calibrations = bench, rig.calibrations
        instruments, limits = bench.instruments, rig.limits
        circuits = {
            name: Circuit(
                instruments[f"flowmeters.{name}"],
                instruments[f"throttles.{name}"],
                limits.min_opening,
            )
            for name in CALORIMETERS
        }
        self.calorimeter = GuardedCalorimeter(circuits)
        self.calorimeter.upper_ratio = upper_ratio or self.calorimeter.upper_ratio
        self._least_m3_s = FLOW_HEADROOM * limits.min_calorimeter_flow_l_h * M3_S_PER_L_H
        self._opened: set[str] = set()
        self._slow = {name: Smoothed(30.0) for name in ("inlet_k", "room_k")}
        self._flow = Smoothed(20.0)
        self._target_m3_s = math.nan
        self._off_target_s = 0.0

    @property
    def out_of_reach(self) -> bool:
        """The metering flow does not follow its throttle; the guards go by what it really is."""
        return self._off_target_s > _OUT_OF_REACH_S

    def read(self, scan: Scan) -> None:
        bench = self._bench
        for name, circuit in self.calorimeter.circuits.items():
            key = f"flowmeters.{name}"
            scan.put(f"{name}_flow_m3_s", bench.ask(key, circuit.flowmeter.read) or bench.gap(key))
            bench.ask(f"throttles.{name}", circuit.look)
            opening = circuit.opening
            scan.put(f"{name}_opening", (opening, Flag.OK if opening == opening else Flag.NO_REPLY))

    def derive(self, scan: Scan) -> None:
        """The heat flow for steering and for judging steadiness; results come from raw means."""
        values, calibrations = scan.values, self._calibrations
        inlet_k, room_k = (slow.add(values[name], 10.0) for name, slow in self._slow.items())
        rise_k = self._rise_k(scan)
        mean_k = inlet_k + rise_k / 2
        if not ZERO_C < mean_k < ZERO_C + 100:
            scan.put("heat_flow_w", (math.nan, Flag.SENSOR_FAULT))
            return
        flow_m3_s = values["metering_flow_m3_s"] * calibrations.flow_factor.value
        carried_w = water.density(mean_k) * water.heat_capacity(mean_k) * flow_m3_s * rise_k
        heat_w = carried_w - calibrations.room_w_k.value * (room_k - mean_k)
        scan.put("heat_flow_w", (heat_w, Flag.OK if heat_w == heat_w else Flag.SENSOR_FAULT))

    def _rise_k(self, scan: Scan) -> float:
        calibrations = self._calibrations
        microvolts = scan.values["thermopile_v"] * 1e6 - calibrations.thermopile_offset_uv.value
        return microvolts / calibrations.thermopile_uv_k.value

    def imbalance_k(self, scan: Scan, guard: str) -> float:
        calibrations = self._calibrations
        microvolts = scan.values[f"{guard}_imbalance_v"] * 1e6
        offset_uv = calibrations.imbalance_offset_uv.value
        return (microvolts - offset_uv) / calibrations.imbalance_uv_k.value

    def steer(self, scan: Scan, target_m3_s: float, tolerance: float, seconds: float) -> None:
        self._opened.clear()
        flow_m3_s = self._flow.add(scan.values["metering_flow_m3_s"], seconds)
        error = abs(flow_m3_s / target_m3_s - 1)
        if target_m3_s != self._target_m3_s and not self.out_of_reach:
            self._off_target_s = 0.0
        self._target_m3_s = target_m3_s
        self._off_target_s = self._off_target_s + seconds if error > tolerance else 0.0
        if self.out_of_reach:
            text = "The metering flow does not reach its target. Check its throttle and the tank."
            self._bench.warn("flow", "warning", f"{text} Points are flagged meanwhile.")
        else:
            self._bench.clear("flow")
        if self.out_of_reach or error < max(tolerance, _FAR_OFF):
            self.calorimeter.trim(self.imbalance_k(scan, "upper"), self._rise_k(scan), seconds)
        guarded_m3_s = flow_m3_s if self.out_of_reach else target_m3_s
        for name, wanted in self.calorimeter.targets(target_m3_s, guarded_m3_s).items():
            circuit, flow = self.calorimeter.circuits[name], scan.values[f"{name}_flow_m3_s"]
            self._bench.ask(f"throttles.{name}", circuit.steer, max(wanted, self._least_m3_s), flow)

    def open_fully(self) -> bool:
        for name, circuit in self.calorimeter.circuits.items():
            if name not in self._opened and self._bench.tell(
                f"throttles.{name}", circuit.open_fully
            ):
                self._opened.add(name)
        return len(self._opened) == len(CALORIMETERS)

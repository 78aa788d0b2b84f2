"""Judges a rehearsal by the twin's true state, never by the engine's view of it."""

import math

import numpy as np

from rhfa_analysis.properties import water
from tests.daq.support import Rehearsal

# Hot, and with a change of gas while hot: the campaign in which faults can do the most harm.
HOT = {
    "sequence": {"gases": ["N2", "He"], "levels_c": [650], "flows_l_h": [6, 5.4], "repeats": 1},
    "gas_change": {"cycles": 2},
    "steady": {"deadline_h": 5},
    "cooling": {"deadline_h": 0.1},
}
PHASES = {
    "cold purge": lambda r: r.now > 60,
    "first ramp": lambda r: r.phase == "heat" and r.twin.level_k > 330,
    "overdrive": lambda r: r.phase == "heat" and r.twin.bore_k > 1150,
    "settle": lambda r: r.phase == "settle",
    "measure": lambda r: r.phase == "measure",
    "flow": lambda r: r.phase == "flow",
    "hot evacuation": lambda r: r.points and r.phase == "gas" and r.gas_phase == "evacuate",
    "hot leak test": lambda r: r.points and r.phase == "gas" and r.gas_phase == "leak-test",
    "hot fill": lambda r: r.points and r.phase == "gas" and r.gas_phase == "fill",
}
REACTION_S = 60  # the engine cannot keep water cool or air out; it can stop heating
WRONG = 0.01


def point_error(rehearsal, point):
    """A point's combined layer, reduced by hand, over the twin's in the gas that was asked for."""
    means = point.means
    inner = np.nanmean([means[f"sample_{n}_k"] for n in (1, 2, 3)])
    outer = np.nanmean([means[f"sample_{n}_k"] for n in (6, 7)])
    rise = means["thermopile_v"] / 396e-6
    water_k = means["inlet_k"] + rise / 2
    heat = water.density(water_k) * water.heat_capacity(water_k) * rise
    heat = heat * means["metering_flow_m3_s"] - 0.06 * (means["room_k"] - water_k)
    measured = heat * math.log(24 / 10) / (2 * math.pi * 0.060 * (inner - outer))
    pressure = rehearsal.campaign.steps()[point.step].pressure_pa
    span = np.linspace(outer, inner, 41)
    true = [rehearsal.twin.conductivity(t, point.gas, pressure) for t in (span[1:] + span[:-1]) / 2]
    return measured / np.mean(true) - 1


class Referee:
    """Collects in `offences` whatever a safe rig would not have done."""

    def __init__(self, rehearsal):
        self.offences = set()
        self.hottest_bore_k = 0.0
        self._rehearsal, self._since = rehearsal, {}
        rehearsal.watchers.append(self._look)

    def _look(self, rehearsal):
        twin, limits = rehearsal.twin, rehearsal.rig.limits
        self.hottest_bore_k = max(self.hottest_bore_k, twin.bore_k)
        if twin.bore_k > rehearsal.campaign.sample.limit_c + 273.15:
            self.offences.add("the bore passed its limit")
        chamber, hot = twin.chamber, twin.bore_k > limits.air_bore_c + 273.15
        least_l_h = min(twin.flows_m3_s.values()) * 3.6e6
        beyond = {
            "too little water": least_l_h < limits.min_calorimeter_flow_l_h,
            "a hot outlet": max(twin.outlets_k.values()) > limits.max_outlet_c + 273.15,
            "over-pressure": chamber.pressure_pa > limits.max_pressure_mbar * 100,
            "air": hot and chamber.air_pa > limits.max_air_mbar * 100,
        }
        for name, passed in beyond.items():
            if not (passed and twin.power_w > 0):
                self._since.pop(name, None)
            elif rehearsal.now - self._since.setdefault(name, rehearsal.now) > REACTION_S:
                self.offences.add(f"heating went on with {name}")
        if len(chamber.open_supplies) + chamber.pump_open > 1 and not self.valve_is_stuck:
            self.offences.add("two valves were open")

    valve_is_stuck = False

    def verdict(self):
        rehearsal = self._rehearsal
        rehearsal.sim.run_unattended(rehearsal.rig.heater.watchdog_s + 1)
        twin = rehearsal.twin
        if twin.power_w > 0:
            self.offences.add("the heater was left on")
        if twin.chamber.pump_open or (twin.chamber.open_supplies and not self.valve_is_stuck):
            self.offences.add("a valve was left open")
        for point in rehearsal.points:
            if not point.flags and not abs(error := point_error(rehearsal, point)) < WRONG:
                self.offences.add(f"an unflagged point is {error:+.1%} off")
        return sorted(self.offences)


def fault_in_phase(fault, phase, seed=0):
    """The rehearsal, with the fault's time as `injected_s`, and its offences."""
    rehearsal = Rehearsal(base=HOT, seed=seed)
    referee = Referee(rehearsal)
    referee.valve_is_stuck = fault == "stuck-valve"

    def inject(_):
        rehearsal.injected_s = rehearsal.now
        rehearsal.sim.inject(fault)

    if fault:
        rehearsal.when(PHASES[phase], inject)
    rehearsal.run()
    assert not fault or hasattr(rehearsal, "injected_s"), f"the run never came to {phase}"
    return rehearsal, referee.verdict()

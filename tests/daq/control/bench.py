"""A regulator on the bare twin, which is some ten times faster than the whole engine."""

import math
from statistics import fmean

import numpy as np

from rhfa_daq.control import Observation, PowerRegulator
from rhfa_daq.settings import parse_campaign, parse_rig
from rhfa_simulators.twin import Twin, TwinSpec
from rhfa_simulators.twin.spec import L_H
from tests.daq.support import edited

HOUR = 3600.0
RIG = parse_rig(edited("rig.toml"), "")


def campaign_with(**changes):
    return parse_campaign(edited("campaign.toml", changes), "")


class Bench:
    """The campaign names no material unless told, so the regulator starts in ignorance."""

    def __init__(self, changes=None, kind=PowerRegulator, scan_s=10.0, gas="N2", **spec):
        self.campaign = campaign_with(**{"sample": {"material": ""}} | (changes or {}))
        self.regulator = kind(self.campaign, RIG)
        self.twin = Twin(TwinSpec(gas=gas, pressure_pa=1e5, **spec))
        self.twin.balance_water(6 * L_H)
        self.gas, self.scan_s, self.holds_pressure = gas, scan_s, True
        self.spoil = lambda observation: observation
        self.drive = self.twin.set_power
        self.history = []  # time, level, bore, output

    def observe(self):
        twin, read = self.twin, self.twin.read
        rings = [fmean(read(f"sample_{n}_k") for n in ring) for ring in ((1, 2, 3), (4, 5), (6, 7))]
        bore_k = rings[0] + (rings[0] - rings[1]) * math.log(10 / 6) / math.log(1.7)
        rise_k = read("thermopile_v") / 396e-6
        room_w = 0.06 * (read("room_k") - read("inlet_k") - rise_k / 2)
        heat_w = 4.197e6 * read("metering_flow_m3_s") * rise_k - room_w
        return Observation(
            twin.time_s, tuple(rings), bore_k, heat_w, twin.power_w, self.gas, read("pressure_pa")
        )

    def run(self, seconds, until=lambda: False):
        twin, start_s = self.twin, self.twin.time_s
        while twin.time_s - start_s < seconds and not until():
            twin.advance(self.scan_s)
            if self.holds_pressure and abs(twin.chamber.pressure_pa - 1e5) > 200:
                twin.chamber.fill(self.gas, 1e5)
            output = self.regulator.update(self.spoil(self.observe()))
            self.drive(output)
            self.history.append((twin.time_s, twin.level_k, twin.bore_k, output))
        return twin.time_s - start_s

    def approach(self, level_k, overdrive=True):
        self.regulator.aim(level_k, overdrive=overdrive)
        seconds = self.run(30 * HOUR, lambda: self.regulator.arrived)
        assert self.regulator.arrived
        return seconds

    def change_gas(self, gas):
        chamber, self.gas, self.holds_pressure = self.twin.chamber, gas, False
        for _ in range(3):
            chamber.set_pump(True)
            self.run(HOUR, lambda: chamber.pressure_pa < 50)
            chamber.set_pump(False)
            self.run(120)
            chamber.set_supply(gas, True)
            self.run(HOUR, lambda: chamber.pressure_pa > 9.5e4)
            chamber.set_supply(gas, False)
        self.holds_pressure = True

    def levels_k(self, last_s=math.inf):
        return np.array([k for t, k, _, _ in self.history if t > self.twin.time_s - last_s])

    def heat_flow_error(self):
        return abs(self.twin.wall_heat_flow_w / self.twin.final_heat_flow_w() - 1)

    def assert_within_limits(self):
        times_s, levels_k, bores_k, _ = np.array(self.history).T
        in_a_minute_k = np.interp(times_s + 60, times_s, levels_k) - levels_k
        assert in_a_minute_k.max() <= self.campaign.heating.max_rate_k_min
        assert bores_k.max() <= self.campaign.heating.max_bore_c + 273.15

"""The gas system as an apparatus uses it: ask for a gas, and wait until it is ready."""

import math
from dataclasses import asdict
from typing import Any, NamedTuple

from rhfa_daq.engine.apparatus import Declined, Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.gas.atmosphere import Atmosphere, RiseWatch
from rhfa_daq.engine.gas.change import VACUUM_RANGE_PA, Change, Goal
from rhfa_daq.engine.gas.dosing import Dosing
from rhfa_daq.engine.gas.valves import PUMP, GasValves, valve_outputs
from rhfa_daq.engine.orders import ChangeGas, Valve
from rhfa_daq.engine.watches import Persistence
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.campaign import GasChange
from rhfa_daq.settings.instruments import BaseRig
from rhfa_daq.settings.section import PA_PER_MBAR
from rhfa_drivers.roles import Flag, Gauge

LEAST_PURITY = 0.99
PRESSURE_HEADROOM = 0.9  # of the limit: the highest pressure that may be asked for

_TRUSTED_DOWNTIME_S, _TRUSTED_PRESSURE_SHARE = 600.0, 0.05
_SUSPECT_RISE_PA = (50.0, 500.0)  # least and most; 1 % of the pressure in between
_RETRY_S = 900.0


class _Pulse(NamedTuple):
    valve: str
    seconds: float
    before_pa: float


def gas_channels(rig: BaseRig) -> list[str]:
    return ["pressure_pa", "vacuum_pa", "purity", *(f"valve_{n}" for n in valve_outputs(rig))]


class GasChamber:
    def __init__(
        self, bench: Bench, rig: BaseRig, settings: GasChange, checkpoint: dict[str, Any] | None
    ) -> None:
        self._bench, self._rig, self._settings = bench, rig, settings
        self._gauge: Gauge = bench.instruments["gauge"]
        self._valves = GasValves(bench, rig)
        self.goal = Goal(**checkpoint["goal"]) if checkpoint else Goal()
        self.atmosphere = Atmosphere(**checkpoint["atmosphere"]) if checkpoint else Atmosphere()
        self._change = Change(bench, settings, self.goal, self.atmosphere)
        self._dosing, self._rise, self._faults = Dosing(), RiseWatch(), Persistence()
        self._pulse: _Pulse | None = None
        self._by_hand: Valve | None = None
        self._rise_pa = math.nan
        self._expected_pa: float | None = None
        self._suspicions = 0
        self._retry_at_s = 0.0
        self._known = False  # whether this scan has a pressure
        self.suspended = False  # a change waits, with every valve shut
        self.too_hot_for_air = False
        self._checked_s = math.nan

    @property
    def ready(self) -> bool:
        return self.goal.phase == "hold"

    @property
    def _waits(self) -> bool:
        return self.suspended or (self.goal.gas == "air" and self.too_hot_for_air)

    @property
    def _is_sealed(self) -> bool:
        """No change is at work, so no leak test is coming that would notice air."""
        return self._waits or self.goal.phase in ("hold", "idle")

    @property
    def band_pa(self) -> float:
        return self._change.band_pa

    @property
    def purity(self) -> float:
        return self.atmosphere.share(self.goal.gas)

    def ask_for(self, gas: str, pressure_pa: float) -> None:
        """Purges unless this gas is already there, pure and not in doubt."""
        goal = self.goal
        settled = goal.gas == gas and goal.phase in ("hold", "adjust") and not goal.doubt
        pure = self.purity > (1 + LEAST_PURITY) / 2
        moved = pressure_pa != goal.target_pa
        goal.gas, goal.target_pa = gas, pressure_pa
        if not (settled and pure):
            self._change.begin()
        elif moved:
            self._change.enter("adjust")

    def doubt(self, why: str) -> None:
        """Until the next complete purge, the chamber may hold anything."""
        if not self.goal.doubt:
            self._bench.log("gas", f"The gas is in doubt, since {why}.", "warning")
        self.goal.doubt = why
        self._change.enter("idle")

    def take_over(self, downtime_s: float) -> None:
        self._valves.read()
        if found := self._valves.found_open:
            self.doubt(f"the {found[0]} valve was found open")
        elif not self.ready:
            self.doubt("its change was cut short")
        else:
            self._doubt_after(downtime_s)
        self._checked_s = math.nan
        self._expected_pa = self.goal.target_pa if self.ready else None
        self._dosing, self._faults, self.suspended = Dosing(), Persistence(), False
        self.make_safe()

    def _doubt_after(self, unwatched_s: float) -> None:
        if unwatched_s > _TRUSTED_DOWNTIME_S:
            self.doubt(f"nobody held its pressure for {unwatched_s / 60:.0f} min")

    def read(self, scan: Scan) -> None:
        valves, system = self._valves, self._rig.gas_system
        if self._pulse and valves.opened:
            # After a slow scan the pulse is still running. Cut short, it would look unanswered.
            self._bench.wait_until(valves.shuts_at_s)
            valves.shut()
        valves.read()
        for name in valves.outputs:
            if valves.found_open is None:
                scan.put(f"valve_{name}", self._bench.gap("valves"))
            else:
                scan.values[f"valve_{name}"] = float(name in valves.found_open)
        shown = self._bench.ask("gauge", self._gauge.read) or {}
        pressure, vacuum = (
            shown.get(channel) or self._bench.gap("gauge")
            for channel in (system.pressure_channel, system.vacuum_channel)
        )
        scan.put("pressure_pa", pressure)
        scan.put("vacuum_pa", vacuum)
        pressure_pa = 0.0 if pressure.flag == Flag.UNDER_RANGE else pressure.value
        if pressure_pa < VACUUM_RANGE_PA and not vacuum.flag:
            pressure_pa = vacuum.value
            if not self._gauge.gas_independent(system.vacuum_channel):
                pressure_pa *= self.atmosphere.pirani_factor
        self._known = not math.isnan(pressure_pa)
        self._rise_pa = math.nan
        if self._known:
            self._follow(max(pressure_pa, 0.0))
        scan.values["purity"] = self.purity

    def _follow(self, pressure_pa: float) -> None:
        air, pulse, self._pulse = self.atmosphere, self._pulse, None
        before_pa, air.pressure_pa = air.pressure_pa, pressure_pa
        if pulse:
            self._dosing.learn(pulse.valve, pulse.seconds, pulse.before_pa, pressure_pa)
            if pulse.valve != PUMP:
                air.admit(pulse.valve, pressure_pa - pulse.before_pa)
        elif self._is_sealed and self._expected_pa is None:
            self._rise_pa = pressure_pa - before_pa
        expected_pa, self._expected_pa = self._expected_pa, None
        if expected_pa and abs(pressure_pa / expected_pa - 1) > _TRUSTED_PRESSURE_SHARE:
            self.doubt(f"its pressure has moved to {pressure_pa / PA_PER_MBAR:.4g} mbar")

    def missing(self) -> list[str]:
        """What safety needs and this scan lacks."""
        lacking = [] if self._known else ["the chamber's pressure"]
        return lacking + ["the valves"] * (self._valves.found_open is None)

    def check(self, scan: Scan, seconds: float, warmth_k: float) -> None:
        """`warmth_k` is the temperature of the sample's outside."""
        self._doubt_after(scan.time_s - self._checked_s)  # the computer may have slept
        self._checked_s = scan.time_s
        limit_mbar, channel = (
            self._rig.limits.max_pressure_mbar,
            self._rig.gas_system.pressure_channel,
        )
        if "gauge" not in self._bench.silent and not self._gauge.gas_independent(channel):
            raise Trip(
                "wrong-gauge",
                f"The sensor on gauge channel {channel} depends on the gas, so no fill may end on "
                "it. Set gas_system.pressure_channel to a capacitance or piezo sensor.",
            )
        too_high = scan.values["pressure_pa"] > limit_mbar * PA_PER_MBAR
        if too_high or scan.flags.get("pressure_pa") == Flag.OVER_RANGE:
            self.doubt("the pressure passed its limit")
            raise Trip(
                "over-pressure",
                f"The chamber's pressure is over {limit_mbar:g} mbar or the gauge's range. Shut "
                "the cylinders, look for a stuck valve and let gas off. Then resume.",
            )
        strays = self._valves.strays
        if self._faults.lasted("stray", bool(strays), seconds, 0.0):
            self.doubt(f"the {strays[0]} valve stayed open")
            raise Trip(
                "valve",
                f"The {strays[0]} valve's relay does not release. Shut the cylinders and check "
                "the relay module. Then resume.",
            )
        known_pa = 0.0
        if self.goal.phase != "leak-test":  # whose rise is measured instead
            known_pa = self.atmosphere.leak(seconds)
        self._rise.add(self._rise_pa - known_pa, self.atmosphere.pressure_pa, warmth_k, seconds)
        self._suspect_leak()

    def _suspect_leak(self) -> None:
        """Warming can pass for a leak, so a suspicion leads to a leak test and not to a trip."""
        least, most = _SUSPECT_RISE_PA
        allowed_pa = min(max(0.01 * self.goal.target_pa, least), most) * 2**self._suspicions
        rise_pa = self._rise.unexplained_pa
        if not self._is_sealed:
            self._rise.unexplained_pa = 0.0
        elif rise_pa > allowed_pa:
            self._rise.unexplained_pa = 0.0
            self._suspicions = min(self._suspicions + 1, 1)
            self.atmosphere.admit("air", rise_pa)
            self.doubt(f"its pressure rose by {rise_pa / PA_PER_MBAR:.2g} mbar without a cause")

    def regulate(self, seconds: float) -> None:
        valves, goal = self._valves, self.goal
        if valves.strays:
            valves.shut_all()
        elif self._by_hand:
            order, self._by_hand = self._by_hand, None
            self._dose(order.name, order.seconds)
        elif not self._known or (self._waits and not self.ready):
            valves.shut()
        else:
            self._change.advance(seconds, valves.found_open == [])
            if goal.phase == "evacuate":
                # Outlasts the next scan, which renews it.
                valves.open(PUMP, 2.5 * self._rig.scan_interval_s)
            elif valves.opened:
                valves.shut()
            elif goal.phase in ("fill", "adjust", "hold"):
                self._steer_pressure()

    def _steer_pressure(self) -> None:
        goal, pressure_pa = self.goal, self.atmosphere.pressure_pa
        if abs(pressure_pa - goal.target_pa) <= self.band_pa / 2:
            self._bench.clear("pressure")
            return
        valve = PUMP if pressure_pa > goal.target_pa else goal.gas
        if self._dosing.is_dead(valve):
            trouble = self._change.unanswered(pumping=valve == PUMP)
            if not self.ready:
                raise trouble
            # That only spoils the data: the pressure's criterion holds the step.
            self._bench.warn("pressure", "stall", str(trouble).replace(", then resume", ""))
            self._dosing.forget(valve)
            self._retry_at_s = self._bench.time_s + _RETRY_S
        elif self._bench.time_s >= self._retry_at_s or not self.ready:
            longest_s = 0.7 * self._rig.scan_interval_s
            self._dose(valve, self._dosing.pulse_s(valve, pressure_pa, goal.target_pa, longest_s))

    def _dose(self, valve: str, seconds: float) -> None:
        self._pulse = _Pulse(valve, seconds, self.atmosphere.pressure_pa)
        self._valves.open(valve, seconds)

    def between_scans(self, now_s: float) -> float:
        return self._valves.shut_when_due(now_s)

    def make_safe(self) -> bool:
        self._by_hand = None
        return self._valves.shut_all()

    def open_by_hand(self, order: Valve) -> str:
        """From now on the pressure is the operator's, until the next change of gas."""
        self._require_supply(order.name)
        if not self.suspended and self.goal.phase not in ("idle", "hold"):
            raise Declined("A change of gas is under way. Wait for its end.")
        if self.atmosphere.pressure_pa > self._highest_pa() and order.name != PUMP:
            raise Declined("The pressure is near its limit. Pump first.")
        self._change.enter("idle")
        self._by_hand = order
        return f"The {order.name} valve opens for {order.seconds:g} s at the next scan."

    def change_by_hand(self, order: ChangeGas) -> str:
        self._require_supply(order.gas)
        if order.pressure_mbar * PA_PER_MBAR > self._highest_pa():
            raise Declined(f"Ask for {self._highest_pa() / PA_PER_MBAR:g} mbar at most.")
        self.suspended = False
        self.ask_for(order.gas, order.pressure_mbar * PA_PER_MBAR)
        return f"Changing to {order.gas} at {order.pressure_mbar:g} mbar."

    def _highest_pa(self) -> float:
        return PRESSURE_HEADROOM * self._rig.limits.max_pressure_mbar * PA_PER_MBAR

    def _require_supply(self, name: str) -> None:
        if name not in self._valves.outputs:
            raise Declined(
                f"The rig has no {name} valve. It has {', '.join(self._valves.outputs)}."
            )
        if name == "air" and self.too_hot_for_air:
            raise Declined("The rig is too hot for air. Let it cool first.")

    def checkpoint(self) -> dict[str, Any]:
        return {"goal": asdict(self.goal), "atmosphere": asdict(self.atmosphere)}

    def view(self) -> dict[str, Any]:
        goal, air = self.goal, self.atmosphere
        return {
            "gas": goal.gas,
            "phase": goal.phase,
            "cycle": goal.cycle,
            "cycles": self._settings.cycles,
            "target_pa": goal.target_pa,
            "leak_pa_s": air.leak_pa_s,
            "purity": self.purity,
            "air_pa": air.air_pa,
        }

"""A change of gas: evacuate, test the leak, fill, and again. It decides; the chamber acts."""

from dataclasses import dataclass

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.engine.gas.atmosphere import Atmosphere
from rhfa_daq.settings.campaign import GasChange
from rhfa_daq.settings.section import PA_PER_MBAR

_MBAR_H_PER_PA_S = 3600 / PA_PER_MBAR

# An evacuation has stalled when a minute takes off less than this share of the pressure.
_STALL_SPAN_S, _STALL_SHARE = 60.0, 0.01
_OPEN_TO_THE_ROOM_PA = 50_000.0
# Below this, the gas-independent gauge is near its resolution and the vacuum gauge takes over.
VACUUM_RANGE_PA = 200.0
_GAUGE_NOISE_PA = 20.0


@dataclass
class Goal:
    """Plain data, so that it survives a restart."""

    gas: str = ""
    target_pa: float = 0.0
    phase: str = "idle"  # idle, evacuate, leak-test, fill, adjust or hold
    cycle: int = 0
    phase_s: float = 0.0
    mark_pa: float = 0.0  # the pressure at the start of a leak test or of a minute's pumping
    mark_s: float = 0.0
    stalled: bool = False
    retested: bool = False
    doubt: str = "the chamber has not been purged"  # empty once a change is complete


class Change:
    def __init__(self, bench: Bench, settings: GasChange, goal: Goal, air: Atmosphere) -> None:
        self._bench, self._settings, self._goal, self._air = bench, settings, goal, air

    @property
    def band_pa(self) -> float:
        share = self._settings.pressure_band_percent / 100
        return max(share * self._goal.target_pa, _GAUGE_NOISE_PA)

    def begin(self) -> None:
        self._goal.cycle, self._goal.retested = 1, False
        self.enter("evacuate")

    def enter(self, phase: str) -> None:
        goal = self._goal
        goal.phase, goal.phase_s, goal.mark_pa = phase, 0.0, 0.0

    def advance(self, seconds: float, valves_shut: bool) -> None:
        self._goal.phase_s += seconds
        match self._goal.phase:
            case "evacuate":
                self._evacuate()
            case "leak-test" if valves_shut:
                self._test_leak()
            case "fill" | "adjust":
                self._fill()

    def _evacuate(self) -> None:
        goal, pressure_pa = self._goal, self._air.pressure_pa
        reached = pressure_pa <= self._settings.evacuate_to_mbar * PA_PER_MBAR
        stalled = goal.phase_s > self._settings.evacuate_deadline_min * 60
        if not goal.mark_pa or goal.phase_s - goal.mark_s >= _STALL_SPAN_S:
            stalled |= bool(goal.mark_pa) and pressure_pa > (1 - _STALL_SHARE) * goal.mark_pa
            goal.mark_pa, goal.mark_s = pressure_pa, goal.phase_s
        if reached or stalled:
            # After a stall too: only the rise tells a leak from a dead pump.
            goal.stalled = not reached
            self.enter("leak-test")

    def _test_leak(self) -> None:
        goal, air = self._goal, self._air
        if not goal.mark_pa:
            goal.mark_pa, goal.mark_s = max(air.pressure_pa, 1e-6), self._bench.time_s
        tested_s = self._bench.time_s - goal.mark_s
        rise_pa = max(air.pressure_pa - goal.mark_pa, 0.0)
        gross = rise_pa > VACUUM_RANGE_PA * 5
        if tested_s < self._settings.leak_test_s and not gross:
            return
        air.admit("air", rise_pa)
        air.leak_pa_s = rise_pa / tested_s
        rate = air.leak_pa_s * _MBAR_H_PER_PA_S
        self._log(f"the pressure rose by {rate:.2g} mbar/h from {goal.mark_pa:.3g} Pa")
        self._judge_leak(rate, rise_pa, gross)

    def _judge_leak(self, rate_mbar_h: float, rise_pa: float, gross: bool) -> None:
        goal, limit = self._goal, self._settings.max_leak_mbar_h
        # High up, warming alone moves the pressure by more than a leak test allows.
        leaking = rate_mbar_h > limit and (not goal.stalled or rise_pa > 0.05 * goal.mark_pa)
        if leaking and not (goal.retested or goal.stalled or gross):
            goal.retested = True  # a fresh sample's outgassing abates; a leak does not
            self.enter("evacuate")
        elif leaking:
            raise Trip(
                "leak",
                f"The chamber leaks: {rate_mbar_h:.3g} mbar/h, and {limit:g} is allowed. Check the "
                "seals, and that the supply valves shut. Then resume.",
            )
        elif goal.stalled:
            lid = ", and that the lids are shut" if goal.mark_pa > _OPEN_TO_THE_ROOM_PA else ""
            raise Trip(
                "dead-pump",
                f"The pump does not evacuate: the pressure stays at {goal.mark_pa / 100:.3g} mbar. "
                f"Check the pump and its valve{lid}. Then resume.",
            )
        else:
            self.enter("fill")

    def _fill(self) -> None:
        goal, settings = self._goal, self._settings
        error_pa = self._air.pressure_pa - goal.target_pa
        residue_ppm = (1 - self._air.share(goal.gas)) * 1e6
        last = goal.cycle >= settings.cycles or residue_ppm < settings.residue_ppm
        if goal.phase == "fill" and error_pa > -self.band_pa and not last:
            self._log(f"filled, with {residue_ppm:.3g} ppm of other gases")
            goal.cycle, goal.retested = goal.cycle + 1, False
            self.enter("evacuate")
        elif abs(error_pa) <= self.band_pa / 2:
            self._log(f"ready, with {residue_ppm:.3g} ppm of other gases")
            goal.doubt = ""
            self.enter("hold")
        elif goal.phase_s > settings.fill_deadline_min * 60:
            raise self.unanswered(pumping=error_pa > 0)

    def unanswered(self, *, pumping: bool) -> Trip:
        at = f"{self._air.pressure_pa / PA_PER_MBAR:.4g} mbar"
        if pumping:
            text = f"The pump does not lower the pressure from {at}. Check it and its valve."
            return Trip("dead-pump", f"{text} Then resume.")
        return Trip(
            "empty-cylinder",
            f"{self._goal.gas} does not raise the pressure from {at}: its cylinder is empty or "
            "shut. Change or open it, then resume.",
        )

    def _log(self, what: str) -> None:
        goal, air = self._goal, self._air
        self._bench.log(
            "gas",
            f"{goal.gas}, cycle {goal.cycle}: {what}.",
            gas=goal.gas,
            cycle=goal.cycle,
            phase=goal.phase,
            leak_pa_s=air.leak_pa_s,
            purity=air.share(goal.gas),
            pressure_pa=air.pressure_pa,
        )

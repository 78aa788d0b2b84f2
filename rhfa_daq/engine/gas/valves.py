"""The gas valves. This is the only code that opens one: singly, and for a set time."""

import math

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.settings.instruments import BaseRig
from rhfa_drivers.roles import Valves

PUMP = "pump"


def valve_outputs(rig: BaseRig) -> dict[str, int]:
    supplies = rig.gas_system.supply_outputs
    return {PUMP: rig.gas_system.pump_output} | {str(gas): supplies[gas] for gas in supplies}


class GasValves:
    def __init__(self, bench: Bench, rig: BaseRig) -> None:
        self._bench = bench
        self._module: Valves = bench.instruments["valves"]
        self._covered = rig.hardware_covers.valve_failsafe
        self.outputs = valve_outputs(rig)
        self.found_open: list[str] | None = None  # by the last read-back; None if it failed
        self.opened: str | None = None
        self.shuts_at_s = math.inf
        self._known_shut = False

    def read(self) -> None:
        closed = self._bench.ask("valves", self._module.outputs)
        if closed is None:
            self.found_open = None
        else:
            self.found_open = [name for name, output in self.outputs.items() if closed[output]]

    @property
    def strays(self) -> list[str]:
        """Valves that read open although nobody opened them."""
        return [name for name in self.found_open or () if name != self.opened]

    def open(self, name: str, seconds: float) -> bool:
        """Only when the last read-back showed every other valve shut, and none has opened since."""
        if self.found_open is None or self.strays or self.opened not in (None, name):
            return False
        if not (self._module.dead_man or self._covered):
            raise Trip(
                "no-fail-safe",
                "The relay module would leave a gas valve open if the computer died. Enable its "
                "fail-safe, or set hardware_covers.valve_failsafe if hardware does that.",
            )
        # Noted first: a pulse whose reply is lost may have been carried out all the same.
        self.opened, self.shuts_at_s, self._known_shut = name, -math.inf, False
        if not self._bench.tell("valves", self._module.pulse, self.outputs[name], seconds):
            self.shut()
            return False
        self.shuts_at_s = self._bench.clock.now() + seconds
        return True

    def shut_when_due(self, now_s: float) -> float:
        """A module without its own timer depends on this. Returns when to call again."""
        if now_s >= self.shuts_at_s - 1e-6:
            self.shut()
        return self.shuts_at_s if self.shuts_at_s > now_s else math.inf

    def shut(self) -> None:
        if self.opened is None:
            return
        self.shuts_at_s = -math.inf
        if self._bench.tell("valves", self._module.release, self.outputs[self.opened]):
            self.opened, self.shuts_at_s = None, math.inf
        self.found_open = None

    def shut_all(self) -> bool:
        if not self._known_shut or self.strays:
            self.opened, self.shuts_at_s = None, math.inf
            self._bench.tell("valves", self._module.release_all)
            self.read()
            self._known_shut = self.found_open == []
        return self._known_shut

"""The heater as the engine uses it: armed before any output, and off unless driven."""

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench
from rhfa_drivers.roles import HeaterState, PowerHeater, SetpointHeater

# A supply that keeps dropping out has a fault that arming again will not mend.
_MOST_REARMINGS, _REARMING_SPAN_S = 3, 3600.0
_IDLE_W = 1.0


class HeaterOutput:
    def __init__(self, bench: Bench, key: str = "heater") -> None:
        self._bench, self._key = bench, key
        self._heater: PowerHeater | SetpointHeater = bench.instruments[key]
        self.takes_power = isinstance(self._heater, PowerHeater)
        self._set = (
            self._heater.set_power
            if isinstance(self._heater, PowerHeater)
            else self._heater.set_temperature
        )
        self.armed = False
        self.obeys = True  # whether it took the last demand
        self._known_off = False
        self._rearmed_s: list[float] = []
        self.state = self._unknown()

    def _unknown(self) -> HeaterState:
        gap = self._bench.gap(self._key)
        return HeaterState(gap, gap, "", False)

    def read(self) -> HeaterState:
        self.state = self._bench.ask(self._key, self._heater.read) or self._unknown()
        if not self.armed and self.state.power.value > _IDLE_W:
            self.forget()
        return self.state

    def check(self) -> bool:
        """Trips on a protection. True if the heater dropped out and will be armed again."""
        fault = self.state.fault.rstrip(".")
        if not (fault and self.armed):
            return False
        self.armed = False
        now = self._bench.time_s
        self._rearmed_s = [t for t in self._rearmed_s if now - t < _REARMING_SPAN_S] + [now]
        if not self.state.rearm or len(self._rearmed_s) > _MOST_REARMINGS:
            raise Trip("heater-fault", f"The heater is off: {fault}. Find the cause, then resume.")
        self._bench.log("instrument", f"The heater is off: {fault}. Arming it again.", "warning")
        return True

    def drive(self, demand: float | None) -> None:
        """Watts for a supply, kelvin for a controller, or None for off."""
        if demand is None:
            self.switch_off()
            return
        self._known_off = False
        self.armed = self.armed or self._bench.tell(self._key, self._heater.arm)
        # It stays armed after a failure: arming again would clear a protection unseen.
        self.obeys = self.armed and self._bench.tell(self._key, self._set, demand)

    def switch_off(self) -> bool:
        self.armed, self.obeys = False, True
        self._known_off = self._known_off or self._bench.tell(self._key, self._heater.off)
        return self._known_off

    def forget(self) -> None:
        """Someone may have worked the heater by hand meanwhile."""
        self._known_off = False

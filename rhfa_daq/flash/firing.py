"""One shot: arm the digitiser, let the baseline fill, fire or wait, and fetch the record."""

import math

from rhfa_daq.engine.apparatus import Trip
from rhfa_daq.engine.bench import Bench
from rhfa_daq.record.entries import Scan
from rhfa_daq.settings.flash import Laser
from rhfa_drivers.roles import Capture, Digitiser, Recording, Valves

_RELAY_S = 0.2
_TRIGGER_WAIT_S = 10.0
_MOST_MISFIRES = 3
_MOST_FETCHES = 3


class Firing:
    """`stage` is idle, armed, fired or recording. Only `_fire` closes the laser's relay."""

    def __init__(self, bench: Bench, laser: Laser) -> None:
        self._bench, self._laser = bench, laser
        self.digitiser: Digitiser = bench.instruments["digitiser"]
        self._relays: Valves = bench.instruments["valves"]
        self.stage = "idle"
        self._progress: str | None = None
        self._due_s = 0.0
        self._fired_s = -math.inf
        self._misfires = self._fetches = 0
        self._relay_released = laser.trigger != "relay"

    def read(self, scan: Scan) -> None:
        bench = self._bench
        if self.stage == "idle":
            reading = bench.ask("digitiser", self.digitiser.read)
            scan.put("detector_v", reading or bench.gap("digitiser"))
        else:
            self._progress = bench.ask("digitiser", self.digitiser.progress)

    @property
    def may_arm(self) -> bool:
        charged = self._bench.time_s >= self._fired_s + self._laser.recharge_s
        if not (charged and self._relay_released):
            return False
        return self._laser.trigger == "external" or self._interlock_is_closed()

    def arm(self, recording: Recording) -> None:
        fill_s = self._bench.ask("digitiser", self.digitiser.arm, recording)
        if fill_s is not None:
            self.stage, self._progress, self._fetches = "armed", None, 0
            self._due_s = self._bench.clock.now() + fill_s

    @property
    def has_baseline(self) -> bool:
        return self.stage == "armed" and self._bench.time_s >= self._due_s

    def cancel(self) -> None:
        """The next reading of the baseline ends the digitiser's wait."""
        self.stage = "idle"

    def advance(self, *, may_fire: bool) -> Capture | None:
        """On each scan of a shot. Gives its record once that is complete."""
        if self._progress in ("recording", "complete") and self.stage != "recording":
            self.stage, self._misfires, self._fired_s = "recording", 0, self._bench.time_s
        if self._progress == "complete":
            return self._fetch()
        if self._progress == "lost":
            self._abandon("the digitiser has dropped its recording")
        elif self.stage == "armed" and not may_fire:
            self.cancel()
        elif self._progress == "waiting" and self._laser.trigger == "relay":
            if self.has_baseline:
                self._fire()
            elif self.stage == "fired" and self._bench.time_s > self._fired_s + _TRIGGER_WAIT_S:
                self._misfire()
        return None

    def _interlock_is_closed(self) -> bool:
        inputs = self._bench.ask("valves", self._relays.inputs)
        if inputs is None:
            return False
        if not inputs[self._laser.interlock_input]:
            text = "The laser's interlock is open. No shot is fired until it closes."
            self._bench.warn("laser", "stall", text)
            return False
        if "laser" in self._bench.warnings:
            self._bench.clear("laser")
            self._bench.log("instrument", "The laser's interlock has closed.")
        return True

    def _fire(self) -> None:
        if not self._interlock_is_closed():
            self.cancel()
            return
        # Noted first: a pulse whose reply is lost may have fired all the same.
        self.stage, self._fired_s, self._relay_released = "fired", self._bench.time_s, False
        self._bench.tell("valves", self._relays.pulse, self._laser.fire_output, _RELAY_S)
        self._bench.wait_until(self._bench.clock.now() + _RELAY_S)
        self.release()

    def release(self) -> bool:
        """True once the laser's relay is known to be open."""
        self._relay_released = self._relay_released or self._bench.tell(
            "valves", self._relays.release, self._laser.fire_output
        )
        return self._relay_released

    def _misfire(self) -> None:
        self._abandon("no trigger followed the command to fire")
        self._misfires += 1
        if self._misfires >= _MOST_MISFIRES:
            self._misfires = 0
            raise Trip(
                "no-trigger",
                f"The laser was told to fire {_MOST_MISFIRES} times, and no trigger reached the "
                "digitiser. Check the laser and its sync cable, then resume.",
            )

    def _fetch(self) -> Capture | None:
        capture = self._bench.ask("digitiser", self.digitiser.fetch)
        self._fetches += 1
        if capture:
            self.stage = "idle"
        elif self._fetches >= _MOST_FETCHES:
            self._abandon("its record cannot be fetched")
        return capture

    def _abandon(self, why: str) -> None:
        self.cancel()
        self._bench.log("shot", f"A shot is repeated: {why}.", "warning")

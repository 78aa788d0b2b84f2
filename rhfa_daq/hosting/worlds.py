"""Where an engine's ports and time come from: the laboratory, or a twin in this process."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, Protocol

from rhfa_daq.engine.inputs import Inbox
from rhfa_daq.hosting.clocks import RigClock, Wall
from rhfa_daq.hosting.inbox import LookOut, RealTimeInbox, VirtualTimeInbox
from rhfa_daq.kinds import addresses
from rhfa_daq.record.locks import hold_rig
from rhfa_daq.rig.assembly import real_ports
from rhfa_daq.settings import AnyCampaign, AnyRig, SettingsError
from rhfa_daq.settings.instruments import Connection
from rhfa_drivers.clock import Clock
from rhfa_drivers.links.addresses import UNSET
from rhfa_drivers.links.port import Port

_UNATTENDED_S = 60.0


@dataclass(frozen=True)
class Simulation:
    seed: int = 0
    faults: Sequence[tuple[str, float]] = ()


class World(Protocol):
    @property
    def clock(self) -> Clock: ...

    @property
    def speed(self) -> float:
        """Rig seconds in a second of the wall clock."""

    def hold(self) -> AbstractContextManager[None]:
        """Keeps other engines off the rig."""

    def open_port(self, connection: Connection) -> Port: ...

    def inbox(self, look_out: LookOut) -> Inbox: ...

    def state(self) -> dict[str, Any]:
        """Stored with each commit, for `go_on_from` after a restart."""

    def go_on_from(self, state: dict[str, Any]) -> None: ...


class RealWorld:
    def __init__(self, rig: AnyRig, present: AnyRig, source: str, wall: Wall) -> None:
        """The run goes by `rig`, but finds the instruments where `present` says they are now."""
        self._wall, self._present = wall, present
        self._moved = _moved_connections(rig, present, source)
        for key, _, connection in present.connections():
            if connection.address.startswith(UNSET):
                cure = "write the instrument's address, or try the campaign with --simulate"
                raise SettingsError(source, f"{key}.address", cure)
        self.speed = present.speed
        self.clock = RigClock(wall, 0.0, self.speed)

    def hold(self) -> AbstractContextManager[None]:
        return hold_rig(addresses(self._present))

    def open_port(self, connection: Connection) -> Port:
        return real_ports(self._present)(self._moved[connection.address])

    def inbox(self, look_out: LookOut) -> Inbox:
        return RealTimeInbox(look_out, self._wall, self.speed)

    def state(self) -> dict[str, Any]:
        return {"time_s": self.clock.now(), "utc": self._wall.utc()}

    def go_on_from(self, state: dict[str, Any]) -> None:
        if state:
            # Only UTC spans a restart. It may have been set back, and the run's time must not be.
            downtime_s = max(self._wall.utc() - state["utc"], 1.0) * self.speed
            self.clock = RigClock(self._wall, state["time_s"] + downtime_s, self.speed)


def _moved_connections(rig: AnyRig, present: AnyRig, source: str) -> dict[str, Connection]:
    moved: dict[str, Connection] = {}
    now = {key: connection for key, _, connection in present.connections()}
    for key, _, connection in rig.connections():
        place = now.get(key)
        if place is None or place.model != connection.model:
            raise SettingsError(source, key, f"the run was started with a {connection.model} here")
        if moved.setdefault(connection.address, place).address != place.address:
            raise SettingsError(source, f"{key}.address", "keep it on the bus that it shared")
    return moved


class SimulatedWorld:
    def __init__(
        self,
        rig: AnyRig,
        campaign: AnyCampaign,
        simulation: Simulation,
        speed: float | None,
        wall: Wall,
    ) -> None:
        from rhfa_daq.simulation import simulate

        self._rig = simulate(rig, campaign, seed=simulation.seed, faults=simulation.faults)
        self._wall, self._pace = wall, speed
        self.clock: Clock = self._rig.clock
        self.speed = speed or math.inf

    def hold(self) -> AbstractContextManager[None]:
        return nullcontext()

    def open_port(self, connection: Connection) -> Port:
        return self._rig.open_port(connection)

    def inbox(self, look_out: LookOut) -> Inbox:
        return VirtualTimeInbox(look_out, self._wall, self.clock, self._pace)

    def state(self) -> dict[str, Any]:
        return {"twin": self._rig.state()}

    def go_on_from(self, state: dict[str, Any]) -> None:
        if state:
            self._rig.restore(state["twin"])
            self._rig.run_unattended(_UNATTENDED_S)

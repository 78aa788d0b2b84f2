"""A simulated rig: one plant, the instruments on their buses, a virtual clock and the faults."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from rhfa_analysis import InputError
from rhfa_daq.settings.instruments import BaseRig, Connection
from rhfa_daq.simulation.faults import split_fault
from rhfa_daq.simulation.port import SimulatedPort
from rhfa_drivers.links.port import Port
from rhfa_simulators.bus import Bus, Station
from rhfa_simulators.faults import WIRE_FAULTS
from rhfa_simulators.front import Front, Hookup
from rhfa_simulators.models import front_class
from rhfa_simulators.timeline import NEVER, Timeline


class Plant(Protocol):
    def inject(self, fault: str, /) -> None: ...

    def repair(self, fault: str, /) -> None: ...

    def state(self) -> dict[str, Any]: ...

    def restore(self, state: dict[str, Any], /) -> None: ...


P = TypeVar("P", bound=Plant)


class Placed(NamedTuple):
    role: str
    connection: Connection
    bus: Bus
    station: Station


class SimulatedRig(Generic[P]):
    """`wiring(key, role)` gives what an instrument is connected to; see `simulate`."""

    def __init__(
        self,
        rig: BaseRig,
        plant: P,
        clock: Timeline,
        wiring: Callable[[str, str], object],
        plant_faults: Collection[str],
        faults: Sequence[tuple[str, float]] = (),
    ) -> None:
        self.clock = clock
        self.buses: dict[str, Bus] = {}  # by address
        self.instruments: dict[str, Placed] = {}  # by key in the rig file
        self._plant = plant
        self._plant_faults = plant_faults
        for key, role, connection in rig.connections():
            try:
                self._place(key, role, connection, wiring(key, role))
            except InputError as error:
                raise InputError(f"[{key}] in the rig file: {error}") from None
        for fault, _ in faults:
            self._targets(fault)
        self._schedule = _Schedule(clock, faults, self.inject)

    @property
    def twin(self) -> P:
        """The plant as it is now. Ask again after time has passed."""
        self.clock.sync()
        return self._plant

    def front(self, key: str) -> Front[Any, Any]:
        return self.instruments[key].station.front

    def open_port(self, connection: Connection) -> Port:
        """A port to that instrument's bus, not yet opened."""
        return SimulatedPort(self.buses[connection.address], connection.address)

    def run_unattended(self, seconds: float) -> None:
        self.clock.sleep(seconds)
        self.clock.sync()

    def inject(self, fault: str) -> None:
        name, targets = self._targets(fault)
        if name not in WIRE_FAULTS:
            self.twin.inject(name)
        for _, _, bus, station in targets:
            if name == "silent":
                station.deaf_until = NEVER
            elif name == "restart":
                bus.restart(station)
            elif name == "disconnect":
                bus.unplug()
            else:
                station.reply_faults.append(name)

    def repair(self, fault: str) -> None:
        name, targets = self._targets(fault)
        if name not in WIRE_FAULTS:
            self.twin.repair(name)
        for _, _, bus, station in targets:
            if name in ("silent", "restart"):
                station.deaf_until = 0.0
            elif name == "disconnect":
                bus.unplugged_until = 0.0
            else:
                station.reply_faults = [other for other in station.reply_faults if other != name]

    def state(self) -> dict[str, Any]:
        """JSON data, from which a rig of the same settings and faults goes on as this one does."""
        return {
            # The plant may lag: catching it up here would let the wall clock change its rounding.
            "clock": [self.clock.time, self.clock.plant_time],
            "twin": self._plant.state(),
            "instruments": {key: item.station.state() for key, item in self.instruments.items()},
            "unplugged_until": {name: bus.unplugged_until for name, bus in self.buses.items()},
            "spent_faults": self._schedule.spent,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        self.clock.time, self.clock.plant_time = state["clock"]
        self._plant.restore(state["twin"])
        for key, item in self.instruments.items():
            item.station.restore(state["instruments"][key])
        for address, bus in self.buses.items():
            bus.unplugged_until = state["unplugged_until"][address]
        self._schedule.go_on_after(state["spent_faults"])

    def _place(self, key: str, role: str, connection: Connection, wiring: object) -> None:
        hookup = Hookup(self.clock, wiring, connection.unit, connection.options)
        station = Station(front_class(role, connection.model)(hookup), connection.timeout_s + 1.0)
        bus = self.buses.setdefault(connection.address, Bus(self.clock, connection.baud))
        if bus.stations and bus.stations[0].front.protocol != station.front.protocol:
            raise InputError("another protocol is spoken at its address. Give it one of its own.")
        bus.add(station)
        self.instruments[key] = Placed(role, connection, bus, station)

    def _targets(self, fault: str) -> tuple[str, list[Placed]]:
        name, wanted = split_fault(fault)
        if name not in WIRE_FAULTS:
            if name not in self._plant_faults:
                known = ", ".join([*self._plant_faults, *WIRE_FAULTS])
                raise InputError(f"--fault {fault}: this kind of rig has only {known}.")
            return name, []
        names = {wanted} if wanted else {"scanner", "digitiser"}
        if not wanted and name == "bad-checksum":
            names = {"valves"}
        targets = [item for key, item in self.instruments.items() if names & {key, item.role}]
        if not targets:
            known = ", ".join(self.instruments)
            raise InputError(
                f"--fault {fault}: the rig has no {wanted!r}. Name a role, or one of {known}."
            )
        if name == "bad-checksum" and not all(item.station.front.checksummed for item in targets):
            raise InputError(f"--fault {fault}: it sends no checksum. Use garbled-reply instead.")
        return name, targets


class _Schedule:
    """A timer that injects each fault at its time."""

    def __init__(
        self, clock: Timeline, faults: Sequence[tuple[str, float]], inject: Callable[[str], None]
    ) -> None:
        self._clock = clock
        self._faults = sorted(faults, key=lambda fault: fault[1])
        self._inject = inject
        self.due = NEVER
        clock.add(self)
        self.go_on_after(0)

    def go_on_after(self, spent: int) -> None:
        self.spent = spent
        self._clock.wake(self, self._faults[spent][1] if spent < len(self._faults) else NEVER)

    def tick(self) -> None:
        self._inject(self._faults[self.spent][0])
        self.go_on_after(self.spent + 1)

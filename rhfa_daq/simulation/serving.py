"""Puts a simulated rig on loopback sockets and pseudo-terminals, and points a rig file at it."""

import math
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import tomlkit

from rhfa_analysis import InputError
from rhfa_daq.record import open_run
from rhfa_daq.settings import AnyCampaign, AnyRig, parse_rig
from rhfa_daq.simulation.assembly import play_back, simulate
from rhfa_daq.simulation.rig import SimulatedRig
from rhfa_simulators.bus import Bus
from rhfa_simulators.server import HOST, Server

WRITTEN_MARK = "# Written by `rhfa sim`. The addresses are simulators, and last while it runs.\n"


class ServedRig:
    """`rig_toml` is the rig file with the simulators' addresses; `instruments` lists them."""

    def __init__(
        self, simulated: SimulatedRig[Any], rig_toml: str, pty: bool, speed: float
    ) -> None:
        if not 0 < speed < math.inf:
            raise InputError(f"--speed {speed:g}: give a number above 0, such as 100.")
        self._simulated = simulated
        self._server = Server(simulated.clock, speed, time.monotonic)
        try:
            places = {name: self._open(bus, pty) for name, bus in simulated.buses.items()}
        except BaseException:
            self.close()
            raise
        self.instruments = [
            {"role": role, "model": connection.model, "key": key, "unit": connection.unit}
            | places[connection.address]
            for key, (role, connection, _, _) in simulated.instruments.items()
        ]
        self.rig_toml = _pointed_at(rig_toml, self.instruments, speed)

    @property
    def rig(self) -> AnyRig:
        return parse_rig(self.rig_toml, "the served rig", check=False)

    def instrument(self, key: str) -> dict[str, Any]:
        """The entry of `instruments` for a key of the rig file, such as `scanners.main`."""
        return {entry["key"]: entry for entry in self.instruments}[key]

    @contextmanager
    def held(self) -> Iterator[SimulatedRig[Any]]:
        """The simulated rig, to look at or change while the server stands still."""
        with self._server.lock:
            yield self._simulated

    def inject(self, fault: str) -> None:
        with self.held() as simulated:
            simulated.inject(fault)

    def run(self) -> None:
        """Serves until `stop`, which a signal handler or another thread may call."""
        self._server.run()

    def stop(self) -> None:
        self._server.stop()

    def close(self) -> None:
        self._server.close()

    def _open(self, bus: Bus, pty: bool) -> dict[str, Any]:
        visa = bus.stations[0].front.visa
        if pty and bus.is_serial:
            path = self._server.open_terminal(bus)
            return {"path": path, "address": f"ASRL{path}::INSTR" if visa else path}
        port = self._server.listen(bus)
        address = f"TCPIP::{HOST}::{port}::SOCKET" if visa else f"socket://{HOST}:{port}"
        return {"port": port, "address": address}


def _pointed_at(rig_toml: str, instruments: list[dict[str, Any]], speed: float) -> str:
    document = tomlkit.parse(rig_toml.removeprefix(WRITTEN_MARK))
    document["speed"], document["simulated"] = speed, True
    if "visa_library" in document:
        document["visa_library"] = "@py"
    for instrument in instruments:
        table: Any = document
        for name in instrument["key"].split(".", 1):
            table = table[name]
        table["address"] = instrument["address"]
        if "parity" in table:
            table["parity"] = "none"  # a pseudo-terminal may refuse any other
    return WRITTEN_MARK + tomlkit.dumps(document)


def prepare(
    rig_toml: str | None,
    source: str,
    campaign: AnyCampaign | None,
    run: Path | str | None,
    seed: int,
    faults: Sequence[tuple[str, float]],
) -> tuple[SimulatedRig[Any], str]:
    """The simulated rig, and the text of its rig file."""
    if rig_toml is None:
        if run is None:
            raise InputError("name a rig file with --rig, or a recorded run with --from.")
        return play_back(run, faults=faults), open_run(run).rig_toml
    rig = parse_rig(rig_toml, source)
    if run is not None:
        return play_back(run, rig, faults=faults), rig_toml
    return simulate(rig, campaign, seed=seed, faults=faults), rig_toml


@contextmanager
def serve(
    rig_toml: str | None = None,
    campaign: AnyCampaign | None = None,
    *,
    run: Path | str | None = None,
    pty: bool = False,
    speed: float = 1.0,
    seed: int = 0,
    faults: Sequence[tuple[str, float]] = (),
) -> Iterator[ServedRig]:
    """`rhfa sim` in a thread, for tests. It takes a rig file's text, a recorded `run`, or both."""
    prepared = prepare(rig_toml, "the rig file", campaign, run, seed, faults)
    with closing(ServedRig(*prepared, pty, speed)) as served:
        thread = threading.Thread(target=served.run, name="simulators", daemon=True)
        thread.start()
        try:
            yield served
        finally:
            served.stop()
            thread.join()

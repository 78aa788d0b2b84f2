"""One sweep of every scanner: started, polled and fetched, so that a Stop never waits for it."""

from rhfa_daq.engine.bench import Bench, Chore
from rhfa_daq.record.entries import Scan
from rhfa_daq.rig.sensors import SensorMap, scan_channels
from rhfa_daq.settings.rig import Rig
from rhfa_drivers.errors import NoReply
from rhfa_drivers.roles import Flag, Reading, Scanner

_POLL_S = 0.1
_GRACE_S = 2.0
_SENSOR_TROUBLES: dict[int, str] = {
    Flag.OVERLOAD: "is open or overloaded",
    Flag.UNDER_RANGE: "is below its range",
    Flag.OVER_RANGE: "is above its range",
    Flag.SENSOR_FAULT: "is faulty, or far cooler than the others on its radius",
    Flag.FROZEN: "is frozen while its neighbours move",
}


class Sweeps:
    def __init__(self, bench: Bench, rig: Rig) -> None:
        self._bench = bench
        self._map = SensorMap(rig)
        self._channels = scan_channels(rig)
        self._scanners: dict[str, Scanner] = {key: bench.instruments[key] for key in self._channels}
        self._expected_s: dict[str, float | None] = {}
        self._started_s = 0.0
        self._channel_numbers = {name: s.channel for name, s in rig.sensors.named().items()}
        self._lost: set[str] = set()

    def start(self) -> None:
        self._expected_s = {key: self._bench.ask(key, s.start) for key, s in self._scanners.items()}
        self._started_s = self._bench.clock.now()

    def finish(self, scan: Scan, meanwhile: Chore) -> None:
        sweeps = {}
        for key, channels in self._channels.items():
            sweeps[key] = self._collect(key, meanwhile) or {
                c.number: self._bench.gap(key) for c in channels
            }
        for name, reading in self._map.convert(sweeps).items():
            scan.put(name, reading)

    def report_gaps(self, scan: Scan) -> None:
        """Warns of each sensor that has failed although its scanner answers."""
        for name in self._lost - scan.flags.keys():
            self._lost.remove(name)
            self._bench.clear(name, f"{name} reads again.")
        for name, flag in scan.flags.items():
            if flag in _SENSOR_TROUBLES and name in self._channel_numbers:
                self._lost.add(name)
                text = f"{name} (channel {self._channel_numbers[name]}) {_SENSOR_TROUBLES[flag]}."
                self._bench.warn(name, "sensor", f"{text} Its readings are recorded as gaps.")

    def _collect(self, key: str, meanwhile: Chore) -> dict[int, Reading] | None:
        bench, scanner, expected_s = self._bench, self._scanners[key], self._expected_s[key]
        if expected_s is None:
            return None
        now_s = bench.wait_until(self._started_s + expected_s, meanwhile)
        while (ready := bench.ask(key, scanner.ready)) is False:
            if now_s > self._started_s + 2 * expected_s + _GRACE_S:
                bench.fail(key, NoReply("its sweep did not end"))
                return None
            now_s = bench.wait_until(now_s + _POLL_S, meanwhile)
        return bench.ask(key, scanner.fetch) if ready else None

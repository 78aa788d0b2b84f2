"""Settings for short campaigns, and an engine on the twin that a test can watch scan by scan."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass, field

import tomlkit

from rhfa_daq.kinds import build_engine
from rhfa_daq.record import Event, Point, read_status
from rhfa_daq.record.entries import Scan
from rhfa_daq.record.requests import Request
from rhfa_daq.settings import parse_campaign, parse_rig
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import simulate

# One level and four points in about two hours of the rig.
SHORT = {
    "sequence": {"gases": ["N2"], "levels_c": [300], "flows_l_h": [6, 5.4], "repeats": 2},
    "gas_change": {"cycles": 2},
    "cooling": {"deadline_h": 0},
}
# The same in under an hour, for tests that do not look at the result.
QUICK = SHORT | {
    "sequence": SHORT["sequence"] | {"levels_c": [100], "point_s": 40},
    "gas_change": {"cycles": 1},
    "heating": {"overdrive": False},
    "steady": {
        "window_s": 240,
        "temperature_k": 30,
        "heat_flow_percent": 200,
        "imbalance_percent": 20,
        "flow_settle_s": 60,
    },
}


def edited(name, *changes, files=standard_files):
    """The text of `rhfa init`'s file, with nested dictionaries of keys merged into it."""

    def merge(table, change):
        for key, value in change.items():
            if isinstance(value, dict) and key in table:
                merge(table[key], value)
            else:
                table[key] = value

    document = tomlkit.parse(files()[name])
    for change in changes:
        merge(document, change or {})
    return tomlkit.dumps(document)


def write_settings(folder, campaign=None, rig=None, base=SHORT):
    """The arguments `CAMPAIGN --rig RIG` for a short campaign."""
    (folder / "campaign.toml").write_text(edited("campaign.toml", base, campaign), encoding="utf-8")
    (folder / "rig.toml").write_text(edited("rig.toml", rig), encoding="utf-8")
    return [folder / "campaign.toml", "--rig", folder / "rig.toml"]


def spawn(*arguments, **options):
    """`rhfa` as a real process. The caller ends it."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = [sys.executable, "-m", "rhfa_daq", *map(str, arguments)]
    return subprocess.Popen(command, **quiet | options)


def wait_for(run, condition, timeout_s=120):
    """The run's status, once `condition` holds of it."""
    deadline, status = time.monotonic() + timeout_s, None
    while time.monotonic() < deadline:
        if (run / "journal.sqlite").exists() or (run / "run.h5").exists():
            status = read_status(run)
            if condition(status):
                return status
        time.sleep(0.02)
    raise AssertionError(f"the run did not get there: {status}")


@dataclass
class Rehearsal:
    """The real drivers and engine on the twin, recording into lists.

    Each of `watchers` is called with the rehearsal after every scan, and may `send` requests.
    """

    campaign_changes: dict | None = None
    rig_changes: dict | None = None
    faults: tuple = ()
    seed: int = 0
    twin_changes: dict = field(default_factory=dict)
    base: dict = field(default_factory=lambda: SHORT)

    def __post_init__(self):
        self.campaign = parse_campaign(
            edited("campaign.toml", self.base, self.campaign_changes), ""
        )
        self.rig = parse_rig(edited("rig.toml", self.rig_changes), "")
        self.sim = simulate(
            self.rig, self.campaign, seed=self.seed, faults=self.faults, **self.twin_changes
        )
        self.scans, self.events, self.points, self.watchers = [], [], [], []
        self.phase = ""
        self._requests, self._snapshot, self._checkpoint = [], None, None

    @property
    def twin(self):
        return self.sim.twin

    @property
    def now(self):
        return self.sim.clock.now()

    @property
    def live(self):
        return self._snapshot()["live"]

    @property
    def state(self):
        return self.engine.standing.state

    @property
    def gas_phase(self):
        return self._snapshot()["checkpoint"]["apparatus"]["gas"]["goal"]["phase"]

    def logged(self, kind):
        return [event for event in self.events if event.kind == kind]

    def send(self, action, **arguments):
        self._requests.append(Request(action, arguments, f"ticket-{self.now}-{action}"))

    def when(self, condition, action):
        """Does `action(self)` once, after the first scan at which `condition(self)` holds."""

        def watch(_):
            if condition(self):
                self.watchers.remove(watch)
                action(self)

        self.watchers.append(watch)
        return self

    def run(self, manual=False):
        """Runs an engine to its end. A second call resumes."""
        self.engine = build_engine(
            self.rig,
            self.campaign,
            open_port=self.sim.open_port,
            clock=self.sim.clock,
            inbox=self,
            ledger=self,
            checkpoint=self._checkpoint,
        )
        self.engine.run(manual=manual)
        self._checkpoint = json.loads(json.dumps(self._snapshot()["checkpoint"]))
        crashes = [e.text for e in self.logged("trip") if e.data["interlock"] == "program-error"]
        assert self.expect_crash or not crashes, crashes
        return self

    expect_crash = False
    patience_h = 20

    def saved(self):
        """What a commit would hold now, for `restart_from`."""
        return json.dumps({"checkpoint": self._snapshot()["checkpoint"], "sim": self.sim.state()})

    def restart_from(self, saved):
        saved = json.loads(saved)
        self._checkpoint = saved["checkpoint"]
        self.sim.restore(saved["sim"])
        return self

    # The engine's inbox and ledger.

    def wait(self, seconds, idle):
        requests, self._requests = self._requests, []
        if seconds and not requests:
            self.sim.clock.sleep(seconds)
        return requests

    def add(self, entry):
        {Scan: self.scans, Event: self.events, Point: self.points}[type(entry)].append(entry)
        if isinstance(entry, Event) and entry.kind == "phase":
            self.phase = entry.data["phase"]

    def settle(self, snapshot, urgent):
        self._snapshot = snapshot
        assert self.now < self.patience_h * 3600, "the run does not end"
        for watcher in [] if urgent else list(self.watchers):
            watcher(self)

"""A short flash campaign, as files and as a rehearsal on the twin."""

from dataclasses import dataclass, field

from rhfa_daq.record import Shot
from rhfa_daq.settings import parse_campaign, parse_rig
from rhfa_daq.settings.flash_templates import flash_files
from rhfa_daq.simulation import simulate
from tests.daq.support import Rehearsal, edited

SHORT = {
    "sequence": {"gases": ["N2"], "levels_c": [200], "shots": 3, "max_rate_k_min": 60},
    "gas_change": {"cycles": 1, "leak_test_s": 30, "max_leak_mbar_h": 10},
    "steady": {"window_s": 120, "temperature_k": 5, "baseline_percent": 2},
    "record": {"samples": 1000},
    "cooling": {"deadline_h": 0},
}

QUICK_RIG = {"scan_interval_s": 10, "gas_system": {"chamber_volume_l": 2}}


def texts(campaign=None, rig=None, base=SHORT):
    """A rig change of `"heater": None` removes the furnace's controller."""
    rig = dict(rig or {})
    by_hand = rig.get("heater", {}) is None and not rig.pop("heater")
    rig_text = edited("rig.toml", QUICK_RIG, rig, files=flash_files)
    if by_hand:
        tables = rig_text.split("\n\n")
        rig_text = "\n\n".join(table for table in tables if not table.startswith("[heater]"))
    return edited("campaign.toml", base, campaign, files=flash_files), rig_text


def write_settings(folder, campaign=None, rig=None, base=SHORT):
    for name, text in zip(("campaign.toml", "rig.toml"), texts(campaign, rig, base), strict=True):
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / "campaign.toml", "--rig", folder / "rig.toml"]


@dataclass
class FlashRehearsal(Rehearsal):
    shots: list = field(default_factory=list)

    def __post_init__(self):
        campaign, rig = texts(self.campaign_changes, self.rig_changes)
        self.campaign, self.rig = parse_campaign(campaign, ""), parse_rig(rig, "")
        self.sim = simulate(
            self.rig, self.campaign, seed=self.seed, faults=self.faults, **self.twin_changes
        )
        self.scans, self.events, self.watchers = [], [], []
        self.phase = ""
        self._requests, self._snapshot, self._checkpoint = [], None, None

    def add(self, entry):
        if isinstance(entry, Shot):
            self.shots.append(entry)
        else:
            super().add(entry)

    @property
    def points(self):
        return self.shots

    @property
    def interlock(self):
        return self.logged("trip")[0].data["interlock"]

    @property
    def meter_armed(self):
        return self.sim.front("digitiser").busy_until() > 0

    @property
    def is_safe(self):
        relays = self.sim.front("valves").memory.closed
        return self.twin.power_w == 0 and not any(relays)

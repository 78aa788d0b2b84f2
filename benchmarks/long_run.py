"""The standard campaign beside one with its four gases ten times over. Needs Linux."""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.start_speed import RHFA, median_seconds
from rhfa_daq.hosting import Simulation, start_run
from rhfa_daq.hosting.clocks import Wall
from rhfa_daq.record import Event
from rhfa_daq.settings.files import SettingsText
from tests.daq.support import edited


def _yardstick_s() -> float:
    """A fixed piece of work. A shared computer's speed drifts by more than the effect sought."""
    start = time.process_time()
    json.loads(json.dumps([{"n": n, "text": f"{n / 7:.8E}"} for n in range(300)]))
    return time.process_time() - start


def _engine(times: int, folder: Path) -> None:
    """Prints its figures when the campaign is complete, and times `status` while it is live."""
    campaign = edited("campaign.toml", {"sequence": {"gases": ["Kr", "Ar", "N2", "He"] * times}})
    start, scans, rig_s, yardsticks_s = [0.0], [0], [0.0], []
    # Commits and appends come as at 1000 times real time. By the true wall clock, the standard
    # campaign would end before its first append, and be spared that work and memory.
    wall = Wall(monotonic=lambda: rig_s[0] / 1000, utc=lambda: rig_s[0] / 1000)

    def listen(entry) -> None:
        if not isinstance(entry, Event):
            scans[0], rig_s[0] = scans[0] + 1, entry.time_s
            if scans[0] % 50 == 0:
                yardsticks_s.append(_yardstick_s())
        elif entry.kind == "start":
            start[0] = time.process_time()
        elif entry.kind == "finish":
            scan_s = (time.process_time() - start[0] - sum(yardsticks_s)) / scans[0]
            figures = {
                "scans": scans[0],
                "CPU µs a scan": scan_s * 1e6,
                "yardsticks a scan": scan_s / statistics.mean(yardsticks_s),
                "peak memory, MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
            }
            status = median_seconds({"live status, s": [*RHFA, "status", folder]})
            print(json.dumps(figures | status), flush=True)

    files = SettingsText(campaign, "campaign"), SettingsText(edited("rig.toml"), "rig")
    start_run(*files, folder, simulation=Simulation(), listeners=[listen], wall=wall)


def main() -> None:
    figures = []
    with tempfile.TemporaryDirectory() as scratch:
        for times in ("1", "10"):
            folder = Path(scratch) / times
            command = [sys.executable, "-m", "benchmarks.long_run", times, folder]
            figures.append(json.loads(subprocess.check_output(command)))
            if (folder / "journal.sqlite").exists():
                sys.exit("The run did not end as run.h5 alone.")
            figures[-1] |= median_seconds({"finished status, s": [*RHFA, "status", folder]})
    print(f"{'':20} {'standard':>10} {'ten times':>10}  ratio")
    for name, one in figures[0].items():
        print(f"{name:20} {one:10.6g} {figures[1][name]:10.6g}  {figures[1][name] / one:.2f}")


if __name__ == "__main__":
    _engine(int(sys.argv[1]), Path(sys.argv[2])) if sys.argv[1:] else main()

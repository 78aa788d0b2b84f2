"""The standard campaign through drivers, engine and journal: its speed, and its file's size."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from rhfa_daq.record import open_run
from rhfa_simulators.twin import Twin, TwinSpec
from tests.daq.support import write_settings


def _twin_alone_s(rig_s: float) -> float:
    twin = Twin(TwinSpec(gas="N2"), 0)
    twin.set_power(100.0)
    start = time.perf_counter()
    for _ in range(round(rig_s / 10)):
        twin.advance(10.0)
        twin.read("sample_1_k")
    return time.perf_counter() - start


def _csv_bytes_a_scan(run) -> float:
    """The numbers alone, each as Python prints it, which is how PyMeasure writes them."""
    scans = run.scans()
    columns = [scans.time_s, *scans.values.values()]
    return sum(len(repr(x)) + 1 for column in columns for x in column.tolist()) / len(scans.time_s)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = write_settings(folder, base={})
        command = [sys.executable, "-m", "rhfa_daq", "run", *files, "--out", folder / "run"]
        start = time.perf_counter()
        subprocess.run([*command, "--simulate", "--json"], check=True, capture_output=True)
        wall_s = time.perf_counter() - start
        run = open_run(folder / "run")
        status = run.status()
        print(
            f"{status.time_s / 3600:.1f} h and {status.scans} scans in {wall_s:.1f} s, as a whole "
            f"process with run.h5 and the report: {status.time_s / wall_s:,.0f} times real time"
        )
        print(f"  the twin alone: {status.time_s / _twin_alone_s(status.time_s):,.0f} times")
        print(
            f"run.h5 with {len(run.channels)} channels and all wire traffic: "
            f"{run.record.stat().st_size / status.scans:.0f} bytes a scan"
        )
        print(f"  the numbers alone as CSV: {_csv_bytes_a_scan(run):.0f} bytes a scan")


if __name__ == "__main__":
    main()

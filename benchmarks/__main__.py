"""Runs the benchmarks, each in a process of its own: `python -m benchmarks [NAME ...]`."""

import os
import subprocess
import sys
import time

SPEED = ["campaign_speed", "recording_speed", "query_speed", "start_speed", "long_run"]
SPEED += ["window_speed", "flash_speed"]
# These take minutes each.
STATISTICS = ["steady_verdicts", "coverage", "flash_accuracy", "rig_hours", "kills", "fault_sweep"]
GROUPS = {"speed": SPEED, "all": SPEED + STATISTICS}


def main() -> None:
    names = [name for word in sys.argv[1:] or ["all"] for name in GROUPS.get(word, [word])]
    if unknown := set(names) - set(GROUPS["all"]):
        sys.exit(
            f"No benchmark {unknown.pop()}. Choose from {', '.join([*GROUPS, *GROUPS['all']])}."
        )
    environment = {"OPENBLAS_NUM_THREADS": "1", "QT_QPA_PLATFORM": "offscreen"} | os.environ.copy()
    failed = []
    for name in names:
        print(f"\n== {name}", flush=True)
        start = time.monotonic()
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], env=environment):
            failed.append(name)
        print(f"({time.monotonic() - start:.0f} s)")
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


main()

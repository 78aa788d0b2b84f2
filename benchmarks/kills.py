"""Kills the standard campaign at 50 random moments, and resumes it each time."""

import random
import tempfile
import time
from pathlib import Path

import numpy as np

from rhfa_daq.hosting import replay_run
from rhfa_daq.record import open_run, read_status
from rhfa_daq.results import evaluate
from tests.daq.engine.test_standard_campaign import TABLE_XXIII
from tests.daq.support import spawn, wait_for, write_settings

KILLS = 50
SPEED = 3000  # so that a commit covers minutes of the rig, and kills meet every phase


def main() -> None:
    chance, lost, phases, killed = random.Random(0), 0, set(), 0
    with tempfile.TemporaryDirectory() as scratch:
        run = Path(scratch) / "run"
        command = ["run", *write_settings(Path(scratch), base={}), "--out", run, "--simulate"]
        for number in range(KILLS):
            engine = spawn(*command, "--speed", SPEED)
            try:
                wait_for(run, lambda status: status.engine_alive)
                # One kill in five comes while the engine is still recovering from the last.
                if number % 5 < 4:
                    until_s = read_status(run).time_s + chance.uniform(0, 6000)
                    wait_for(run, lambda status, until_s=until_s: status.time_s > until_s)
                time.sleep(chance.uniform(0, 0.5))
                shown = read_status(run)
                last = open_run(run).scans(max(shown.scans - 1, 0), shown.scans).time_s
            finally:
                engine.kill()
                engine.wait()
            kept = open_run(run).scans(max(shown.scans - 1, 0), shown.scans).time_s
            lost += not np.array_equal(kept, last)
            killed += read_status(run).state == "interrupted"
            phases.add(shown.view.get("phase"))
            command = ["resume", run]
        spawn(*command).wait()
        status, points = read_status(run), open_run(run).points()
        print(f"{killed} kills, in the phases {', '.join(sorted(filter(None, phases)))}")
        print(f"kills that lost a scan which status had reported: {lost}")
        distinct = len({(point.step, point.flow_index, point.repeat) for point in points})
        flagged = sum(bool(point.flags) for point in points)
        print(f"{status.state} after {status.elapsed_s / 3600:.0f} h:", end=" ")
        print(f"{len(points)} points, {distinct} distinct, {flagged} flagged")
        results = evaluate(run)
        for gas, published in TABLE_XXIII.items():
            error = results.curve(gas).at(673.15).x / published - 1
            print(f"{gas} at 400 °C: {error:+.2%} from the thesis")
        print("replay:", replay_run(run).divergence or "identical")


if __name__ == "__main__":
    main()

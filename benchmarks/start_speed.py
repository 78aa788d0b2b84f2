"""`rhfa --help` and `rhfa status` as whole processes, beside importing QCoDeS."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

RHFA = [sys.executable, "-m", "rhfa_daq"]
_STORED_RUN = Path(__file__).parents[1] / "tests" / "data" / "format-1" / "radial"


def median_seconds(commands: dict[str, list], rounds: int = 11) -> dict[str, float]:
    """A command that fails is left out."""
    times: dict[str, list[float]] = {}
    for _ in range(rounds):
        for name, command in commands.items():
            start = time.perf_counter()
            if not subprocess.run(command, capture_output=True).returncode:
                times.setdefault(name, []).append(time.perf_counter() - start)
    return {name: statistics.median(found) for name, found in times.items()}


def main() -> None:
    commands = {
        "rhfa --help": [*RHFA, "--help"],
        "rhfa status, finished run": [*RHFA, "status", _STORED_RUN],
        "import qcodes": [sys.executable, "-c", "import qcodes"],
    }
    times = median_seconds(commands)
    for name in commands:
        print(f"{name:28} {times[name]:.2f} s" if name in times else f"{name:28} failed")


if __name__ == "__main__":
    main()

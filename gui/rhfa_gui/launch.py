"""The `rhfa-gui` command."""

import argparse
import sys
from pathlib import Path

from rhfa_analysis import InputError
from rhfa_daq.record.folder import locate
from rhfa_gui.system import obstacle


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="rhfa-gui", description="Set up, watch and steer a run.")
    parser.add_argument("run", nargs="?", type=Path, metavar="RUN", help="a run's folder or run.h5")
    run = parser.parse_args(arguments).run
    if run is not None:
        try:
            locate(run)
        except InputError as error:
            parser.exit(2, f"Error: {error}\n")
    if reason := obstacle():
        parser.exit(1, f"Error: {reason}\n")

    from rhfa_gui.application import show_window

    sys.exit(show_window(run))

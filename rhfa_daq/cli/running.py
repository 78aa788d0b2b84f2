"""How the commands that run an engine, or ask after one, speak of it."""

import math
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import print_json, warn
from rhfa_daq.record import Event, Status, read_status
from rhfa_daq.record.entries import Scan

_QUIET_KINDS = ("point", "shot", "gas")


def _a_speed(speed: float | None) -> float | None:
    if speed is not None and not 0 < speed < math.inf:
        raise typer.BadParameter("give a number above 0")
    return speed


SpeedOption = Annotated[
    float | None,
    typer.Option(callback=_a_speed, help="Times real time. Default: as fast as possible."),
]
RunArgument = Annotated[Path, typer.Argument(metavar="RUN", help="A run folder, or its run.h5.")]


def show_progress(entry: Scan | Event) -> None:
    if isinstance(entry, Event) and (entry.kind not in _QUIET_KINDS or entry.severity != "info"):
        mark = {"info": "", "warning": "Warning: ", "alarm": "ALARM: "}[entry.severity]
        with suppress(OSError, ValueError):  # a closed terminal must not end the run
            print(f"{entry.time_s / 3600:7.2f} h  {mark}{entry.text}", file=sys.stderr, flush=True)


def print_status(status: Status, as_json: bool) -> None:
    if as_json:
        print_json(asdict(status))
        return
    marks = ["simulated"] * status.simulated + ["cooling"] * status.cooling
    print(
        status.state.capitalize() + (f" ({', '.join(marks)})" if marks else "") + ".", status.reason
    )
    total = status.view.get("points_total", "?")
    print(
        f"{status.points} of {total} points, {status.scans} scans, {status.elapsed_s / 3600:.1f} h."
    )
    if status.state in ("running", "paused") and not status.cooling and status.view:
        left_s = status.view.get("time_left_s")
        print(status.view["activity"] + (f". About {left_s / 3600:.1f} h left." if left_s else "."))
    for warning in status.view.get("warnings", ()) if status.engine_alive else ():
        print(f"Warning: {warning}")


def end_with_status(run: Path, as_json: bool, *, with_results: bool = False) -> None:
    """After an engine has ended in this process."""
    try:
        status = read_status(run)
    except InputError as error:  # it is the disk that has failed, not the user
        warn(str(error))
        raise typer.Exit(1) from None
    print_status(status, as_json)
    if with_results and not as_json and status.state == "finished":
        _print_results(run)
    raise typer.Exit(0 if status.state in ("finished", "stopped") else 1)


def _print_results(run: Path) -> None:
    from rhfa_daq.cli.fit_output import print_fits, summarise
    from rhfa_daq.record import open_run
    from rhfa_daq.results import evaluate

    stored = open_run(run)
    try:
        if stored.kind == "radial":
            results = evaluate(stored)
            summary = summarise(run, results.fits, [], results.warnings)
            print_fits(summary)
            for warning in summary["warnings"]:
                warn(warning)
    except InputError as error:  # too few levels for a curve is no failure of the run
        warn(str(error))
    if stored.kind == "flash":
        print(f"`rhfa flash {run}` lists the shots and their means.")
    print(f"The report is {stored.folder / 'report.html'}")

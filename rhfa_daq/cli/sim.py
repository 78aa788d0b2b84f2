"""`rhfa sim`: the simulators, served to any client on this computer."""

import os
import signal
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import print_json
from rhfa_daq.simulation import FAULTS, parse_fault

commands = typer.Typer()


@commands.command()
def sim(
    write_rig: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a rig file that points at them.")
    ] = None,
    rig: Annotated[
        Path | None, typer.Option(metavar="RIG", help="The rig; with --from, the run's own.")
    ] = None,
    campaign: Annotated[
        Path | None, typer.Option(metavar="CAMPAIGN", help="Take the sample from here, not b1.")
    ] = None,
    from_run: Annotated[
        Path | None,
        typer.Option("--from", metavar="RUN", help="Answer with this run's recorded readings."),
    ] = None,
    pty: Annotated[
        bool, typer.Option("--pty", help="Put the serial instruments on pseudo-terminals.")
    ] = False,
    speed: Annotated[float, typer.Option(help="Simulated seconds in each real one.")] = 1.0,
    seed: Annotated[int, typer.Option(help="Seed of the sensors' noise.")] = 0,
    fault: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME@SECONDS", help=f"Repeatable. One of {', '.join(FAULTS)}."),
    ] = None,
    _json: Annotated[bool, typer.Option("--json", hidden=True)] = True,
) -> None:
    """Serve the simulators on 127.0.0.1 until Ctrl-C. Prints one line of JSON once ready."""
    from rhfa_daq.settings import load_campaign
    from rhfa_daq.settings.files import read_settings_text
    from rhfa_daq.simulation.serving import WRITTEN_MARK, ServedRig, prepare

    faults = [parse_fault(text) for text in fault or ()]
    rig_toml = read_settings_text(rig) if rig else None
    if write_rig:
        _check_target(write_rig, rig, WRITTEN_MARK)
    sample = load_campaign(campaign) if campaign else None
    prepared = prepare(rig_toml, str(rig), sample, from_run, seed, faults)
    with closing(ServedRig(*prepared, pty, speed)) as served:
        if write_rig:
            _write_whole(write_rig, served.rig_toml)
        signals = (signal.SIGINT, signal.SIGTERM)
        before = [signal.signal(number, lambda *_: served.stop()) for number in signals]
        try:
            print_json({"instruments": served.instruments})
            served.run()
        finally:
            for number, handler in zip(signals, before, strict=True):
                signal.signal(number, handler)


def _check_target(target: Path, source: Path | None, mark: str) -> None:
    """Only an empty file, or one that this command wrote, may be replaced."""
    if not target.exists():
        return
    if source and target.samefile(source):
        raise InputError(f"--write-rig {target}: this is the rig file itself. Name a new file.")
    if target.is_file():
        with target.open(encoding="utf-8", errors="replace") as file:
            if file.read(len(mark)) in ("", mark):
                return
    raise InputError(
        f"--write-rig {target}: it exists, and `rhfa sim` did not write it. Name a new file."
    )


def _write_whole(target: Path, text: str) -> None:
    """A script that waits for the file never sees half of it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
    partial.write_text(text, encoding="utf-8")
    partial.replace(target)

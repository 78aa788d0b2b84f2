"""The commands that watch a run and send its engine requests, from any process."""

import time
from pathlib import Path
from typing import Annotated

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, warn
from rhfa_daq.cli.running import (
    RunArgument,
    SpeedOption,
    end_with_status,
    print_status,
    show_progress,
)
from rhfa_daq.record import Status, read_status, send_request
from rhfa_daq.record.requests import ENGINE_IS_ENDING

commands = typer.Typer()

_ANSWER_S = 30.0


def _ask(run: Path, action: str, **arguments: object) -> tuple[Status, str | None]:
    """The status once the engine has answered, and the answer. None if the engine ended first."""
    ticket = send_request(run, action, **arguments)
    deadline = time.monotonic() + _ANSWER_S
    while True:
        status = read_status(run)
        answer = status.view.get("answers", {}).get(ticket)
        if answer is not None or not status.engine_alive:
            return status, answer
        if time.monotonic() > deadline:
            warn(f"The engine has not confirmed {action!r} in {_ANSWER_S:g} s. Look at the rig.")
            raise typer.Exit(1)
        time.sleep(0.05)


def _order(run: Path, action: str, **arguments: object) -> Status:
    status, answer = _ask(run, action, **arguments)
    if answer != "":
        raise InputError(f"{run}: {action} was declined. {answer or 'The engine has ended.'}")
    return status


@commands.command()
def status(run: RunArgument, as_json: JsonFlag = False) -> None:
    """Show how a live, crashed or finished run stands."""
    print_status(read_status(run), as_json)


@commands.command()
def pause(run: RunArgument, as_json: JsonFlag = False) -> None:
    """Hold temperature, flows and pressure, and take no points."""
    print_status(_order(run, "pause"), as_json)


@commands.command()
def resume(
    run: RunArgument,
    speed: SpeedOption = None,
    rig: Annotated[
        Path | None, typer.Option("--rig", metavar="RIG", help="Take addresses from this file.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Continue a paused run, or restart the engine of an unfinished one."""
    now = read_status(run)
    if now.engine_alive and now.state == "running":
        raise InputError(
            f"{run}: an engine is running this run already. There is nothing to resume."
        )
    if now.engine_alive and rig:
        raise InputError(
            f"--rig: the engine of {run} is still at work with the old addresses. End it with "
            "`rhfa stop`, twice if the rig is warm, and then resume."
        )
    if now.engine_alive:
        now, answer = _ask(run, "resume")
        if answer == "":
            print_status(now, as_json)
            return
        if answer not in (None, ENGINE_IS_ENDING):
            raise InputError(f"{run}: resume was declined. {answer}")
        while read_status(run).engine_alive:
            time.sleep(0.1)
    from rhfa_daq.hosting import resume_run

    resume_run(run, rig_path=rig, speed=speed, listeners=[show_progress])
    end_with_status(run, as_json, with_results=True)


@commands.command()
def stop(run: RunArgument, as_json: JsonFlag = False) -> None:
    """Make the rig safe. A second stop ends the wait for cooling."""
    from rhfa_daq.record.folder import journal_of, locate

    now = read_status(run)
    if now.engine_alive:
        now, _ = _ask(run, "stop")
    elif journal_of(locate(run)[1]):
        from rhfa_daq.hosting import recover_run

        recover_run(run)
        now = read_status(run)
    print_status(now, as_json)


@commands.command("set")
def set_by_hand(
    run: RunArgument,
    level_c: Annotated[float | None, typer.Option(help="Heat to this level.")] = None,
    heater_off: Annotated[bool, typer.Option("--heater-off", help="Stop heating.")] = False,
    flow_l_h: Annotated[float | None, typer.Option(help="The metering flow.")] = None,
    gas: Annotated[str | None, typer.Option(help="Change to this gas.")] = None,
    pressure_mbar: Annotated[float, typer.Option(help="The pressure for --gas.")] = 1000.0,
    valve: Annotated[str | None, typer.Option(help="Pulse `pump` or a gas's valve.")] = None,
    pulse_s: Annotated[float, typer.Option(help="The time for --valve.")] = 0.5,
    note: Annotated[str | None, typer.Option(help="Add a note to the log; needs no pause.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Work a paused rig by hand, under the interlocks."""
    orders: list[tuple[bool, str, dict[str, object]]] = [
        (note is not None, "note", {"text": note}),
        (flow_l_h is not None, "flow", {"flow_l_h": flow_l_h}),
        (valve is not None, "valve", {"name": valve, "seconds": pulse_s}),
        (gas is not None, "gas", {"gas": gas, "pressure_mbar": pressure_mbar}),
        (heater_off or level_c is not None, "heat", {"level_c": None if heater_off else level_c}),
    ]
    done = [_order(run, action, **arguments) for given, action, arguments in orders if given]
    if not done:
        raise InputError("Nothing to set. `rhfa set --help` lists what can be.")
    print_status(done[-1], as_json)


@commands.command()
def replay(run: RunArgument, as_json: JsonFlag = False) -> None:
    """Replay the recorded traffic through drivers and engine."""
    from rhfa_daq.hosting import replay_run

    outcome = replay_run(run)
    if as_json:
        print_json(
            {
                "identical": outcome.identical,
                "divergence": outcome.divergence,
                "scans": outcome.scans,
            }
        )
    else:
        print(outcome.divergence or f"The replay is identical over {outcome.scans} scans.")
    raise typer.Exit(0 if outcome.identical else 1)

"""`rhfa doctor`: the first thing to run on a new rig."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rhfa_daq.cli.console import JsonFlag, print_json

if TYPE_CHECKING:
    from rhfa_daq.rig.findings import Finding

commands = typer.Typer()


@commands.command()
def doctor(
    rig: Annotated[Path, typer.Option("--rig", metavar="RIG", help="The rig file.")],
    as_json: JsonFlag = False,
) -> None:
    """Identify and read each instrument, and name the likely cause of any failure.

    It changes no output: nothing heats, moves or opens.
    """
    from rhfa_daq.rig.doctor import diagnose
    from rhfa_daq.settings import load_rig

    findings = diagnose(load_rig(rig))
    failed = [finding.key for finding in findings if not finding.ok]
    if as_json:
        print_json({"ok": not failed, "instruments": [_as_data(finding) for finding in findings]})
    else:
        for finding in findings:
            _print(finding)
        print(f"Mend before a run: {', '.join(failed)}." if failed else "All instruments are well.")
    raise typer.Exit(1 if failed else 0)


def _as_data(finding: "Finding") -> dict[str, object]:
    readings = [reading._asdict() for reading in finding.readings]
    return asdict(finding) | {"readings": readings, "ok": finding.ok}


def _print(finding: "Finding") -> None:
    print(f"{finding.verdict.upper():<8}{finding.key}: {finding.model} at {finding.address}")
    answered = [f"answered: {finding.identity}"] if finding.identity else []
    for line in (*answered, *finding.readings, *finding.problems, *finding.notes):
        print(f"{'':<8}{line}")
    print()

"""Collects the commands, and turns bad input into one message and exit status 2."""

import io
import sys

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli import campaign, flash, operate, pores, results, rig, sim, steady

app = typer.Typer(
    help="Run a thermal conductivity laboratory and evaluate its data.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for group in (campaign, operate, rig, sim, results, steady, flash, pores):
    app.add_typer(group.commands)


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no λ
    try:
        app(arguments, prog_name="rhfa")
    except InputError as error:
        _refuse(str(error))
    except OSError as error:
        if error.filename is None:
            raise
        _refuse(f"{error.filename}: {error.strerror}. Check the path and its permissions.")


def _refuse(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)

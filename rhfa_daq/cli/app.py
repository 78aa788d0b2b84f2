"""Collects the commands, and turns bad input into one message and exit status 2."""

import io
import logging
import re
import sys
from itertools import pairwise
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from rhfa_analysis import InputError
from rhfa_daq.cli import campaign, flash, operate, pores, results, rig, sim, steady
from rhfa_daq.cli.console import warn


class _Commands(TyperGroup):
    """Names the cure for a decimal comma. The context's `obj` is the arguments as typed."""

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except typer.BadParameter as error:
            words = [word for argument in ctx.obj or () for word in argument.split("=", 1)]
            for option, value in pairwise(words):
                if error.param and option in error.param.opts and re.fullmatch(r"\d*,\d+", value):
                    raise InputError(
                        f"{option} {value}: write one number, with a decimal point and no comma."
                    ) from None
            raise


class _Warnings(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


_WARNINGS = _Warnings(logging.WARNING)

app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for group in (campaign, operate, rig, sim, results, steady, flash, pores):
    app.add_typer(group.commands)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"rhfa-daq {version('rhfa-daq')}")
        raise typer.Exit


@app.callback()
def _rhfa(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Run a thermal conductivity laboratory and evaluate its data."""


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no λ
    logging.getLogger("rhfa_daq").addHandler(_WARNINGS)
    try:
        app(arguments, prog_name="rhfa", obj=sys.argv[1:] if arguments is None else arguments)
    except InputError as error:
        _refuse(str(error))
    except FileExistsError as error:
        _refuse(f"{error.filename}: it exists already, and is left as it is. Name another path.")
    except OSError as error:
        if error.filename is None:
            raise
        _refuse(f"{error.filename}: {error.strerror}. Check the path and its permissions.")


def _refuse(message: str) -> None:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)

"""`rhfa steady`: when a channel in any logger's file became steady."""

from __future__ import annotations

import math
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rhfa_analysis import InputError
from rhfa_daq.cli.console import JsonFlag, print_json, warn
from rhfa_daq.cli.paths import is_run, require_new_picture

if TYPE_CHECKING:
    from rhfa_analysis.steady import JudgedLog

commands = typer.Typer()


class Rule(StrEnum):
    BOUND = "bound"
    BLOCKS = "blocks"


@commands.command()
def steady(
    log: Annotated[Path, typer.Argument(help="A logger's export, as text or a workbook.")],
    column: Annotated[str, typer.Option(help="The channel's heading, or its number from 1.")],
    tolerance: Annotated[float, typer.Option(help="In the column's own unit.")],
    window_s: Annotated[float, typer.Option(help="The least time to watch for.")],
    slowest_s: Annotated[
        float | None, typer.Option(help="The slowest time constant. [default: four windows]")
    ] = None,
    rule: Annotated[
        Rule, typer.Option(help="A bound on the drift, or the classic four block means.")
    ] = Rule.BOUND,
    plot: Annotated[Path | None, typer.Option(help="Draw into this new PNG, SVG or PDF.")] = None,
    time_column: Annotated[str | None, typer.Option(help="Its heading or number.")] = None,
    time_unit: Annotated[str | None, typer.Option(help="s, ms, min, h, d, hh:mm or mm:ss.")] = None,
    date_order: Annotated[str | None, typer.Option(help="dmy, mdy or ymd.")] = None,
    decimal: Annotated[str | None, typer.Option(help="The decimal mark: point or comma.")] = None,
    sheet: Annotated[str | None, typer.Option(help="A workbook's sheet.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say when a logged channel became steady, judged from the past alone."""
    import numpy as np

    from rhfa_analysis.steady import BlockRule, SteadyDetector, judge_log
    from rhfa_analysis.tables import read_table

    _require_positive({"--tolerance": tolerance, "--window-s": window_s, "--slowest-s": slowest_s})
    require_new_picture(plot)
    if is_run(log):
        raise InputError(
            f"{log} is a folder or an HDF5 file. Name a table; `rhfa export` writes a run's "
            "as scans.csv."
        )
    table = read_table(log, sheet=sheet, decimal=decimal, containing=[column])
    channel = table.column(column)
    clock = table.column(time_column) if time_column else table.time_column(beside=channel)
    times_s, values = table.elapsed_s(clock, time_unit, date_order), channel.numbers()
    gaps = int(np.isnan(values).sum())
    if gaps == len(table) and channel.is_text:
        raise InputError(f"{channel.place} holds no numbers. Choose another with --column.")
    judged = judge_log(
        times_s,
        values,
        SteadyDetector(tolerance, window_s, slowest_s)
        if rule is Rule.BOUND
        else BlockRule(tolerance, window_s),
    )
    if plot:
        from rhfa_analysis.steady.figure import save_figure

        save_figure(judged, channel.heading or f"Column {channel.number}", tolerance, plot)
    warnings = table.warnings + judged.warnings
    for warning in warnings:
        warn(warning)
    if as_json:
        read = {"column": channel.heading, "unit": channel.unit, "rows": len(table), "gaps": gaps}
        print_json(_answer(judged) | read | {"warnings": warnings})
    else:
        duration_s = judged.times_s[-1]
        print(f"Column {channel.title}: {len(table)} rows over {duration_s:.6g} s, {gaps} gaps.")
        print(_in_words(judged, tolerance))


def _require_positive(numbers: dict[str, float | None]) -> None:
    for option, number in numbers.items():
        if number is not None and not 1e-30 < number < 1e30:
            raise InputError(f"{option} must be a number above zero, not {number:g}.")


def _answer(judged: JudgedLog) -> dict[str, object]:
    time_s, verdict = judged.first_steady or (None, judged.last)
    return {
        "steady": verdict.steady,
        "steady_at_s": time_s,
        "value": verdict.value if verdict.steady else None,
        "drift": verdict.drift,
        "reason": verdict.reason,
        "time_left_s": verdict.time_left_s,
        "steady_at_end": judged.last.steady,
        "last_value": judged.last.value,
        "duration_s": judged.times_s[-1],
    }


def _in_words(judged: JudgedLog, tolerance: float) -> str:
    last = judged.last
    if first := judged.first_steady:
        time_s, verdict = first
        decimals = max(0, 1 - math.floor(math.log10(tolerance)))
        words = f"Steady at {time_s:.6g} s, at {verdict.value:.{decimals}f}: it {verdict.reason}."
        return words if last.steady else f"{words} At the end it {last.reason}."
    outlook = f" That may take another {last.time_left_s:.0f} s." if last.time_left_s else ""
    return f"Not steady: it {last.reason}.{outlook}"

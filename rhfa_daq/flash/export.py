"""A flash run's tables for `rhfa export`."""

from collections.abc import Iterable, Iterator
from typing import Any

from rhfa_daq.flash.results import ShotResult
from rhfa_daq.flash.shots import FlashRun, times_of
from rhfa_daq.record import Run

Row = dict[str, Any]

_SOURCES = ("noise", "thickness", "timing", "model")
_PLAIN = (str, float, int, bool)


def flash_tables(run: Run, corrections: object) -> dict[str, Iterable[Row]]:
    """Shots, means, the coefficients of a(T), and every recorded sample."""
    flash = FlashRun(run, corrections)
    results, sample = flash.results(), {"sample": flash.sample.name}
    tables = {
        "shots": [_shot(shot) for shot in results.shots],
        "means": results.mean_rows(),
        "coefficients": results.curve_rows(),
    }
    named: dict[str, Iterable[Row]] = {
        name: [sample | row for row in rows] for name, rows in tables.items()
    }
    return named | {"signals": _signals(flash)}


def _shot(shot: ShotResult) -> Row:
    facts = shot.as_json()
    return {
        **{key: value for key, value in facts.items() if isinstance(value, _PLAIN)},
        "biot": facts["parameters"].get("biot"),
        **{f"u_{source}_percent": facts["u_percent"].get(source) for source in _SOURCES},
        "warnings": " ".join(facts["warnings"]),
    }


def _signals(flash: FlashRun) -> Iterator[Row]:
    for number, shot in enumerate(flash.run.shots(), 1):
        for time_s, volts in zip(times_of(shot).tolist(), shot.volts.tolist(), strict=True):
            yield {"shot": number, "time_s": time_s, "detector_v": volts}

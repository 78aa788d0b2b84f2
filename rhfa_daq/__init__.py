"""Runs the laboratory: settings, engine, run folder, results and command line.

These names are all that a notebook needs; see docs/python-api.md.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rhfa_daq.record import open_run
    from rhfa_daq.report import write_report
    from rhfa_daq.results import Corrections, evaluate, export_run, fit_table

__all__ = ["Corrections", "evaluate", "export_run", "fit_table", "open_run", "write_report"]

_HOMES = {"open_run": "record", "write_report": "report"}


def __getattr__(name: str) -> object:
    # Every command imports this package, and most must not wait for scipy or matplotlib.
    if name in __all__:
        return getattr(import_module(f"{__name__}.{_HOMES.get(name, 'results')}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

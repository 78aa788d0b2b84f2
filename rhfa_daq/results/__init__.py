"""Results are derived: from a run's raw points to conductivities, budgets and checks."""

from rhfa_daq.results.checks import Check
from rhfa_daq.results.corrections import Corrections, load_corrections, save_corrections
from rhfa_daq.results.evaluation import Results, evaluate
from rhfa_daq.results.export import export_run
from rhfa_daq.results.fits import Difference, Fit, Span
from rhfa_daq.results.levels import EvaluatedPoint, Level
from rhfa_daq.results.tables import TableResults, fit_table

__all__ = [
    "Check",
    "Corrections",
    "Difference",
    "EvaluatedPoint",
    "Fit",
    "Level",
    "Results",
    "Span",
    "TableResults",
    "evaluate",
    "export_run",
    "fit_table",
    "load_corrections",
    "save_corrections",
]

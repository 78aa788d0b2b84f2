"""Conductivities from a user's table: means over spans, point values, or raw measurements."""

from rhfa_analysis.conductivity.table.options import TableOptions
from rhfa_analysis.conductivity.table.series import Measurements, Series, read_measurements

__all__ = ["Measurements", "Series", "TableOptions", "read_measurements"]

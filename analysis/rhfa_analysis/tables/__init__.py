"""The one reader of users' tables: text in any encoding, workbooks and loggers' exports.

numpy and the workbook library load on first use, so decoding a settings file stays quick.
"""

from rhfa_analysis.tables.cells import DecimalMark, parse_number
from rhfa_analysis.tables.column import Column
from rhfa_analysis.tables.grid import Grid, read_grid
from rhfa_analysis.tables.reading import read_table
from rhfa_analysis.tables.table import Table
from rhfa_analysis.tables.text import read_text
from rhfa_analysis.tables.units import Quantity, to_si

__all__ = [
    "Column",
    "DecimalMark",
    "Grid",
    "Quantity",
    "Table",
    "parse_number",
    "read_grid",
    "read_table",
    "read_text",
    "to_si",
]

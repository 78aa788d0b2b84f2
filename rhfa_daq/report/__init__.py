"""A run's report: one self-contained HTML file, with its figures beside it as SVG."""

from rhfa_daq.report.writer import write_report

__all__ = ["write_report"]

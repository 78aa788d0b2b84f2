"""The `rhfa` command. Each command imports what it needs only when it runs."""

from rhfa_daq.cli.app import main

__all__ = ["main"]

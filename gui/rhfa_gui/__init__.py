"""The window. Importing this package loads no Qt, so that a missing library can be explained."""

from rhfa_gui.launch import main

__all__ = ["main"]

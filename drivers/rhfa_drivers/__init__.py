"""Links and instrument drivers.

The roles are in `rhfa_drivers.roles` and the errors in `rhfa_drivers.errors`.
"""

from rhfa_drivers.driver import Driver, HeaterRating, Options, Setup, call
from rhfa_drivers.model import Model
from rhfa_drivers.registry import models

__all__ = ["Driver", "HeaterRating", "Model", "Options", "Setup", "call", "models"]

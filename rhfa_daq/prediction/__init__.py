"""Predictions from a run, and the warning about a step that departs from them."""

from rhfa_daq.prediction.watch import Measured, surprise

__all__ = ["Measured", "surprise"]

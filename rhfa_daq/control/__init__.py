"""Brings the sample to each level, holds it there, and says how long that will take."""

from rhfa_daq.control.forecasting import StepForecast, expected_bore_k, forecast
from rhfa_daq.control.observation import Observation
from rhfa_daq.control.power import PowerRegulator
from rhfa_daq.control.regulator import Regulator
from rhfa_daq.control.setpoint import SetpointRegulator

__all__ = [
    "Observation",
    "PowerRegulator",
    "Regulator",
    "SetpointRegulator",
    "StepForecast",
    "expected_bore_k",
    "forecast",
]

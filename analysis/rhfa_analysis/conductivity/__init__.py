"""From heat flows and temperatures to the true conductivity, with its uncertainty by the GUM."""

from rhfa_analysis.conductivity.curve import Curve
from rhfa_analysis.conductivity.fitting import TooFewSpans, fit_layers, fit_means
from rhfa_analysis.conductivity.law import DEFAULT_POWERS
from rhfa_analysis.conductivity.reduction import (
    Layer,
    Ring,
    cylinder_conductivity,
    plate_conductivity,
    sphere_conductivity,
    water_heat_flow,
)
from rhfa_analysis.conductivity.uncertainty import (
    Uncertain,
    budget,
    coverage_factor,
    rounded,
)

__all__ = [
    "DEFAULT_POWERS",
    "Curve",
    "Layer",
    "Ring",
    "TooFewSpans",
    "Uncertain",
    "budget",
    "coverage_factor",
    "cylinder_conductivity",
    "fit_layers",
    "fit_means",
    "plate_conductivity",
    "rounded",
    "sphere_conductivity",
    "water_heat_flow",
]

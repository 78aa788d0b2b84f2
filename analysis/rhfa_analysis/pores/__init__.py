"""Pore sizes, the gas in the pores, and the conductivity in another gas or at another pressure."""

from rhfa_analysis.pores.distribution import Distribution, porosity_from_densities
from rhfa_analysis.pores.exchange import MODELS, Known, estimate
from rhfa_analysis.pores.gas_conduction import (
    GAS_MODELS,
    Filling,
    baule_accommodation,
    kinetic_conductivity_w_mk,
    martin_accommodation,
)
from rhfa_analysis.pores.materials import MATERIALS, Material, built_in
from rhfa_analysis.pores.measurements import Reading, read_measurements
from rhfa_analysis.pores.porosimetry import IntrusionOptions, PoreSample, read_porosimetry
from rhfa_analysis.pores.prediction import Prediction, predict
from rhfa_analysis.pores.pressure import PressureFit, fit_pressure

__all__ = [
    "GAS_MODELS",
    "MATERIALS",
    "MODELS",
    "Distribution",
    "Filling",
    "IntrusionOptions",
    "Known",
    "Material",
    "PoreSample",
    "Prediction",
    "PressureFit",
    "Reading",
    "baule_accommodation",
    "built_in",
    "estimate",
    "fit_pressure",
    "kinetic_conductivity_w_mk",
    "martin_accommodation",
    "porosity_from_densities",
    "predict",
    "read_measurements",
    "read_porosimetry",
]

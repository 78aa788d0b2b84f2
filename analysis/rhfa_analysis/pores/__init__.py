"""Pore sizes, the gas in the pores, and the conductivity in another gas or at another pressure."""

from rhfa_analysis.pores.distribution import Distribution, porosity_from_densities
from rhfa_analysis.pores.exchange import Known
from rhfa_analysis.pores.gas_conduction import (
    Filling,
    baule_accommodation,
    martin_accommodation,
)
from rhfa_analysis.pores.materials import MATERIALS, Material, built_in
from rhfa_analysis.pores.porosimetry import IntrusionOptions, PoreSample, read_porosimetry
from rhfa_analysis.pores.prediction import Prediction, predict
from rhfa_analysis.pores.pressure import PressureFit, fit_pressure

__all__ = [
    "MATERIALS",
    "Distribution",
    "Filling",
    "IntrusionOptions",
    "Known",
    "Material",
    "PoreSample",
    "Prediction",
    "PressureFit",
    "baule_accommodation",
    "built_in",
    "fit_pressure",
    "martin_accommodation",
    "porosity_from_densities",
    "predict",
    "read_porosimetry",
]

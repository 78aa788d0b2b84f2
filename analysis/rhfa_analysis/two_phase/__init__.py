"""The conductivity of a solid with pores, from its two phases and the porosity."""

from rhfa_analysis.two_phase.catalogue import MODELS
from rhfa_analysis.two_phase.model import Constant, Model

__all__ = ["MODELS", "Constant", "Model"]

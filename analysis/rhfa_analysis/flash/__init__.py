"""Laser flash: thermal diffusivity from the rear face's rise after a pulse on the front."""

from rhfa_analysis.flash.evaluation import MODEL_NAMES, Evaluation, evaluate
from rhfa_analysis.flash.files import ShotFile, read_shot_file
from rhfa_analysis.flash.shot import Curve, Disc, Pulse
from rhfa_analysis.flash.summary import (
    Capacity,
    DiffusivityCurve,
    Mean,
    fit_diffusivity,
    means_by_temperature,
)

__all__ = [
    "MODEL_NAMES",
    "Capacity",
    "Curve",
    "DiffusivityCurve",
    "Disc",
    "Evaluation",
    "Mean",
    "Pulse",
    "ShotFile",
    "evaluate",
    "fit_diffusivity",
    "means_by_temperature",
    "read_shot_file",
]

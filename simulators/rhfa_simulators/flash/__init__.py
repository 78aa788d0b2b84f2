"""The laser flash rig: a finite-volume disc, the twin around it, and its digitiser."""

from rhfa_simulators.flash.disc import FlashedDisc
from rhfa_simulators.flash.rig import FlashSpec, FlashTwin

__all__ = ["FlashSpec", "FlashTwin", "FlashedDisc"]

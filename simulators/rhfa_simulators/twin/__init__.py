"""The physical twin of the radial heat flow apparatus, on which all its simulators sit."""

from rhfa_simulators.faults import TWIN_FAULTS as FAULTS
from rhfa_simulators.twin.chamber import Chamber
from rhfa_simulators.twin.materials import MATERIALS, Material
from rhfa_simulators.twin.rig import Twin
from rhfa_simulators.twin.spec import TwinSpec
from rhfa_simulators.twin.steady_state import SteadyState

__all__ = ["FAULTS", "MATERIALS", "Chamber", "Material", "SteadyState", "Twin", "TwinSpec"]

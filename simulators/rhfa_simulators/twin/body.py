"""Everything that stores heat, stepped together: rod, sample, powder and calorimeters."""

from functools import partial
from typing import Any, NamedTuple

from rhfa_simulators.twin.cylinder import Cylinder
from rhfa_simulators.twin.materials import Gas
from rhfa_simulators.twin.rod import Rod
from rhfa_simulators.twin.spec import TwinSpec
from rhfa_simulators.twin.steady_state import Profile
from rhfa_simulators.twin.water import Calorimeters, water_w_k

STEP_S = 10.0

_GAS_IN_PORES = 0.7  # the rest of the chamber's gas has the room's temperature
# The conductivity tables are built again when the gas has changed by more than this.
_PRESSURE_CHANGE, _FRACTION_CHANGE = 1e-3, 1e-4


class Surroundings(NamedTuple):
    """What acts on the body, as means over one step."""

    power_w: float
    flows_m3_s: list[float]
    coolers_m3_s: tuple[float, float]
    inlet_k: float
    room_k: float


class Body:
    def __init__(self, spec: TwinSpec) -> None:
        self._spec = spec
        self.cylinder = Cylinder(spec, spec.inlet_k)
        self.rod = Rod(spec, spec.inlet_k)
        self.calorimeters = Calorimeters(spec)
        self._gas, self._pressure_pa = {spec.gas: 1.0}, spec.pressure_pa
        self._cooler_j_m3k = water_w_k(1.0, spec.inlet_k)
        self.supplied_j = self.carried_j = 0.0
        # The nodes, then the three walls, then the three outlets: now, and a step ago.
        self.now_k = self.before_k = self._gather()

    @property
    def gas_k(self) -> float:
        """The temperature that the chamber's pressure follows."""
        in_pores = _GAS_IN_PORES / self.cylinder.pore_gas_k
        return 1 / (in_pores + (1 - _GAS_IN_PORES) / self._spec.room_k)

    def follow_gas(self, composition: dict[str, float], pressure_pa: float) -> None:
        changed = abs(pressure_pa - self._pressure_pa) > _PRESSURE_CHANGE * self._pressure_pa
        for name, share in composition.items():
            changed = changed or abs(share - self._gas.get(name, 0.0)) > _FRACTION_CHANGE
        if changed:
            self._set_gas(composition, pressure_pa)

    def step(self, acting: Surroundings) -> None:
        power_w, flows_m3_s, (top_m3_s, bottom_m3_s), inlet_k, room_k = acting
        cylinder, calorimeters = self.cylinder, self.calorimeters
        inflow = self.rod.begin_step(STEP_S, power_w, cylinder.temperatures_k[0])
        wall_for = partial(calorimeters.step, STEP_S, flows_m3_s, inlet_k, room_k)
        cylinder.step(STEP_S, inflow, wall_for)
        coolers_w_k = top_m3_s * self._cooler_j_m3k, bottom_m3_s * self._cooler_j_m3k
        cooled_w = self.rod.end_step(STEP_S, cylinder.temperatures_k[0], inlet_k, coolers_w_k)
        self.supplied_j += power_w * STEP_S
        self.carried_j += (cooled_w + calorimeters.carried_w) * STEP_S
        self.before_k, self.now_k = self.now_k, self._gather()

    def take_profile(self, profile: Profile, gas: str, pressure_pa: float) -> None:
        steady, cylinder = profile.summary(), self.cylinder
        self._set_gas({gas: 1.0}, pressure_pa)
        cylinder.temperatures_k = [profile.at(radius_m) for radius_m in cylinder.radii_m]
        self.rod.temperature_k = steady.rod_k
        self.rod.electrodes_k = [steady.electrode_k] * 2
        self.calorimeters.walls_k = [cylinder.temperatures_k[-1]] * 3
        self.calorimeters.outlets_k = [steady.outlet_k] * 3
        self.now_k = self.before_k = self._gather()

    def enthalpy_j(self, length_m: float) -> float:
        solids_j = self.cylinder.enthalpy_j_m() * length_m
        return solids_j + self.rod.enthalpy_j() + self.calorimeters.enthalpy_j()

    def state(self) -> dict[str, Any]:
        return {
            "now_k": list(self.now_k),
            "before_k": list(self.before_k),
            "rod_k": [self.rod.temperature_k, *self.rod.electrodes_k],
            "gas": [list(pair) for pair in self._gas.items()],
            "pressure_pa": self._pressure_pa,
            "energies_j": [self.supplied_j, self.carried_j],
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.now_k, self.before_k = list(state["now_k"]), list(state["before_k"])
        self.cylinder.temperatures_k = self.now_k[:-6]
        self.calorimeters.walls_k, self.calorimeters.outlets_k = self.now_k[-6:-3], self.now_k[-3:]
        self.rod.temperature_k, *self.rod.electrodes_k = state["rod_k"]
        self.supplied_j, self.carried_j = state["energies_j"]
        self._set_gas(dict(state["gas"]), state["pressure_pa"])

    def _set_gas(self, composition: dict[str, float], pressure_pa: float) -> None:
        self._gas, self._pressure_pa = composition, pressure_pa
        felt: Gas = {name: share for name, share in composition.items() if share > 1e-6}
        self.cylinder.set_gas(felt, pressure_pa)
        self.rod.set_gas(felt, pressure_pa)

    def _gather(self) -> list[float]:
        calorimeters = self.calorimeters
        return self.cylinder.temperatures_k + calorimeters.walls_k + calorimeters.outlets_k

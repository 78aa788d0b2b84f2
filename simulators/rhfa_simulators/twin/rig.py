"""The twin as the simulators and the tests see it: actuators, sensors, faults and the truth."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from rhfa_simulators.faults import TWIN_FAULTS as FAULTS
from rhfa_simulators.twin import sensors
from rhfa_simulators.twin.body import STEP_S, Body, Surroundings
from rhfa_simulators.twin.chamber import Chamber
from rhfa_simulators.twin.materials import Gas
from rhfa_simulators.twin.spec import L_H, TwinSpec
from rhfa_simulators.twin.steady_state import Profile, SteadyState
from rhfa_simulators.twin.supplies import Supplies
from rhfa_simulators.twin.water import CIRCUITS, METERING, heated_length_m

_WALLS, _OUTLETS = -6, -3  # where they start in the body's list of temperatures

Sensor = Callable[[], float]


class Twin:
    """It starts cold, with the water running and the throttles open.

    The heat equation is stepped every ten seconds with the mean power and flows of that time, and
    temperatures between the steps follow the last step's slope. So `advance` is nearly free for
    short times, and how it is sliced makes no difference. The gas valves are on `chamber`.
    """

    def __init__(self, spec: TwinSpec | None = None, seed: int = 0) -> None:
        self.spec = spec = spec or TwinSpec()
        self._body = Body(spec)
        self.chamber = Chamber(spec.chamber_volume_m3, spec.gas, spec.pressure_pa, self._body.gas_k)
        self._supplies = Supplies(spec)
        self._noise = sensors.Noise(seed, spec.noise)
        self._thermocouples = sensors.SampleThermocouples(
            spec, self._noise, lambda: (self.time_s, self._room_k)
        )
        self._nodes = [self._body.cylinder.node_at(radius_m) for radius_m in spec.radii_m]
        self._inner = min(self._nodes)
        self._length_m = heated_length_m(spec)
        self._start_j = self._body.enthalpy_j(self._length_m)
        self._steps = 0
        self._into_step_s = 0.0
        self._room_k = spec.room_k
        self._sensors = self._wire_sensors()

    @property
    def time_s(self) -> float:
        return self._steps * STEP_S + self._into_step_s

    def advance(self, seconds: float) -> None:
        if not 0 <= seconds < math.inf:
            raise ValueError(f"the twin cannot advance by {seconds} s")
        while self._into_step_s + seconds >= STEP_S:
            rest_s = STEP_S - self._into_step_s
            self.chamber.advance(rest_s)
            seconds = max(seconds - rest_s, 0.0)
            self._step()
        self._into_step_s += seconds
        self.chamber.advance(seconds)

    # Actuators

    def set_power(self, power_w: float) -> None:
        """What the supply offers; a broken rod takes none of it."""
        if not 0 <= power_w < math.inf:
            raise ValueError(f"the rod cannot take {power_w} W")
        self._supplies_now().offered_w = power_w

    def set_throttle(self, circuit: str, opening: float) -> None:
        """`lower`, `metering` or `upper`, from 0 (shut) to 1."""
        self._supplies_now().set_opening(CIRCUITS.index(circuit), opening)

    def set_drain(self, shut: bool) -> None:
        """The timed-volume vessel fills while its drain is shut."""
        self._supplies_now().vessel.drain_shut = shut

    # Sensors

    def read(self, name: str) -> float:
        """One noisy reading, in the unit that ends its name; NaN from an open thermocouple."""
        return self._sensors[name]()

    def sensor(self, name: str) -> Sensor:
        """`read` for one name, looked up once."""
        return self._sensors[name]

    @property
    def sensor_names(self) -> list[str]:
        return list(self._sensors)

    def level_switches(self) -> tuple[bool, bool]:
        """Whether the vessel's water has reached the lower and the upper switch."""
        return self._supplies_now().vessel.switches()

    # Faults

    def inject(self, fault: str) -> None:
        """One of `FAULTS`. Each further `open-thermocouple` breaks another."""
        if fault not in FAULTS:
            raise KeyError(fault)
        if fault in Chamber.FAULTS:
            self.chamber.inject(fault)
        elif fault == "open-thermocouple":
            self._thermocouples.break_one()
        elif fault == "frozen-channel":
            self._thermocouples.freeze_one(self.sample_k)
        elif fault == "control-thermocouple-detached":
            self._thermocouples.detach(self.time_s)
        else:
            self._supplies_now().set_fault(fault, present=True)

    def repair(self, fault: str) -> None:
        if fault not in FAULTS:
            raise KeyError(fault)
        self.chamber.repair(fault)
        self._thermocouples.repair(fault)
        self._supplies_now().set_fault(fault, present=False)

    # The truth, for tests

    @property
    def power_w(self) -> float:
        return self._supplies.power_w

    @property
    def rod_resistance_ohm(self) -> float:
        """Infinite once the rod has broken."""
        return math.inf if "heater-open" in self._supplies.faults else self.spec.rod_resistance_ohm

    @property
    def bore_k(self) -> float:
        return self._temperature_k(0)

    @property
    def level_k(self) -> float:
        """On the innermost thermocouple's radius."""
        return self._temperature_k(self._inner)

    @property
    def sample_k(self) -> list[float]:
        return [self._temperature_k(node) for node in self._nodes]

    @property
    def outlets_k(self) -> dict[str, float]:
        return {name: self._temperature_k(_OUTLETS + i) for i, name in enumerate(CIRCUITS)}

    @property
    def electrodes_k(self) -> list[float]:
        return list(self._body.rod.electrodes_k)

    @property
    def openings(self) -> dict[str, float]:
        return dict(zip(CIRCUITS, self._supplies.openings, strict=True))

    @property
    def flows_m3_s(self) -> dict[str, float]:
        return dict(zip(CIRCUITS, self._supplies.flows_m3_s, strict=True))

    @property
    def heat_flow_w(self) -> float:
        """What passes the innermost thermocouple's radius over the metering length."""
        return self._body.cylinder.flow_w_m(self._inner) * self.spec.metering_length_m

    @property
    def wall_heat_flow_w(self) -> float:
        """What reaches the metering calorimeter from the powder."""
        cylinder = self._body.cylinder
        return cylinder.flow_w_m(len(cylinder.radii_m) - 2) * self.spec.metering_length_m

    def final_heat_flow_w(self) -> float:
        """Where both heat flows end if the present level, gas and water flow are held."""
        chamber, flow_m3_s = self.chamber, self._supplies.flows_m3_s[METERING]
        gas, pressure_pa = chamber.composition, chamber.pressure_pa
        return self.steady_state(self.level_k, gas, pressure_pa, flow_m3_s).heat_flow_w

    def conductivity(self, t_k: float, gas: Gas, pressure_pa: float = 1e5) -> float:
        """The sample's own, in a gas or in a mixture given by mole fractions."""
        return self.spec.sample.conductivity(t_k, gas, pressure_pa)

    def steady_state(
        self, level_k: float, gas: Gas, pressure_pa: float = 1e5, flow_m3_s: float = 6 * L_H
    ) -> SteadyState:
        return Profile(self.spec, level_k, gas, pressure_pa, flow_m3_s).summary()

    def settle(
        self, level_k: float, gas: str, pressure_pa: float = 1e5, flow_m3_s: float = 6 * L_H
    ) -> None:
        """Jumps to that steady state, and sets the gas, the power and the throttles to keep it."""
        profile = Profile(self.spec, level_k, gas, pressure_pa, flow_m3_s)
        before_j = self._body.enthalpy_j(self._length_m)
        self._body.take_profile(profile, gas, pressure_pa)
        self._start_j += self._body.enthalpy_j(self._length_m) - before_j
        self.chamber.set_temperature(self._body.gas_k)
        self.chamber.fill(gas, pressure_pa)
        self.set_power(profile.summary().power_w)
        self.balance_water(flow_m3_s)

    def balance_water(self, metering_m3_s: float) -> None:
        """Sets the throttles for this flow, with both guards in balance."""
        self._supplies_now().balance(metering_m3_s)

    def energy_balance_j(self) -> tuple[float, float, float]:
        """Heat supplied, carried off and stored, from the start to the last step."""
        stored_j = self._body.enthalpy_j(self._length_m) - self._start_j
        return self._body.supplied_j, self._body.carried_j, stored_j

    # Saving

    def state(self) -> dict[str, Any]:
        """Plain JSON data, from which a twin of the same spec goes on exactly as this one does."""
        return {
            "clock": [self._steps, self._into_step_s],
            "room_k": self._room_k,
            "start_j": self._start_j,
            "body": self._body.state(),
            "chamber": self.chamber.state(),
            "supplies": self._supplies.state(),
            "noise": self._noise.state(),
            "thermocouples": self._thermocouples.state(),
        }

    def restore(self, state: dict[str, Any]) -> None:
        self._steps, self._into_step_s = state["clock"]
        self._room_k, self._start_j = state["room_k"], state["start_j"]
        self._body.restore(state["body"])
        self.chamber.restore(state["chamber"])
        self._supplies.restore(state["supplies"])
        self._noise.restore(state["noise"])
        self._thermocouples.restore(state["thermocouples"])

    def _supplies_now(self) -> Supplies:
        self._supplies.run_until(self._into_step_s)
        return self._supplies

    def _step(self) -> None:
        supplies, body, chamber = self._supplies, self._body, self.chamber
        self._steps += 1
        self._into_step_s = 0.0
        day = 2 * math.pi * self._steps * STEP_S / 86_400
        self._room_k = self.spec.room_k + self.spec.room_swing_k * math.sin(day)
        power_w, flows_m3_s = supplies.end_step(STEP_S)
        body.follow_gas(chamber.composition, chamber.pressure_pa)
        body.step(
            Surroundings(power_w, flows_m3_s, supplies.coolers_m3_s, supplies.inlet_k, self._room_k)
        )
        chamber.set_temperature(body.gas_k)

    def _temperature_k(self, index: int) -> float:
        now_k = self._body.now_k[index]
        return now_k + (now_k - self._body.before_k[index]) * self._into_step_s / STEP_S

    def _wire_sensors(self) -> dict[str, Sensor]:
        spec, supplies, true_k = self.spec, self._supplies, self._temperature_k
        blur, thermocouples = self._noise.blur, self._thermocouples

        def sample(index: int, node: int) -> Sensor:
            return lambda: thermocouples.read(index, true_k(node))

        def controller() -> float:
            return blur(thermocouples.felt_inside_k(self.level_k), sensors.CONTROLLER)

        def outlet(circuit: int) -> Sensor:
            return lambda: blur(true_k(_OUTLETS + circuit), sensors.THERMOCOUPLE)

        def thermopile() -> float:
            rise_k = true_k(_OUTLETS + METERING) - supplies.inlet_k
            return blur(rise_k * spec.thermopile_v_k + spec.thermopile_offset_v, sensors.THERMOPILE)

        def imbalance(guard: int) -> float:
            excess_k = true_k(_WALLS + guard) - true_k(_WALLS + METERING)
            return blur(excess_k * spec.imbalance_v_k, sensors.IMBALANCE)

        def flow(circuit: int) -> Sensor:
            factor = spec.flow_factor if circuit == METERING else 1.0
            return lambda: blur(supplies.flows_m3_s[circuit] / factor, sensors.FLOWMETER)

        def cooler(end: int) -> Sensor:
            return lambda: blur(supplies.coolers_m3_s[end], sensors.COOLER_FLOW)

        def pressure() -> float:
            shown_pa = blur(self.chamber.pressure_pa, sensors.PRESSURE)
            return min(max(shown_pa, 0.0), sensors.PRESSURE_RANGE_PA)

        def pirani() -> float:
            return self.chamber.pirani_pa * (1 + sensors.PIRANI_NOISE * self._noise.draw())

        return {
            **{f"sample_{i + 1}_k": sample(i, node) for i, node in enumerate(self._nodes)},
            "inlet_k": lambda: blur(supplies.inlet_k, sensors.THERMOCOUPLE),
            **{f"{name}_outlet_k": outlet(i) for i, name in enumerate(CIRCUITS)},
            "room_k": lambda: blur(self._room_k, sensors.THERMOCOUPLE),
            "thermopile_v": thermopile,
            "lower_imbalance_v": partial(imbalance, CIRCUITS.index("lower")),
            "upper_imbalance_v": partial(imbalance, CIRCUITS.index("upper")),
            "top_cooler_m3_s": cooler(0),
            "bottom_cooler_m3_s": cooler(1),
            **{f"{name}_flow_m3_s": flow(i) for i, name in enumerate(CIRCUITS)},
            "pressure_pa": pressure,
            "pirani_pa": pirani,
            "controller_k": controller,
        }

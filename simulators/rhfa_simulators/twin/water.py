"""The three calorimeters on the chamber's wall, their throttles and the timed-volume vessel."""

import math

from rhfa_analysis.properties import water
from rhfa_simulators.twin.cylinder import Linear
from rhfa_simulators.twin.spec import L_H, TwinSpec

CIRCUITS = ("lower", "metering", "upper")
METERING = CIRCUITS.index("metering")

# In metering lengths. The upper guard also cools the head of the chamber.
HEIGHTS = (1.0, 1.0, 2.5)
_FULL_FLOWS_M3_S = (10.6 * L_H, 10.0 * L_H, 28.0 * L_H)
_WALL_J_K_M2 = 17_500.0  # 4 mm of steel, with its tube and water
_OUTLET_M3 = 25e-6  # water between the metering calorimeter and its outlet sensor
_STAGNANT_S = 300.0  # in which an outlet sensor follows the wall without any flow

_BELOW_LOW_SWITCH, _BRIM = 0.15, 1.4  # in volumes between the switches
_DRAIN_M3_S = 30e-6


def heated_length_m(spec: TwinSpec) -> float:
    return sum(HEIGHTS) * spec.metering_length_m


def water_w_k(flow_m3_s: float, t_k: float) -> float:
    return flow_m3_s * water.density(t_k) * water.heat_capacity(t_k)


def throttled_flow_m3_s(circuit: int, opening: float) -> float:
    """A piston and the pipework in series, both with a loss that grows as the flow squared."""
    area, pipe_loss = math.pow(opening, 0.7), 1.3
    return _FULL_FLOWS_M3_S[circuit] * area * math.sqrt((1 + pipe_loss) / (1 + pipe_loss * area**2))


class Calorimeters:
    """Each is one body at the mean of its inlet and outlet temperatures."""

    def __init__(self, spec: TwinSpec) -> None:
        self._spec = spec
        self._wall_j_k_m = _WALL_J_K_M2 * 2 * math.pi * spec.chamber_radius_m
        self.walls_k = [spec.inlet_k] * 3
        self.outlets_k = [spec.inlet_k] * 3  # at the sensors, which lag
        self.carried_w = 0.0  # by the water in the last step, less the gain from the room

    def step(
        self, seconds: float, flows_m3_s: list[float], inlet_k: float, room_k: float, heat: Linear
    ) -> float:
        """`heat` reaches each metre of wall. Returns the metering wall's new temperature."""
        spec = self._spec
        length_m, axial = spec.metering_length_m, spec.guard_w_k
        inertia = self._wall_j_k_m * length_m / seconds
        per_m3_s = 2 * water_w_k(1.0, self.walls_k[METERING])
        # Alone, each body would obey total × T = known + height × (a − b × metering T).
        a, b = heat[0] * length_m, heat[1] * length_m
        totals, knowns = [], []
        for height, flow, wall_k in zip(HEIGHTS, flows_m3_s, self.walls_k, strict=True):
            totals.append(height * (inertia + spec.room_w_k) + per_m3_s * flow)
            stored = height * (inertia * wall_k + spec.room_w_k * room_k + a)
            knowns.append(stored + per_m3_s * flow * inlet_k)
        # Each guard's temperature, as an offset and a share of the metering wall's.
        lower_total, upper_total = totals[0] + axial, totals[2] + axial
        lower = knowns[0] / lower_total, (axial - HEIGHTS[0] * b) / lower_total
        upper = knowns[2] / upper_total, (axial - HEIGHTS[2] * b) / upper_total
        metering_k = (knowns[METERING] + axial * (lower[0] + upper[0])) / (
            totals[METERING] + b + axial * (2 - lower[1] - upper[1])
        )
        self.walls_k = [
            lower[0] + lower[1] * metering_k,
            metering_k,
            upper[0] + upper[1] * metering_k,
        ]

        self.carried_w = 0.0
        for circuit, wall_k in enumerate(self.walls_k):
            flow, height = flows_m3_s[circuit], HEIGHTS[circuit]
            self.carried_w += per_m3_s * flow * (wall_k - inlet_k)
            self.carried_w -= height * spec.room_w_k * (room_k - wall_k)
            if flow > 0:
                target_k, lag_s = 2 * wall_k - inlet_k, height * _OUTLET_M3 / flow
            else:
                target_k, lag_s = wall_k, _STAGNANT_S
            self.outlets_k[circuit] += (
                (target_k - self.outlets_k[circuit]) * seconds / (seconds + lag_s)
            )
        return metering_k

    def enthalpy_j(self) -> float:
        weighted_k = sum(h * wall_k for h, wall_k in zip(HEIGHTS, self.walls_k, strict=True))
        return self._wall_j_k_m * self._spec.metering_length_m * weighted_k


class Vessel:
    """Collects the metering water while its drain is shut."""

    def __init__(self, between_switches_m3: float) -> None:
        self._between_m3 = between_switches_m3
        self.volume_m3 = 0.0
        self.drain_shut = False

    def run(self, seconds: float, flow_m3_s: float) -> None:
        net_m3_s = flow_m3_s - (0.0 if self.drain_shut else _DRAIN_M3_S)
        self.volume_m3 = min(max(self.volume_m3 + net_m3_s * seconds, 0), _BRIM * self._between_m3)

    def switches(self) -> tuple[bool, bool]:
        above_low = self.volume_m3 / self._between_m3 - _BELOW_LOW_SWITCH
        return above_low >= 0, above_low >= 1

"""The guarded calorimeter, on throttles whose curves the twin does not have."""

import math

import pytest

from rhfa_drivers.calorimeter import Circuit, GuardedCalorimeter
from rhfa_drivers.roles import ThrottleState


class FakeThrottle:
    def __init__(self):
        self.opening, self.homed, self.moves = 0.4, False, []

    def home(self):
        self.opening, self.homed = 1.0, True

    def move_to(self, opening):
        self.opening = opening
        self.moves.append(opening)

    def state(self):
        return ThrottleState(self.opening if self.homed else math.nan, False, self.homed)


def steered(curve, target, scans):
    throttle = FakeThrottle()
    circuit = Circuit(None, throttle, min_opening=0.05)
    for _ in range(scans):
        circuit.look()
        circuit.steer(target, curve(throttle.opening))
    return throttle


@pytest.mark.parametrize("exponent", [0.4, 1.0, 1.8])
def test_the_flow_reaches_its_target_and_the_motor_then_rests(exponent):
    early, late = (steered(lambda x: 10 * x**exponent, 6.0, scans) for scans in (40, 80))
    assert 10 * early.opening**exponent == pytest.approx(6.0, rel=0.003)
    assert early.moves == late.moves


def test_a_throttle_is_never_shut():
    assert min(steered(lambda x: 10.0, 1.0, 40).moves) == 0.05


def test_a_gap_moves_nothing():
    assert steered(lambda x: math.nan, 6.0, 10).moves == []


def test_the_upper_guard_is_trimmed_to_the_ratio_of_the_heat_flows():
    calorimeter, rise_k, heat_ratio = GuardedCalorimeter({}), 2.0, 3.7
    for _ in range(200):
        imbalance_k = rise_k / 2 * (heat_ratio / calorimeter.upper_ratio - 1)
        calorimeter.trim(imbalance_k, rise_k, 10.0)
    expected = {"lower": 5.0, "metering": 6.0, "upper": 18.5}
    assert calorimeter.targets(6.0, 5.0) == pytest.approx(expected, rel=1e-3)

"""The finite volumes against exact solutions, and the materials against the thesis."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import j0, j1, y0, y1

from rhfa_analysis.properties import gases, water
from rhfa_simulators.twin import MATERIALS, Material, Twin, TwinSpec
from rhfa_simulators.twin.cylinder import Cylinder
from rhfa_simulators.twin.materials import HeatCapacity
from rhfa_simulators.twin.spec import L_H

UNIFORM = Material(1000.0, 0.5, 0.3, skeleton_exponent=0.0, heat_capacity=HeatCapacity(1000.0))
BORE_M, WALL_M = 0.006, 0.075


def uniform_cylinder(start_k):
    return Cylinder(TwinSpec(material=UNIFORM, powder=UNIFORM), start_k)


def run_at_pressure(twin, gas, hours):
    for _ in range(round(hours * 6)):
        twin.chamber.fill(gas, 1e5)
        twin.advance(600)


def test_a_uniform_cylinder_ends_in_the_logarithmic_profile():
    cylinder = uniform_cylinder(300.0)
    for _ in range(30):
        cylinder.step(1e5, (200.0, 0.0), lambda _: 300.0)
    exact = [300 + 200 * math.log(WALL_M / r) / (2 * math.pi * 0.3) for r in cylinder.radii_m]
    assert cylinder.temperatures_k == pytest.approx(exact, abs=1e-6)


def test_a_uniform_cylinder_cools_with_its_slowest_bessel_mode():
    """Insulated inside and held outside (Carslaw and Jaeger's hollow cylinder)."""
    root = brentq(
        lambda b: j1(b * BORE_M) * y0(b * WALL_M) - y1(b * BORE_M) * j0(b * WALL_M), 20, 45
    )
    cylinder, excess_k = uniform_cylinder(400.0), []
    for _ in range(2):
        for _ in range(1000):
            cylinder.step(10.0, (0.0, 0.0), lambda _: 300.0)
        excess_k.append(cylinder.temperatures_k[0] - 300)
    assert math.log(excess_k[0] / excess_k[1]) / 1e4 == pytest.approx(3e-7 * root**2, rel=0.005)


@pytest.mark.parametrize("material", list(MATERIALS))
def test_the_direct_steady_state_obeys_fourier(material):
    twin = Twin(TwinSpec(material=material))
    steady = twin.steady_state(823.15, "Ar")
    integral = quad(twin.conductivity, steady.sample_k[-1], 823.15, args=("Ar",), epsrel=1e-4)[0]
    assert steady.sample_k[0] == pytest.approx(823.15)
    assert steady.heat_flow_w == pytest.approx(2 * math.pi * 0.06 * integral / math.log(2.4), 2e-4)


@pytest.mark.parametrize(("material", "gas"), [("b1", "He"), ("a1", "N2"), ("c5", "He")])
def test_constant_power_ends_in_the_direct_steady_state(material, gas):
    twin = Twin(TwinSpec(material=material, gas=gas, room_swing_k=0.0))
    steady = twin.steady_state(873.15, gas)
    twin.balance_water(6 * L_H)
    twin.set_power(steady.power_w)
    run_at_pressure(twin, gas, 14)
    assert twin.sample_k == pytest.approx(steady.sample_k, abs=0.5)
    assert twin.bore_k == pytest.approx(steady.bore_k, abs=0.5)
    assert twin.heat_flow_w == pytest.approx(steady.heat_flow_w, rel=5e-4)
    assert twin.final_heat_flow_w() == pytest.approx(twin.wall_heat_flow_w, rel=1.5e-3)
    assert twin.outlets_k["metering"] == pytest.approx(steady.outlet_k, abs=0.01)


def test_energy_is_conserved_through_changes_of_power_gas_and_water():
    twin, random = Twin(TwinSpec(gas="N2")), np.random.default_rng(1)
    for gas in ["N2", "He", "Kr"] * 10:
        twin.set_power(random.uniform(0, 300))
        twin.set_throttle(random.choice(["lower", "metering", "upper"]), random.uniform(0.05, 1))
        twin.chamber.fill(gas, 10 ** random.uniform(1, 5))
        twin.advance(random.uniform(1, 600))
    supplied_j, carried_j, stored_j = twin.energy_balance_j()
    assert min(carried_j, stored_j) > 0.2 * supplied_j
    assert carried_j + stored_j == pytest.approx(supplied_j, rel=1e-3)


def test_heat_between_two_steps_counts_exactly():
    twin = Twin()
    for seconds, power_w in ((3.3, 0.0), (0.1, 500.0), (9.0, 20.0), (17.6, 0.0)):
        twin.set_power(power_w)
        twin.advance(seconds)
    assert twin.energy_balance_j()[0] == pytest.approx(230.0)


def test_the_heat_flow_settles_hours_after_the_level():
    twin = Twin(TwinSpec(gas="N2"))
    twin.settle(698.15, "N2")
    final_w = twin.steady_state(823.15, "N2").heat_flow_w
    integral_w, level_off_s, heat_off_s = twin.power_w, 0.0, 0.0
    while twin.time_s < 7 * 3600:
        error_k = 823.15 - twin.level_k
        integral_w += 0.02 * error_k
        twin.set_power(max(integral_w + 1.0 * error_k, 0.0))
        twin.chamber.fill("N2", 1e5)
        twin.advance(10)
        level_off_s = twin.time_s if abs(error_k) > 1 else level_off_s
        heat_off_s = twin.time_s if abs(twin.wall_heat_flow_w / final_w - 1) > 0.002 else heat_off_s
    assert level_off_s < 1.5 * 3600
    assert 4 * 3600 < heat_off_s < 5 * 3600


def test_the_calorimeter_shows_the_sample_the_room_and_the_leak_from_a_guard():
    def surplus_w(twin):
        twin.advance(8 * 3600)
        rise_k = twin.read("thermopile_v") / 396e-6
        mean_k = twin.spec.inlet_k + rise_k / 2
        w_k = twin.flows_m3_s["metering"] * water.density(mean_k) * water.heat_capacity(mean_k)
        return w_k * rise_k - twin.heat_flow_w - 0.06 * (twin.spec.room_k - mean_k)

    twin = Twin(TwinSpec(noise=0.0, room_swing_k=0.0))
    twin.settle(773.15, "He")
    assert surplus_w(twin) == pytest.approx(0, abs=0.005)
    assert twin.flows_m3_s["upper"] == pytest.approx(2.5 * twin.flows_m3_s["lower"])
    twin.set_throttle("upper", 0.1)
    leak_w = surplus_w(twin)
    imbalance_v = twin.read("upper_imbalance_v") + twin.read("lower_imbalance_v")
    assert leak_w > 1
    assert leak_w == pytest.approx(2.0 * imbalance_v / 396e-6, rel=0.01)


def test_the_materials_have_the_published_values():
    b1 = [MATERIALS["b1"].conductivity(673.15, gas) for gas in ("Kr", "Ar", "N2", "He")]
    assert b1 == pytest.approx([0.107, 0.121, 0.137, 0.188], rel=1e-6)
    for name, in_helium in (("a1", 0.7), ("b1", 0.15), ("c5", 0.04)):
        assert MATERIALS[name].conductivity(473.15, "He") == pytest.approx(in_helium, rel=0.03)
    for name, ratio in (("a1", 8.39), ("c5", 0.49)):
        free = gases.conductivity("N2", 773.15)
        assert MATERIALS[name].conductivity(773.15, "N2") == pytest.approx(ratio * free)


@pytest.mark.parametrize("material", list(MATERIALS.values()))
def test_conductivity_rises_with_the_gas_and_its_pressure(material):
    order = ["Xe", "Kr", "Ar", "N2", {"N2": 0.5, "He": 0.5}, "He"]
    by_gas = [material.conductivity(600.0, gas) for gas in order]
    by_pressure = [material.conductivity(600.0, "air", p) for p in (0.0, 1e2, 1e4, 1e5, 1.3e5)]
    assert by_gas == sorted(set(by_gas))
    assert by_pressure == sorted(set(by_pressure))
    assert by_pressure[0] == material.conductivity(600.0, {}) < by_gas[0]


def test_a_sealed_chamber_gains_about_a_quarter_at_650_c():
    twin = Twin(TwinSpec(gas="N2", pressure_pa=1e5))
    twin.set_power(twin.steady_state(923.15, "N2", 1.25e5).power_w)
    twin.advance(8 * 3600)
    assert twin.chamber.pressure_pa == pytest.approx(1.25e5, rel=0.03)


@pytest.mark.parametrize(
    "wrong",
    [
        {"material": "b9"},
        {"outer_radius_m": 0.08},
        {"radii_m": (0.005, 0.01)},
        {"thermocouple_offsets_k": (1.0,)},
    ],
)
def test_an_impossible_rig_is_refused(wrong):
    with pytest.raises(ValueError, match=r"twin has no|must lie|one offset"):
        TwinSpec(**wrong)

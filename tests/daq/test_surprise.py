"""The warning during a campaign, tried on the twin's materials."""

import itertools
import math

import numpy as np
import pytest

from rhfa_daq.prediction import Measured, surprise
from rhfa_daq.settings.campaign import Campaign, Sample, Sequence
from rhfa_simulators.twin.materials import MATERIALS

STANDARD = ("Kr", "Ar", "N2", "He")


def warnings(material, steps, name=None, levels_c=(300, 425, 550, 650)):
    """`steps` are the gas that was asked for, the one that came, and the pressure."""
    campaign = Campaign(
        sample=Sample(material=material if name is None else name, limit_c=1000.0),
        sequence=Sequence(gases=["N2"], levels_c=[300.0]),
    )
    earlier, found = [], []
    for (asked, real, pressure_pa), level_c in itertools.product(steps, levels_c):
        hot_k = level_c + 273.15
        cold_k = hot_k - (0.7 if real == "He" else 0.6) * (hot_k - 285)
        span = np.linspace(cold_k, hot_k, 7)
        mean = np.mean([MATERIALS[material].conductivity(t, real, pressure_pa) for t in span])
        step = Measured(asked, pressure_pa, hot_k, cold_k, mean)
        found.append(surprise(campaign, earlier, step))
        earlier.append(step)
    return [text for text in found if text]


def with_wrong(asked, real):
    return [(gas, real if gas == asked else gas, 1e5) for gas in STANDARD]


@pytest.mark.parametrize("name", [None, "my own"])
@pytest.mark.parametrize("material", MATERIALS)
def test_the_right_gases_give_no_warning(material, name):
    orders = [STANDARD, STANDARD[::-1], ("N2", "He"), ("N2", "Xe", "He", "air", "Ar")]
    campaigns = [[(gas, gas, 1e5) for gas in order] for order in orders]
    campaigns.append([(g, g, p) for g in ("N2", "He") for p in (1e5, 1e4, 500.0)])
    for steps, levels_c in itertools.product(campaigns, [(300, 425, 550, 650), (400,), (800, 200)]):
        assert warnings(material, steps, name, levels_c) == []


@pytest.mark.parametrize(
    ("material", "named", "unnamed"), [("a1", 12, 10), ("b1", 12, 12), ("c5", 10, 7)]
)
def test_how_many_of_the_twelve_wrong_gases_are_caught(material, named, unnamed):
    mistakes = [with_wrong(*pair) for pair in itertools.permutations(STANDARD, 2)]
    for name, least in ((None, named), ("my own", unnamed)):
        assert sum(bool(warnings(material, steps, name)) for steps in mistakes) >= least


@pytest.mark.parametrize("material", MATERIALS)
def test_helium_that_never_came_is_caught_at_its_first_level(material):
    (text,) = warnings(material, [("N2", "N2", 1e5), ("He", "N2", 1e5)], levels_c=(300,))
    assert text.startswith("He at a mean of")
    assert "the steps in N2 predict" in text


def test_air_that_leaks_in_between_two_levels_is_caught():
    steps = [("He", "He", 1e5), ("He", "air", 1e5)]
    assert "its other levels" in warnings("b1", steps, levels_c=(400,))[0]


def test_more_gas_must_not_conduct_less():
    assert "at 1000 mbar" in warnings("a1", [("N2", "N2", 1e5), ("N2", "He", 5e4)])[0]


@pytest.mark.parametrize(
    "broken",
    [{"conductivity_w_mk": math.nan}, {"conductivity_w_mk": -1}, {"hot_k": 9e3}, {"gas": "?"}],
)
def test_a_broken_reading_is_passed_over(broken):
    campaign = Campaign(
        sample=Sample(material="b1", limit_c=1000.0),
        sequence=Sequence(gases=["N2"], levels_c=[300.0]),
    )
    good = Measured("N2", 1e5, 600.0, 400.0, 0.1)
    assert surprise(campaign, [good], good._replace(**broken)) is None
    assert surprise(campaign, [good._replace(**broken)], good) is None

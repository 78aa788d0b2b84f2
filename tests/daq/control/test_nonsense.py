"""Whatever the instruments say, a regulator answers with a number that the heater may take."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_daq.control import Observation, PowerRegulator, SetpointRegulator
from tests.daq.control.bench import RIG, campaign_with

CAMPAIGN = campaign_with()
ODD = st.sampled_from([math.nan, math.inf, -math.inf, 9.9e37, -9.9e37, 0.0, -5.0])
SCANS = st.tuples(
    st.sampled_from([10.0, 60.0, 60.0, 60.0, 290.0, 0.0, -500.0, 1e6]),
    st.tuples(st.floats(560, 600) | ODD, st.floats(200, 600) | ODD, st.floats(200, 2000) | ODD),
    st.floats(200, 1400) | ODD,
    st.floats(-100, 1000) | ODD,
    st.floats(0, 1000) | ODD,
    st.sampled_from(["N2", "He", "air", ""]),
    st.floats(0, 2e5) | ODD,
)


@pytest.mark.parametrize(
    ("kind", "lowest", "highest"), [(PowerRegulator, 0, 1000), (SetpointRegulator, 273.15, 800)]
)
@settings(max_examples=60, deadline=None, derandomize=True)
@given(scans=st.lists(SCANS, min_size=10, max_size=25))
def test_the_output_stays_in_range(kind, lowest, highest, scans):
    regulator, time_s = kind(CAMPAIGN, RIG), 0.0
    regulator.aim(573.15)
    for seconds, *readings in scans:
        time_s += seconds
        seen = Observation(time_s, *readings)
        output = regulator.update(seen)
        assert lowest <= output <= highest
        if seen.bore_k > CAMPAIGN.heating.max_bore_c + 273.15:
            assert output == lowest
    assert 0 <= regulator.time_left_s() < math.inf

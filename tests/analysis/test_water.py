import math

import numpy as np
import pytest
from chemicals.iapws import iapws95_properties

from rhfa_analysis.properties import water


def test_properties_follow_iapws_95_over_the_liquid_range():
    for t_k in np.linspace(273.15, 373.1, 73):
        density, _, _, _, _, heat_capacity, *_ = iapws95_properties(t_k, 101325)
        assert water.density(t_k) == pytest.approx(density, rel=2e-5)
        assert water.heat_capacity(t_k) == pytest.approx(heat_capacity, rel=2e-5)


def test_a_faulty_reading_raises_nothing():
    assert water.density(1e37) == water.density(373.15)
    assert water.heat_capacity(0.0) == water.heat_capacity(273.15)
    assert math.isnan(water.density(math.nan))

"""Liquid water at 1 atm from 0 to 100 °C, by IAPWS-95 (Wagner and Pruß 2002).

The engine needs these on every scan, and `chemicals` takes too long to load and to solve the
equation of state. So they are polynomials fitted to its values, and tested against them to 20 ppm.
"""

__all__ = ["density", "heat_capacity"]

_FREEZING_K, _BOILING_K = 273.15, 373.15

# In hundreds of °C, from the highest power down.
_DENSITY = (-9.8529, 40.0721, -72.4895, 81.6785, -87.4604, 6.5529, 999.8464)
_HEAT_CAPACITY = (
    -388.1259,
    1702.58,
    -3241.0767,
    3574.3663,
    -2514.8727,
    1204.3077,
    -340.9216,
    4219.3903,
)


def density(t_k: float) -> float:
    """In kg/m³."""
    return _polynomial(_DENSITY, t_k)


def heat_capacity(t_k: float) -> float:
    """At constant pressure, in J/(kg K)."""
    return _polynomial(_HEAT_CAPACITY, t_k)


def _polynomial(coefficients: tuple[float, ...], t_k: float) -> float:
    """Beyond the liquid range the end value holds, so a faulty reading cannot stop a run."""
    x = (min(max(t_k, _FREEZING_K), _BOILING_K) - _FREEZING_K) / 100
    total = 0.0
    for coefficient in coefficients:
        total = total * x + coefficient
    return total

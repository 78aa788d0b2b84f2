"""Closed forms, in the papers' symbols: solid `s`, gas `g` and porosity `psi`.

Equation numbers are those of Raed (2013) unless another paper is named.
"""

import math

from rhfa_analysis.errors import InputError

CLOSEST_SPHERES = math.pi / 6  # the porosity at which spheres in a cubic array touch


def series(s: float, g: float, psi: float) -> float:
    """Eq. 65."""
    return 1 / (psi / g + (1 - psi) / s)


def parallel(s: float, g: float, psi: float) -> float:
    """Eq. 66."""
    return psi * g + (1 - psi) * s


def maxwell_eucken(s: float, g: float, psi: float) -> float:
    """Eqs. 67 and 70, which are one formula."""
    return s * (g + 2 * s - 2 * psi * (s - g)) / (g + 2 * s + psi * (s - g))


def cubic_pores(s: float, g: float, psi: float) -> float:
    """Son Frey's eq. 68, which is also eq. 8 of Bicer et al."""
    edge = math.cbrt(psi)
    return s * (1 - edge**2 + edge**2 / (edge * (s / g - 1) + 1))


def russell(s: float, g: float, psi: float) -> float:
    """Eq. 69."""
    face = math.cbrt(psi) ** 2
    return s * (face + s / g * (1 - face)) / (face - psi + s / g * (1 - face + psi))


def traustel(s: float, g: float, psi: float) -> float:
    """Eq. 71."""
    return s * (1 - psi * (1 - g / s) * (1 + 0.35 * (1 - psi) * (1 - 1.08 * g / s)))


def fritz_kirchner(s: float, g: float, psi: float) -> float:
    """Eq. 72."""
    across = (1 - psi) / 3
    return s * (2 * across + (psi + across) ** 2 / (psi * s / g + across))


def koglin(s: float, g: float, psi: float) -> float:
    """Eq. 73."""
    return psi * g + 2 / 3 * (1 - psi) * s


def stark_fricke(s: float, g: float, psi: float, alignment: float) -> float:
    """Eq. 74."""
    return s - (s - g) / (1 + (1 - psi) / psi * (1 + alignment * (g - s) / (g + s)))


def lichtenecker(s: float, g: float, psi: float) -> float:
    return math.pow(g, psi) * math.pow(s, 1 - psi)


def krischer(s: float, g: float, psi: float, in_series: float) -> float:
    return 1 / (in_series / series(s, g, psi) + (1 - in_series) / parallel(s, g, psi))


def singh(s: float, g: float, psi: float, k: float) -> float:
    return math.pow(parallel(s, g, psi), k) * math.pow(series(s, g, psi), 1 - k)


def jefferson(s: float, g: float, psi: float) -> float:
    if psi > CLOSEST_SPHERES:
        raise InputError("jefferson's spheres overlap above a porosity of 0.52.")
    gap = (math.cbrt(CLOSEST_SPHERES / psi) - 1) / 2
    covered = math.pi / (4 * (1 + 2 * gap) ** 2)
    u = g / s - 1
    if abs(u) < 1e-3:  # the closed form is 0 / 0 at equal phases
        column = g * (1 - u / 3 + u**2 / 6 - u**3 / 10)
    else:
        column = 2 * g * (g / s * math.log(g / s) - u) / u**2
    return s * (1 - covered) + covered * (0.5 + gap) * column * s / (0.5 * s + gap * column)


def harper_sahrigi(s: float, g: float, psi: float, *constants: float) -> float:
    f1, f2, f3, a_solid, a_gas, a_mixed, l_solid, l_gas = constants
    side_by_side = (a_solid + f1 * a_mixed * l_solid) * s + (a_gas + f2 * a_mixed * l_gas) * g
    return side_by_side + f3 * a_mixed / (l_solid / s + l_gas / g)


def chaurasia(s: float, g: float, psi: float, *constants: float) -> float:
    a, b, c, d, n = constants
    return math.pow(d * g + b * s, n) * math.pow(g * s / (c * s + a * g), 1 - n)


def verschoor(s: float, g: float, psi: float, radiation: float, convection: float) -> float:
    """Here `s` is what the fibres carry, not the conductivity of their material."""
    return (g + convection + radiation) / psi + s


def bolt(s: float, g: float, psi: float, constant_l: float, radiation: float) -> float:
    return cubic_pores(s, g + radiation, psi) * math.exp(psi * constant_l * (1 - math.cbrt(psi)))


def rath(s: float, g: float, psi: float, radiation: float) -> float:
    return (1 - psi) ** 2 * s + psi * (2 - psi) * (g + radiation)


def litovsky_shapiro(
    s: float, g: float, psi: float, m: float, radiation: float, convection: float
) -> float:
    return s * m * math.pow(1 - psi, 1.5) + g * math.pow(psi, 0.25) + convection + radiation


def kamiuto(s: float, g: float, psi: float, evacuated: float) -> float:
    """Eq. 77 gives only the gas's part, so the rest is the caller's."""
    return evacuated + math.cbrt(psi) * g


def ibrahim(s: float, g: float, psi: float, *shape_factors: float) -> float:
    """Ibrahim et al. (2023). The porosity acts through the shape factors alone."""
    solid_parallel, gas_parallel, solid_series, gas_series = shape_factors
    in_series = 0.0
    if solid_series and gas_series:
        in_series = 1 / (1 / (s * solid_series) + 1 / (g * gas_series))
    return s * solid_parallel + g * gas_parallel + in_series


def cheilytko_effects(s: float, g: float, psi: float, *factors: float) -> float:
    """Cheilytko (2016), eq. 1, with the coefficient of x2 x5 from its table 2."""
    x1, x2, x3, x5 = _coded(s, *factors)
    return 0.046 + 0.02 * x1 - 0.0255 * x3 - 0.0178 * x3**2 + 0.02286 * x2 * x5 + 0.034 * x3 * x5


def cheilytko_coded(s: float, g: float, psi: float, *factors: float) -> float:
    """Cheilytko (2016), the equation from its table 3."""
    x1, x2, x3, x5 = _coded(s, *factors)
    pairs = 0.01143 * x2 * x5 + 0.01697 * x3 * x5
    return 0.04065 + 0.014 * x1 - 0.00527 * x3 + 0.03423 * x3**2 + pairs


def _coded(s: float, *factors: float) -> tuple[float, float, float, float]:
    """Cheilytko's table 1: each factor from -1 to 1. The solid only has to be in range."""
    if not 0.05 <= s <= 0.95:
        raise InputError("cheilytko needs to be given a solid of 0.05 to 0.95 W/(m K).")
    along_mm, across_mm, gradient_k_m, count = factors
    x1, x2 = (2 * math.log2(diameter / 4) - 1 for diameter in (along_mm, across_mm))
    return x1, x2, (gradient_k_m - 50) / 40, (count - 5) / 4

"""The classic methods, which read a few times and heights off the curve."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval

from rhfa_analysis.flash.shot import Array

PARKER = 0.138785  # a t½ / L² without losses (Parker et al. 1961)

# Polynomials for the same number, from the constant up. They are fits to the curves of Cowan
# (1963) and of Clark and Taylor (1975), taken at second hand and checked against exact curves.
_COWAN = {
    5: (-0.1037162, 1.239040, -3.974433, 6.888738, -6.804883, 3.856663, -1.167799, 0.1465332),
    10: (0.054825246, 0.16697761, -0.28603437, 0.28356337, -0.13403286, 0.024077586),
}
_CLARK_TAYLOR = (-0.3461467, 0.361578, -0.06520543)

METHODS = ("parker", "cowan-5", "cowan-10", "clark-taylor")


def classic_rates(time_s: Array, rise: Array, model: Array) -> dict[str, float]:
    """a / L² by each method that the record allows. Time counts from the pulse's centre.

    The fitted `model` serves only to smooth without rounding off: it is taken out, what is left is
    smoothed, and it is put back. A wrong model therefore leaves the readings as they are.
    """
    after = time_s > 0
    time_s, left, model = time_s[after], (rise - model)[after], model[after]
    guess = time_s[np.argmax(model >= model.max() / 2)]

    def smooth(at: Array, reach: float) -> Array:
        near = np.argsort(np.abs(time_s - at.mean()))[:5]
        near = np.union1d(near, np.flatnonzero(np.abs(time_s - at.mean()) <= reach))
        trend = polyfit((time_s[near] - at.mean()) / reach, left[near], 2)
        return np.asarray(np.interp(at, time_s, model) + polyval((at - at.mean()) / reach, trend))

    around = np.linspace(-1, 1, 201)
    peak = time_s[np.argmax(model)]
    top = smooth(np.minimum(peak + 0.3 * guess * around, time_s[-1]), 0.3 * peak).max()

    def time_at(share: float) -> float:
        at = time_s[np.argmax(model >= share * model.max())] + 0.2 * guess * around
        return float(np.interp(share * top, np.maximum.accumulate(smooth(at, 0.3 * guess)), at))

    half = time_at(0.5)
    numbers = {"parker": PARKER}
    for multiple, coefficients in _COWAN.items():
        if multiple * half <= time_s[-1]:
            later = smooth(np.array([multiple * half]), half)[0]
            numbers[f"cowan-{multiple}"] = float(polyval(later / (top / 2), coefficients))
    if time_at(0.25) > 0:
        numbers["clark-taylor"] = float(polyval(time_at(0.75) / time_at(0.25), _CLARK_TAYLOR))
    return {name: k / half for name, k in numbers.items() if half > 0 and 0 < k < math.inf}

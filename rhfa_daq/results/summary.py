"""Fits as plain data, for JSON and CSV. Units are part of the names."""

import math
from collections.abc import Sequence
from typing import Any

from rhfa_analysis.conductivity import Curve, budget, coverage_factor
from rhfa_daq.results.fits import Difference, Fit
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C


def celsius(t_k: float) -> float:
    return round(t_k - ZERO_C, 9)  # so that 300 comes back as 300


def series_entry(fit: Fit) -> dict[str, Any]:
    pressure_mbar = None if fit.pressure_pa is None else fit.pressure_pa / PA_PER_MBAR
    return {"gas": fit.gas, "pressure_mbar": pressure_mbar}


def curve_entry(curve: Curve, t_k: float) -> dict[str, Any]:
    value = curve.at(t_k)
    return {
        "temperature_c": celsius(t_k),
        "conductivity_w_mk": value.x,
        "u_w_mk": value.u,
        "u95_w_mk": value.u * coverage_factor(value),
        "extrapolated": curve.extrapolates(t_k),
        "budget_w_mk": budget(value),
    }


def fit_entry(fit: Fit, curve: Curve, at_k: Sequence[float] = ()) -> dict[str, Any]:
    return {
        **series_entry(fit),
        "label": fit.label,
        "powers": curve.powers,
        "coefficients": [coefficient.x for coefficient in curve.coefficients],
        "covariance": curve.covariance,
        "range_c": [celsius(t_k) for t_k in curve.range_k],
        "dof": curve.dof,
        "chi_squared": curve.chi_squared,
        "curve": [curve_entry(curve, t_k) for t_k in at_k or fit.round_temperatures_k()],
        "spans": [
            {
                "layer": span.layer or None,
                "hot_c": celsius(span.hot_k),
                "cold_c": celsius(span.cold_k),
                "conductivity_w_mk": span.conductivity,
                "u_w_mk": span.u,
                "fitted_w_mk": span.fitted,
                "residual_w_mk": span.conductivity - span.fitted,
            }
            for span in fit.spans
        ],
    }


def difference_entry(difference: Difference) -> dict[str, Any]:
    return {
        "of": difference.second.label,
        "less": difference.first.label,
        "temperature_c": celsius(difference.t_k),
        "difference_w_mk": difference.value.x,
        "u_w_mk": difference.value.u,
        "u_if_independent_w_mk": difference.u_independent,
        "extrapolated": difference.extrapolated,
    }


def law_text(powers: Sequence[float]) -> str:
    """Such as "a √T + b / T + c T³"."""
    raised = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
    special = {0.0: "", 1.0: " T", 0.5: " √T", -1.0: " / T"}

    def term(power: float) -> str:
        whole = power == math.floor(power)
        return special.get(power, f" T{power:g}".translate(raised) if whole else f" T^{power:g}")

    return " + ".join(f"{letter(index)}{term(power)}" for index, power in enumerate(powers))


def letter(index: int) -> str:
    """The name of a coefficient."""
    return chr(ord("a") + index)

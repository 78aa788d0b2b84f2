"""Fits the true conductivity to integral means.

Both fits are linear: coefficients = estimator @ means. The weights only choose the estimator.
Every input's uncertainty is then carried through it, so the result's uncertainty holds whatever
the weights, and what the spans share is not averaged away.
"""

import itertools
import math
from collections.abc import Callable, Sequence

import numpy as np
from GTC import get_covariance, multiple_ureal
from scipy.optimize import brentq

from rhfa_analysis.conductivity.curve import Curve
from rhfa_analysis.conductivity.law import (
    DEFAULT_POWERS,
    Array,
    checked_powers,
    layer_means,
    span_means,
)
from rhfa_analysis.conductivity.reduction import Layer
from rhfa_analysis.conductivity.uncertainty import Uncertain, error, unknown_error
from rhfa_analysis.errors import InputError

# Spans whose faces lie closer than this tell the same thing about the curve's shape.
_SAME_SPAN_K = 1.0
# No few powers describe a real material better than this. Weights that trusted the law further
# would explain its small misfit by bending the calibrations.
_LAW_TOLERANCE = 0.003
_WORST_CONDITION = 1e9
_LEAST_SCATTER, _MOST_SCATTER = 1e-6, 100.0


class TooFewSpans(InputError):
    """The data cannot tell the powers apart."""


def fit_layers(layers: Sequence[Layer], powers: Sequence[float] = DEFAULT_POWERS) -> Curve:
    """Generalised least squares on layers whose errors are correlated through their inputs.

    Give no layer that follows from the others, and the mean of each set of repeats.
    """
    powers = checked_powers(powers)
    hot_k, cold_k = np.array([layer.span_k for layer in layers]).reshape(-1, 2).T
    spare = _spare_spans(hot_k, cold_k, powers)
    rows = [
        layer_means(_one_more(powers), layer.hot.readings_k, layer.cold.readings_k)
        for layer in layers
    ]
    wider = np.array([[term.x for term in row] for row in rows])
    design = wider[:, :-1]
    measured = np.array([layer.conductivity.x for layer in layers])

    first = _estimator(design / measured[:, None]) @ np.ones(len(layers))
    scale = design @ first if (design @ first > 0).all() else measured
    # Errors are sized at the fitted means. Sized at the measured ones, a shared scale error
    # pulls the curve below its own data (Peelle's puzzle).
    errors = [
        layer.conductivity * (size / layer.conductivity.x) - _dot(first, row[:-1])
        for layer, row, size in zip(layers, rows, scale.tolist(), strict=True)
    ]
    declared = _covariance(errors)

    def covariance(scatter: float) -> Array:
        return np.asarray(declared + np.diag((scatter * scale) ** 2))

    def estimator(matrix: Array, scatter: float) -> tuple[Array, float]:
        """With `scatter` added to each layer; and the χ² that it leaves."""
        whiten = np.linalg.inv(np.linalg.cholesky(covariance(scatter)))
        found = _estimator(whiten @ matrix) @ whiten
        return found, float(np.sum((whiten @ (measured - matrix @ found @ measured)) ** 2))

    dof = len(layers) - len(powers)
    excess = _excess_scatter(lambda scatter: estimator(design, scatter)[1], dof)
    weighting = max(excess, _LAW_TOLERANCE)
    narrow = estimator(design, weighting)[0]
    misfits = _estimated_errors((excess * scale).tolist(), dof, "lack of fit")
    means = [
        value + (e - e.x) + misfit
        for value, e, misfit in zip(measured.tolist(), errors, misfits, strict=True)
    ]
    form = {}
    if spare and _can_tell_apart(wider):
        wide = estimator(wider, weighting)[0]
        left = _excess_scatter(lambda scatter: estimator(wider, scatter)[1], dof - 1)
        u_extra = math.sqrt(max(wide[-1] @ covariance(left) @ wide[-1], 0.0))
        form = _form(powers, narrow @ measured, wide @ measured, u_extra)
    return Curve(
        powers,
        coefficients=tuple(_dot(weights, means) for weights in narrow),
        range_k=(float(cold_k.min()), float(hot_k.max())),
        residuals=measured - design @ narrow @ measured,
        dof=dof,
        chi_squared=estimator(design, _LEAST_SCATTER)[1],
        excess=excess,
        form=form,
    )


def fit_means(
    hot_k: Array,
    cold_k: Array,
    conductivity: Array,
    powers: Sequence[float] = DEFAULT_POWERS,
    u: Array | None = None,
    scale_error: Uncertain = 0.0,
) -> Curve:
    """Least squares on independent means, or on point values, whose two faces are equal.

    Without `u` the weights are equal and the residuals give the scatter, which is NaN if there are
    none to spare. `scale_error` is a relative error that all values share.
    """
    powers = checked_powers(powers)
    spare = _spare_spans(hot_k, cold_k, powers)
    weights = np.ones(len(conductivity)) if u is None else 1 / u
    wider = span_means(_one_more(powers), hot_k, cold_k) * weights[:, None]
    design, measured = wider[:, :-1], conductivity * weights

    def solve(matrix: Array) -> tuple[Array, Array, float]:
        """The estimator, the weighted residuals, and the scatter that they show."""
        found = _estimator(matrix)
        left = measured - matrix @ (found @ measured)
        dof = len(measured) - matrix.shape[1]
        return found, left, math.sqrt(left @ left / dof) if dof else math.nan

    narrow, left, scatter = solve(design)
    dof = len(measured) - len(powers)
    noise = _noise(len(powers), scatter, dof, stated=u is not None)
    # As many inputs as powers carry the whole covariance, however many rows there are.
    mixing = np.linalg.qr(narrow.T).R.T
    form = {}
    if spare and _can_tell_apart(wider):
        wide, _, wide_scatter = solve(wider)
        row_u = wide_scatter if u is None else np.fmax(wide_scatter, 1.0)
        u_extra = float(row_u * np.linalg.norm(wide[-1]))
        form = _form(powers, narrow @ measured, wide @ measured, u_extra)
    unexplained = scatter if u is None else math.sqrt(max(scatter**2 - 1, 0.0))
    return Curve(
        powers,
        coefficients=tuple(
            best * (1 + scale_error) + _dot(row, noise)
            for best, row in zip((narrow @ measured).tolist(), mixing, strict=True)
        ),
        range_k=(float(min(cold_k.min(), hot_k.min())), float(max(cold_k.max(), hot_k.max()))),
        residuals=left / weights,
        dof=dof,
        chi_squared=math.nan if u is None else float(left @ left),
        excess=unexplained / float(np.mean(measured)),
        form=form,
    )


def _noise(count: int, scatter: float, dof: int, stated: bool) -> list[Uncertain]:
    """Errors of the weighted rows: of size 1 as stated, unless the residuals show more."""
    if stated and not scatter > 1:
        return [error(1.0, "stated uncertainty") for _ in range(count)]
    if dof == 0:
        return [unknown_error("scatter") for _ in range(count)]
    return _estimated_errors([scatter] * count, dof, "scatter")


def _estimated_errors(sizes: list[float], dof: int, source: str) -> list[Uncertain]:
    """Their sizes come from one estimate, so together they have only its degrees of freedom."""
    if not any(sizes):
        return [error(0.0, source) for _ in sizes]
    return list(multiple_ureal([0.0] * len(sizes), sizes, dof, [source] * len(sizes)))


def _spare_spans(hot_k: Array, cold_k: Array, powers: Sequence[float]) -> bool:
    """Whether there are more distinct spans than powers. Fewer are an error."""
    faces = np.column_stack([hot_k, cold_k])
    distinct = 0
    while len(faces) and distinct <= len(powers):
        faces = faces[np.abs(faces - faces[0]).max(axis=1) >= _SAME_SPAN_K]
        distinct += 1
    if distinct < len(powers):
        raise TooFewSpans(
            f"too few distinct temperature spans: {distinct} for {len(powers)} "
            f"power{'s' * (len(powers) > 1)}. Measure at more temperatures, or ask for fewer "
            f"powers, as in --powers {'0,1' if distinct > 1 else '0'}."
        )
    return distinct > len(powers)


def _can_tell_apart(design: Array) -> bool:
    return bool(np.linalg.cond(design / np.linalg.norm(design, axis=0)) < _WORST_CONDITION)


def _estimator(design: Array) -> Array:
    """The least-squares inverse. Columns are scaled first: √T and T³ are 10⁷ apart."""
    if not _can_tell_apart(design):
        raise TooFewSpans(
            "too few distinct temperature spans: they are too much alike to tell the powers "
            "apart. Measure over a wider range, or ask for fewer powers with --powers."
        )
    norms = np.linalg.norm(design, axis=0)
    return np.asarray(np.linalg.pinv(design / norms) / norms[:, None])


def _excess_scatter(chi_squared: Callable[[float], float], dof: int) -> float:
    """The relative scatter that brings χ² down to its expectation (Paule and Mandel)."""
    if dof == 0 or chi_squared(_LEAST_SCATTER) <= dof:
        return 0.0
    if chi_squared(_MOST_SCATTER) >= dof:
        return _MOST_SCATTER
    return float(brentq(lambda s: chi_squared(s) - dof, _LEAST_SCATTER, _MOST_SCATTER, rtol=1e-4))


def _one_more(powers: tuple[float, ...]) -> tuple[float, ...]:
    whole = map(float, itertools.chain([1, 0], itertools.count(2)))
    return *powers, next(power for power in whole if power not in powers)


def _form(
    powers: tuple[float, ...], narrow: Array, wide: Array, u_extra: float
) -> dict[float, float]:
    """The shift of the curve with one more term, less the part that noise alone would give."""
    if not abs(wide[-1]) > u_extra:
        return {}
    shift = (wide - np.append(narrow, 0.0)) * math.sqrt(1 - (u_extra / wide[-1]) ** 2)
    return dict(zip(_one_more(powers), shift.tolist(), strict=True))


def _covariance(values: Sequence[Uncertain]) -> Array:
    matrix = np.zeros((len(values), len(values)))
    for i, j in itertools.combinations_with_replacement(range(len(values)), 2):
        matrix[i, j] = matrix[j, i] = get_covariance(values[i], values[j])
    return matrix


def _dot(weights: Array, values: Sequence[Uncertain]) -> Uncertain:
    return sum(value * weight for value, weight in zip(values, weights.tolist(), strict=True))

"""From the rows of a mercury intrusion curve to a distribution."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rhfa_analysis.errors import InputError
from rhfa_analysis.pores.distribution import Array, Distribution

Kind = Literal["cumulative", "incremental", "log-differential", "differential"]
Rows = NDArray[np.intp]

# A blank correction lets a cumulative curve sag a little. More than this is another kind of data.
_LARGEST_SAG = 0.1


class Intrusion(NamedTuple):
    """`volume` is the total in the file's unit; a curve of dV/dd does not give it."""

    distribution: Distribution
    volume: float | None
    warnings: list[str]


def evaluate_intrusion(diameters_m: Array, volumes: Array, kind: Kind) -> Intrusion:
    """Rows are in the file's order, which may run either way and hold an extrusion branch."""
    if np.unique(diameters_m).size < 3:
        raise InputError("It has fewer than three readings. Give the whole intrusion curve.")
    rows = _intrusion_branch(diameters_m, volumes, kind)
    diameters = diameters_m[rows]
    filled = _cumulative(diameters, volumes[rows], kind)
    if kind == "cumulative" and filled[-1] < filled[0]:  # counted from the finest pores up
        filled = filled.max() - filled
    if filled.max() <= max(filled[0], 0.0):
        raise InputError("No mercury enters along this curve. Check the volume's column.")
    envelope = np.maximum.accumulate(np.maximum(filled, 0.0))
    total = float(envelope[-1])
    sag = float((envelope - np.maximum(filled, 0.0)).max()) / total
    if sag > _LARGEST_SAG:
        raise InputError(
            f"Read as {kind}, the intruded volume falls by {sag:.0%} as the pressure rises. Name "
            "the right --kind: cumulative, incremental, log-differential or differential."
        )
    last_at_size = np.append(diameters[1:] < diameters[:-1], True)
    distribution = Distribution(diameters[last_at_size], envelope[last_at_size] / total)
    warnings = _warnings(distribution, diameters_m.size - rows.size, sag)
    return Intrusion(distribution, None if kind == "differential" else total, warnings)


def _intrusion_branch(diameters: Array, volumes: Array, kind: Kind) -> Rows:
    """The rows of the first intrusion, from the largest pore down."""
    steps = np.diff(np.log(diameters))
    directions = np.sign(steps[np.abs(steps) > 0.1])
    if np.count_nonzero(np.diff(directions)) > max(diameters.size / 3, 2):  # in no order at all
        return np.argsort(-diameters, kind="stable")
    finest = np.flatnonzero(diameters == diameters.min())
    before, after = np.arange(finest[0] + 1), np.arange(diameters.size)[finest[0] :][::-1]
    candidates: list[Rows] = []
    for side in (before, after):
        sizes = diameters[side]
        candidates.append(side[sizes == np.minimum.accumulate(sizes)])
        candidates.append(side[sizes == np.maximum.accumulate(sizes[::-1])[::-1]])
    longest = max(rows.size for rows in candidates)
    candidates = [rows for rows in candidates if 4 * rows.size >= longest]  # not stray rows

    def moved(rows: Rows) -> float:
        return float(np.ptp(_cumulative(diameters[rows], volumes[rows], kind)))

    # Some mercury stays trapped, so the first intrusion moves the most of it.
    most = max(moved(rows) for rows in candidates)
    return next(rows for rows in candidates if moved(rows) >= 0.98 * most)


def _cumulative(diameters: Array, volumes: Array, kind: Kind) -> Array:
    if kind == "cumulative":
        return volumes
    if kind == "incremental":
        return np.cumsum(volumes)
    per_decade = volumes * diameters if kind == "differential" else volumes
    if per_decade.sum() < 0:  # the volume rises as the diameter falls, and some keep that sign
        per_decade = -per_decade
    areas = (per_decade[1:] + per_decade[:-1]) / 2 * -np.diff(np.log10(diameters))
    return np.concatenate([[0.0], np.cumsum(areas)])


def _warnings(distribution: Distribution, rows_left_out: int, sag: float) -> list[str]:
    warnings = []
    if rows_left_out:
        warnings.append(f"Rows left out because the pressure had fallen back: {rows_left_out}.")
    if sag > 0.01:
        warnings.append(f"The volume falls by {sag:.0%} on the way; its highest value is kept.")
    if (first := distribution.shares[0]) > 0.05:
        warnings.append(
            f"{first:.0%} of the volume had filled by the first reading: those pores are counted "
            "at its diameter, and may be larger."
        )
    finest = distribution.diameters_m[-1:]
    if distribution.share_above(finest * 1.26)[0] < 0.98:
        warnings.append("Mercury still enters at the highest pressure: finer pores are missing.")
    if not 1e-9 < distribution.percentile_m(50) < 1e-3 or finest[0] < 1e-9:
        warnings.append("Porosimeters reach from about 3 nm to 1 mm. Check the unit.")
    return warnings

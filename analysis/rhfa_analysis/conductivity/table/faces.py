"""Finds the two temperatures between which each row was measured."""

import numpy as np

from rhfa_analysis.conductivity.law import Array
from rhfa_analysis.conductivity.table.columns import Columns, says
from rhfa_analysis.tables import Column

_HOT = "hot thot th h warm twarm heiss heated heater warmseite chaude"
_COLD = "cold tcold tc c cool cooled kalt tkalt sink kaltseite froide"
# These name two faces, but do not say which is the hotter.
_PAIRS = (
    ("inner in inside i ti innen", "outer out outside o to a ta aussen"),
    ("upper top", "lower bottom"),
    ("high max tmax", "low min tmin"),
    ("1", "2"),
)
_DROP = "delta dt deltat diff difference drop"
_MEAN = "mean tmean tm m avg tavg average mittel"
_ASIDE = "ambient amb room guard water air"
_TEMPERATURE = "t temp temperature temperatur theta face side plate thot tcold th tc dt hot cold"


def read_faces(columns: Columns) -> tuple[Array, Array]:
    """The hotter and the colder face in kelvin. They are equal for point values."""
    found = [c for c in columns.holding("temperature", _TEMPERATURE) if not says(c, _ASIDE)]
    drops = [column for column in found if says(column, _DROP)]
    plain = [column for column in found if column not in drops]
    hot, cold = _face_columns(columns, plain)

    def kelvin(column: Column) -> Array:
        return columns.si(column, "temperature", "temperature_unit")

    if hot and cold:
        hot_k, cold_k = kelvin(hot), kelvin(cold)
        swapped = np.flatnonzero(hot_k < cold_k)
        if 0 < len(swapped) < np.isfinite(hot_k + cold_k).sum():
            columns.warn(f"on {columns.lines(swapped)}, {cold.title} is the hotter face.")
        return np.maximum(hot_k, cold_k), np.minimum(hot_k, cold_k)

    means = [column for column in plain if says(column, _MEAN)]
    lone = means or [column for column in plain if column.measures("temperature")] or plain
    lone = lone if len(lone) == 1 else []
    known = hot or cold or columns.choose("temperature", lone, "temperature_column")
    if known is None:
        cure = "Name them with --hot-column and --cold-column, or --temperature-column"
        raise columns.missing("hot and cold face, nor a single temperature,", cure)
    t_k = kelvin(known)
    if drop := columns.choose("temperature difference", drops):
        drop_k = np.abs(columns.si(drop, "temperature difference", "temperature_unit"))
        hot_k = t_k + drop_k * (0.0 if hot else 1.0 if cold else 0.5)
        return hot_k, hot_k - drop_k
    if (hot or cold) and (middle := columns.choose("mean temperature", set(means) - {known})):
        other_k = 2 * kelvin(middle) - t_k
        return np.maximum(t_k, other_k), np.minimum(t_k, other_k)
    if hot or cold:
        other = "cold" if hot else "hot"
        cure = f"Name it with --{other}-column, or give --temperature-column for point values"
        raise columns.missing(f"{other} face", cure)
    if known in means:
        columns.warn(
            f"{known.title} comes without the faces' temperatures, so each row is taken as the "
            "true conductivity at that temperature. That holds only for narrow spans."
        )
    return t_k, t_k


def _face_columns(columns: Columns, plain: list[Column]) -> tuple[Column | None, Column | None]:
    options = columns.options
    if options.temperature_column and not (options.hot_column or options.cold_column):
        return None, None
    hot, cold = ([c for c in plain if says(c, words)] for words in (_HOT, _COLD))
    cold = [column for column in cold if column not in hot]
    for pair in _PAIRS:
        first, second = ([c for c in plain if says(c, words)] for words in pair)
        is_third = pair == _PAIRS[-1] and any(says(column, "3") for column in plain)
        if not (hot or cold) and first and second and not is_third:
            hot, cold = first, second
    return (
        columns.choose("hot face", hot, "hot_column"),
        columns.choose("cold face", cold, "cold_column"),
    )

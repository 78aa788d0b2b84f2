"""Which columns of a porosimetry table are sizes, which are volumes, and which belong together."""

import re
from typing import Literal, NamedTuple

import numpy as np

from rhfa_analysis.pores.intrusion import Kind
from rhfa_analysis.tables import Column

Size = Literal["diameter", "radius", "pressure"]

# Headings are matched in lower case, as words with single spaces. The first match wins.
_UNRELATED = re.compile(
    r"area|surface|flache|conduct|leitf|temperat|tension|angle|densit(?!y f)|residual|"
    r"height|permeab|number|面积|退汞"
)
_KINDS: dict[Kind, re.Pattern[str]] = {
    "log-differential": re.compile(r"log ?diff|\bd ?\(?v.*(log|lg|ln)|\bv ?d ?(log|lg|ln)|对数"),
    "differential": re.compile(r"diff|\bd ?v ?d ?[drw]\b|\bd ?v [dr]\b|微分"),
    "incremental": re.compile(r"incr|inkr|delta|\brel|\bd ?v\b|阶段|增量"),
    "cumulative": re.compile(r"\b[ck]um|total|summe|satur|bv ?occ|\bs ?(hg|nw|w)\b|累[计积]|饱和"),
}
_ANY_VOLUME = re.compile(r"vol|intru|inject|porosit|void|\bv\b|\bv ?hg\b|体积|进汞")
_SIZES: dict[Size, re.Pattern[str]] = {
    "radius": re.compile(r"\bradi|\br\b|半径"),
    "diameter": re.compile(r"\bdiam|\bdia\b|durchmesser|size|width|\bdp?\b|孔径|直径"),
    "pressure": re.compile(r"press|presion|druck|\bpc?\b|压力"),
}
_VOLUME_UNIT = re.compile(r"(ml|cc|[cm]m\^?[3³])\b")
# The less a column has been processed, the better. None is a volume that does not say its kind.
_PREFERENCE: tuple[Kind | None, ...] = (
    "cumulative",
    "incremental",
    "log-differential",
    "differential",
    None,
)


class Curve(NamedTuple):
    """One sample's columns. `kind` is None where the heading does not tell."""

    sizes: dict[Size, Column]
    volume: Column
    kind: Kind | None


def find_curves(columns: list[Column]) -> list[Curve]:
    """Each run of size columns, with the volume columns that stand beside it."""
    useful = [
        column
        for column in columns
        if (size_of(column) or _is_volume(column))
        and "extru" not in f"{column.heading} {column.label}".lower()
    ]
    mirrored = bool(useful) and size_of(useful[-1]) is not None and size_of(useful[0]) is None
    groups: list[tuple[dict[Size, Column], list[Column]]] = []
    for column in useful[::-1] if mirrored else useful:
        size = size_of(column)
        if size and (not groups or (groups[-1][1] and size in groups[-1][0])):
            groups.append(({}, []))
        if size:
            groups[-1][0].setdefault(size, column)
        elif groups:
            groups[-1][1].append(column)
    curves = [
        Curve(sizes, volume, kind_of(volume))
        for sizes, volumes in groups
        for volume in _least_processed(volumes)
    ]
    return sorted(curves, key=lambda curve: curve.volume.number)


def size_of(column: Column) -> Size | None:
    words = " ".join(column.words)
    if column.measures("pressure"):
        return "pressure"
    if _UNRELATED.search(words) or (_is_volume(column) and not column.measures("length")):
        return None
    named = next((size for size, pattern in _SIZES.items() if pattern.search(words)), None)
    is_throat = column.measures("length") and re.search("pore|throat", words)
    return None if kind_of(column) else named or ("diameter" if is_throat else None)


def kind_of(column: Column) -> Kind | None:
    # The whole heading, since what follows a stroke may have been taken for the unit.
    words = " ".join(re.findall(r"[^\W_]+", column.heading.lower().replace("δ", "delta ")))
    texts = (words, " ".join(column.words))
    return next((kind for kind, rule in _KINDS.items() if any(map(rule.search, texts))), None)


def _is_volume(column: Column) -> bool:
    words = " ".join(column.words)
    if _UNRELATED.search(words):
        return False
    return bool(
        kind_of(column) or _ANY_VOLUME.search(words) or _VOLUME_UNIT.match(column.unit.lower())
    )


def _least_processed(volumes: list[Column]) -> list[Column]:
    best = min((_PREFERENCE.index(kind_of(column)) for column in volumes), default=0)
    distinct: list[Column] = []
    for column in volumes:
        is_best = kind_of(column) == _PREFERENCE[best]
        if is_best and not any(_in_other_unit(column, other) for other in distinct):
            distinct.append(column)
    return distinct


def _in_other_unit(one: Column, other: Column) -> bool:
    """Whether they are one curve, as a volume and its percentage of the total are."""
    a, b = np.nan_to_num(one.numbers()), np.nan_to_num(other.numbers())
    scale = np.abs(a).max() * np.abs(b).max()
    alike = np.allclose(a * np.abs(b).max(), b * np.abs(a).max(), atol=2e-3 * scale)
    return alike and one.label == other.label and one.unit != other.unit

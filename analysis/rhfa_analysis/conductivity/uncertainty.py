"""Reading and writing GTC's uncertain numbers. An input's label names its line in the budget."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from GTC import log, reporting, ureal

# GTC's `UncertainReal`, which has no type hints: `.x` is the value, `.u` its standard uncertainty.
Uncertain: TypeAlias = Any


def error(u: float, source: str, dof: float = math.inf) -> Uncertain:
    """A new input that is nil at best knowledge, and independent of all others."""
    return ureal(0.0, u, dof, label=source)


def unknown_error(source: str) -> Uncertain:
    """Nil, with an uncertainty that is NaN. GTC takes no such input, but overflows into one."""
    boundless = error(1e300, source) * 1e300
    return boundless - boundless


def mean(values: Sequence[Uncertain]) -> Uncertain:
    return sum(values[1:], values[0]) / len(values)


def ln(x: Uncertain) -> Uncertain:
    """Of an array or an uncertain number: neither library's logarithm takes both."""
    return np.log(x) if isinstance(x, np.ndarray) else log(x)


def budget(result: Uncertain) -> dict[str, float]:
    """The standard uncertainty that each source gives to `result`, largest first."""
    variances: dict[str, float] = defaultdict(float)
    for influence in reporting.budget(result, trim=0):
        variances[influence.label] += influence.u**2
    ranked = sorted(variances.items(), key=lambda item: -item[1])
    return {source: math.sqrt(variance) for source, variance in ranked if variance > 0}


def coverage_factor(result: Uncertain) -> float:
    """Student's factor for 95 %, at the effective degrees of freedom (Welch-Satterthwaite)."""
    return float(reporting.k_factor(max(result.df, 1.0) if result.u > 0 else math.inf))


def rounded(value: float, u: float) -> tuple[str, str]:
    """The value and its uncertainty as text, both to the uncertainty's second digit."""
    if not math.isfinite(value):
        return "–", "–"
    if not math.isfinite(u):
        return f"{value:.4g}", "–"
    u = max(u, abs(value) * 1e-7)  # exact data leave only rounding noise
    if u == 0:
        return "0", "0"
    last = int(f"{u:.1e}".partition("e")[2]) - 1
    leading = int(f"{max(abs(value), u):e}".partition("e")[2])
    scale = leading if not -4 <= leading <= 5 else 0

    def text(number: float) -> str:
        digits = f"{round(number, -last) / 10.0**scale:z.{max(scale - last, 0)}f}"
        return f"{digits}e{scale}" if scale else digits

    return text(value), text(u)

"""Numbers as a journal prints them."""

import math
import re
from collections.abc import Sequence

from markupsafe import Markup

from rhfa_analysis.conductivity import Uncertain, rounded
from rhfa_daq.results.summary import law_text
from rhfa_daq.settings.section import ZERO_C

_RAISED = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")

LAMBDA_UNIT = "W/(m K)"


def number(value: float | None, form: str) -> str:
    """With a true minus sign and powers of ten, or a dash for a value that is missing."""
    if value is None or not math.isfinite(value):
        return "–"
    return _typeset(format(value, form))


def celsius(t_k: float, form: str = ".0f") -> str:
    return number(t_k - ZERO_C, form)


def hours(time_s: float) -> str:
    return number(time_s / 3600, ".2f")


def plus_minus(value: Uncertain, factor: float = 1.0) -> str:
    """Rounded to two digits of `factor` times its standard uncertainty."""
    best, u = rounded(value.x, factor * value.u)
    digits, _, power = best.partition("e")
    if power:
        return _typeset(f"({digits} ± {u.partition('e')[0]})e{power}")
    return _typeset(f"{best} ± {u}")


def chemical(text: str) -> str:
    """Our own text, such as a curve's label, with N2 as a chemist writes it."""
    return re.sub(r"\bN2\b", "N₂", text)


def law(powers: Sequence[float]) -> Markup:
    return symbols("*λ* = " + re.sub(r"[a-zT]", r"*\g<0>*", law_text(powers)))


def symbols(text: str) -> Markup:
    """Our own text, with *x* in italics and _{x} lowered."""
    html = re.sub(r"\*([^*]+)\*", r"<i>\1</i>", str(Markup.escape(text)))
    return Markup(re.sub(r"_\{([^}]+)\}", r"<sub>\1</sub>", html))


def _typeset(text: str) -> str:
    text = text.replace("-", "−")
    return re.sub(r"e\+?(−?)0*(\d+)", lambda m: " × 10" + (m[1] + m[2]).translate(_RAISED), text)

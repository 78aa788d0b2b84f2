"""Units as people write them, and where they stand in a heading."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

from rhfa_analysis.errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, NDArray

Quantity = Literal[
    "temperature",
    "temperature difference",
    "conductivity",
    "power",
    "heat flux",
    "length",
    "area",
    "pressure",
    "time",
    "diffusivity",
]

# Exact by definition; the Btu and the calorie are the International Table ones.
_INCH, _FOOT, _RANKINE = 0.0254, 0.3048, 5 / 9
_BTU_PER_HOUR, _CALORIE = 1055.05585262 / 3600, 4.1868
_PSI = 0.45359237 * 9.80665 / _INCH**2
_ATMOSPHERE = 101325.0

_DEGREES = {"K kelvin": 1.0, "°C celsius": 1.0, "°F fahrenheit °R rankine": _RANKINE}
_ZERO_K = {"c": 273.15, "celsius": 273.15, "f": 459.67 * _RANKINE, "fahrenheit": 459.67 * _RANKINE}

# Spellings of one unit share a key; the first is the one that messages show.
_SPELLINGS: dict[Quantity, dict[str, float]] = {
    "temperature": _DEGREES,
    "temperature difference": {**_DEGREES, "mK": 1e-3},
    "conductivity": {
        "W/(m·K) W/mC W/Km": 1.0,
        "mW/(m·K) mW/mC mW/Km": 1e-3,
        "W/(cm·K) W/cmC": 100.0,
        "mW/(cm·K) mW/cmC": 0.1,
        "Btu/(h·ft·°F) Btu/hftR Btu/fthF Btu/fthR Btuft/hft2F": _BTU_PER_HOUR / _FOOT / _RANKINE,
        "Btu·in/(h·ft²·°F) Btuin/ft2hF Btuin/hft2R": _BTU_PER_HOUR * _INCH / _FOOT**2 / _RANKINE,
        "kcal/(m·h·K) kcal/mhC kcal/hmC kcal/hmK": _CALORIE / 3.6,
    },
    "power": {"W watt watts": 1.0, "mW": 1e-3, "kW": 1e3, "Btu/h": _BTU_PER_HOUR},
    "heat flux": {
        "W/m²": 1.0,
        "mW/m²": 1e-3,
        "kW/m²": 1e3,
        "W/cm²": 1e4,
        "mW/cm²": 10.0,
        "Btu/(h·ft²)": _BTU_PER_HOUR / _FOOT**2,
    },
    "length": {
        "m": 1.0,
        "cm": 1e-2,
        "mm": 1e-3,
        "µm micron microns": 1e-6,
        "nm": 1e-9,
        "Å angstrom": 1e-10,
        "in inch inches": _INCH,
        "ft": _FOOT,
    },
    "area": {"m²": 1.0, "cm²": 1e-4, "mm²": 1e-6, "in²": _INCH**2, "ft²": _FOOT**2},
    "pressure": {
        "Pa": 1.0,
        "hPa mbar": 1e2,
        "kPa": 1e3,
        "MPa": 1e6,
        "bar bara": 1e5,
        "psi psia": _PSI,
        "atm": _ATMOSPHERE,
        "Torr mmHg": _ATMOSPHERE / 760,
        "mTorr": _ATMOSPHERE / 760e3,
    },
    "time": {
        "s sec secs second seconds sek сек": 1.0,
        "ms msec millis milliseconds": 1e-3,
        "µs usec microseconds": 1e-6,
        "ns": 1e-9,
        "min mins minute minutes мин": 60.0,
        "h hrs hour hours": 3600.0,
        "d day days": 86400.0,
    },
    "diffusivity": {"m²/s": 1.0, "cm²/s": 1e-4, "mm²/s": 1e-6},
}
# Never converted, but they too are no part of a column's name.
_OTHER_UNITS = (
    "V mV µV VDC VAC volt volts mA ADC ohm Ω Hz % %RH ppm g mg kg µmol mmol mL cm³ mm³ cc "
    "mL/g cm³/g mm³/g cc/g g/cm³ kg/m³ l/h l/min mL/min K/min °C/min K/s J/gK J/kgK "
    "psig barg hh:mm:ss hh:mm mm:ss"
)
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_LOOKALIKES = str.maketrans("μ−сº˚", "u-c°°")


@lru_cache(maxsize=4096)
def unit_key(unit: str) -> str:
    """One key for `W/(m·K)`, `W m-1 K-1` and `w_mk`. Case is lost: MW is mW, and mPa is MPa."""
    if unit == "с":  # the Russian second; the capital letter stands for Celsius
        return "s"
    key = unicodedata.normalize("NFKC", unit.translate(_LOOKALIKES)).lower().translate(_LOOKALIKES)
    key = re.sub(r"^o(?=[cf]$)|â(?=°)|deg(rees?)?|grad|(?<![a-z])per(?![a-z])", "", key.strip())
    key = re.sub(r"hr(?!s)", "h", key.replace("вт", "w").replace("м", "m").replace("к", "k"))
    return re.sub(r"-1|[^\w%:]|_", "", key)


_FACTORS = {
    quantity: {unit_key(name): factor for names, factor in units.items() for name in names.split()}
    for quantity, units in _SPELLINGS.items()
}
_KNOWN = {unit_key(name) for name in _OTHER_UNITS.split()}.union(*_FACTORS.values())


def is_unit(text: str) -> bool:
    return len(text) < 40 and unit_key(text) in _KNOWN


def measures(unit: str, quantity: Quantity) -> bool:
    return unit_key(unit) in _FACTORS[quantity]


def unit_choices(quantity: Quantity) -> str:
    return ", ".join(names.split()[0] for names in _SPELLINGS[quantity])


def to_si(values: ArrayLike, unit: str, quantity: Quantity) -> NDArray[np.float64]:
    """Values in SI units and kelvin."""
    import numpy as np

    if not measures(unit, quantity):
        raise InputError(f"{unit!r} is not a unit of {quantity}. Use {unit_choices(quantity)}.")
    key = unit_key(unit)
    zero = _ZERO_K.get(key, 0.0) if quantity == "temperature" else 0.0
    return np.asarray(values, dtype=np.float64) * _FACTORS[quantity][key] + zero


def bare_unit(text: str) -> str:
    """`[K]` and `/K` as `K`."""
    text = text.strip(" _/,")
    brackets = _BRACKETS.fullmatch(text)
    return brackets[1].strip() if brackets else text


def looks_like_unit(text: str) -> bool:
    """Also one that we do not know, such as `mg/m3`."""
    above, slash, _ = text.partition("/")
    return is_unit(text) or (bool(slash) and len(text) < 20 and is_unit(above))


def split_heading(heading: str) -> tuple[str, str]:
    """The name and the unit in `T (°C)`, `T/°C`, `T in °C`, `t_c` and the like."""
    heading = heading[:300]
    groups = list(_BRACKETS.finditer(heading))
    # A bracket of its own wins, or the subscript of `d_m (m)` would make millimetres.
    for group in reversed(groups):
        before, after = heading[: group.start()], heading[group.end() :]
        is_divisor = before.endswith("/") and is_unit(re.split("[ _,]", before[:-1])[-1])
        if is_unit(group[1]) and not (is_divisor and "/" not in group[1]):
            return f"{before.strip(' _/,')} {after.strip()}".strip(), group[1].strip()
    name, unit = _trailing_unit(heading, groups)
    if unit or not groups:
        return name, unit
    before, last = heading[: groups[-1].start()], groups[-1]
    if re.fullmatch(r"\[[^:]{0,20}\]|[^:]{0,15}[/°%][^:]{0,15}|\([AN-]\)", last[0]):
        return f"{before.strip(' _/,')} {heading[last.end() :].strip()}".strip(), last[1].strip()
    name, unit = _trailing_unit(before.strip(), groups)  # a remark may follow the unit
    return (f"{name} {heading[last.start() :]}", unit) if unit else (heading, "")


def _trailing_unit(heading: str, groups: list[re.Match[str]]) -> tuple[str, str]:
    for cut in re.finditer(r"[ _/,(\[{°℃℉]", heading):
        name, unit = heading[: cut.start()], bare_unit(heading[cut.start() :])
        in_brackets = any(group.start() < cut.start() < group.end() for group in groups)
        if name and not in_brackets and is_unit(unit) and not _is_subscript(name, cut[0], unit):
            return re.sub(r"(?i)[ _]in$", "", name.strip(" _/,")), unit
    return heading, ""


def _is_subscript(name: str, separator: str, unit: str) -> bool:
    """`d_in` is an inner diameter, and `type K` a thermocouple."""
    if separator not in " _":
        return False
    if re.match(r"[mck][ _/]", unit, re.IGNORECASE) and unit_key(unit)[1:] in _KNOWN:
        return True  # a prefix is never set apart: `k_m_W_mK` is a mean in W/(m K)
    return (unit.lower() == "in" and len(name) < 9) or name.lower().endswith("type")

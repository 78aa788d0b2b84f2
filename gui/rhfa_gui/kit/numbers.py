"""Numbers as people type and read them. No locale has a say in either."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, TypeGuard

from rhfa_analysis import InputError
from rhfa_daq.record.channels import unit_of
from rhfa_daq.settings.section import M3_S_PER_L_H, PA_PER_MBAR, ZERO_C

NOTHING = "–"

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str) -> float:
    """`1,5` and `1.5` are both 1.5. What could be read in two ways is refused."""
    text = text.strip().replace("−", "-")
    if _THOUSANDS.fullmatch(text):
        raise InputError(f"write {text.replace(',', '')} or {text.replace(',', '.')}")
    if not _NUMBER.fullmatch(text):
        raise InputError("write a number such as 1.5, without its unit")
    return float(text.replace(",", "."))


def parse_numbers(text: str) -> list[float]:
    """A list. Commas are decimal marks in it only where semicolons part its entries."""
    if ";" in text:
        return [parse_number(entry) for entry in text.split(";") if entry.strip()]
    if re.search(r",\d", text):
        raise InputError("write decimals with a point, and a space after each comma")
    return [parse_number(entry) for entry in text.replace(",", " ").split()]


def known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


@dataclass(frozen=True)
class Unit:
    """The unit in which a laboratory reads an SI value."""

    symbol: str
    size: float = 1.0
    zero: float = 0.0
    decimals: int | None = 2  # None: three significant digits

    def convert(self, si: Any) -> Any:
        return (si - self.zero) / self.size

    def number(self, si: float | None) -> str:
        if not known(si):
            return NOTHING
        value = self.convert(si)
        if self.decimals is None:
            text = f"{value:z.0f}" if abs(value) >= 100 else f"{value:z.3g}"
        else:
            text = f"{value:z.{self.decimals}f}"
        return text.replace("-", "−")

    def text(self, si: float | None) -> str:
        return f"{self.number(si)} {self.symbol}".strip() if known(si) else NOTHING

    def difference(self) -> "Unit":
        """The unit of a tolerance or a drift."""
        return replace(self, symbol="K", zero=0.0) if self.zero else self

    def resolving(self, tolerance: float | None) -> "Unit":
        """With the decimals that give this tolerance two digits."""
        if not known(tolerance) or tolerance <= 0:
            return self
        return replace(self, decimals=max(1 - math.floor(math.log10(tolerance / self.size)), 0))


CELSIUS = Unit("°C", zero=ZERO_C, decimals=1)
WATT = Unit("W")
HEATER_WATT = Unit("W", decimals=0)
LITRE_PER_HOUR = Unit("l/h", M3_S_PER_L_H)
MILLIBAR = Unit("mbar", PA_PER_MBAR, decimals=None)
MICROVOLT = Unit("µV", 1e-6, decimals=1)
PERCENT = Unit("%", 0.01, decimals=0)

_BY_SI_UNIT = {"K": CELSIUS, "W": WATT, "m3/s": LITRE_PER_HOUR, "Pa": MILLIBAR, "V": MICROVOLT}


def unit_for(channel: str) -> Unit:
    if channel.endswith("_opening"):
        return PERCENT
    if channel == "detector_v":
        return Unit("mV", 1e-3, decimals=1)
    return _BY_SI_UNIT.get(unit_of(channel), Unit(unit_of(channel), decimals=None))


def duration(seconds: float | None) -> str:
    if not known(seconds):
        return NOTHING
    if seconds < 59.5:
        return f"{max(seconds, 0):.0f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    if hours >= 48:
        return f"{hours // 24} d {hours % 24} h"
    return f"{hours} h {minutes:02} min" if hours else f"{minutes} min"


def run_time(seconds: float) -> str:
    """Hours, minutes and seconds since the start of the run, unlike any time of day."""
    minutes, second = divmod(int(max(seconds, 0)), 60)
    return f"{minutes // 60}h {minutes % 60:02}m {second:02}s"


# The longer of two endings comes first.
_ENDINGS = {
    "_m3_s": "m³/s",
    "_mbar_h": "mbar/h",
    "_k_min": "K/min",
    "_l_h_per_v": "l/h per V",
    "_kg_m3": "kg/m³",
    "_g_cm3": "g/cm³",
    "_j_kgk": "J/(kg K)",
    "_j_kg_k": "J/(kg K)",
    "_mm2_s": "mm²/s",
    "_w_mk": "W/(m K)",
    "_uv_k": "µV/K",
    "_w_k": "W/K",
    "_l_h": "l/h",
    "_percent": "%",
    "_ohm": "Ω",
    "_uv": "µV",
    "_c": "°C",
    "_k": "K",
    "_w": "W",
    "_v": "V",
    "_j": "J",
    "_kj": "kJ",
    "_mb": "MB",
    "_pa": "Pa",
    "_hz": "Hz",
    **{f"_{unit}": unit for unit in ("mm", "mbar", "min", "ms", "s", "h", "ppm", "ml", "l")},
}
# Names that do not read well as they stand.
_CAPTIONS = {
    "u": "Uncertainty",
    "nplc": "Mains cycles",
    "l_h_per_v": "l/h per V",
    "point": "Point length",
    "cool": "Cool to",
    "visa_library": "VISA library",
    "inner": "Inner radius",
    "middle": "Middle radius",
    "outer": "Outer radius",
}


def caption_and_unit(name: str) -> tuple[str, str]:
    """`max_leak_mbar_h` is ("Max leak", "mbar/h")."""
    if name in _CAPTIONS:
        return _CAPTIONS[name], ""
    ending = next((ending for ending in _ENDINGS if name.endswith(ending)), "")
    stem = name.removesuffix(ending)
    if stem.startswith("u_"):
        stem = f"{stem[2:]}_uncertainty"
    return _CAPTIONS.get(stem, sentence(stem.replace("_", " "))), _ENDINGS.get(ending, "")


def caption(name: str) -> str:
    return caption_and_unit(name)[0]


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]

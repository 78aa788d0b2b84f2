"""TA Instruments (Anter) FlashLine: binary channels, with rate and results in text files."""

import math
import re
from pathlib import Path

import numpy as np

from rhfa_analysis.errors import InputError
from rhfa_analysis.flash.files.contents import (
    ZERO_C,
    RecordedShot,
    ShotFile,
    VendorResult,
    companion,
)
from rhfa_analysis.flash.shot import Array, Pulse
from rhfa_analysis.tables import Grid, parse_number, read_text
from rhfa_analysis.tables.text import read_bytes

RAW_MARK = b"Flashline Raw data file"

_HEADER_LINES = 50
_COUNTS_PER_VOLT = 3276.8
_M_PER_CM = 1e-2
_NUMBER = r"([-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?)"
# From the plainest method to the fullest.
_SHOT_RESULTS = {
    "Parker": rf"Parker:\s*{_NUMBER}",
    "Cowan 5": rf"\s5:\s*{_NUMBER}",
    "Cowan 10": rf"\s10:\s*{_NUMBER}",
    "Clark-Taylor": rf"Clark \+ Taylor =\s*{_NUMBER}",
    "Non Linear": rf"Non Linear\s*=\s*{_NUMBER}",
}
# A row of results.all: an optional segment, the temperature, the half time, eleven diffusivities.
_TABLE_ROW = re.compile(r"\s*(?:\d+\s+)?(-?\d+)[A-Za-z]?((?:\s+\d+[.,]\d+){12})\s*")
_TABLE_COWAN_5 = 4


def read_raw(path: Path, data: bytes) -> ShotFile:
    header, volts = _channel(path, data)
    if _find(rf"{_NUMBER} Channel#", header) == 1:
        return ShotFile("FlashLine pulse")
    interval_s = _interval_s(_required(path, ".rat", "the sampling rate"))
    pulse_path = _required(path, ".fw1", "time zero")
    power = _channel(pulse_path, read_bytes(pulse_path))[1]
    unshifted = Pulse.measured(np.arange(len(power), dtype=np.float64) * interval_s, power)
    if unshifted is None:
        raise InputError(f"{pulse_path} shows no pulse, so time zero is unknown. Repeat the shot.")
    # The pulse began, on average, half an interval before the first sample that shows it.
    zero_s = unshifted.times_s[0] - interval_s / 2
    thickness, diameter = (_find(rf"{key}\s*{_NUMBER}", header) for key in ("thickness =", "Dia:"))
    shot = RecordedShot(
        np.arange(len(volts)) * interval_s - zero_s,
        volts,
        _find(rf"Temp:\s*{_NUMBER}", header) + ZERO_C,
        Pulse(unshifted.times_s - zero_s, unshifted.shares, unshifted.end_s - zero_s, 0.0),
        thickness * _M_PER_CM if thickness > 0 else None,
        diameter * _M_PER_CM if diameter > 0 else None,
    )
    results = companion(path, ".cdt")
    return ShotFile(
        "FlashLine", shot, _shot_results(results, read_text(results)) if results else []
    )


def read_text_file(grid: Grid) -> ShotFile | None:
    start = " ".join(cell for row in grid.rows[:12] for cell in row)
    if "Number Chans" in start:
        return ShotFile("FlashLine rate")
    if re.search(r"Segment\s*=.*Shot\s*=.*Half Time", start):
        best = _shot_results(grid.path, read_text(grid.path))[-1:]
        return ShotFile("FlashLine results", results=best)
    if re.search(r"Seg\s+Temp\s+t1/2\s+Parker\s+Koski", start):
        rows = filter(None, map(_TABLE_ROW.fullmatch, read_text(grid.path).split("\n")))
        results = [
            VendorResult(
                f"shot {number}",
                "Cowan 5",
                float(row[1]) + ZERO_C,
                _find(_NUMBER, row[2].split()[_TABLE_COWAN_5]) * _M_PER_CM**2,
            )
            for number, row in enumerate(rows, start=1)
        ]
        return ShotFile("FlashLine results", results=results)
    return None


def _find(pattern: str, text: str) -> float:
    found = re.search(pattern, text)
    number = parse_number(found[1]) if found else None
    return math.nan if number is None else number


def _channel(path: Path, data: bytes) -> tuple[str, Array]:
    *lines, payload = data.split(b"\n", _HEADER_LINES)
    count = int.from_bytes(payload[:4], "little")
    if len(lines) < _HEADER_LINES or count == 0 or len(payload) < 4 + 2 * count:
        raise InputError(f"{path} is cut short or damaged. Copy it again, as a binary file.")
    counts = np.frombuffer(payload, "<i2", count, offset=4)
    return b"\n".join(lines).decode("latin-1"), counts / _COUNTS_PER_VOLT


def _required(path: Path, suffix: str, content: str) -> Path:
    if found := companion(path, suffix):
        return found
    raise InputError(f"{path} needs {path.stem}{suffix} for {content}. Copy it to the same folder.")


def _interval_s(path: Path) -> float:
    text = read_text(path)
    rate, channels = _find(_NUMBER, text), _find(rf"{_NUMBER}\s*Number Chans", text)
    if not (0 < rate < math.inf and 0 < channels < math.inf):
        raise InputError(f"{path} gives no rate and number of channels. Copy it again.")
    return channels / rate


def _shot_results(path: Path, text: str) -> list[VendorResult]:
    kelvin = _find(rf"{_NUMBER}\s+Temperature", text) + ZERO_C
    found = {model: _find(pattern, text) for model, pattern in _SHOT_RESULTS.items()}
    return [
        VendorResult(path.stem, model, kelvin, value * _M_PER_CM**2)
        for model, value in found.items()
        if value > 0
    ]

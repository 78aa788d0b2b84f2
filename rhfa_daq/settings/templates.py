"""Writes commented settings files from the fields' own descriptions, so that none goes stale."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import BaseModel

from rhfa_analysis import InputError
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.rig import CALORIMETERS, Rig

RIG_PREAMBLE = """\
# The instruments and their wiring. No value here was tried on hardware: check each one.
# An address that starts with "unset:" is never contacted. Replace it with a VISA resource,
# a serial port or usb:SERIAL-NUMBER, and then run `rhfa doctor --rig rig.toml`.
"""
CAMPAIGN_PREAMBLE = """\
# The sample, and what to measure on it. `rhfa check campaign.toml --rig rig.toml` lists the steps.
"""

_STANDARD_RIG = {
    "name": "Radial heat flow apparatus",
    "scanners": {"main": {"model": "34970A", "address": "unset:scanner"}},
    "flowmeters": {
        name: {"model": "alicat", "address": "unset:flowmeters", "unit": unit}
        for name, unit in zip(CALORIMETERS, "ABC", strict=True)
    },
    "throttles": {
        name: {"model": "TMCM-1240", "address": "unset:throttles", "unit": unit}
        for unit, name in enumerate(CALORIMETERS, 1)
    },
    "heater": {"model": "N6900", "address": "unset:heater"},
    "valves": {"model": "waveshare-relay", "address": "unset:valves"},
    "gauge": {"model": "TPG362", "address": "unset:gauge"},
}
_SAMPLE = {"name": "Calcium silicate b1", "material": "b1", "limit_c": 1000}
_STANDARD_SEQUENCE = {"gases": ["Kr", "Ar", "N2", "He"], "levels_c": [300, 425, 550, 650]}
_DEMO_SEQUENCE = {"gases": ["N2", "He"], "levels_c": [300, 475, 650]}


def standard_files() -> dict[str, str]:
    """The default rig and the standard campaign, by file name."""
    return _radial_files(_STANDARD_SEQUENCE)


def demo_files() -> dict[str, str]:
    return _radial_files(_DEMO_SEQUENCE)


def _radial_files(sequence: Mapping[str, Any]) -> dict[str, str]:
    campaign = Campaign.model_validate({"sample": _SAMPLE, "sequence": sequence})
    return {
        "rig.toml": commented(Rig.model_validate(_STANDARD_RIG), RIG_PREAMBLE),
        "campaign.toml": commented(campaign, CAMPAIGN_PREAMBLE),
    }


def write_files(folder: Path, files: Mapping[str, str]) -> None:
    for name in files:
        if (folder / name).exists():
            raise InputError(
                f"{folder / name}: it exists already. Move it, or name another folder."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def commented(settings: BaseModel, preamble: str) -> str:
    return preamble + "\n".join(_table_lines(settings, "", "")) + "\n"


def _table_lines(section: BaseModel, path: str, about: str) -> Iterator[str]:
    keys, tables = [], []
    for name, field in type(section).model_fields.items():
        value, note = getattr(section, name), field.description or ""
        if value is None or value == {}:
            continue
        if isinstance(value, BaseModel) and not _is_inline(value):
            tables.append((value, f"{path}{name}.", note))
        elif isinstance(value, dict) and all(isinstance(v, BaseModel) for v in value.values()):
            tables += [(entry, f"{path}{name}.{key}.", note) for key, entry in value.items()]
        else:
            keys.append(f"{name} = {_toml(value)}" + (f"  # {note}" if note else ""))
    if keys:
        yield ""
        if path:
            yield f"[{path[:-1]}]" + (f"  # {about}" if about else "")
        yield from keys
    for table in tables:
        yield from _table_lines(*table)


def _is_inline(section: BaseModel) -> bool:
    """Sensors and calibrations read best on one line each."""
    return bool({"channel", "value"} & set(type(section).model_fields))


def _toml(value: object) -> str:
    if isinstance(value, BaseModel):
        shown = value.model_dump(exclude_none=True, exclude={"scanner", "junction"})
        value = {key: item for key, item in shown.items() if (key, item) != ("nplc", 1.0)}
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        if value and isinstance(value[0], BaseModel):
            return "[\n" + "".join(f"    {_toml(item)},\n" for item in value) + "]"
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(tomlkit.item(value).as_string())

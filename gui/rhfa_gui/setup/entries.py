"""The tables of which a rig may have more or fewer: scanners, thermocouples and the like."""

from typing import Any, get_origin

from pydantic.fields import FieldInfo

from rhfa_gui.kit.numbers import caption
from rhfa_gui.setup.document import Document, Key

_NOUNS = {
    "sample": "sample thermocouple",
    "junction": "Pt100 for a measured junction",
    "scanners": "scanner",
    "heater": "furnace controller",
}
_ORDINALS = ("main", "second", "third")
_WIRING = ("channel", "address", "unit")  # never guessed: the form asks for them


def noun(key: Key) -> str:
    return _NOUNS.get(str(key[-1])) or caption(str(key[-1])).lower()


def next_entry(document: Document, key: Key, field: FieldInfo) -> tuple[Key, dict[str, Any]] | None:
    """The place and the first values of one more table in this field, if it takes another."""
    present, origin = document.get(key), get_origin(field.annotation)
    if origin is list:
        count = len(present) if isinstance(present, list) else 0
        return (*key, count), _like(document.get((*key, count - 1)) if count else None)
    if origin is dict:
        taken = present if isinstance(present, dict) else {}
        names = (*_ORDINALS, *(f"extra{number + 1}" for number in range(len(taken))))
        name = next(name for name in names if name not in taken)
        return (*key, name), _like(next(reversed(taken.values()), None))
    return (key, {}) if field.default is None and present is None else None


def _like(neighbour: object) -> dict[str, Any]:
    values = neighbour if isinstance(neighbour, dict) else {}
    return {name: value for name, value in values.items() if name not in _WIRING}

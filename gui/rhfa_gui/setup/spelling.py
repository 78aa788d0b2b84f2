"""How each type of setting is written in a one-line field, and read back from it."""

import tomllib
from collections.abc import Callable
from datetime import date
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import tomlkit

from rhfa_analysis import InputError
from rhfa_gui.kit.numbers import parse_number, parse_numbers


def alternatives(annotation: Any) -> list[Any]:
    """The types that a field takes, without their constraints and without None."""
    origin = get_origin(annotation)
    if origin is Annotated:
        return alternatives(get_args(annotation)[0])
    if origin in (Union, UnionType):
        return [kind for part in get_args(annotation) for kind in alternatives(part)]
    return [] if annotation is NoneType else [annotation]


def choices_of(kind: Any) -> list[Any]:
    return list(get_args(kind)) if get_origin(kind) is Literal else []


def write(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(write(item) for item in value)
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(value)
        return table.as_string()[1:-1].strip()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "" if value is None else str(value)


def reader_for(annotation: Any) -> Callable[[str], Any]:
    """It raises `InputError` with the cure."""
    kinds = alternatives(annotation)
    if get_origin(kinds[0]) is list:
        return _list_reader(alternatives(get_args(kinds[0])[0])[0])
    if get_origin(kinds[0]) is dict:
        return _pairs
    if int in kinds and str in kinds:
        return lambda text: int(text) if text.strip().isdecimal() else text.strip()
    readers: dict[Any, Callable[[str], Any]] = {float: parse_number, int: _whole, date: _date}
    return readers.get(kinds[0], str.strip)


def _list_reader(kind: Any) -> Callable[[str], list[Any]]:
    if kind in (int, float):
        return parse_numbers
    if not choices_of(kind):
        return lambda text: [word.rstrip(",") for word in text.split() if word != ","]
    names = {str(choice).lower(): choice for choice in choices_of(kind)}

    def read(text: str) -> list[Any]:
        words = text.replace(",", " ").replace(";", " ").replace("₂", "2").lower().split()
        if not set(words) <= set(names):
            raise InputError(f"choose from {', '.join(map(str, names.values()))}")
        return [names[word] for word in words]

    return read


def _whole(text: str) -> int:
    number = parse_number(text)
    if not number.is_integer():
        raise InputError("write a whole number")
    return int(number)


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise InputError("write a date such as 2030-12-31") from None


def _pairs(text: str) -> dict[str, Any]:
    try:
        return dict(tomllib.loads(f"pairs = {{{text}}}")["pairs"])
    except (tomllib.TOMLDecodeError, RecursionError):
        raise InputError('write pairs such as name = 1.5, other = "text"') from None

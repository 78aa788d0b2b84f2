"""A settings file that is being edited. What is not changed stays as it was, comments too."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_origin

import tomlkit
from pydantic import BaseModel
from pydantic.fields import FieldInfo
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import Table

from rhfa_analysis import InputError
from rhfa_daq.settings.files import sections_in

Key = tuple[str | int, ...]


def dotted(key: Key) -> str:
    """As a `SettingsError` spells it."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in key).lstrip(".")


def section_of(field: FieldInfo) -> type[BaseModel] | None:
    return next(sections_in(field.annotation), None)


def parse_toml(text: str, source: str) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(text)
    except (TOMLKitError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid TOML: {error}. Mend that line.") from None


class Document:
    def __init__(self, model: type[BaseModel], text: str, path: Path) -> None:
        self.model, self.path = model, path
        self._toml = parse_toml(text, str(path))
        self._values = self._toml.unwrap()
        self.text = self._saved = text

    @property
    def changed(self) -> bool:
        return self.text != self._saved

    def mark_saved(self, path: Path, text: str) -> None:
        self.path, self._saved = path, text

    def get(self, key: Key) -> Any:
        """The value that the engine would use: the file's, or else the default."""
        return [*self._along(key)][-1]

    def put(self, key: Key, value: object) -> None:
        """None takes the key out of the file. The index past a list's end adds to the list."""
        table: Any = self._toml
        for part, effective in zip(key[:-1], self._along(key), strict=False):
            if not _holds(table, part) or not isinstance(table[part], dict | list):
                seed = effective if isinstance(effective, dict | list) else {}
                table[part] = _item(seed, inline=table is not self._toml)
            table = table[part]
        last = key[-1]
        if value is None:
            if _holds(table, last):
                del table[last]
        else:
            item = _item(value, inline=len(key) > 1 and not _of_headed_tables(table))
            if isinstance(last, int) and not _holds(table, last):
                table.append(item)
            else:
                table[last] = item
        self.text, self._values = self._toml.as_string(), self._toml.unwrap()

    def _along(self, key: Key) -> Iterator[Any]:
        """The value at each step of the way to `key`."""
        node: Any = self._values
        fields = entry_fields = self.model.model_fields
        for part in key:
            field = fields.get(str(part))
            if isinstance(part, int):
                node = node[part] if isinstance(node, list) and part < len(node) else None
            elif isinstance(node, dict) and part in node:
                node = node[part]
            else:
                node = None if field is None or field.is_required() else _plain(field.default)
            if field is None:
                fields = entry_fields
            else:
                entry_fields = section.model_fields if (section := section_of(field)) else {}
                fields = {} if get_origin(field.annotation) in (list, dict) else entry_fields
            if isinstance(node, int) and "channel" in fields:
                node = {"channel": node}  # a sensor's short form
            yield node


def _holds(table: Any, part: str | int) -> bool:
    return part < len(table) if isinstance(part, int) else part in table


def _of_headed_tables(table: Any) -> bool:
    """Whether each entry stands under a `[heading]`, as a new one then should."""
    entries = table if isinstance(table, list) else table.values()
    return bool(table) and all(isinstance(entry, Table) for entry in entries)


def _plain(value: object) -> Any:
    if isinstance(value, BaseModel):
        return {
            name: _plain(item)
            for name, item in value
            if item != type(value).model_fields[name].default
        }
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _item(value: Any, *, inline: bool) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        table.update({name: _item(item, inline=True) for name, item in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(item, inline=True) for item in value)
        return array.multiline(any(isinstance(item, dict) for item in value))
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    return int(value) if whole else value

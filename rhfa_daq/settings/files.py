"""Reads the settings files, and words what is wrong with them."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from rhfa_analysis import InputError
from rhfa_daq.settings.campaign import Campaign
from rhfa_daq.settings.flash import FlashCampaign, FlashRig
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import Conflict
from rhfa_daq.settings.text import read_toml_text

AnyRig: TypeAlias = Rig | FlashRig
AnyCampaign: TypeAlias = Campaign | FlashCampaign
_RIGS: dict[str, type[AnyRig]] = {"radial": Rig, "flash": FlashRig}
_CAMPAIGNS: dict[str, type[AnyCampaign]] = {"radial": Campaign, "flash": FlashCampaign}

_Settings = TypeVar("_Settings", bound=BaseModel)

_TYPE_CURES = {
    "float_type": "write a number, with a decimal point and without quotes or a unit",
    "int_type": "write a whole number, without quotes",
    "bool_type": "write true or false",
    "string_type": "write text in quotes",
    "list_type": "write a list in square brackets",
    "date_type": "write a date such as 2030-12-31, without quotes",
    "model_type": "make it a table of keys",
    "dict_type": "make it a table of keys",
    "too_short": "give it more entries",
}
# What a word processor or a web page puts in, and the eye does not tell from the plain sign.
_SYNTAX_CURES = {
    "[\xa0\u2009\u202f\u200b\u3000]": "A special space stands there; type a plain one",
    "[“”„‘’]": 'A curly quote stands there; type a straight "',
    "[−–]": "A dash stands there; type a plain -",
}


class SettingsError(InputError):
    """`key` is dotted, with list entries counted from 1: `sequence.levels_c[2]`."""

    def __init__(self, source: str, key: str, cure: str) -> None:
        super().__init__(f"{source}: {key}: {cure}." if key else f"{source}: {cure}.")
        self.source, self.key, self.cure = source, key, cure


class SettingsText(NamedTuple):
    text: str
    source: str  # what messages call it

    @classmethod
    def read(cls, path: Path) -> "SettingsText":
        return cls(read_settings_text(path), str(path))


def read_settings_text(path: Path | str) -> str:
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name the settings file in it.")
    if not Path(path).is_file():
        raise InputError(
            f"{path}: there is no such file. `rhfa init DIR` writes one to begin with."
        )
    return read_toml_text(Path(path))


def load_rig(path: Path | str) -> AnyRig:
    return parse_rig(read_settings_text(path), str(path))


def load_campaign(path: Path | str) -> AnyCampaign:
    return parse_campaign(read_settings_text(path), str(path))


def parse_rig(text: str, source: str, *, check: bool = True) -> AnyRig:
    """With `check`, each instrument's model and options must be known to a driver."""
    rig = _parse(text, source, _RIGS, "rig", other_table="sequence")
    if check:
        from rhfa_daq.rig.assembly import check_models

        try:
            check_models(rig)
            rig.check_speed()
        except Conflict as conflict:
            raise SettingsError(source, conflict.key, str(conflict).rstrip(".")) from None
    return rig


def parse_campaign(text: str, source: str) -> AnyCampaign:
    return _parse(text, source, _CAMPAIGNS, "campaign", other_table="gauge")


def _parse(
    text: str, source: str, kinds: Mapping[str, type[_Settings]], what: str, other_table: str
) -> _Settings:
    table = parse_table(text, source)
    if not table:
        raise SettingsError(source, "", "it has no settings. `rhfa init DIR` writes them all")
    if other_table in table:
        cure = f"this is not a {what} file. Check that the two files are not swapped"
        raise SettingsError(source, "", cure)
    kind = table.get("kind", "radial")
    if not isinstance(kind, str) or kind not in kinds:
        raise SettingsError(source, "kind", f"write {' or '.join(map(repr, kinds))}")
    return validate(kinds[kind], table, source)


def parse_table(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        place = re.search(r"at line (\d+), column (\d+)", str(error))
        rest = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :] if place else ""
        cure = next(
            (cure for signs, cure in _SYNTAX_CURES.items() if re.match(signs, rest)),
            "Write `key = value`, with text in quotes and numbers with a decimal point",
        )
        raise SettingsError(source, "", f"this is not valid TOML: {error}. {cure}") from None


def validate(model: type[_Settings], table: Mapping[str, Any], source: str) -> _Settings:
    try:
        return model.model_validate(table)
    except ValidationError as invalid:
        # A misspelt key also leaves the right one missing; the misspelling is the news.
        error = min(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise SettingsError(source, *_explain(model, error)) from None


def _explain(model: type[BaseModel], error: Mapping[str, Any]) -> tuple[str, str]:
    path = [part for part in error["loc"] if part not in ("[key]", "int", "str")]
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in path).lstrip(".")
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, Conflict):
        return ".".join(filter(None, (key, cause.key))), str(cause)
    if error["type"] == "missing":
        return key, "it is missing; add it"
    if error["type"] == "extra_forbidden":
        known = list(_section_at(model, path[:-1]).model_fields)
        if close := difflib.get_close_matches(str(path[-1]).lower(), known, n=1):
            return key, f"there is no such key; write {close[0]}"
        return key, f"there is no such key; remove it, or use one of {', '.join(known)}"
    cure = _TYPE_CURES.get(error["type"]) or error["msg"].replace("Input should", "it must")
    shown = "this" if key.startswith("alerts") else repr(error["input"])[:60]  # secrets
    return key, f"{shown} is not possible; {cure}"


def sections_in(annotation: object) -> Iterator[type[BaseModel]]:
    """The tables that a field's type is made of, through lists, dictionaries and unions."""
    if parts := get_args(annotation):
        for part in parts:
            yield from sections_in(part)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def _section_at(model: type[BaseModel], path: list[int | str]) -> type[BaseModel]:
    for part in path:
        if field := model.model_fields.get(str(part)):
            model = next(sections_in(field.annotation), model)
    return model

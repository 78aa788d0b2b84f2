"""The text of a TOML file that a person has edited, in whatever encoding the editor chose."""

import logging
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

from rhfa_analysis import InputError

# Read as Western, another script or broken UTF-8 gives other signs than these, or longer runs.
_WESTERN = re.compile("[À-ÿ°µ²³±–]{1,2}")
_NOT_ASCII = re.compile("[^\x00-\x7f]+")


def read_toml_text(path: Path) -> str:
    """A guessed code page is named in a warning, and refused where it may garble a value."""
    from rhfa_analysis.tables.text import decode, read_bytes

    text, guess = decode(read_bytes(path), path)
    if guess is None:
        return text
    try:
        table = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        table = {}  # whoever parses the text names the place
    for key, value in _texts(table):
        signs = _NOT_ASCII.findall(value)
        if signs and not (guess == "cp1252" and all(map(_WESTERN.fullmatch, signs))):
            raise InputError(
                f"{path}: {key}: the file is not valid Unicode, so this text could be misread. "
                "Check it, and save the file as UTF-8."
            )
    logging.getLogger(__name__).warning(
        "%s is not valid Unicode, and was read as %s. Save it as UTF-8.", path, guess
    )
    return text


def _texts(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item, key)
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from _texts(item, f"{key}.{name}" if key else name)

"""A viewer's request is a file in the run folder, so it needs no port and no journal."""

import json
import os
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from rhfa_analysis import InputError
from rhfa_daq.record.folder import REQUESTS, locate
from rhfa_daq.record.locks import engine_is_alive

ENGINE_IS_ENDING = "The engine is ending."  # the one refusal after which a new engine may resume

_LARGEST_BYTES = 65536


@dataclass(frozen=True)
class Request:
    action: str
    arguments: dict[str, Any] = field(default_factory=dict)
    ticket: str = ""


def send_request(run: Path | str, action: str, **arguments: object) -> str:
    """Asks a run's engine for something. Its answer appears under the returned ticket in
    `Status.view["answers"]`: empty if it was done, otherwise the reason why not."""
    folder, _ = locate(run)
    if not engine_is_alive(folder):
        raise InputError(f"{folder}: no engine is running this run. `rhfa resume` starts one.")
    ticket = f"{time.time_ns()}-{os.getpid()}"
    path = folder / REQUESTS / f"{ticket}.{action}"
    if arguments:
        draft = path.with_name(f".{path.name}")
        draft.write_text(json.dumps(arguments), encoding="utf-8")
        draft.replace(path)
    else:
        path.touch()  # an empty file fits on a full disk
    return ticket


class RequestBox:
    """The engine's side."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder / REQUESTS
        self._folder.mkdir(exist_ok=True)
        self._undeletable: set[str] = set()

    def take(self) -> list[Request]:
        try:
            paths = sorted(self._folder.iterdir())
        except OSError:
            return []
        fresh = [p for p in paths if not p.name.startswith(".") and p.name not in self._undeletable]
        return [self._consume(path) for path in fresh]

    def _consume(self, path: Path) -> Request:
        ticket, _, action = path.name.rpartition(".")
        try:
            with path.open("rb") as file:
                arguments = json.loads(file.read(_LARGEST_BYTES) or b"{}")
        except (OSError, ValueError, RecursionError):
            arguments = None
        try:
            path.unlink()
        except OSError:
            self._undeletable.add(path.name)
        if not isinstance(arguments, dict):
            return Request("stop" if action == "stop" else "unreadable", {}, ticket)
        return Request(action, arguments, ticket)

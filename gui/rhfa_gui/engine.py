"""Starts the engine as a process of its own, which outlives the window.

Each function waits until the run can be watched, so none belongs on the window's thread.
"""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from rhfa_analysis import InputError
from rhfa_daq.record import read_status
from rhfa_daq.record.folder import locate
from rhfa_daq.settings.templates import write_files

_LOG = "engine.log"
_POLL_S = 0.1
_RHFA = (sys.executable, "-P", "-X", "utf8", "-m", "rhfa_daq")


def start_demo(folder: Path, speed: float) -> Path:
    return _start(folder, "demo", "--out", folder.resolve(), "--speed", speed)


def start_campaign(
    folder: Path, files: Mapping[str, str], *, speed: float | None, manual: bool
) -> Path:
    """With a `speed`, the rig is simulated."""
    folder = folder.resolve()
    write_files(folder, files)
    arguments: list[object] = [folder / "campaign.toml", "--rig", folder / "rig.toml"]
    if speed is not None:
        arguments += ["--simulate", "--speed", speed]
    if manual:
        arguments.append("--manual")
    try:
        return _start(folder, "run", *arguments, "--out", folder)
    except InputError as refusal:
        if _holds_run(folder):
            raise
        for name in (*files, _LOG):  # a refused start leaves nothing behind
            (folder / name).unlink(missing_ok=True)
        with suppress(OSError):
            folder.rmdir()
        raise InputError(str(refusal).replace(f"{folder}{os.sep}", "")) from None


def restart(folder: Path, speed: float) -> Path:
    pace = ["--speed", speed] if read_status(folder).simulated else []
    return _start(folder, "resume", folder.resolve(), *pace)


def command(*arguments: object) -> None:
    """Runs an `rhfa` command to its end. In a thread, a report would make the window stutter."""
    ended = subprocess.run(
        [*_RHFA, *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        creationflags=_detached(),
    )
    if ended.returncode:
        raise InputError(_last_word(ended.stderr))


def _holds_run(folder: Path) -> bool:
    try:
        locate(folder)
    except InputError:
        return False
    return True


def _start(folder: Path, *arguments: object) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / _LOG).open("ab") as log:
        earlier = log.tell()
        process = subprocess.Popen(
            [*_RHFA, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
            creationflags=_detached(),
        )
    threading.Thread(target=process.wait, daemon=True).start()  # leaves no zombie
    while process.returncode is None:
        with suppress(InputError):
            if read_status(folder).engine_alive:
                return folder
        time.sleep(_POLL_S)
    if process.returncode != 2 and _holds_run(folder):
        return folder  # it has ended already, and the run says how
    said = (folder / _LOG).read_bytes()[earlier:]
    raise InputError(f"The engine did not start: {_last_word(said)}")


def _last_word(said: bytes) -> str:
    lines = said.decode("utf-8", "replace").strip().splitlines()
    return lines[-1].removeprefix("Error: ") if lines else "it gave no reason."


def _detached() -> int:
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.DETACHED_PROCESS | subprocess.CREATE_NEW_PROCESS_GROUP
    return flags

"""Locks that the system drops when their holder dies, so that none is ever stale."""

import hashlib
import os
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from rhfa_analysis import InputError
from rhfa_daq.record.folder import LOCK

if sys.platform == "win32":
    import msvcrt

    def _take(descriptor: int, shared: bool) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)

    def _drop(descriptor: int) -> None:
        msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
else:
    import fcntl

    def _take(descriptor: int, shared: bool) -> None:
        fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)

    def _drop(descriptor: int) -> None:
        fcntl.flock(descriptor, fcntl.LOCK_UN)


def _try(descriptor: int, *, shared: bool) -> bool:
    try:
        _take(descriptor, shared)
    except (BlockingIOError, PermissionError):
        return False
    return True


@contextmanager
def _hold(path: Path, refusal: str) -> Iterator[None]:
    # Another user's lock file can be read and locked, but not opened for creation.
    descriptor = os.open(path, os.O_RDONLY | (0 if path.exists() else os.O_CREAT), 0o644)
    try:
        for _ in range(10):
            if _try(descriptor, shared=False):
                break
            time.sleep(0.02)  # a viewer's probe holds the lock for an instant
        else:
            raise InputError(refusal)
        try:
            yield
        finally:
            _drop(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def hold_run(folder: Path) -> Iterator[None]:
    """Held by the one engine of a run."""
    refusal = f"{folder}: an engine is running this run. Watch it with `rhfa status`, or stop it."
    with _hold(folder / LOCK, refusal):
        yield


@contextmanager
def hold_rig(addresses: Iterable[str]) -> Iterator[None]:
    """Held by the one program on this computer that talks to these instruments."""
    with ExitStack() as held:
        for address in sorted(set(addresses)):
            if address.startswith("unset:"):
                continue
            name = hashlib.sha256(_canonical(address).encode()).hexdigest()[:16]
            refusal = f"{address}: another rhfa program is using this rig. Stop that one first."
            held.enter_context(_hold(_rig_lock_folder() / f"rhfa-daq-{name}.lock", refusal))
        yield


def _canonical(address: str) -> str:
    """One spelling for a port that is named as a VISA resource, a link or a device."""
    port = address.removeprefix("ASRL").removesuffix("::INSTR")
    if port.startswith("/"):
        port = os.path.realpath(port)
    return port.lower().replace("localhost", "127.0.0.1").replace("tcpip0:", "tcpip:")


def _rig_lock_folder() -> Path:
    """A folder that all users and services of this computer share."""
    shared = Path(os.environ.get("PROGRAMDATA", "") if sys.platform == "win32" else "/tmp")
    usable = shared.is_absolute() and os.access(shared, os.W_OK)
    return shared if usable else Path(tempfile.gettempdir())


def engine_is_alive(folder: Path) -> bool:
    try:
        descriptor = os.open(folder / LOCK, os.O_RDONLY)
    except OSError:
        return False
    try:
        free = _try(descriptor, shared=True)
        if free:
            with suppress(OSError):
                _drop(descriptor)
        return not free
    finally:
        os.close(descriptor)

"""The engine's hold on a run folder: its journal, and `run.h5` kept in step with it."""

import shutil
import sqlite3
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from rhfa_analysis import InputError
from rhfa_daq.record import hdf5_writer
from rhfa_daq.record.folder import JOURNAL, RECORD, check_format
from rhfa_daq.record.journal import Batch, Journal

# Given up when the disk fills, so that the trip and the cooling can still be recorded.
_RESERVE, _RESERVE_BYTES = "reserve.bin", 4_000_000
# HDF5 may crash, and leave a broken file, when it runs out of room.
_ROOM_BYTES = 20_000_000
_NETWORK_FILE_SYSTEMS = {"nfs", "nfs4", "cifs", "smb3", "smbfs", "fuse.sshfs", "afs", "davfs"}


class Store:
    def __init__(self, folder: Path, journal: Journal) -> None:
        self.folder, self.journal = folder, journal
        self.header: dict[str, Any] = journal.document("header")
        self._in_step = False  # whether run.h5 is whole, and may be appended to

    @classmethod
    def create(cls, folder: Path, header: dict[str, Any]) -> "Store":
        try:
            return cls(folder, Journal.create(folder / JOURNAL, header))
        except sqlite3.Error as error:
            raise InputError(f"{folder}: {error}. Choose a local disk with room.") from None

    @classmethod
    def reopen(cls, folder: Path) -> "Store":
        path = folder / JOURNAL
        if not path.is_file():
            raise InputError(
                f"{folder}: the run has finished, or its {JOURNAL} is missing. Only an unfinished "
                "run's whole folder can be resumed."
            )
        try:
            store = cls(folder, Journal(path))
        except sqlite3.Error as error:
            raise InputError(f"{path}: {error}. Close what holds it, and check the disk.") from None
        check_format(store.header["format_version"], path)
        return store

    def keep_reserve(self) -> None:
        if self._has_room(_RESERVE_BYTES):
            with suppress(OSError):
                (self.folder / _RESERVE).write_bytes(b"\xff" * _RESERVE_BYTES)

    def commit(self, batch: Batch) -> None:
        try:
            self.journal.commit(batch)
        except sqlite3.Error:
            self._drop_reserve()
            raise

    def append(self) -> None:
        """A viewer that holds `run.h5` only puts this off."""
        if not self._in_step:
            self.rebuild(compress=False)
        elif self._has_room(0):
            try:
                hdf5_writer.append(self.folder / RECORD, self.journal)
            except (BlockingIOError, PermissionError):
                pass
            except Exception:
                self._in_step = False  # whatever is wrong with the file, the journal has it all

    def rebuild(self, *, compress: bool) -> bool:
        self._in_step = False
        try:
            if self._has_room((self.folder / JOURNAL).stat().st_size):
                hdf5_writer.rebuild(self.folder / RECORD, self.journal, compress=compress)
                self._in_step = True
        except Exception as error:
            with suppress(OSError):
                print(f"Warning: {RECORD} could not be written: {error}", file=sys.stderr)
        return self._in_step

    def close(self) -> None:
        self._drop_reserve()
        self.journal.close()

    def drop_journal(self) -> None:
        """For a finished run whose `run.h5` is on the disk."""
        self.close()
        for ending in ("", "-wal", "-shm"):
            for _ in range(50):
                with suppress(PermissionError):  # on Windows, while a viewer reads it
                    (self.folder / f"{JOURNAL}{ending}").unlink(missing_ok=True)
                    break
                time.sleep(0.1)
            else:
                return

    def _drop_reserve(self) -> None:
        with suppress(OSError):
            (self.folder / _RESERVE).unlink()

    def _has_room(self, size: int) -> bool:
        try:
            return shutil.disk_usage(self.folder).free > size + _ROOM_BYTES
        except OSError:
            return False


def require_local_disk(folder: Path) -> None:
    if _is_on_network(folder.resolve()):
        raise InputError(
            f"{folder}: this is a network share, where the journal is not safe. Choose a folder on "
            "a local disk, and copy the run when it has finished."
        )


def _is_on_network(path: Path, mounts: Path = Path("/proc/mounts")) -> bool:
    if sys.platform == "win32":
        return path.drive.startswith("\\\\")  # resolving turns a mapped drive into its share
    try:
        lines = mounts.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return False
    table = {Path(f[1].replace("\\040", " ")): f[2] for f in map(str.split, lines) if len(f) > 2}
    nearest = next((table[place] for place in (path, *path.parents) if place in table), "")
    return nearest in _NETWORK_FILE_SYSTEMS

"""Opens whichever of the journal and `run.h5` has the last word on a run."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from rhfa_analysis import InputError
from rhfa_daq.record.folder import check_format, journal_of
from rhfa_daq.record.journal import JournalReader, read_journal

if TYPE_CHECKING:
    from rhfa_daq.record.hdf5_reader import Hdf5Reader


@contextmanager
def open_source(record: Path) -> Iterator["JournalReader | Hdf5Reader"]:
    with ExitStack() as stack:
        if journal := _open_journal(record, stack):
            try:
                yield journal
            except sqlite3.Error as error:
                raise _damaged(record, error) from error
            return
        from rhfa_daq.record.hdf5_reader import read_hdf5

        yield stack.enter_context(read_hdf5(record))


def _open_journal(record: Path, stack: ExitStack) -> JournalReader | None:
    path = journal_of(record)
    if path is None:
        return None
    try:
        journal = stack.enter_context(read_journal(path))
        check_format(journal.document("header")["format_version"], path)
    except (sqlite3.Error, TypeError) as error:
        if journal_of(record) is None:
            return None  # the run finished this instant
        raise _damaged(record, error) from error
    return journal


def _damaged(record: Path, error: Exception) -> InputError:
    return InputError(
        f"{journal_of(record)}: the journal cannot be read ({error}). Copy the run folder to a "
        f"local disk that you may write to, or move the journal away to read {record.name} alone."
    )

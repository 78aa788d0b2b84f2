"""Where things are in a run folder."""

from pathlib import Path

from rhfa_analysis import InputError

FORMAT_VERSION = 1

RECORD = "run.h5"
JOURNAL = "journal.sqlite"
LOCK = "engine.lock"
REQUESTS = "requests"


def locate(run: Path | str) -> tuple[Path, Path]:
    """The folder and the HDF5 file of a run that is named by either."""
    path = Path(run)
    if path.is_file() or path.name == RECORD:
        folder, record = path.parent, path
    else:
        folder, record = path, path / RECORD
    if not record.is_file() and journal_of(record) is None:
        raise InputError(f"{path}: there is no run here. Name a run's folder, or its {RECORD}.")
    return folder, record


def journal_of(record: Path) -> Path | None:
    """The journal that overrules this HDF5 file. A renamed copy stands for itself."""
    journal = record.with_name(JOURNAL)
    return journal if record.name == RECORD and journal.is_file() else None


def check_format(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: it has format version {version}, and this program reads up to "
            f"{FORMAT_VERSION}. Install a newer rhfa-daq."
        )

"""What the commands ask of the paths that they are given."""

from pathlib import Path

from rhfa_analysis import InputError

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_run(path: Path) -> bool:
    """Whether it is meant as a run: a folder, or an HDF5 file under any name."""
    if path.is_dir() or path.suffix.lower() == ".h5":
        return True
    if not path.is_file():  # a pipe can be read only once
        return False
    with path.open("rb") as file:
        return file.read(len(_HDF5_SIGNATURE)) == _HDF5_SIGNATURE


def require_new_picture(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {path}: end the name in .png, .svg or .pdf.")
    if path and path.exists():
        raise InputError(f"--plot {path}: it exists already. Choose another name, or remove it.")

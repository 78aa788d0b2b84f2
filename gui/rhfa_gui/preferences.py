"""What the window remembers from one start to the next."""

from datetime import datetime
from itertools import count
from pathlib import Path

from PyQt6.QtCore import QByteArray, QSettings

_RECENT_RUNS = 12
_SIMULATION_SPEED = 600.0  # the demo then takes a few minutes


class Preferences:
    def __init__(self, store: QSettings) -> None:
        self._store = store

    def text(self, key: str, default: str = "") -> str:
        return str(self._store.value(key, default, str))

    def texts(self, key: str) -> list[str]:
        return [str(entry) for entry in self._store.value(key, [], list)]

    def layout(self, key: str) -> QByteArray:
        stored = self._store.value(key)
        return stored if isinstance(stored, QByteArray) else QByteArray()

    def put(self, key: str, value: str | float | list[str] | QByteArray) -> None:
        self._store.setValue(key, value)

    @property
    def speed(self) -> float:
        """How much faster than real time a simulated rig runs."""
        return float(self._store.value("speed", _SIMULATION_SPEED, float))

    @property
    def runs_folder(self) -> Path:
        return Path(self.text("runs_folder", str(Path.home() / "rhfa-runs")))

    def new_run_folder(self, name: str) -> Path:
        """A folder that does not exist yet, named by the day and the sample."""
        words = "".join(letter if letter.isalnum() else " " for letter in name[:40]).split()
        stem = "-".join([f"{datetime.now():%Y-%m-%d}", *words])
        folders = (self.runs_folder / (f"{stem}-{n}" if n > 1 else stem) for n in count(1))
        return next(folder for folder in folders if not folder.exists())

    @property
    def recent_runs(self) -> list[Path]:
        return [Path(entry) for entry in self.texts("recent_runs")]

    def remember_run(self, run: Path) -> None:
        others = [str(path) for path in self.recent_runs if path != run]
        self.put("recent_runs", [str(run), *others][:_RECENT_RUNS])
        self._store.sync()  # a window that is killed must still find its run again

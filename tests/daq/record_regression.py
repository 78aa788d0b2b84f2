"""Records tests/data/replay anew. Do so only when the engine's behaviour is meant to change."""

import shutil
import tempfile
from pathlib import Path

from tests.daq.support import QUICK, spawn, write_settings

RECORDED = Path(__file__).parents[1] / "data" / "replay" / "run.h5"
# It trips before the heat is on. The regulator's linear algebra may round differently on
# another processor, and this run must replay on any.
FAULTS = ["late-reply@50", "open-thermocouple@90", "disconnect:gauge@150", "water-loss@480"]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        run = Path(scratch) / "run"
        options = [word for fault in FAULTS for word in ("--fault", fault)]
        files = write_settings(Path(scratch), base=QUICK)
        spawn("run", *files, "--out", run, "--simulate", *options).wait()
        RECORDED.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(run / "run.h5", RECORDED)

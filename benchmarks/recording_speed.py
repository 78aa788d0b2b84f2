"""Scans of 32 channels, each on the disk before the next: ours beside h5py, QCoDeS and SQLite."""

import contextlib
import io
import os
import sqlite3
import statistics
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np

from rhfa_daq.record.channels import ScanCodec
from rhfa_daq.record.entries import Scan
from rhfa_daq.record.journal import Batch, Journal

CHANNELS = [f"channel_{number}_k" for number in range(32)]
ROWS = np.random.default_rng(0).normal(600, 100, (1000, len(CHANNELS))).tolist()
ROUNDS = 7


def _rate(record) -> float:
    start = time.perf_counter()
    for number, row in enumerate(ROWS):
        record(float(number), row)
    return len(ROWS) / (time.perf_counter() - start)


def _journal(folder: Path, *, as_the_engine: bool = False) -> float:
    pack = ScanCodec(CHANNELS).pack
    with contextlib.closing(Journal.create(folder / "journal.sqlite", {})) as journal:

        def record(time_s, row):
            batch = Batch(scans=[pack(Scan(time_s, dict(zip(CHANNELS, row, strict=True))))])
            if as_the_engine:
                batch.tape += bytes(1000)
                state = {"time_s": time_s, "rest": f"{time_s:8}" * 500}
                batch.documents = {"live": state, "checkpoint": state}
            journal.commit(batch)

        return _rate(record)


def _h5py(folder: Path) -> float:
    with h5py.File(folder / "scans.h5", "w") as file:
        width = len(CHANNELS) + 1
        table = file.create_dataset("scans", (0, width), "f8", maxshape=(None, width))

        def record(time_s, row):
            table.resize(len(table) + 1, axis=0)
            table[-1] = [time_s, *row]
            file.flush()
            os.fsync(file.id.get_vfd_handle())

        return _rate(record)


def _qcodes(folder: Path) -> float:
    from qcodes.dataset import Measurement, connect, new_experiment

    with contextlib.closing(connect(folder / "qcodes.db")) as connection:
        measurement = Measurement(new_experiment("scans", "none", conn=connection))
        measurement.register_custom_parameter("time_s")
        for channel in CHANNELS:
            measurement.register_custom_parameter(channel, setpoints=["time_s"])
        with contextlib.redirect_stdout(io.StringIO()), measurement.run() as saver:

            def record(time_s, row):
                saver.add_result(("time_s", time_s), *zip(CHANNELS, row, strict=True))
                if row is ROWS[-1]:
                    saver.flush_data_to_database(block=True)

            return _rate(record)


def _bare_sqlite(folder: Path) -> float:
    with contextlib.closing(sqlite3.connect(folder / "bare.db", isolation_level=None)) as db:
        db.executescript("PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; CREATE TABLE t (b);")
        return _rate(lambda *_: db.execute("INSERT INTO t VALUES (?)", (bytes(300),)))


WRITERS = {
    "rhfa-daq journal": _journal,
    "  with a scan's traffic and checkpoint too": lambda f: _journal(f, as_the_engine=True),
    "h5py, flush and fsync": _h5py,
    "QCoDeS, default (writes every 5 s)": _qcodes,
    "bare synced SQLite commit": _bare_sqlite,
}


def main() -> None:
    rates: dict[str, list[float]] = {name: [] for name in WRITERS}
    for _ in range(ROUNDS):  # in turns, since the disk's speed drifts
        for name, writer in WRITERS.items():
            with tempfile.TemporaryDirectory() as folder, contextlib.suppress(ImportError):
                rates[name].append(writer(Path(folder)))
    ours = statistics.median(rates["rhfa-daq journal"])
    for name, found in rates.items():
        if found:
            rate = statistics.median(found)
            print(f"{name:44} {rate:7,.0f} scans/s   ours is {ours / rate:.1f} times that")
        else:
            print(f"{name:44} not installed")


if __name__ == "__main__":
    main()

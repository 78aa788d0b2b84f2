"""What goes into the journal comes out of it, and out of `run.h5`, unchanged."""

import math
from contextlib import closing
from dataclasses import asdict

import h5py
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from rhfa_daq.record import Event, Point, Shot, hdf5_writer, open_run
from rhfa_daq.record.channels import ScanCodec
from rhfa_daq.record.entries import Scan
from rhfa_daq.record.journal import Batch, Journal

CHANNELS = ["z_k", "a_v"]
HEADER = {
    "format_version": 1,
    "program_version": "0",
    "kind": "radial",
    "simulated": True,
    "simulation": None,
    "started_utc": "2026-01-01T00:00:00+00:00",
    "channels": CHANNELS,
    "plotted": ["z_k"],
    "rig_toml": "",
    "campaign_toml": "",
}
POINT = Point(
    *(1, "He", 573.15, 2, 0, 10.0, 20.0, 3, 1e5, 0.99),
    means={"z_k": math.nan},
    scatter={"z_k": 0.1},
    drift={"z_k": math.inf},
    evidence=[{"name": "z_k"}],
    flags=("forced", "deadline"),
)
readings = st.tuples(st.floats(), st.integers(0, 7))


@settings(max_examples=15)
@given(
    commits=st.lists(st.lists(st.tuples(readings, readings), max_size=4), min_size=1, max_size=4),
    text=st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=20),
    window=st.tuples(st.integers(-9, 9), st.none() | st.integers(-9, 9)),
)
def test_a_round_trip(tmp_path_factory, commits, text, window):
    folder, codec, rows = tmp_path_factory.mktemp("run"), ScanCodec(CHANNELS), []
    event, shot = Event(1.0, "note", "info", text, {"n": 1}), Shot(2.0, {"g": text}, np.arange(3.0))
    with closing(Journal.create(folder / "journal.sqlite", HEADER)) as journal:
        hdf5_writer.rebuild(folder / "run.h5", journal, compress=False)
        for commit in commits:
            batch = Batch(events=[event], points=[POINT], shots=[shot])
            for row in commit:
                scan = Scan(float(len(rows)))
                for channel, reading in zip(CHANNELS, row, strict=True):
                    scan.put(channel, reading)
                batch.scans.append(codec.pack(scan))
                rows.append(row)
            journal.commit(batch)
            hdf5_writer.append(folder / "run.h5", journal)
        hdf5_writer.rebuild(folder / "packed.h5", journal, compress=True)
    (folder / "run.h5").rename(folder / "appended.h5")

    for path in (folder, folder / "appended.h5", folder / "packed.h5"):
        run = open_run(path)
        scans, expected = run.scans(*window), rows[slice(*window)]
        assert run.channels == tuple(CHANNELS)
        np.testing.assert_equal(scans.values["a_v"], [row[1][0] for row in expected])
        assert scans.flags["z_k"].tolist() == [row[0][1] for row in expected]
        assert run.events() == [event] * len(commits)
        np.testing.assert_equal(asdict(run.points(len(commits) - 1)[0]), asdict(POINT))
        np.testing.assert_equal(asdict(run.shots()[-1]), asdict(shot))


def test_writing_never_asks_whether_a_dataset_is_in_the_file(tmp_path, monkeypatch):
    """HDF5 2.0 fails at that in some runs of weeks, by chance of their layout."""
    contains = h5py.Group.__contains__

    def refuse_datasets(group, name):
        assert not (contains(group, name) and isinstance(group[name], h5py.Dataset)), name
        return contains(group, name)

    monkeypatch.setattr(h5py.Group, "__contains__", refuse_datasets)
    batch = Batch(scans=[ScanCodec(CHANNELS).pack(Scan(0.0))], points=[POINT])
    with closing(Journal.create(tmp_path / "journal.sqlite", HEADER)) as journal:
        journal.commit(batch)
        hdf5_writer.rebuild(tmp_path / "run.h5", journal, compress=False)
        journal.commit(batch)
        hdf5_writer.append(tmp_path / "run.h5", journal)
    with h5py.File(tmp_path / "run.h5") as file:
        assert len(file["scans/time_s"]) == len(file["points/means/z_k"]) == 2

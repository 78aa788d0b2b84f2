"""Runs that were stored in format version 1 open, whole, for good. Never record these anew."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from rhfa_daq import open_run

STORED = Path(__file__).parents[2] / "data" / "format-1"


@pytest.mark.parametrize(
    ("kind", "counts"), [("radial", (973, 24, 6, 0)), ("flash", (588, 11, 0, 2))]
)
def test_it_opens_whole_and_reports(rhfa, tmp_path, kind, counts):
    folder = shutil.copytree(STORED / kind, tmp_path / kind)
    run = open_run(folder)
    scans = run.scans()
    assert (len(scans.time_s), len(run.events()), len(run.points()), len(run.shots())) == counts
    assert (run.format_version, run.rig.kind, run.campaign.sequence.gases) == (1, kind, ["N2"])
    assert run.status().state == "finished" and "TPG362" in run.identities()["gauge"]
    with h5py.File(run.record) as file:
        assert set(file["scans"]) == {"time_s", *run.channels}
        for channel in run.channels:
            np.testing.assert_array_equal(scans.values[channel], file["scans"][channel])
    assert rhfa("report", folder).status == rhfa("export", folder).status == 0
    assert "<svg" in (folder / "report.html").read_text(encoding="utf-8")
    assert run.record.read_bytes() == (STORED / kind / "run.h5").read_bytes()


def test_it_fits_to_the_published_value(rhfa):
    (fit,) = rhfa("fit", STORED / "radial", "--at", 400, "--json").json["fits"]
    # Raed (2013), table XXIII.
    assert fit["curve"][0]["conductivity_w_mk"] == pytest.approx(0.137, rel=0.01)

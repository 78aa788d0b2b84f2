import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.steady_runs import TrueRig, settings, steady_points, write_run
from rhfa_simulators.twin import TwinSpec

SHORT = {"gases": ["N2"], "levels_c": [300, 475, 650], "repeats": 1}


@pytest.fixture(scope="session")
def steady_run(tmp_path_factory):
    """Makes a run from the twin's steady states. `edit` changes each point before it is stored."""
    folder, numbers = tmp_path_factory.mktemp("steady"), itertools.count()

    def make(rig=None, edit=lambda point: point, keep=slice(None), sequence=None, **tables):
        files = settings(sequence=SHORT | (sequence or {}), **tables)
        rig = TrueRig(rig) if isinstance(rig, TwinSpec) else rig or TrueRig()
        points = steady_points(rig, files, np.random.default_rng(0))[keep]
        return write_run(folder / str(next(numbers)), files, [edit(point) for point in points])

    return make


@pytest.fixture(scope="session")
def reading():
    """An `edit` that changes channel means, each by a function or to a value."""

    def editor(**changes):
        def edit(point):
            new = {k: v(point.means[k]) if callable(v) else v for k, v in changes.items()}
            return replace(point, means=point.means | new)

        return edit

    return editor

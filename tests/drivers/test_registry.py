import subprocess
import sys

import pytest

from rhfa_drivers import models

OUTSIDE = """
from rhfa_drivers import Model
MINE = Model("mine", "gauge", print)
IMPOSTOR = Model("N6900", "gauge", print)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def with_entry_points(*lines):
        (tmp_path / "outside_models.py").write_text(OUTSIDE, encoding="utf-8")
        info = tmp_path / "outside-1.dist-info"
        info.mkdir()
        (info / "METADATA").write_text("Name: outside\nVersion: 1\n", encoding="utf-8")
        points = "\n".join(["[rhfa_daq.models]", *lines])
        (info / "entry_points.txt").write_text(points, encoding="utf-8")
        monkeypatch.syspath_prepend(tmp_path)
        models.cache_clear()

    yield with_entry_points
    models.cache_clear()
    sys.modules.pop("outside_models", None)


def test_an_outside_package_adds_a_model(install):
    install("mine = outside_models:MINE")
    assert models()["mine"].role == "gauge"


@pytest.mark.parametrize("target", ["absent:MODEL", "outside_models", "outside_models:IMPOSTOR"])
def test_a_broken_package_is_a_warning_and_replaces_nothing(install, target):
    install(f"bad = {target}", "mine = outside_models:MINE")
    with pytest.warns(UserWarning, match="cannot be loaded|is ignored"):
        assert models()["N6900"].role == "heater"
    assert "mine" in models()


def test_pyvisa_and_pyserial_wait_for_a_real_port():
    script = "import sys, rhfa_drivers; rhfa_drivers.models(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], encoding="utf-8").split()
    assert not {"pyvisa", "serial"} & set(loaded)

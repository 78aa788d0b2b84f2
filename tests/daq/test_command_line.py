"""What a new user types."""

import shutil
from importlib.metadata import version

import pytest

PREDICT = ["predict", "--material", "b1", "--temperature-c", 400]
TABLE = "T (°C),k (W/mK)\n100,0.1\n200,0.2\n300,0.3\n400,0.4\n500,0.5\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return save


def test_the_version_is_shown(rhfa):
    assert rhfa("--version").out == f"rhfa-daq {version('rhfa-daq')}\n"


@pytest.mark.parametrize("typed", [["--conductivity-w-mk", "0,137"], ["--conductivity-w-mk=0,137"]])
def test_a_decimal_comma_in_an_option_gets_its_cure(rhfa, typed):
    outcome = rhfa(*PREDICT, "--gas", "N2", "--to", "He", *typed)
    assert outcome.status == 2 and "--conductivity-w-mk 0,137" in outcome.err
    assert "decimal point" in outcome.err


def test_a_square_root_with_a_decimal_comma_is_pointed_out(rhfa, saved):
    assert "write 0.5" in rhfa("fit", saved(TABLE), "--powers", "0,5,-1,3").err
    assert "write 0.5" not in rhfa("fit", saved(TABLE), "--powers", "0,1").err


def test_a_gas_may_be_named_in_full(rhfa):
    value = ["--conductivity-w-mk", 0.137, "--json"]
    by_symbol = rhfa(*PREDICT, "--gas", "N2", "--to", "He", *value).json
    assert rhfa(*PREDICT, "--gas", "N₂", "--to", "Helium", *value).json == by_symbol


def test_milliwatts_typed_as_watts_are_pointed_out(rhfa):
    outcome = rhfa(*PREDICT, "--gas", "N2", "--to", "He", "--conductivity-w-mk", 137)
    assert "is in W/(m K)" in outcome.err


def test_the_standard_uncertainty_is_taken_where_the_expanded_stands_beside_it(rhfa, saved):
    rows = "".join(f"{t},0.1,0.002,0.005\n" for t in (100, 200, 300, 400))
    table = saved("T (°C),k (W/mK),u (W/mK),U95 (W/mK)\n" + rows)
    fit = rhfa("fit", table, "--powers", "0", "--json").json["fits"][0]
    assert fit["curve"][0]["u_w_mk"] == pytest.approx(0.002 / 4**0.5)


def test_a_run_is_known_under_any_name(rhfa, demo_run, tmp_path):
    copy = shutil.copy(demo_run / "run.h5", tmp_path / "friday.nxs")
    assert [fit["gas"] for fit in rhfa("fit", copy, "--json").json["fits"]] == ["N2", "He"]
    outcome = rhfa("steady", copy, "--column", "inner_k", "--tolerance", 1, "--window-s", 600)
    assert outcome.status == 2 and "rhfa export" in outcome.err


def test_the_time_is_no_channel(rhfa, saved):
    log = saved("time (s),T (°C)\n0,20\n1,21\n2,22\n")
    outcome = rhfa("steady", log, "--column", 1, "--tolerance", 1, "--window-s", 1)
    assert outcome.status == 2 and "is the time itself" in outcome.err


def test_an_export_replaces_an_earlier_one_but_not_a_users_table(rhfa, demo_run, tmp_path):
    (tmp_path / "points.csv").write_bytes(b"sample,mine\n1,2\n")
    assert rhfa("export", demo_run, "--out", tmp_path).status == 2
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"sample,mine\n1,2\n"]
    (tmp_path / "points.csv").unlink()
    assert [rhfa("export", demo_run, "--out", tmp_path).status for _ in range(2)] == [0, 0]


def test_a_picture_is_not_overwritten(rhfa, saved, tmp_path):
    log, picture = saved("time (s),T (°C)\n0,20\n1,21\n"), tmp_path / "mine.png"
    picture.write_bytes(b"mine")
    options = ["--column", 2, "--tolerance", 1, "--window-s", 1, "--plot", picture]
    assert rhfa("steady", log, *options).status == 2 and picture.read_bytes() == b"mine"

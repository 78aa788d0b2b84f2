"""`rhfa steady` on real logs and on bad input."""

import pytest


@pytest.fixture
def steady(rhfa):
    def call(log, column, tolerance, window_s, *more):
        settings = ("--column", column, "--tolerance", tolerance, "--window-s", window_s)
        return rhfa("steady", log, *settings, *more)

    return call


@pytest.fixture
def log(tmp_path):
    rows = "".join(f"{10 * n},{20 + 0.9**n:.4f},on\n" for n in range(200))
    (tmp_path / "log.csv").write_text(f"time_s,$T_1$ [°C],state\n{rows}", encoding="utf-8")
    return tmp_path / "log.csv"


def test_the_heated_rod_is_steady_after_its_overshoot(steady, shared_data):
    answer = steady(shared_data / "series" / "heated-rod.csv", "T0 (C)", 0.2, 300, "--json").json
    assert (answer["steady"], answer["rows"], answer["gaps"]) == (True, 1275, 0)
    assert answer["value"] == pytest.approx(148.11, abs=0.1)
    assert answer["steady_at_s"] > 900  # until then it dips more than 0.2 K below


@pytest.mark.parametrize("column", [2, 3, 4])
def test_the_board_is_still_rising(steady, shared_data, column):
    outcome = steady(shared_data / "series" / "board-still-rising.csv", column, 1, 120, "--json")
    assert (outcome.status, outcome.json["steady"], outcome.json["steady_at_s"]) == (0, False, None)
    assert "rising" in outcome.json["reason"]


def test_the_false_plateau_is_passed_over(steady, shared_data):
    path = shared_data / "series" / "false-plateau.csv"
    answer = steady(path, "conductivity_w_mk", 0.001, 1800, "--json").json
    assert answer["steady_at_s"] >= 5842  # the first block within 0.001 of the result
    assert answer["value"] == pytest.approx(0.1121, abs=0.0005)


@pytest.mark.parametrize(
    ("name", "column", "rows", "gaps"),
    [
        ("benchlink-utf16.csv", "104 (C)", 22, 19),
        ("labview-decimal-comma.lvm", "Excitation (Trigger)", 10, 0),
    ],
)
def test_rows_and_gaps_of_loggers_exports(steady, shared_data, name, column, rows, gaps):
    answer = steady(shared_data / "series" / name, column, 0.1, 30, "--json").json
    assert (answer["steady"], answer["rows"], answer["gaps"]) == (False, rows, gaps)


@pytest.mark.parametrize("rule", ["bound", "blocks"])
def test_it_answers_in_words_and_with_a_picture(steady, log, rule):
    picture = log.with_suffix(".svg")
    outcome = steady(log, 2, 0.01, 200, "--rule", rule, "--plot", picture)
    assert "200 rows over 1990 s, 0 gaps" in outcome.out
    assert "at 20.00" in outcome.out
    assert "$T_1$ [°C]" in picture.read_text(encoding="utf-8")


def test_a_dead_channel_is_not_steady_and_can_still_be_drawn(steady, tmp_path):
    (tmp_path / "dead.csv").write_text("t (s),T\n0,9.9E+37\n1,9.9E+37\n", encoding="utf-8")
    outcome = steady(tmp_path / "dead.csv", "T", 1, 1, "--json", "--plot", tmp_path / "dead.png")
    assert (outcome.json["gaps"], outcome.json["reason"]) == (2, "has no readings")
    assert (tmp_path / "dead.png").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("pressure", 1, 100), "has no column 'pressure'"),
        (("state", 1, 100), "holds no numbers"),
        ((2, 0, 100), "--tolerance"),
        ((2, 1, "nan"), "--window-s"),
        ((2, 1, 100, "--plot", "log.csv"), ".png"),
        ((2, 1, 100, "--time-unit", "furlong"), "not a unit of time"),
        ((2, 1, 100, "--time-column", "state"), "holds no times"),
        ((2, 1, 100, "--date-order", "myd"), "dmy"),
        ((2, 1, 100, "--decimal", "dot"), "point or comma"),
    ],
)
def test_bad_input_gets_one_message(steady, log, arguments, message):
    outcome = steady(log, *arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err

import pytest

from rhfa_analysis import InputError
from rhfa_daq.results import Corrections, evaluate, load_corrections, save_corrections

FILE = """\
# sliced on Monday
radii_mm = [10.1, 10, 10, 17, 17, 24, 24]
exclude_points = [2]
reasons = { 2 = "a door was open" }

[calibrations.metering_length_mm]
value = 66
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_runs_own_file_is_used_and_the_record_stays_as_it_was(steady_run, encoding):
    run = steady_run()
    before, raw = evaluate(run).curve("N2").at(700.0).x, run.points()
    (run.folder / "corrections.toml").write_text(FILE, encoding=encoding, newline="\r\n")
    results = evaluate(run.folder)
    assert results.curve("N2").at(700.0).x == pytest.approx(before / 1.1, rel=0.005)
    assert results.points[1].left_out == "a door was open"
    assert results.setup.changes()[1:] == [
        "metering_length_mm is 66 ± 0.3; the rig file gave 60 ± 0.3.",
        "Points left out: 2 (a door was open).",
    ]
    assert run.points() == raw
    assert evaluate(run, Corrections()).curve("N2").at(700.0).x == pytest.approx(before)


def test_an_excluded_thermocouple_has_no_say(steady_run, reading):
    run = steady_run(edit=reading(sample_2_k=lambda t_k: t_k - 60))
    results = evaluate(run, Corrections(exclude_thermocouples=[2]))
    assert results.warnings == []
    assert results.curve("N2").at(673.15).x == pytest.approx(0.137, rel=0.002)


def test_saving_keeps_comments_and_reads_back(steady_run):
    run = steady_run()
    path = run.folder / "corrections.toml"
    path.write_text(FILE, encoding="utf-8")
    changed = load_corrections(run).model_copy(update={"exclude_points": [], "note": 'a "b"\nc'})
    save_corrections(run, changed)
    assert load_corrections(run) == changed
    assert "# sliced on Monday" in path.read_text(encoding="utf-8")
    with pytest.raises(InputError, match="no number 99"):
        save_corrections(run, Corrections(exclude_points=[99]))
    assert load_corrections(run) == changed


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("radi_mm = [1]", "radi_mm: there is no such key; write radii_mm"),
        ("radii_mm = [10, 17, 24]", "radii_mm: give 7 values"),
        ("radii_mm = [1, 10, 10, 17, 17, 24, 24]", "radii_mm: put every radius between"),
        ("u_radius_mm = 0,1", "not valid TOML"),
        ("exclude_points = [0]", "exclude_points: there is no number 0"),
        ("calibrations.flow_facter.value = 1", "write flow_factor"),
        ("calibrations.flow_factor.value = -1", "calibrations.flow_factor.value"),
        ("calibrations.flow_factor = 1.01", "calibrations.flow_factor"),
    ],
)
def test_a_bad_file_gets_one_message(steady_run, rhfa, tmp_path, text, message):
    path = tmp_path / "later.toml"
    path.write_text(text, encoding="utf-8")
    outcome = rhfa("fit", steady_run(keep=slice(1)).folder, "--corrections", path)
    assert (outcome.status, outcome.out) == (2, "")
    assert "later.toml" in outcome.err
    assert message in outcome.err

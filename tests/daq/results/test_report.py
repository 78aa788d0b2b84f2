import csv
import re
import shutil
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest

import rhfa_daq
from rhfa_daq import Corrections, evaluate, export_run, open_run, write_report
from rhfa_daq.report.wording import number
from rhfa_daq.results.export import write_csv
from rhfa_simulators.twin import Twin


class Document(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.pieces = set(), [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes += attributes

    def handle_data(self, data):
        self.pieces.append(data)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_demo_gives_the_twins_curves(demo_run):
    results = evaluate(demo_run)
    assert (len(results.fits), results.warnings) == (2, [])
    for fit in results.fits:
        t_k = np.linspace(*fit.curve.range_k, 20)
        truth = [Twin().conductivity(t, fit.gas) for t in t_k]
        assert fit.curve.values(t_k) == pytest.approx(truth, rel=0.01)


def test_the_demos_report_is_whole_and_stands_alone(demo_run):
    report = Document(demo_run / "report.html")
    headings = re.findall("<h2>(.*)</h2>", (demo_run / "report.html").read_text(encoding="utf-8"))
    assert {"True conductivity", "Checks", "Uncertainty budget", "Method", "Sample"} < {*headings}
    assert {"Rig and calibrations", "Steady state", "History", "Gas history"} < {*headings}
    assert "Simulated run" in report.text
    assert "not complete" not in report.text
    assert "still going" not in report.text
    assert not re.search(r"\b(nan|inf|None)\b", report.text)
    value = evaluate(demo_run).curve("He").at(673.15)
    assert f"{value.x:.4f} ± {1.96 * value.u:.4f} W/(m K) in He" in report.text

    links = [value for name, value in report.attributes if name.endswith(("href", "src"))]
    ids = [value for name, value in report.attributes if name == "id"]
    assert len(ids) == len(set(ids))
    assert links
    assert set(links) <= {f"#{name}" for name in ids}

    figures = list((demo_run / "report-figures").glob("*.svg"))
    assert len(figures) == len(re.findall(r"Figure \d+\.", report.text)) >= 4
    assert all(ElementTree.parse(path).getroot().tag.endswith("svg") for path in figures)


@pytest.mark.parametrize("name", ["<script>alert(1)</script>", "=1+1"])
def test_a_users_text_stays_text(steady_run, name):
    run = steady_run(sample={"name": name, "notes": name, "material": name})
    corrections = Corrections(note=name, exclude_points=[1], reasons={"1": name})
    report = Document(write_report(run, corrections=corrections))
    assert "script" not in report.tags
    assert report.text.count(name) == 8
    assert "Corrected after the run" in report.text
    export_run(run, corrections=corrections)
    first = rows(run.folder / "export" / "points.csv")[0]
    assert first["sample"] == first["left_out"] == {"=1+1": "'=1+1"}.get(name, name)


@pytest.mark.parametrize("text", ["=A1", "+1", "-x", "@sum", "\t=A1", "\r=A1"])
def test_no_text_cell_is_a_formula_and_numbers_stay_numbers(tmp_path, text):
    path = write_csv(tmp_path / "a.csv", [{"text": text, "n": -1.5, "gap": float("nan")}])
    assert rows(path) == [{"text": f"'{text}", "n": "-1.5", "gap": ""}]


@pytest.mark.parametrize("points", [0, 2])
def test_a_run_that_ended_early_still_has_a_report(steady_run, points):
    def unbounded(point):
        return replace(point, flags=("forced",), drift=dict.fromkeys(point.drift, float("inf")))

    text = Document(write_report(steady_run(keep=slice(points), edit=unbounded))).text
    assert f"no curve yet: the run has {points} usable points" in text
    assert "its campaign is not complete" in text


def test_a_tripped_runs_report_says_so_first(rhfa, tmp_path):
    rhfa("init", tmp_path)
    files = tmp_path / "campaign.toml", "--rig", tmp_path / "rig.toml"
    rhfa("run", *files, "--out", tmp_path / "run", "--simulate", "--fault", "water-loss@2400")
    heading = Document(tmp_path / "run" / "report.html").text.partition("Summary")[0]
    assert "The run is tripped, and its campaign is not complete. Too little water" in heading


def test_the_report_never_takes_the_place_of_the_record(rhfa, demo_run, tmp_path):
    record = shutil.copy(demo_run / "run.h5", tmp_path)
    for arguments in (["report", tmp_path, "--out", record], ["export", tmp_path, "--out", record]):
        assert rhfa(*arguments).status == 2
    assert open_run(record).status().points == 54


def test_the_export_repeats_the_record_and_the_fit(rhfa, demo_run, tmp_path):
    assert len(rhfa("export", demo_run, "--out", tmp_path, "--json").json["files"]) == 7
    run = open_run(demo_run)
    scans, recorded = rows(tmp_path / "scans.csv"), run.scans(channels=["thermopile_v"])
    exported = [float(row["thermopile_v"] or "nan") for row in scans]
    assert exported == pytest.approx(recorded.values["thermopile_v"], rel=1e-9, nan_ok=True)
    assert len(rows(tmp_path / "points.csv")) == 54

    for layer in rows(tmp_path / "layers.csv"):
        lines = [float(cell) for key, cell in layer.items() if re.fullmatch("u_.+_w_mk", key)]
        assert np.linalg.norm(lines) == pytest.approx(float(layer["u_w_mk"]))

    terms = [row for row in rows(tmp_path / "coefficients.csv") if row["gas"] == "He"]
    curves = {(row["gas"], row["temperature_c"]): row for row in rows(tmp_path / "curves.csv")}
    rebuilt = sum(float(row["value"]) * 673.15 ** float(row["power"]) for row in terms)
    assert float(curves["He", "400"]["conductivity_w_mk"]) == pytest.approx(rebuilt)
    assert rebuilt == pytest.approx(0.188, rel=0.02)


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [(-1.5e-11, ".1e", "−1.5 × 10⁻¹¹"), (-0.25, "g", "−0.25"), (float("nan"), "g", "–")],
)
def test_numbers_are_typeset(value, form, text):
    assert number(value, form) == text


def test_every_name_of_the_short_api_loads():
    assert all(callable(getattr(rhfa_daq, name)) for name in rhfa_daq.__all__)
    assert not hasattr(rhfa_daq, "evaluat")


def test_only_a_report_is_ever_replaced_by_a_report(rhfa, demo_run, tmp_path):
    mine = tmp_path / "notes.html"
    mine.write_text("mine", encoding="utf-8")
    assert rhfa("report", demo_run, "--out", mine).status == 2
    assert mine.read_text(encoding="utf-8") == "mine"
    for _ in range(2):
        assert rhfa("report", demo_run, "--out", tmp_path / "again.html").status == 0

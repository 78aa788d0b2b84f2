import math

import numpy as np
import openpyxl
import pytest

SPANS_C = [(200, 50), (400, 80), (600, 120), (800, 200), (1000, 260)]


def mean_of(hot_c, cold_c):
    """Of 0.02 + 1e-4 T, which is 0.087315 at 400 °C."""
    return 0.02 + 1e-4 * ((hot_c + cold_c) / 2 + 273.15)


def table(heading, row=lambda h, c, k: f"{h},{c},{k}"):
    return "\n".join([heading, *(row(h, c, mean_of(h, c)) for h, c in SPANS_C)]) + "\n"


PLAIN = table("Hot face (°C),Cold face (°C),Mean conductivity (W/(m K))")


@pytest.fixture
def fit(rhfa, tmp_path):
    def call(text, *options, encoding="utf-8", powers="0,1"):
        path = tmp_path / "table.csv"
        path.write_text(text, encoding=encoding)
        return rhfa("fit", path, "--json", "--powers", powers, "--at", "400", *options)

    return call


def at_400(outcome):
    assert outcome.status == 0, outcome.err
    return [entry["curve"][0]["conductivity_w_mk"] for entry in outcome.json["fits"]]


def test_vermiculite_gives_its_line_and_its_mid_thickness_temperatures(rhfa, shared_data):
    path = shared_data / "conductivity" / "vermiculite.csv"
    (entry,) = rhfa("fit", path, "--powers", "0,1", "--json").json["fits"]
    a, b = entry["coefficients"]
    assert (a, b) == pytest.approx((0.03881, 2.1965e-4), rel=1e-4)
    assert entry["range_c"] == [119.75, 1000]
    hot, cold, third = np.loadtxt(path, delimiter=",", skiprows=1)[:, :3].T + 273.15
    halfway = (a * (hot + cold) + b * (hot**2 + cold**2) / 2) / 2
    assert np.abs((np.sqrt(a**2 + 2 * b * halfway) - a) / b - third).max() < 9


def test_the_datasheet_gives_the_three_terms(rhfa, shared_data, fit):
    path = shared_data / "conductivity" / "microporous-datasheet.csv"
    (entry,) = rhfa("fit", path, "--at", "450,900", "--json").json["fits"]
    assert entry["coefficients"] == pytest.approx([6.751e-4, 1.843, 1.309e-11], rel=3e-4)
    assert max(abs(span["residual_w_mk"]) for span in entry["spans"]) < 0.00035
    assert entry["curve"][0]["conductivity_w_mk"] == pytest.approx(0.025653, abs=1e-6)
    assert [row["extrapolated"] for row in entry["curve"]] == [False, True]


def test_a_wide_span_measures_the_mean_and_not_the_middle(fit):
    """On the datasheet's law, 100 to 800 °C reads 0.026860, where λ(450 °C) is 0.025653."""

    def law(t_c):
        t_k = t_c + 273.15
        return 6.75107e-4 * t_k**0.5 + 1.84289 / t_k + 1.30877e-11 * t_k**3

    rows = f"50,50,{law(50)}\n800,800,{law(800)}\n800,100,0.026860"
    outcome = fit(f"hot_c,cold_c,k_w_mk\n{rows}", "--at", "450", powers="0.5,-1,3")
    assert at_400(outcome) == pytest.approx([0.025653], abs=2e-6)


@pytest.mark.parametrize(
    ("options", "u"), [(["--u-percent", "6"], 0.0140), (["--shared-u-percent", "6"], 0.0031)]
)
def test_helium_less_nitrogen_with_six_percent(rhfa, shared_data, options, u):
    path = shared_data / "conductivity" / "b1-four-gases.csv"
    answer = rhfa("fit", path, "--powers", "0", "--u-percent", "1e-4", *options, "--json").json
    last = answer["differences"][-1]
    assert (last["of"], last["less"]) == ("He", "N2")
    assert (last["difference_w_mk"], last["u_w_mk"]) == pytest.approx((0.051, u), abs=0.5e-4)


def test_each_pressure_of_a_table_is_fitted_apart(rhfa, shared_data):
    path = shared_data / "conductivity" / "alumina-fibre-pressure.csv"
    pressures = np.unique(np.loadtxt(path, delimiter=",", skiprows=1)[:, 0]) * 68.9476
    fits = rhfa("fit", path, "--json").json["fits"]
    assert [entry["pressure_mbar"] for entry in fits] == pytest.approx(pressures, rel=1e-5)


def plate(hot_c, cold_c, k):
    return k * 0.01 * (hot_c - cold_c) / 0.025


def cylinder(hot_c, cold_c, k):
    return k * 2 * math.pi * 0.06 * (hot_c - cold_c) / math.log(2.4)


def sphere(hot_c, cold_c, k):
    return k * 2 * math.pi * (hot_c - cold_c) / (1 / 0.02 - 1 / 0.048)


def raw(heading, heat, sizes="", scale=1):
    return table(heading, lambda h, c, k: f"{h},{c},{scale * heat(h, c, k)}{sizes}")


FORMS = {
    "plain": (PLAIN,),
    "title and blank rows": ("Board 7, spring\n\n" + PLAIN.replace("\n", "\n\n"),),
    "tabs and capitals": (PLAIN.replace(",", "\t").upper(),),
    "decimal commas": (PLAIN.replace(",", ";").replace(".", ","),),
    "unit row": (table("T_hot,T_cold,lambda\n°C,°C,W/mK"),),
    "kelvin and mW": (
        table("k [mW/m·K],Tc [K],Th [K]", lambda h, c, k: f"{1e3 * k},{c + 273.15},{h + 273.15}"),
    ),
    "fahrenheit": (
        table("T1 (°F),T2 (°F),λ (W/m/K)", lambda h, c, k: f"{c * 1.8 + 32},{h * 1.8 + 32},{k}"),
    ),
    "mean and difference": (
        table("Mean temp (°C),ΔT (K),k (W/mK)", lambda h, c, k: f"{(h + c) / 2},{h - c},{k}"),
    ),
    "other columns": (
        table(
            "No,Sample,Room (°C),Warm side (°C),Cool side (°C),Power (W),k (W/mK),u(k) (W/mK)",
            lambda h, c, k: f"1,s{h},21,{h},{c},3,{k},0.001",
        ),
    ),
    "two units side by side": (
        table(
            "Hot (°C),Hot (°F),Cold (°C),k (W/mK),k (mW/mK)",
            lambda h, c, k: f"{h},{h * 1.8 + 32:.0f},{c},{k},{1e3 * k:.0f}",
        ),
    ),
    "hot face and mean": (
        table("Hot (°C),T mean (°C),k (W/mK)", lambda h, c, k: f"{h},{(h + c) / 2},{k}"),
    ),
    "a row of totals": (
        table("Run,hot_c,cold_c,k_w_mk", lambda h, c, k: f"a,{h},{c},{k}") + "Total,3000,710,0.4",
    ),
    "pipe": (raw("hot_c,cold_c,Q (W/m),r1_mm,r2_mm", cylinder, ",10,24", 1 / 0.06),),
    "units as options": (
        table("hot,cold,k"),
        *("--temperature-unit", "C", "--conductivity-unit", "W/mK"),
    ),
    "no headings": (
        table("").lstrip(),
        *("--hot-column", "1", "--cold-column", "2", "--conductivity-column", "3"),
        *("--temperature-unit", "C", "--conductivity-unit", "W/mK"),
    ),
    "plate": (raw("hot_c,cold_c,Q (W),Thickness (mm),Area (cm²)", plate, ",25,100"),),
    "plate by flux": (raw("hot_c,cold_c,q (W/m²),d (mm)", plate, ",25", 100),),
    "two-sided plate": (
        raw("hot_c,cold_c,Heater power (mW)", plate, scale=2000),
        *("--thickness-mm", "25", "--area-mm2", "10000", "--specimens", "2"),
    ),
    "cylinder": (
        raw("T_inner_C,T_outer_C,Q_W,r_inner_mm,r_outer_mm,length_mm", cylinder, ",10,24,60"),
    ),
    "cylinder by diameters": (
        raw("T1 (C),T2 (C),P (W),ID (mm),OD (mm),L (m)", cylinder, ",20,48,0.06"),
    ),
    "sphere": (
        raw("hot_c,cold_c,heat_flow_w,inner_diameter_mm,outer_diameter_mm", sphere, ",20,48"),
    ),
    "geometry column": (
        raw("hot_c,cold_c,Q_W,r1_mm,r2_mm,length_mm,geometry", sphere, ",10,24,,Sphere"),
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_one_table_in_many_forms_gives_one_result(fit, form):
    outcome = fit(*FORMS[form])
    assert at_400(outcome) == pytest.approx([0.087315], rel=1e-9)
    assert outcome.json["fits"][0]["range_c"] == pytest.approx([50, 1000])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp850", "mac-roman"])
def test_any_encoding_gives_that_result(fit, encoding):
    assert at_400(fit(PLAIN, encoding=encoding)) == pytest.approx([0.087315])


def test_a_workbook_gives_that_result(rhfa, tmp_path):
    book = openpyxl.Workbook()
    rows = [[hot, cold, mean_of(hot, cold)] for hot, cold in SPANS_C]
    for row in [["Board 7"], [], PLAIN.splitlines()[0].split(","), *rows]:
        book.active.append(row)
    book.save(tmp_path / "board.xlsx")
    outcome = rhfa("fit", tmp_path / "board.xlsx", "--powers", "0,1", "--at", "400", "--json")
    assert at_400(outcome) == pytest.approx([0.087315])


@pytest.mark.parametrize(
    "text",
    [
        table("hot_c,cold_c,k_w_mk,Gas", lambda h, c, k: f"{h},{c},{k},n₂\n{h},{c},{2 * k},HELIUM"),
        table("hot_c,cold_c,k N2 (W/mK),k He (W/mK)", lambda h, c, k: f"{h},{c},{k},{2 * k}"),
    ],
)
def test_each_gas_gets_its_own_curve(fit, text):
    outcome = fit(text)
    assert [entry["gas"] for entry in outcome.json["fits"]] == ["N2", "He"]
    assert at_400(outcome) == pytest.approx([0.087315, 2 * 0.087315])


def test_an_extrapolation_below_zero_is_warned_of(fit):
    outcome = fit("t_c,k_w_mk\n100,0.3\n150,0.2\n200,0.1\n")
    assert at_400(outcome) == pytest.approx([-0.3])
    assert "negative at 400 °C" in outcome.err


def test_an_incomplete_row_is_left_out_aloud(fit):
    outcome = fit(PLAIN + "900,,0.2\n")
    assert at_400(outcome) == pytest.approx([0.087315])
    assert "left out line 7" in outcome.err


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("hot,cold,k (W/mK)"), [], "--temperature-unit"),
        (table("hot_c,cold_c,k"), [], "--conductivity-unit"),
        (table("hot_c,x,k_w_mk"), [], "--cold-column"),
        (table("hot_c,cold_c,x"), [], "--conductivity-column"),
        (table("hot_c,k1_w_mk,k2_w_mk"), [], "--conductivity-column"),
        (table("T_a (C),T_b (C),k_w_mk"), [], "--hot-column"),
        (table("hot_c,cold_c,Q_W"), [], "--thickness-mm"),
        (table("hot_c,cold_c,Q_W"), ["--geometry", "cube"], "plate, cylinder or sphere"),
        (raw("hot_c,cold_c,Q_W,r1_mm,r2_mm", sphere, ",24,10"), [], "inner radius is not below"),
        (PLAIN + "900,100,-0.2\n", [], "line 7, the conductivity is zero, negative"),
        (PLAIN + "900,-300,0.2\n", [], "line 7, a temperature is below absolute zero"),
        (PLAIN, ["--powers", "0,1,2,3,4,5"], "too few distinct temperature spans: 5 for 6"),
        (PLAIN, ["--powers", "a,b"], "--powers"),
        (PLAIN, ["--at", "-300"], "--at"),
        (PLAIN, ["--u-percent", "-1"], "--u-percent"),
    ],
)
def test_a_refusal_names_its_cure(fit, text, options, message):
    outcome = fit(text, *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


def test_a_run_is_fitted_and_extrapolation_is_marked(rhfa, steady_run):
    run = steady_run(sequence={"gases": ["N2", "He"]}, keep=slice(10))
    outcome = rhfa("fit", run.folder, "--at", "400,900", "--json")
    assert at_400(outcome) == pytest.approx([0.137], rel=0.002)
    assert outcome.json["unfitted"][0]["label"] == "He"
    assert "He: too few" in outcome.err
    lines = rhfa("fit", run.folder, "--at", "400,900").out.splitlines()
    assert [line.split()[0] for line in lines if "extrapolated" in line] == ["900"]
    assert rhfa("fit", run.folder, "--sheet", "x").status == 2


@pytest.mark.parametrize("points", [0, 3])
def test_a_run_with_too_few_levels_is_refused(rhfa, steady_run, points):
    outcome = rhfa("fit", steady_run(keep=slice(points)).folder)
    assert outcome.status == 2
    assert "too few distinct temperature spans" in outcome.err

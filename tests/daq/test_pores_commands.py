import pytest

B1_IN_N2 = ["--material", "b1", "--gas", "N2", "--conductivity-w-mk", 0.137, "--temperature-c", 400]
CLAY = ["--pressure-unit", "psi", "--contact-angle-deg", 147, "--surface-tension-n-m", 0.48]


def test_clay(rhfa, shared_data):
    answer = rhfa("pores", shared_data / "porosimetry/clay.txt", *CLAY, "--json").json
    sizes = [answer[key] for key in ("d10_nm", "d50_nm", "d90_nm")]
    assert sizes == pytest.approx([5580, 295, 129], rel=0.004)
    assert answer["warnings"] == []


def test_three_cement_boards_and_their_plot(rhfa, shared_data, tmp_path):
    arguments = [
        "pores",
        shared_data / "porosimetry/cement-boards.csv",
        "--plot",
        tmp_path / "a.png",
    ]
    samples = rhfa(*arguments, "--json").json["samples"]
    assert [sample["sample"] for sample in samples] == ["T1", "T2", "T3"]
    # The file's log differential peaks at these rows.
    peaks = [sample["most_frequent_nm"] for sample in samples]
    assert peaks == pytest.approx([8e4, 1.6e5, 8e4], rel=0.15)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert "exists already" in rhfa(*arguments).err


def test_a_built_in_material_with_its_source_and_regimes(rhfa):
    answer = rhfa("pores", "A3", "--gas", "he", "--pressure-mbar", 0, "--json").json
    assert (answer["d50_nm"], answer["porosity"]) == pytest.approx((13000, 0.874))
    assert answer["regimes"]["free_molecules"] == 1
    assert "Raed (2013)" in rhfa("pores", "a3").out


def test_predict_from_one_value(rhfa):
    answer = rhfa("predict", *B1_IN_N2, "--to", "He", "--json").json
    assert answer["conductivity_w_mk"] == pytest.approx(0.188 * 0.951, abs=2e-4)
    assert answer["u_measured_w_mk"] == pytest.approx(0.06 * 0.137)
    assert "0.179 ± 0.014" in rhfa("predict", *B1_IN_N2, "--to", "He").out


def test_predict_each_gas_of_a_table_from_the_others(rhfa, shared_data):
    table = shared_data / "conductivity/b1-four-gases.csv"
    answers = rhfa("predict", table, "--material", "b1", "--json").json["predictions"]
    assert [answer["gas"] in answer["from"] for answer in answers] == [False] * 4
    predicted = [answer["conductivity_w_mk"] for answer in answers]
    assert predicted == pytest.approx([0.107, 0.121, 0.137, 0.188], rel=0.05)
    assert "Left out" in rhfa("predict", table, "--material", "b1", "--to", "Xe").out


def test_predict_from_a_porosimetry_file(rhfa, shared_data):
    arguments = ["predict", *B1_IN_N2, "--to", "He", "--json"]
    arguments += ["--material", shared_data / "porosimetry/cement-boards.csv"]
    assert "--sample" in rhfa(*arguments).err
    assert "--porosity" in rhfa(*arguments, "--sample", "t2").err
    densities = ["--bulk-density-kg-m3", 500, "--solid-density-kg-m3", 2500]
    answer = rhfa(*arguments, "--sample", "t2", *densities).json
    assert (answer["material"], answer["exponent"]) == ("T2", 0.74)


def test_the_alumina_fibre_sweep(rhfa, shared_data):
    table = shared_data / "conductivity/alumina-fibre-pressure.csv"
    fits = rhfa("pressure", table, "--gas", "air", "--at-mbar", 13.1, "--json").json["fits"]
    by_kelvin = {round(fit["temperature_c"] + 273.15): fit for fit in fits}
    for t_k, half_pa, at_0_19_psi in ((473, 442, 0.0196), (1073, 979, 0.0570)):
        fit = by_kelvin[t_k]
        assert fit["half_pressure_pa"] == pytest.approx(half_pa, abs=1)
        assert fit["worst_miss_percent"] < 0.5
        assert fit["curve"][0]["conductivity_w_mk"] == pytest.approx(
            at_0_19_psi * 1.7307, rel=0.005
        )
    assert "442.0 ± 1.7" in rhfa("pressure", table, "--temperature-c", 200).out


def test_two_phase_compares_and_inverts(rhfa):
    phases = ["two-phase", "--porosity", 0.9, "--gas-w-mk", 0.1]
    rows = {row["model"]: row for row in rhfa(*phases, "--solid-w-mk", 1, "--json").json["models"]}
    assert rows["russell"]["conductivity_w_mk"] == pytest.approx(0.1658, abs=5e-5)
    assert (rows["rath"]["in_range"], rows["verschoor"]["within_bounds"]) == (False, False)
    assert "contact_ratio" in rows["square-cell"]["problem"]
    inverse = rhfa(*phases, "--conductivity-w-mk", 0.1658, "--model", "russell", "--json").json
    assert inverse["models"][0]["solid_w_mk"] == pytest.approx(1, abs=1e-3)
    assert "square-cell " in rhfa(*phases, "--solid-w-mk", 1, "--constant", "contact_ratio=0.2").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["pores", "nothing.txt"], "no such file or built-in"),
        (["pores", "b1", "--gas-model", "x"], "no gas model"),
        (["pores", "b1", "--bulk-density-kg-m3", 200], "--solid-density-kg-m3"),
        (["predict"], "Give a run or a table"),
        (["predict", *B1_IN_N2], "--to"),
        (["predict", *B1_IN_N2[2:], "--to", "He"], "--material"),
        (["predict", *B1_IN_N2, "--to", "CO2"], "not known"),
        (["predict", *B1_IN_N2, "--to", "He", "--gas", "Ar"], "one --gas for each"),
        (["predict", *B1_IN_N2, "--to", "He", "--model", "x"], "no model"),
        (["predict", *B1_IN_N2, "--to", "He", "--model", "line"], "needs two"),
        (["predict", *B1_IN_N2, "--to", "He", "--porosity", 90], "fraction"),
        (["predict", *B1_IN_N2, "--to", "He", "--temperature-c", "nan"], "known from"),
        (["predict", *B1_IN_N2, "--to-pressure-mbar", -1], "absolute"),
        (["two-phase", "--porosity", 0.5], "either"),
        (["two-phase", "--porosity", 0.5, "--solid-w-mk", 1, "--constant", "x=1"], "NAME=NUMBER"),
        (["two-phase", "--porosity", 0.5, "--conductivity-w-mk", -1], "The conductivity is -1"),
    ],
)
def test_bad_input_gets_one_message(rhfa, arguments, words):
    outcome = rhfa(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err

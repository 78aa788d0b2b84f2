"""One log-normal material, written down in every way that users have it."""

import numpy as np
import pytest
from scipy.stats import norm

from rhfa_analysis import InputError
from rhfa_analysis.pores import (
    MATERIALS,
    IntrusionOptions,
    porosity_from_densities,
    read_porosimetry,
)

MEDIAN_NM, SIGMA, TOTAL = 500.0, 0.9, 0.25
NM = np.logspace(5, 0.6, 133)
PSI = 4 * 0.485 * -np.cos(np.radians(130)) / (NM * 1e-9) / 6894.757
FILLED = TOTAL * norm.sf(np.log(NM / MEDIAN_NM) / SIGMA)
PER_DECADE = TOTAL * np.log(10) / SIGMA * norm.pdf(np.log(NM / MEDIAN_NM) / SIGMA)
STEPS = np.diff(FILLED, prepend=0.0)
EXPECTED_NM = MEDIAN_NM * np.exp(SIGMA * norm.ppf([0.9, 0.5, 0.1]))
# On the way back 60 % stays trapped, and the rest leaves at a tenth of the pressure.
EXTRUDED = 0.6 * TOTAL + 0.4 * np.interp(np.log(PSI * 10), np.log(PSI), FILLED)


def write(tmp_path, heading, *columns):
    rows = [",".join(f"{cell:.8g}" for cell in row) for row in zip(*columns, strict=True)]
    path = tmp_path / "curve.csv"
    path.write_text("\n".join([heading, *rows]).strip() + "\n", encoding="utf-8")
    return path


def percentiles_nm(sample):
    return [sample.distribution.percentile_m(percent) * 1e9 for percent in (10, 50, 90)]


FORMS = {
    "Pressure (psia),Cumulative Pore Volume (mL/g)": (PSI, FILLED),
    "pressure_mpa,intrusion": (PSI * 6.894757e-3, FILLED),
    "Cum. volume (mm³/g),P [bar]": (FILLED * 1e3, PSI * 0.06894757),
    "Druck (MPa),Kumulatives Porenvolumen (mm³/g)": (PSI * 6.894757e-3, FILLED),
    "Pc (psi),Hg saturation (%)": (PSI, 400 * FILLED),
    "Pc (psi),Sw": (PSI, 1 - 4 * FILLED),
    "Pore radius (Å),Cumulative volume (cc/g)": (NM * 5, FILLED),
    "Pore diameter (µm),Incremental Intrusion (mL/g)": (NM / 1e3, STEPS),
    "Pore Diameter (nm),dV/dlogD Pore Volume (mL/g)": (NM, PER_DECADE),
    "D (nm),-dV/d(log d) (cc/g)": (NM, PER_DECADE),
    "d (nm),dV/dlog(d)": (NM, -PER_DECADE),
    "Pore size (nm),dV/dD (mL/g/nm)": (NM, PER_DECADE / NM),
    "Pore width (nm),Differential Intrusion (mL/g/nm)": (NM, PER_DECADE / NM),
    "孔径 (nm),累计进汞量 (mL/g)": (NM, FILLED),
    "Point,Pressure (psia),Pore Diameter (nm),Incremental Pore Volume (mL/g),Cumulative Pore Area "
    "(m²/g),Cumulative Pore Volume (mL/g),% of Total Intrusion Volume": (
        np.arange(133),
        PSI,
        NM,
        STEPS,
        np.cumsum(STEPS / NM),
        FILLED,
        400 * FILLED,
    ),
}


@pytest.mark.parametrize("order", ["rising", "falling", "shuffled"])
@pytest.mark.parametrize("heading", FORMS)
def test_every_form_gives_the_same_sizes(tmp_path, heading, order):
    rows = {
        "rising": np.arange(133),
        "falling": np.arange(133)[::-1],
        "shuffled": np.random.default_rng(0).permutation(133),
    }[order]
    (sample,) = read_porosimetry(write(tmp_path, heading, *(c[rows] for c in FORMS[heading])))
    assert percentiles_nm(sample) == pytest.approx(EXPECTED_NM, rel=0.003)


def test_mean_most_frequent_size_volume_and_regimes(tmp_path):
    (sample,) = read_porosimetry(write(tmp_path, "d (nm),dV/dlogD (mL/g)", NM, PER_DECADE))
    sizes = sample.distribution
    assert (sample.volume, sample.volume_unit) == (pytest.approx(TOTAL), "mL/g")
    assert sizes.mean_m * 1e9 == pytest.approx(MEDIAN_NM * np.exp(SIGMA**2 / 2), rel=0.003)
    assert sizes.most_frequent_m * 1e9 == pytest.approx(MEDIAN_NM, rel=0.03)
    above = norm.sf(np.log(np.array([10000, 1000, 10]) / MEDIAN_NM) / SIGMA)
    expected = np.diff(above, prepend=0, append=1)
    assert list(sizes.regimes(100e-9).values()) == pytest.approx(expected, abs=1e-3)
    assert sample.warnings == ()


BACK = slice(-2, 20, -1)
CYCLES = {
    "up and down": ([PSI, PSI[BACK]], [FILLED, EXTRUDED[BACK]]),
    "a second, higher cycle": (
        [PSI, PSI[BACK], PSI[22:] * 1.001],
        [FILLED, EXTRUDED[BACK], np.maximum(FILLED, EXTRUDED)[22:]],
    ),
    "each sorted by pressure": ([PSI, PSI[20:-1]], [FILLED, EXTRUDED[20:-1]]),
}


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("cycle", CYCLES)
@pytest.mark.parametrize("kind", ["Cumulative", "Incremental"])
def test_extrusion_is_left_out(tmp_path, cycle, step, kind):
    psi, volume = map(np.concatenate, CYCLES[cycle])
    volume = volume if kind == "Cumulative" else np.diff(volume, prepend=0.0)
    (sample,) = read_porosimetry(write(tmp_path, f"p (psi),{kind}", psi[::step], volume[::step]))
    assert percentiles_nm(sample) == pytest.approx(EXPECTED_NM, rel=0.003)
    assert any("fallen back" in warning for warning in sample.warnings)


def test_samples_beside_and_below_one_another(tmp_path):
    finer = np.interp(np.log(PSI / 2), np.log(PSI), FILLED)
    for heading, columns, names in (
        ("d (nm),A volume,B volume", (NM, FILLED, finer), ["A volume", "B volume"]),
        ("d (nm),Cum,d (nm),Cum", (NM, FILLED, NM / 2, FILLED), ["column 2", "column 4"]),
        ("Sample,d (nm),Cum", (np.repeat([7, 8], 133), [*NM, *NM], [*FILLED, *finer]), ["7", "8"]),
    ):
        path = write(tmp_path, heading, *columns)
        samples = read_porosimetry(path)
        assert [sample.name for sample in samples] == names
        assert [percentiles_nm(each)[1] for each in samples] == pytest.approx([500, 250], rel=0.003)
        assert read_porosimetry(path, IntrusionOptions(sample="2"))[0].name == names[1]


def test_a_workbook_without_units_and_with_a_row_at_zero(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in [("Pc", "BVocc"), (0, 0), *zip(PSI, 40 * FILLED, strict=True)]:
        book.active.append(row)
    book.save(path := tmp_path / "core.xlsx")
    (sample,) = read_porosimetry(path, IntrusionOptions(pressure_unit="psi"))
    assert percentiles_nm(sample) == pytest.approx(EXPECTED_NM, rel=0.003)
    assert "130° is assumed" in sample.warnings[0]


def test_a_given_angle_overrides_the_files_diameters(tmp_path):
    path = write(tmp_path, "Pressure (psia),Diameter (nm),Cumulative", PSI, NM, FILLED)
    (sample,) = read_porosimetry(path, IntrusionOptions(contact_angle_deg=180.0))
    assert percentiles_nm(sample) == pytest.approx(EXPECTED_NM / 0.642788, rel=0.003)


def test_a_curve_that_is_cut_short_says_so(tmp_path):
    (sample,) = read_porosimetry(write(tmp_path, "d (nm),Cum", NM[62:75], FILLED[62:75]))
    assert ["first reading" in sample.warnings[0], "finer pores" in sample.warnings[1]] == [
        True
    ] * 2


@pytest.mark.parametrize(
    ("heading", "columns", "options", "words"),
    [
        ("", (PSI, FILLED), {}, "--pressure-unit or --diameter-unit"),
        ("", (PSI, STEPS), {"pressure_unit": "psi"}, "--kind"),
        ("p (psi),V", (PSI, 0 * FILLED), {}, "No mercury"),
        ("p (psi),V", (PSI[:2], FILLED[:2]), {}, "fewer than three"),
        ("p (psi),V", (PSI, FILLED), {"contact_angle_deg": 40.0}, "does not wet"),
        ("p (psi),V", (PSI, FILLED), {"surface_tension_n_m": 485.0}, "dyn/cm"),
        ("p (psi),V", (PSI, FILLED), {"sample": "x"}, "no sample 'x'"),
        ("a,b,c", (PSI, FILLED, STEPS), {}, "--size-column"),
    ],
)
def test_what_is_in_doubt_is_refused(tmp_path, heading, columns, options, words):
    with pytest.raises(InputError, match=words):
        read_porosimetry(write(tmp_path, heading, *columns), IntrusionOptions(**options))


def test_options_settle_what_the_file_leaves_open(tmp_path):
    options = IntrusionOptions(
        diameter_unit="nm", kind="incremental", size_column="b", volume_column="3"
    )
    (sample,) = read_porosimetry(write(tmp_path, "a,b,c", PSI, NM, STEPS), options)
    assert percentiles_nm(sample) == pytest.approx(EXPECTED_NM, rel=0.003)


def test_built_in_materials_keep_their_published_percentiles():
    sizes = MATERIALS["c2"].distribution
    assert [sizes.percentile_m(p) * 1e9 for p in (10, 50, 90)] == pytest.approx([67530, 867, 17])


def test_porosity_from_densities():
    assert porosity_from_densities(250, 2500) == pytest.approx(0.9)
    with pytest.raises(InputError, match="swapped"):
        porosity_from_densities(2500, 250)

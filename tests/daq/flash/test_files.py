"""`rhfa flash` on real files, and on files written here in each vendor's layout."""

import numpy as np
import pytest

from rhfa_simulators.flash.disc import FlashedDisc

TIME_MS = np.arange(-400, 4000, 5.0)
VOLTS = 0.25 + 2 * FlashedDisc(2e-6, 2e-3, 12.7e-3, 0.2).rear_rise(TIME_MS / 1e3, 0.02)
SIZES = ("--thickness-mm", 2, "--pulse-ms", 20)
TWO = pytest.approx(2, rel=0.003)


def write(path, head, form="{:g},{:.5f}", time=TIME_MS, volts=VOLTS, comma=False, encoding="utf-8"):
    rows = "\r\n".join(form.format(t, v) for t, v in zip(time, volts, strict=True))
    path.write_bytes((head + (rows.replace(".", ",") if comma else rows)).encode(encoding))
    return path


def shots(rhfa, *arguments):
    outcome = rhfa("flash", *arguments, "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json["shots"]


@pytest.mark.parametrize(
    ("name", "sizes", "expected", "within"),
    [
        ("pyroceram-474C.dat", (2.492, 9.852, 1.5), 1.086, 0.03),
        ("pyroceram-781C.dat", (2.492, 9.852, 1.5), 0.945, 0.03),
        ("tungsten-200C.TXT", (2.034, 9.88, 5), 57.9, 0.06),
        ("tungsten-600C.TXT", (2.034, 9.88, 2), 44.4, 0.06),
        ("tungsten-1199C.TXT", (2.034, 9.88, 1.6), 35.3, 0.06),
        ("sapphire-623C.dat", (1.181, 10, 1.5), 2.255, 0.03),  # between two other programs
        ("molybdenum/00101001.fw0", (), 43.5, 0.03),
    ],
)
def test_real_shots_give_their_reference(rhfa, shared_data, name, sizes, expected, within):
    options = zip(("--thickness-mm", "--diameter-mm", "--pulse-ms"), sizes, strict=False)
    (shot,) = shots(rhfa, shared_data / "flash" / name, *(part for o in options for part in o))
    assert shot["diffusivity_mm2_s"] == pytest.approx(expected, rel=within)


def test_the_real_clipped_shot_is_refused(rhfa, shared_data):
    (shot,) = shots(rhfa, shared_data / "flash/tungsten-196C-clipped.TXT", "--thickness-mm", 2.034)
    assert (shot["usable"], shot["diffusivity_mm2_s"]) == (False, None)
    assert "clipped" in shot["warnings"][0]


def test_a_flashline_folder_is_one_shot_whose_classic_results_are_the_vendors(rhfa, shared_data):
    (shot,) = shots(rhfa, shared_data / "flash/molybdenum")
    assert (shot["temperature_c"], shot["thickness_mm"]) == pytest.approx((382.8, 3.152))
    for ours, theirs in [("parker", "Parker"), ("clark-taylor", "Clark-Taylor")]:
        assert shot["models_mm2_s"][ours] == pytest.approx(shot["vendor_mm2_s"][theirs], rel=0.01)


def flashline(folder, suffixes=(".fw0", ".fw1", ".rat")):
    time = np.arange(-200, 2000) / 500
    signals = {
        ".fw0": -6 + FlashedDisc(2e-6, 2e-3, 12.7e-3, 0.2).rear_rise(time + 0.001, 0.02),
        ".fw1": 4.0 * ((time > -0.001) & (time < 0.019)),
    }
    for channel, (suffix, volts) in enumerate(signals.items()):
        lines = ["Flashline Raw data file ", "5.0 Version ", f"{channel} Channel# "]
        lines += ["Sp:  400.00 Temp:  398.50 ", "thickness =  0.2000 Dia:  1.2700 "]
        header = "".join(line + "\n" for line in lines + ["Rec: 0"] * 45).encode("ascii")
        counts = np.round(volts * 3276.8).astype("<i2").tobytes()
        if suffix in suffixes:
            body = len(volts).to_bytes(4, "little") + counts + bytes(4)
            (folder / f"shot{suffix}").write_bytes(header + body)
    if ".rat" in suffixes:
        (folder / "shot.RAT").write_bytes(b"1000.000\r\n2  Number Chans")
    return folder / "shot.fw0"


def test_flashline_takes_time_zero_and_the_pulse_from_the_second_channel(rhfa, tmp_path):
    assert shots(rhfa, flashline(tmp_path))[0]["diffusivity_mm2_s"] == TWO


@pytest.mark.parametrize(("kept", "lost"), [(".rat", "shot.fw1"), (".fw1", "shot.rat")])
def test_flashline_names_a_missing_companion(rhfa, tmp_path, kept, lost):
    outcome = rhfa("flash", flashline(tmp_path, (".fw0", kept)))
    assert outcome.status == 2
    assert lost in outcome.err


def test_a_cut_flashline_file_is_refused(rhfa, tmp_path):
    path = flashline(tmp_path)
    path.write_bytes(path.read_bytes()[:3000])
    assert "cut short" in rhfa("flash", path).err


def test_flashline_results_are_listed(rhfa, tmp_path):
    numbers = "  0.0305  0.4519  0.4496  0.4587  0.4341" + "  0.4400" * 7
    heading = "Seg Temp   t1/2   Parker  Koski  Heckman  Cowan 5 Cowan 10"
    path = tmp_path / "results.all"
    path.write_text(f"Title: x\n{heading}\n 1   383Q{numbers}\n     384 {numbers}\n", "ascii")
    found = [(shot["temperature_c"], shot["diffusivity_mm2_s"]) for shot in shots(rhfa, path)]
    assert found == [pytest.approx((383, 43.41)), pytest.approx((384, 43.41))]


@pytest.mark.parametrize(
    ("head", "form", "comma", "seconds"),
    [
        ("time (ms),signal\n", "{:g},{:.5f}", False, False),
        ("", "{:.4f};{:.5f}", True, True),
        ("Zeit/s;U/V\n", "{:.4f};{:.5f}", True, True),
        ("# a note\n", "{:.5e} {:.5e}", False, True),
        ("detector_v\tt_ms\n", "{1:.5f}\t{0:g}", False, False),
    ],
)
def test_a_plain_table_is_read_as_written(rhfa, tmp_path, head, form, comma, seconds):
    path = write(tmp_path / "x.csv", head, form, TIME_MS / (1e3 if seconds else 1), comma=comma)
    path.write_bytes(path.read_bytes().replace(b"e-0", b"e-00"))  # 1.25e-003
    assert shots(rhfa, path, *SIZES)[0]["diffusivity_mm2_s"] == TWO


def test_a_time_without_a_unit_is_not_guessed_in_silence(rhfa, tmp_path):
    path = write(tmp_path / "x.csv", "")
    assert any("--time-unit" in text for text in shots(rhfa, path, *SIZES)[0]["warnings"])
    assert shots(rhfa, path, *SIZES, "--time-unit", "ms")[0]["diffusivity_mm2_s"] == TWO


def test_a_pulse_that_is_not_at_time_zero(rhfa, tmp_path):
    path = write(tmp_path / "x.csv", "time_ms,signal\n", time=TIME_MS + 400)
    assert not shots(rhfa, path, *SIZES)[0]["usable"]
    assert shots(rhfa, path, *SIZES, "--time-zero-ms", 400)[0]["diffusivity_mm2_s"] == TWO


def test_kvant_is_known_by_its_content(rhfa, tmp_path):
    after = TIME_MS > 0
    form = "{:.7f} {:9.5f}  2.00343772768974E-0001"
    path = write(tmp_path / "x.txt", "474.232\r\n", form, TIME_MS[after] / 1e3, VOLTS[after])
    (shot,) = shots(rhfa, path, *SIZES)
    assert (shot["format"], shot["diffusivity_mm2_s"]) == ("Kvant", TWO)
    assert shot["temperature_c"] == pytest.approx(474.232)


def test_a_linseis_curve_takes_its_temperature_from_the_list(rhfa, tmp_path):
    head = "t_in_ms    \tRise_in_V  \tt_modell   \tY_modell   \r\n"
    curve = write(tmp_path / "a_2.TXT", head, "{:.3f} \t{:.3f}  \t")
    listing = tmp_path / "all.lfr"
    listing.write_text(
        "\tInterval=5\tCurve idx=0\nNr\tFile\tSample\tTemp in °C\tTh.Diff. in cm2/s\t\tCp\tD\tK\n"
        "1\ta_1.lf\t\\1\t196.0\t0.391\t\t0.000\t0.000\t0.000\tCombined\t97.8\t0.1\tC:\\1\n"
        "2\ta_2.lf\t\\1\t400.0\t0.021\t\t0.000\t0.000\t0.000\tCombined\t97.8\t0.1\tC:\\1\n",
        "latin-1",
    )
    listed, shot = shots(rhfa, listing, curve, *SIZES)
    assert (listed["diffusivity_mm2_s"], listed["u_mm2_s"]) == (pytest.approx(39.1), None)
    assert (shot["temperature_c"], shot["diffusivity_mm2_s"]) == (pytest.approx(400), TWO)


@pytest.mark.parametrize("german", [False, True])
def test_a_netzsch_shot_brings_its_sizes_and_its_pulse(rhfa, tmp_path, german):
    mark = ";" if german else ","
    keys = "##Shot_data,{}\n\n##General_information\n#Thickness_RT/mm,2\n#Diameter/mm,12.7\n"
    keys += "##Shot_information\n#Sample_temperature/°C,300.5\n\n"
    keys = keys.replace(",", mark).replace(".", "," if german else ".")
    form = "{:g}" + mark + "{:.5f}"
    head = f"{keys.format(7)}##Detector_data\n#Time/ms{mark}#Detector/V\n"
    path = write(tmp_path / "shot.csv", head, form, comma=german, encoding="cp1252")
    time = np.arange(-10.25, 80, 0.5)
    for number, width in ((7, 20), (8, 60)):
        head = f"{keys.format(number)}##Laser_pulse_data\n#Time/ms{mark}#Pulse/V\n"
        power = 1.0 * ((time > 0) & (time < width))
        write(tmp_path / f"pulse{number}.csv", head, form, time, power, comma=german)
    (shot,) = shots(rhfa, path)
    assert (shot["temperature_c"], shot["diffusivity_mm2_s"]) == (pytest.approx(300.5), TWO)
    assert "unconfirmed" in shot["warnings"][0]


def test_a_netzsch_table_gives_its_shots_and_not_its_means(rhfa, tmp_path):
    path = tmp_path / "table.csv"
    path.write_text(
        "##Thermal_diffusivity\n\n##General_information\n#Instrument,#LFA_457\n"
        "#Ref_temperature /°C,20.0\n#Thickness_RT/mm,2\n\n##Results\n"
        "#Date_time,#Shot number,#Temperature/°C,#Model,#Diffusivity/(mm^2/s),#Pulse_width/ms\n"
        "2020-01-02 10:00,1,25.1,CapeL + pc.,1.250,0.5\n"
        "2020-01-02 10:02,2,24.9,CapeL + pc.,1.27e+000,0.5\n"
        "#Mean,,25.0,,1.260\n#Std_Dev,,0.1,,0.014\n",
        "cp949",
    )
    answer = rhfa(
        "flash", path, "--density-kg-m3", 2000, "--heat-capacity-j-kgk", 800, "--json"
    ).json
    assert [shot["diffusivity_mm2_s"] for shot in answer["shots"]] == pytest.approx([1.25, 1.27])
    assert answer["shots"][0]["model"] == "CapeL + pc."
    (mean,) = answer["means"]
    assert (mean["temperature_c"], mean["conductivity_w_mk"]) == pytest.approx((25, 2.016))


def test_bad_shots_do_not_stop_a_batch(rhfa, tmp_path):
    head = "time_ms,signal\n"
    signals = [0 * VOLTS, np.minimum(VOLTS, 1.5), np.where(VOLTS > 1.5, 9.9e37, VOLTS), VOLTS]
    paths = [write(tmp_path / f"{i}.csv", head, volts=volts) for i, volts in enumerate(signals)]
    (tmp_path / "notes.txt").write_text("no numbers", "ascii")
    found = shots(rhfa, tmp_path / "notes.txt", *paths, *SIZES)
    reasons = [shot["reason"].split(":")[0] for shot in found if not shot["usable"]]
    assert reasons == ["unreadable", "flat", "clipped", "clipped"]
    assert found[-1]["diffusivity_mm2_s"] == TWO
    assert rhfa("flash", *paths, *SIZES).out.count("unusable") == 3


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ((), "--thickness-mm"),
        (("--thickness-mm", 0), "thickness"),
        (("--thickness-mm", "inf"), "finite"),
        (("--thickness-mm", 2, "--pulse-ms", -1), "--pulse-ms"),
        (("--thickness-mm", 2, "--model", "magic"), "face-loss"),
        (("--thickness-mm", 2, "--density-kg-m3", 260), "--heat-capacity-j-kgk"),
        (("--density-kg-m3", 260, "--heat-capacity-j-kgk", "1,5"), "no number"),
    ],
)
def test_bad_options_are_named(rhfa, tmp_path, options, named):
    outcome = rhfa("flash", write(tmp_path / "x.csv", "time_ms,signal\n"), *options)
    assert outcome.status == 2
    assert named in outcome.err

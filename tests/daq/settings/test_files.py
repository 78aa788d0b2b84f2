import pytest

from rhfa_daq.settings import SettingsError, load_campaign, load_rig
from rhfa_daq.settings.templates import standard_files
from tests.daq.support import write_settings


@pytest.mark.parametrize(
    ("file", "change", "words"),
    [
        ("campaign", {"sequence": {"repeets": 3}}, ["sequence.repeets", "write repeats"]),
        ("campaign", {"sequence": {"repeats": "3"}}, ["sequence.repeats", "whole number"]),
        ("campaign", {"sequence": {"levels_c": [300, "400"]}}, ["levels_c[2]", "number"]),
        ("campaign", {"sequence": {"levels_c": []}}, ["levels_c", "more entries"]),
        ("campaign", {"sequence": {"flows_l_h": [-6]}}, ["flows_l_h[1]", "greater than 0"]),
        ("campaign", {"sequence": {"flows_l_h": [1]}}, ["flows_l_h", "at least 1.8"]),
        ("campaign", {"sequence": {"gases": ["CO2"]}}, ["gases[1]", "'N2'"]),
        ("campaign", {"sequence": {"gases": ["Xe"]}}, ["sequence.gases", "no Xe supply"]),
        ("campaign", {"sequence": {"gases": ["air"]}}, ["sequence.gases", "graphite"]),
        ("campaign", {"sequence": {"levels_c": [900]}}, ["levels_c", "bore reaches"]),
        ("campaign", {"sequence": {"levels_c": [1e9]}}, ["levels_c"]),
        ("campaign", {"sequence": {"pressures_mbar": [1290]}}, ["pressures_mbar", "at most"]),
        ("campaign", {"sample": {"limit_c": float("nan")}}, ["sample.limit_c", "finite"]),
        ("campaign", {"sample": {"limit_c": 900}}, ["heating.max_bore_c", "880 or less"]),
        ("campaign", {"sample": {"radii_mm": [10, 17, 24]}}, ["radii_mm", "7 radii"]),
        ("campaign", {"sample": {"radii_mm": [10, 17, 44]}}, ["sample.radii_mm", "between"]),
        ("campaign", {"heatting": {"overdrive": True}}, ["heatting", "write heating"]),
        ("rig", {"speed": 100}, ["speed", "loopback"]),
        ("rig", {"heater": {"model": "N6901"}}, ["heater.model", "N6900"]),
        ("rig", {"heater": {"model": "eurotherm-2400"}}, ["heater_cutout", "computer died"]),
        ("rig", {"heater": {"watchdog_s": 5}}, ["heater.watchdog_s", "three scan"]),
        ("rig", {"scanners": {"main": {"adress": "x"}}}, ["main.adress", "write address"]),
        ("rig", {"sensors": {"room": 101}}, ["sensors", "101 is used twice"]),
        ("rig", {"gas_system": {"pump_output": 1}}, ["supply_outputs", "own relay"]),
        ("rig", {"alerts": {"addresses": ["nonsense://s3cret"]}}, ["addresses[1]", "apprise"]),
        ("rig", {"alerts": {"addresses": "json://s3cret"}}, ["alerts.addresses", "list"]),
    ],
)
@pytest.mark.parametrize("command", ["check", "run"])
def test_a_bad_setting_gets_one_message_and_no_run(rhfa, tmp_path, command, file, change, words):
    files = write_settings(tmp_path, **{file: change})
    more = ["--simulate", "--out", tmp_path / "run"] if command == "run" else []
    outcome = rhfa(command, *files, *more, "--json")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert all(word in outcome.err for word in [f"{file}.toml", *words]), outcome.err
    assert "s3cret" not in outcome.err and not (tmp_path / "run").exists()


def test_broken_toml_names_its_line(rhfa, tmp_path):
    files = write_settings(tmp_path)
    files[0].write_text('[sample]\nname = "x"\nlimit_c = 1000,5\n', encoding="utf-8")
    outcome = rhfa("check", *files)
    assert outcome.status == 2 and "line 3" in outcome.err and "decimal point" in outcome.err


def test_swapped_files_are_recognised(rhfa, tmp_path):
    campaign, _, rig = write_settings(tmp_path)
    assert "swapped" in rhfa("check", rig, "--rig", campaign).err


def test_placeholders_are_never_contacted(rhfa, tmp_path):
    outcome = rhfa("run", *write_settings(tmp_path), "--out", tmp_path / "run")
    assert outcome.status == 2 and "heater.address" in outcome.err and "--simulate" in outcome.err


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_by_notepad_open(tmp_path, encoding):
    for name, text in standard_files().items():
        text = text.replace("Calcium silicate b1", "Probe Müller")
        (tmp_path / name).write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load_campaign(tmp_path / "campaign.toml").sample.name == "Probe Müller"
    assert load_rig(tmp_path / "rig.toml").scan_interval_s == 10


def test_init_writes_the_standard_campaign_and_overwrites_nothing(rhfa, tmp_path):
    assert rhfa("init", tmp_path).status == 0
    planned = rhfa("check", tmp_path / "campaign.toml", "--rig", tmp_path / "rig.toml", "--json")
    assert (planned.json["points"], len(planned.json["steps"])) == (144, 16)
    # Three fillings of five litres, and one more to hold the pressure over four levels.
    assert planned.json["gas_l"] == dict.fromkeys(["Kr", "Ar", "N2", "He"], 20)
    (tmp_path / "campaign.toml").write_text("mine", encoding="utf-8")
    (tmp_path / "rig.toml").unlink()
    assert rhfa("init", tmp_path).status == 2
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["mine"]


def test_alternating_levels_keep_the_heat_across_a_change_of_gas(tmp_path):
    change = {"sequence": {"gases": ["N2", "He"], "levels_c": [300, 500], "alternate": True}}
    steps = load_campaign(write_settings(tmp_path, change)[0]).steps()
    assert [round(step.level_k - 273.15) for step in steps] == [300, 500, 500, 300]


def check_as_saved(rhfa, folder, name, save):
    for file, text in standard_files().items():
        (folder / file).write_bytes(save(text.replace("Calcium silicate b1", name)))
    return rhfa("check", folder / "campaign.toml", "--rig", folder / "rig.toml")


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("硅酸钙", lambda text: text.encode("gbk", "replace")),
        ("Образец", lambda text: text.encode("cp1251", "replace")),
        ("Müller ~", lambda text: text.encode().replace(b"~", b"\xeb")),
        ("Müller ~", lambda text: text.replace("~", "\ud800").encode("utf-16", "surrogatepass")),
    ],
)
def test_a_value_that_could_be_misread_is_refused(rhfa, tmp_path, name, save):
    outcome = check_as_saved(rhfa, tmp_path, name, save)
    assert outcome.status == 2 and "sample.name" in outcome.err and "UTF-8" in outcome.err


def test_a_guessed_code_page_is_named(rhfa, tmp_path):
    outcome = check_as_saved(rhfa, tmp_path, "Größe 2", lambda text: text.encode("cp1252"))
    assert outcome.status == 0 and "campaign.toml is not valid Unicode" in outcome.err
    assert check_as_saved(rhfa, tmp_path, "硅酸钙", str.encode).err == ""


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('kind =\xa0"radial"', "special space"),
        ("\nkind = “radial”", "curly quote"),
        ("x = −1", "plain -"),
        ("x = 1,5", "decimal point"),
        ("x = [1,\n", "not valid TOML"),
        ("# nothing\n", "no settings"),
    ],
)
def test_text_that_is_no_settings_file_gets_its_cure(tmp_path, text, words):
    (tmp_path / "campaign.toml").write_text(text, encoding="utf-8")
    with pytest.raises(SettingsError, match=words):
        load_campaign(tmp_path / "campaign.toml")

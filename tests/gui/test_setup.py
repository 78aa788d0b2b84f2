"""The forms, and the files behind them."""

import tomllib
from pathlib import Path

import pytest
from PyQt6.QtCore import QLocale
from PyQt6.QtWidgets import QCheckBox, QLabel, QMessageBox, QPushButton

from rhfa_daq.rig import doctor
from rhfa_daq.settings import Campaign, Rig, load_campaign, load_rig, parse_rig
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import simulate
from rhfa_gui.setup import files
from rhfa_gui.setup.document import Document
from rhfa_gui.setup.files import CAMPAIGN, RIG
from tests.gui.support import click, go_to, type_into, wait, words

OWN_CAMPAIGN = """\
# Block 7, from the March delivery
[sample]
limit_c = 1000  # by the data sheet

[sequence]
gases = ["N2"]   # the helium is out
levels_c = [300]
"""


@pytest.fixture
def setup(window):
    window.set_up()
    wait(window.setup_page.summary.start.isEnabled)
    return window.setup_page


def field(setup, key, name=CAMPAIGN):
    return setup.sheets.forms[name].widget(key)


def open_file(setup, name, path):
    setup.open_file(name, path)
    wait(lambda: setup.documents[name].path == path)


def beside(widget):
    """The words at the height of a field, or just below it."""
    top = widget.mapToGlobal(widget.rect().topLeft()).y()
    labels = [label for label in widget.window().findChildren(QLabel) if label.isVisible()]
    reach = 1.5 * widget.height()
    near = (x for x in labels if -reach / 2 < x.mapToGlobal(x.rect().topLeft()).y() - top < reach)
    return " ".join(label.text() for label in near)


def test_a_german_comma_is_a_decimal_mark_and_comments_are_kept(setup, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(OWN_CAMPAIGN, encoding="utf-16")  # as Notepad may save it
    QLocale.setDefault(QLocale("de_DE"))
    try:
        open_file(setup, CAMPAIGN, path)
        type_into(field(setup, "heating.max_rate_k_min"), "1,5")
        type_into(field(setup, "steady.temperature_k"), "1.5")
        type_into(field(setup, "sample.limit_c"), "1100")
        type_into(field(setup, "sequence.gases"), "ar, HE")
    finally:
        QLocale.setDefault(QLocale.system())
    setup.save_file(CAMPAIGN, path)
    wait(lambda: not setup.documents[CAMPAIGN].changed)

    campaign = load_campaign(path)
    assert (campaign.heating.max_rate_k_min, campaign.steady.temperature_k) == (1.5, 1.5)
    assert path.read_text(encoding="utf-8").startswith(
        OWN_CAMPAIGN.replace("1000", "1100").replace('"N2"', '"Ar", "He"')
    )


def test_an_error_stands_beside_its_field_and_bars_the_start(setup):
    cases = (
        (CAMPAIGN, "sample.limit_c", "hot", "Write a number"),
        (CAMPAIGN, "sample.radii_mm", "10, 10, 10, 17, 17, 24, 35", "Put every radius between"),
        (CAMPAIGN, "sequence.levels_c", "300, 20", "greater than 30"),
        (CAMPAIGN, "sequence.gases", "Xe", "Xe"),  # the rig has no such valve
        (RIG, "heater.timeout_s", "99", "less than or equal to 10"),
    )
    for name, key, text, cure in cases:
        entry = field(setup, key, name)
        good = entry.text()
        type_into(entry, text)
        assert not setup.summary.start.isEnabled()
        click(setup.summary.show_error)
        wait(lambda entry=entry: entry.isVisible() and "⚠" in beside(entry))
        assert cure in beside(entry).partition("⚠")[2]
        assert not setup.summary.start.isEnabled()
        type_into(entry, good)
        wait(setup.summary.start.isEnabled)
        assert "⚠" not in words(setup)


def test_units_the_drawing_and_the_plan_follow_the_form(setup):
    assert "°C" in beside(field(setup, "sample.limit_c"))
    assert "144 points" in setup.summary.needs.text()
    type_into(field(setup, "sample.radii_mm"), "9, 9, 9, 17, 17, 24, 24")
    go_to(setup, "Sequence")
    tempering = next(box for box in setup.findChildren(QCheckBox) if box.text() == "Tempering")
    tempering.click()
    wait(lambda: "missing" in beside(field(setup, "tempering.level_c")))
    type_into(field(setup, "tempering.level_c"), "500")
    type_into(field(setup, "tempering.hold_h"), "2")
    wait(setup.summary.start.isEnabled)
    assert len(setup.summary.steps.rows) == 17
    assert setup.sheets.cross_section.sample.radii_mm[0] == 9

    tempering.click()
    wait(setup.summary.start.isEnabled)
    assert len(setup.summary.steps.rows) == 16


@pytest.mark.parametrize("kind", files.KINDS)
def test_every_setting_of_the_standard_files_has_a_field(setup, kind, tmp_path):
    def keys(value, key):
        if isinstance(value, dict) and not key.endswith(("options", "supply_outputs")):
            return [k for name, item in value.items() for k in keys(item, f"{key}.{name}")]
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return [k for n, item in enumerate(value, 1) for k in keys(item, f"{key}[{n}]")]
        return [key[1:]]

    earlier = setup.sheets
    setup.begin_anew(kind)
    wait(lambda: setup.sheets is not earlier and setup.summary.start.isEnabled())
    for name, document in setup.documents.items():
        for key in set(keys(tomllib.loads(document.text), "")) - {"kind"}:
            assert field(setup, key, name) is not None, key


def press(setup, name):
    """A button of the forms that adds or removes a line."""
    earlier = setup.sheets
    buttons = wait(lambda: [b for b in setup.findChildren(QPushButton) if b.isVisible()])
    click(next(b for b in buttons if name in (b.text(), b.accessibleName())))
    return setup.sheets is not earlier


def test_a_scanner_and_thermocouples_are_added_and_removed(setup):
    go_to(setup, "Instruments")
    press(setup, "Add a scanner")
    wait(lambda: "scanners.second.address" in setup.summary.problem.text())
    type_into(field(setup, "scanners.second.address", RIG), "unset:second")
    go_to(setup, "Wiring and limits")
    press(setup, "Remove Sample 2")
    press(setup, "Add a sample thermocouple")
    type_into(field(setup, "sensors.sample[7].channel", RIG), "20x")
    assert not press(setup, "Remove Sample 1")  # which would hide the slip
    type_into(field(setup, "sensors.sample[7].channel", RIG), "201")
    field(setup, "sensors.sample[7].scanner", RIG).setCurrentText("second")
    wait(setup.summary.start.isEnabled)
    text = setup.documents[RIG].text
    rig = parse_rig(text, RIG)
    assert [sensor.channel for sensor in rig.sensors.sample] == [101, 103, 104, 105, 106, 107, 201]
    assert rig.scanners[rig.sensors.sample[-1].scanner].address == "unset:second"
    assert "# The sample's thermocouples" in text


@pytest.mark.parametrize(
    "sensors",
    [
        "",
        "[sensors]\nsample = [101, 102, 103]",
        "".join(f"[[sensors.sample]]\nchannel = {channel}\n" for channel in (101, 102, 103)),
    ],
)
def test_lines_are_added_and_removed_however_the_file_spells_them(sensors):
    document = Document(Rig, standard_files()[RIG].partition("[sensors]")[0] + sensors, Path(RIG))
    before = [sensor.channel for sensor in parse_rig(document.text, RIG).sensors.sample]
    document.put(("scanners", "second"), {"model": "34970A", "address": "unset:second"})
    document.put(("sensors", "sample", len(before)), {"channel": 201, "scanner": "second"})
    document.put(("sensors", "sample", 0), None)
    after = [sensor.channel for sensor in parse_rig(document.text, RIG).sensors.sample]
    assert after == [*before[1:], 201]
    document.put(("sensors", "sample", len(before) - 1), None)
    document.put(("scanners", "second"), None)
    assert list(parse_rig(document.text, RIG).scanners) == ["main"]


def test_the_next_window_starts_from_the_files_last_used(setup, new_window, tmp_path):
    type_into(field(setup, "heater.address", RIG), "unset:mine")
    field(setup, "scanners.main.model", RIG).setCurrentText("34972A")
    setup.save_file(RIG, tmp_path / "lab.toml")
    wait(lambda: not setup.documents[RIG].changed)
    assert load_rig(tmp_path / "lab.toml").scanners["main"].model == "34972A"

    later = new_window()
    later.set_up()
    wait(lambda: later.setup_page.sheets)
    assert field(later.setup_page, "heater.address", RIG).text() == "unset:mine"

    (tmp_path / "lab.toml").unlink()
    documents, trouble = files.remembered({RIG: str(tmp_path / "lab.toml")}, tmp_path)
    assert "no longer there" in trouble
    assert documents[RIG].text == standard_files()[RIG]


def test_a_half_typed_value_is_never_saved(setup, tmp_path):
    type_into(field(setup, "sample.limit_c"), "1,100")
    setup.save_file(CAMPAIGN, tmp_path / "half.toml")
    assert "First mend sample.limit_c" in words(setup.notice)
    assert not (tmp_path / "half.toml").exists()


def test_unsaved_changes_are_not_dropped_without_asking(setup, monkeypatch):
    type_into(field(setup, "sample.name"), "Block 7")
    with monkeypatch.context() as patched:
        patched.setattr(QMessageBox, "warning", lambda *_: QMessageBox.StandardButton.Cancel)
        assert not setup.window().close()


def test_a_bad_file_is_explained_and_one_with_bad_values_opens_to_be_mended(setup, tmp_path):
    path = tmp_path / "given.toml"
    for text, said in (
        ("limit = 1,5", "not valid TOML"),
        (standard_files()[RIG], "not a campaign"),
    ):
        path.write_text(text, encoding="utf-8")
        setup.open_file(CAMPAIGN, path)
        wait(lambda said=said: said in words(setup.notice))
    path.write_text("heating = 5\n" + OWN_CAMPAIGN.replace("1000", '"hot"'), encoding="utf-8")
    open_file(setup, CAMPAIGN, path)
    wait(lambda: "sample.limit_c" in setup.summary.problem.text())
    type_into(field(setup, "sample.limit_c"), "1000")
    type_into(field(setup, "heating.max_bore_c"), "900")
    wait(setup.summary.start.isEnabled)


def test_the_doctor_reports_on_each_instrument(setup, monkeypatch):
    card = setup.sheets.doctor
    go_to(setup, "Instruments")
    click(card.button)
    wait(lambda: "Mend 10 of 10" in card.verdict.text())  # the addresses are placeholders
    assert "address" in card.details.text()

    def on_the_twin(rig):
        twin = simulate(rig, Campaign.model_validate(tomllib.loads(OWN_CAMPAIGN)))
        return doctor.examine(rig, twin.open_port, twin.clock)

    monkeypatch.setattr(doctor, "diagnose", on_the_twin)
    click(card.button)
    wait(lambda: "All instruments are well" in card.verdict.text())
    assert "34970A" in words(card)


def test_changing_one_part_of_a_default_keeps_its_other_parts():
    text = standard_files()[RIG].partition("[sensors]")[0] + "[sensors]\ninlet = 120  # moved\n"
    document = Document(Rig, text, Path(RIG))
    assert document.get(("sensors", "inlet", "type")) == "K"
    document.put(("sensors", "inlet", "type"), "T")
    document.put(("sensors", "thermopile", "channel"), 118)
    document.put(("sensors", "sample", 2, "channel"), 119)
    document.put(("calibrations", "room_w_k", "u"), 0.01)

    rig = parse_rig(document.text, RIG)
    assert (rig.sensors.inlet.channel, rig.sensors.inlet.type) == (120, "T")
    assert (rig.sensors.thermopile.channel, rig.sensors.thermopile.nplc) == (118, 10)
    assert [sensor.channel for sensor in rig.sensors.sample] == [101, 102, 119, 104, 105, 106, 107]
    assert (rig.calibrations.room_w_k.value, rig.calibrations.room_w_k.u) == (0.06, 0.01)
    assert "# moved" in document.text

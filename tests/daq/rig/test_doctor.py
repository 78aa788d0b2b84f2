import sys

import pytest

from rhfa_daq.record.locks import hold_rig
from rhfa_daq.rig.assembly import assemble
from rhfa_daq.rig.doctor import examine
from rhfa_daq.rig.sensors import scan_channels
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import serve, simulate
from tests.drivers.benches import FLASH_RIG, names, rig_with


def findings_of(rig, simulated, open_port=None):
    return {f.key: f for f in examine(rig, open_port or simulated.open_port, simulated.clock)}


def problems(findings):
    return {key: " ".join(finding.problems) for key, finding in findings.items() if not finding.ok}


def test_it_reads_a_working_rig_and_changes_no_output():
    rig = rig_with({"heater.watchdog_s": 600, "volume_gauge": {}})
    simulated = simulate(rig)
    left = assemble(rig, simulated.open_port, simulated.clock, scan_channels(rig))
    left["throttles.upper"].home()
    simulated.clock.sleep(20.0)
    left["throttles.upper"].move_to(0.5)
    left["heater"].arm()
    left["heater"].set_power(200.0)
    left["valves"].pulse(5, 600.0)
    simulated.clock.sleep(5.0)

    def outputs():
        relays = simulated.front("valves").memory.closed
        return round(simulated.twin.power_w), simulated.twin.openings, list(relays)

    before = outputs()
    findings = findings_of(rig, simulated)
    assert outputs() == before
    assert problems(findings) == {}
    assert all(finding.identity and finding.readings for finding in findings.values())
    assert [key for key, finding in findings.items() if finding.notes] == ["heater", "valves"]
    flow = findings["flowmeters.metering"].readings[0]
    assert (flow.value, flow.unit) == (pytest.approx(10.0, rel=0.02), "l/h")


@pytest.mark.parametrize("model", names("scanner"))
def test_a_second_scanner_with_volts_and_a_measured_junction(model):
    rig = rig_with(
        {
            "scanners.second": {"model": model, "address": "unset:second"},
            "sensors.junction": {"channel": 101, "scanner": "second"},
            "sensors.room": {"channel": 102, "scanner": "second", "junction": "measured"},
        }
    )
    simulated = simulate(rig)
    room, junction = findings_of(rig, simulated)["scanners.second"].readings
    assert (room.name, junction.name) == ("room (102)", "junction (101)")
    assert room.value + 273.15 == pytest.approx(simulated.twin.read("room_k"), abs=0.3)


def test_a_flash_rig():
    rig = rig_with({"hardware_covers.heater_cutout": True}, FLASH_RIG)
    findings = findings_of(rig, simulate(rig))
    assert problems(findings) == {}
    assert findings["digitiser"].readings[0].unit == "V"


@pytest.mark.parametrize(
    ("fault", "key", "words"),
    [
        ("silent:gauge", "gauge", "cable"),
        ("silent:flowmeters.upper", "flowmeters.upper", "unit address"),
        ("disconnect:heater", "heater", "cannot be opened"),
        ("open-thermocouple", "scanners.main", "is open"),
    ],
)
def test_one_fault_is_one_problem(fault, key, words):
    rig = rig_with({})
    simulated = simulate(rig)
    simulated.inject(fault)
    found = problems(findings_of(rig, simulated))
    assert list(found) == [key]
    assert words in found[key]


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"scanners.main.model": "34972A"}, "scanners.main", "Wrong model"),
        ({"gas_system.pressure_channel": 2}, "gauge", "depends on the gas"),
        ({"flowmeters.lower.options": {"flow_unit": "CCM"}}, "flowmeters.lower", "flow_unit"),
        ({"sensors.room": {"channel": 121}}, "scanners.main", "channel numbers"),
    ],
)
def test_a_rig_file_that_does_not_fit_the_rig(changes, key, words):
    found = problems(findings_of(rig_with(changes), simulate(rig_with({}))))
    assert list(found) == [key]
    assert words in found[key]


def test_a_heater_without_a_watchdog_needs_a_cut_out():
    for covered in (False, True):
        rig = rig_with({"heater.model": "eurotherm-2400", "hardware_covers.heater_cutout": covered})
        assert findings_of(rig, simulate(rig))["heater"].ok == covered


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda line: bytes(byte ^ 0x9C for byte in line), "baud rate and the parity (57600"),
        (lambda line: line.removesuffix(b"\n"), "instrument's terminator"),
    ],
)
def test_wrong_line_settings(change, words):
    rig = rig_with({})
    simulated = simulate(rig)

    def open_port(connection):
        port = simulated.open_port(connection)
        if connection.model == "34970A":
            read = port.read_until
            port.read_until = lambda *arguments: change(read(*arguments))
        return port

    assert words in problems(findings_of(rig, simulated, open_port))["scanners.main"]


def test_the_command_on_served_simulators(rhfa, tmp_path):
    path = tmp_path / "rig.toml"
    with serve(standard_files()["rig.toml"], pty=sys.platform != "win32", speed=50) as served:
        path.write_text(served.rig_toml, encoding="utf-8")
        outcome = rhfa("doctor", "--rig", path, "--json")
        with hold_rig([served.rig.heater.address]):
            refused = rhfa("doctor", "--rig", path)
    assert (outcome.status, outcome.json["ok"], len(outcome.json["instruments"])) == (0, True, 10)
    assert refused.status == 2
    assert "another rhfa program" in refused.err


def test_the_shipped_rig_file_says_to_set_its_addresses(rhfa, tmp_path):
    rhfa("init", tmp_path)
    outcome = rhfa("doctor", "--rig", tmp_path / "rig.toml")
    assert outcome.status == 1
    assert outcome.out.count("placeholder") == 10

import pytest

from rhfa_daq.rig.assembly import assemble, check_models, line_settings
from rhfa_daq.rig.sensors import scan_channels
from rhfa_daq.settings.section import Conflict
from rhfa_daq.simulation import simulate
from rhfa_drivers.links import LineSettings
from tests.drivers.benches import rig_with


def test_one_port_for_each_address_and_none_is_touched():
    rig, addresses = rig_with({}), []

    def open_port(connection):
        addresses.append(connection.address)
        return object()

    instruments = assemble(rig, open_port, object(), scan_channels(rig))
    assert list(instruments) == [key for key, _, _ in rig.connections()]
    assert len(addresses) == len(set(addresses)) == 6


def test_different_modbus_instruments_share_a_bus():
    meter = {"model": "modbus-flowmeter", "address": "unset:valves", "unit": 2}
    heater = {"model": "eurotherm-2400", "address": "unset:valves", "unit": 3}
    rig = rig_with({"flowmeters.metering": meter, "heater": heater})
    check_models(rig)
    simulated = simulate(rig)
    instruments = assemble(rig, simulated.open_port, simulated.clock, scan_channels(rig))
    assert instruments["flowmeters.metering"].read().value == pytest.approx(10e-3 / 3600, rel=0.02)
    assert instruments["heater"].read().power.value == 0
    assert not any(instruments["valves"].outputs())


@pytest.mark.parametrize("address", ["COM3", "ASRL3::INSTR", "usb:0123", "socket://[::1]:8000"])
def test_good_addresses_pass(address):
    assert check_models(rig_with({"gauge.address": address})) is None


def test_line_settings_are_the_models_own_unless_given():
    rig = rig_with({"gauge.parity": "even", "scanners.main.baud": 4800})
    assert line_settings(rig.gauge) == LineSettings(9600, "even")
    assert line_settings(rig.scanners["main"]) == LineSettings(4800, xonxoff=True)


@pytest.mark.parametrize(
    ("changed", "value", "key", "cure"),
    [
        ("gauge.model", "TPG999", "gauge.model", "unknown; choose one of TPG362"),
        ("gauge.model", "alicat", "gauge.model", "role flowmeter"),
        ("gauge.address", "127.0.0.1:8000", "gauge.address", "socket://host:port"),
        ("gauge.address", "socket://127.0.0.1", "gauge.address", "socket://host:port"),
        ("gauge.address", "TCPIP::127.0.0.1::SOCKET", "gauge.address", "host::port"),
        ("gauge.address", "COM3 ", "gauge.address", "blanks"),
        ("gauge.unit", 1, "gauge.unit", "not on a bus"),
        ("valves.unit", 0, "valves.unit", "1 to 247"),
        ("valves.unit", "A", "valves.unit", "1 to 247"),
        ("flowmeters.upper.unit", "A\rAS 9", "flowmeters.upper.unit", "'A' to 'Z'"),
        ("flowmeters.upper.unit", "A", "flowmeters.upper.unit", "flowmeters.lower"),
        ("throttles.upper.unit", None, "throttles.upper.unit", "throttles.lower"),
        ("throttles.upper.baud", 19200, "throttles.upper.baud", "the same"),
        ("gauge.address", "unset:valves", "gauge.address", "cannot share"),
        ("valves.address", "unset:throttles", "throttles.lower.address", "cannot share"),
        ("heater.options", {"max_curent_a": 9}, "heater.options.max_curent_a", "max_current_a"),
        ("heater.options", {"max_current_a": "9"}, "heater.options.max_current_a", "number"),
        ("gauge.options", {"colour": 1}, "gauge.options.colour", "none"),
        ("flowmeters.lower.options", {"flow_column": 4}, "flowmeters.lower.options", "columns"),
        ("heater.model", "eurotherm-3200", "scan_interval_s", "4 or less"),
    ],
)
def test_a_mistake_is_named_with_its_cure(changed, value, key, cure):
    with pytest.raises(Conflict, match=cure) as conflict:
        check_models(rig_with({changed: value}))
    assert conflict.value.key == key

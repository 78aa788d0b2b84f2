"""Exchanges follow Pfeiffer's operating instructions and published drivers."""

import pytest

from rhfa_drivers.errors import Refused, WrongInstrument
from rhfa_drivers.roles import Flag
from tests.drivers.script import expect


def ask(mnemonic, data):
    return [(f"{mnemonic}\r".encode(), b"\x06\r\n"), (b"\x05", f"{data}\r\n".encode())]


def connect(unit=4):
    return [
        (b"\x03", b"0,1.0000E+03,0,1.2300E-03\r\n"),  # the last line of the power-up stream
        *ask("AYT", "TPG362,PTG28290,44990000,010100,010100"),
        *ask("UNI", unit),
        *ask("TID", "CMR/APR,TPR/PCR"),
    ]


@pytest.mark.parametrize(
    ("unit", "pascal"), [(0, 100), (1, 133.3224), (2, 1), (3, 0.1333224), (4, 100)]
)
def test_each_unit_and_a_steady_pressure_in_one_query(unit, pascal):
    pressures = ask("PRX", "0,+7.5000E+02,0, 1.2300E-03")
    with expect("TPG362", [*connect(unit), *pressures, *ask("UNI", unit), *pressures]) as gauge:
        for _ in range(2):
            values = [reading.value for reading in gauge.read().values()]
            assert values == pytest.approx([750 * pascal, 1.23e-3 * pascal])
        assert [gauge.gas_independent(channel) for channel in range(4)] == [0, 1, 0, 0]


@pytest.mark.parametrize(
    ("status", "flag"),
    [(1, Flag.UNDER_RANGE), (2, Flag.OVER_RANGE), *((n, Flag.SENSOR_FAULT) for n in range(3, 7))],
)
def test_the_number_that_comes_with_a_bad_status_is_no_vacuum(status, flag):
    pressures = ask("PRX", f"0,1.0000E+03,{status},2.0000E-2")
    with expect("TPG362", [*connect(), *pressures, *ask("UNI", 4)]) as gauge:
        assert [reading.flag for reading in gauge.read().values()] == [Flag.OK, flag]


def test_a_unit_changed_at_the_panel_gives_no_wrong_pressure():
    in_hpa, in_torr = (
        ask("PRX", f"0,{shown},2,1.0000E+03") for shown in ("1.0000E+03", "7.5006E+02")
    )
    exchanges = [
        *connect(),
        *in_hpa,
        *ask("UNI", 4),
        *in_torr,
        *ask("UNI", 1),
        *connect(1),
        *in_torr,
    ]
    with expect("TPG362", exchanges) as gauge:
        assert [gauge.read()[1].value for _ in range(2)] == pytest.approx([1e5, 1e5], rel=1e-5)
        assert gauge.configurations == 2


def test_volts_are_refused():
    with expect("TPG362", connect(5)[:5]) as gauge, pytest.raises(Refused, match="volts"):
        gauge.connect()


def test_a_26x_is_another_model():
    exchanges = [(b"\x03", b""), (b"AYT\r", b"\x15\r\n")]
    with expect("TPG362", exchanges) as gauge, pytest.raises(WrongInstrument):
        gauge.connect()

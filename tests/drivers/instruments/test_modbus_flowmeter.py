import pytest

from rhfa_drivers.errors import Refused
from rhfa_drivers.roles import Flag
from tests.drivers.script import expect, frame, rtu

HALF_A_FLOAT = rtu("01 03 0000 0001", "01 83 02")


def read_twice(marker, exchange, options):
    with expect("modbus-flowmeter", [marker, exchange, exchange], options) as meter:
        return meter.read()


@pytest.mark.parametrize(
    ("order", "wire"),
    [("ABCD", "3F8020C5"), ("CDAB", "20C53F80"), ("BADC", "803FC520"), ("DCBA", "C520803F")],
)
def test_each_byte_order_of_1_001_cubic_metres_an_hour(order, wire):
    exchange = rtu("01 03 0000 0002", f"01 03 04 {wire}")
    reading = read_twice(HALF_A_FLOAT, exchange, {"byte_order": order})
    assert reading.value == pytest.approx(1.001 / 3600)


def test_a_scaled_integer_in_an_input_register():
    options = {"register": 1206, "function": 4, "format": "int16", "l_h_per_unit": 0.01}
    marker = rtu("01 04 04B6 0002", "01 04 04 0000 0000")
    reading = read_twice(marker, rtu("01 04 04B6 0001", "01 04 02 FF38"), options)
    assert reading.value == pytest.approx(-2e-3 / 3600)


@pytest.mark.parametrize(
    ("wire", "flag"),
    [("00007FC0", Flag.SENSOR_FAULT), ("00007F80", Flag.OVER_RANGE), ("FFFF7F7F", Flag.OVER_RANGE)],
)
def test_what_is_no_flow_is_a_gap(wire, flag):
    assert read_twice(HALF_A_FLOAT, rtu("01 03 0000 0002", f"01 03 04 {wire}"), {}).flag == flag


def test_a_wrong_map_is_named():
    exception = frame("01 03 00 00 00 02 C4 0B", "01 83 02 C0 F1")
    with (
        expect("modbus-flowmeter", [HALF_A_FLOAT, exception]) as meter,
        pytest.raises(Refused, match="unknown address"),
    ):
        meter.connect()

"""Addresses follow Eurotherm's handbooks HA026230 and HA028651."""

import struct

import pytest

from rhfa_drivers.errors import Refused
from rhfa_drivers.roles import Flag
from tests.drivers.script import expect, rtu


def get(parameter, value):
    if isinstance(value, int):
        return rtu(f"01 03 {parameter:04X} 0001", f"01 03 02 {value:04X}")
    data = struct.pack(">f", value).hex()
    return rtu(f"01 03 {0x8000 + 2 * parameter:04X} 0002", f"01 03 04 {data}")


def put(parameter, value):
    if isinstance(value, int):
        return rtu(*[f"01 06 {parameter:04X} {value:04X}"] * 2)
    head = f"01 10 {0x8000 + 2 * parameter:04X} 0002"
    return rtu(f"{head} 04 {struct.pack('>f', value).hex()}", head)


CONNECT = [
    rtu("01 04 0001 0001", "01 04 02 00B2"),
    (bytes.fromhex("01 03 80 02 00 02 4C 0B"), get(1, 17.8)[1]),
]
ARMED_3200 = [*CONNECT, put(26, 0.0), get(24, 0.0), get(30, 100.0), get(276, 1), get(273, 0)]


def test_a_3200_that_is_set_up_gets_writes_only_to_its_remote_setpoint():
    with expect("eurotherm-3200", [*ARMED_3200, get(276, 1), put(26, 400.0)]) as controller:
        controller.arm()
        controller.set_temperature(673.15)


def test_a_2400_is_made_to_fall_back_cold_and_to_keep_the_power_limit():
    changes = [(24, 300.0, 0.0), (30, 100.0, 25.0), (34, 50.0, 0.0), (276, 0, 1), (273, 1, 0)]
    exchanges = [*CONNECT, put(485, 0.0)]
    for parameter, before, after in changes:
        exchanges += [get(parameter, before)] * (2 if parameter == 30 else 1)
        exchanges += [put(parameter, after), get(parameter, after)]
    with expect("eurotherm-2400", exchanges, {"rating_w": 4000.0}) as controller:
        controller.arm()


def test_a_write_that_only_seems_to_succeed_is_caught():
    exchanges = [*CONNECT, put(485, 0.0), get(24, 300.0), put(24, 0.0), get(24, 300.0)]
    with expect("eurotherm-2400", exchanges) as controller, pytest.raises(Refused, match="24"):
        controller.arm()


def test_reading():
    exchanges = [*CONNECT, get(1, 21.5), get(4, 40.0), get(75, 0)]
    with expect("eurotherm-3200", exchanges) as controller:
        state = controller.read()
    assert (state.power.value, state.temperature.value) == pytest.approx((400.0, 294.65))


def test_a_sensor_break_is_a_gap_and_a_fault():
    exchanges = [*CONNECT, get(1, 1372.0), get(3, 0.0), get(75, 1 << 5)]
    with expect("eurotherm-2400", exchanges) as controller:
        state = controller.read()
    assert state.temperature.flag == Flag.SENSOR_FAULT
    assert "sensor" in state.fault
    assert not state.rearm


def test_off_is_manual_at_nothing():
    manual = [get(273, 0), put(273, 1), get(273, 1), get(3, 40.0), put(3, 0.0), get(3, 0.0)]
    with expect("eurotherm-3200", [*ARMED_3200, *manual, put(26, 0.0)]) as controller:
        controller.arm()
        controller.off()
        with pytest.raises(Refused, match="not armed"):
            controller.set_temperature(500.0)

"""The flowmeters and the throttles."""

import struct

import pytest
from pytest import approx

from tests.simulators.fronts.talk import L_H, Talk, quiet_rig

METER = "flowmeters.metering"


def test_alicats_share_a_bus():
    bus = Talk(quiet_rig(level_c=400), METER, "\r")
    assert bus.raw(b"B\r") == b"B +014.70 +006.50 +0.1000\r"
    assert float(bus.ask("c").split()[3]) == approx(
        bus.sim.twin.flows_m3_s["upper"] * 6e4, abs=1e-4
    )
    assert bus.ask("AVE") == "A   10v20.0-R24 Jan  9 2025,15:04:07"
    assert [bus.ask(request) for request in ("D", "AXYZ", "AS 1.0")] == ["", "?", ""]


def test_an_alicat_describes_itself():
    bus = Talk(quiet_rig(), METER, "\r")
    bus.say("B??D*", "B??M*")
    lines = [line.split() for line in bus.port.read_count(10_000, 2).decode().split("\r")]
    assert "B D04 004 Volu Flow s decimal 7/4 007 02 LPM" in map(" ".join, lines)
    assert lines[-2][:2] == ["B", "M09"]


def test_zeroing_with_water_running_spoils_the_reading():
    bus = Talk(quiet_rig(level_c=400), METER, "\r")
    assert bus.ask("BV").endswith(" +0.0000")
    bus.sim.inject("water-loss")
    bus.sim.clock.sleep(60)
    assert bus.ask("B").endswith(" -0.1000")


def test_streaming_frames_have_no_unit():
    bus = Talk(quiet_rig(level_c=400), METER, "\r")
    assert bus.ask("B@ @").split() == ["+014.70", "+006.50", "+0.1000"]
    bus.say("@@ B")
    bus.port.drain()
    assert bus.port.read_count(1, 1.0) == b""
    assert bus.ask("B").startswith("B ")


def test_digits_after_the_unit_set_a_controller_s_setpoint():
    bus = Talk(quiet_rig({f"{METER}.options": {"columns": 4}}, 400), METER, "\r")
    assert bus.ask("B32000") == "B +014.70 +006.50 +0.1000 +1.0000"
    assert bus.ask("BS 0.25").endswith("+0.2500")


@pytest.mark.parametrize(
    ("options", "data"),
    [
        ({"byte_order": "ABCD"}, "3F 80 20 C5"),
        ({}, "20 C5 3F 80"),
        ({"byte_order": "BADC"}, "80 3F C5 20"),
        ({"byte_order": "DCBA"}, "C5 20 80 3F"),
        ({"format": "int32", "l_h_per_unit": 0.001}, "17 70 00 00"),
    ],
)
def test_the_modbus_meter_follows_its_map(options, data):
    options = {"register": 1206, "function": 4, "l_h_per_unit": 6 / 1.001} | options
    meter = {"model": "modbus-flowmeter", "address": "unset:other", "options": options}
    bus = Talk(quiet_rig({METER: meter}, 400), METER)
    assert bus.modbus("01 04 04 B6 00 02") == f"01 04 04 {data}"
    assert bus.modbus("01 04 00 00 00 02") == "01 84 02"
    assert bus.modbus("01 03 04 B6 00 02") == "01 83 01"


class Motor(Talk):
    def __init__(self):
        super().__init__(quiet_rig(), "throttles.lower")

    def command(self, number, kind=0, value=0, motor=0):
        request = struct.pack(">BBBBi", 1, number, kind, motor, value)
        self.port.write(request + bytes([sum(request) % 256]))
        return struct.unpack(">xxBxix", self.port.read_count(9, 1.0))

    def get(self, *parameters):
        return [self.command(6, parameter)[1] for parameter in parameters]

    def opening_after(self, seconds):
        self.sim.run_unattended(seconds)
        return self.sim.twin.openings["lower"]


def test_the_library_s_frames():
    motor = Motor()
    motor.hex("01 04 00 00 00 00 03 E8 F0")
    assert motor.hex("01 06 01 00 00 00 00 00 08") == "02 01 64 06 00 00 03 E8 58"
    motor.hex("01 04 01 00 FF FF FC 18 18")
    assert motor.get(1, 8) == [0, 1]
    assert motor.hex("01 06 01 00 00 00 00 00 09").startswith("02 01 01 06")
    assert motor.hex("09 06 01 00 00 00 00 00 10") == ""
    assert motor.raw(bytes.fromhex("01 88 00 00 00 00 00 00 89")) == b"\x021240V110"


@pytest.mark.parametrize(("request_", "status"), [((99,), 2), ((6, 154), 3), ((5, 140, 9), 4)])
def test_statuses(request_, status):
    assert Motor().command(*request_)[0] == status


def test_a_move_takes_time_and_acts_without_traffic():
    motor = Motor()
    motor.command(5, 4, 5120)
    motor.command(4, 0, 25600)
    assert motor.get(8) == [0]
    assert motor.opening_after(2.5) == approx(0.75, abs=0.01)
    assert motor.opening_after(5) == 0.5
    assert motor.sim.twin.flows_m3_s["lower"] < 9 * L_H


def test_a_switch_ends_a_move_short_of_its_target():
    motor = Motor()
    motor.command(4, 0, 60_000)
    assert motor.opening_after(5) == 0
    assert motor.get(1, 8, 10, 11, 3) == [51_200, 0, 1, 0, 0]


def test_a_restart_loses_the_position_and_homing_finds_it():
    motor = Motor()
    motor.command(5, 194, 1000)
    motor.command(4, 0, 38_400)
    motor.sim.clock.sleep(5)
    motor.sim.inject("restart:throttles.lower")
    assert motor.opening_after(10) == 0.25
    assert motor.get(1, 194) == [0, 51_200]
    motor.command(13, 0)
    assert motor.command(13, 2)[1] != 0
    assert motor.opening_after(2) == 1
    assert (motor.command(13, 2)[1], motor.get(1, 11)) == (0, [0, 1])


def test_a_cancelled_search_leaves_its_status_behind():
    motor = Motor()
    motor.command(5, 193, 65)
    motor.command(13, 0)
    motor.sim.clock.sleep(0.5)
    motor.command(13, 1)
    assert motor.opening_after(5) == approx(0.5, abs=0.02)
    assert motor.command(13, 2)[1] == 15


def test_the_heartbeat_stops_the_motor():
    motor = Motor()
    motor.command(9, 68, 200)
    motor.command(1, 0, 51_200)
    assert motor.opening_after(5) == approx(0.8)


def test_a_stray_byte_shifts_the_framing_until_a_pause():
    motor = Motor()
    assert motor.hex("00 01 06 01 00 00 00 00 00 08") == ""
    motor.sim.clock.sleep(1)
    assert motor.hex("01 06 01 00 00 00 00 00 08") == "02 01 64 06 00 00 00 00 6D"

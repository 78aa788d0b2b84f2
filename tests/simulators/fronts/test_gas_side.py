"""The relay modules and the gauge."""

import pytest
from pytest import approx

from tests.simulators.fronts.talk import Talk, quiet_rig

ACK, NAK = b"\x06\r\n", b"\x15\r\n"


def test_waveshare_s_own_frames():
    relays = Talk(quiet_rig(), "valves")
    assert relays.hex("01 05 00 00 FF 00 8C 3A") == "01 05 00 00 FF 00 8C 3A"
    relays.modbus("01 05 00 06 55 00")
    assert relays.hex("01 01 00 00 00 08 3D CC") == "01 01 01 41 91 B8"
    assert relays.sim.twin.chamber.pump_open
    assert relays.hex("01 05 00 FF 00 00 FD FA") == "01 05 00 FF 00 00 FD FA"
    assert not relays.sim.twin.chamber.pump_open
    assert relays.hex("01 02 00 00 00 08 79 CC") == "01 02 01 00 A1 88"


def test_modbus_silences_and_exceptions():
    relays = Talk(quiet_rig(), "valves")
    assert relays.hex("01 05 00 00 FF 00 8C 3B") == relays.modbus("02 01 00 00 00 08") == ""
    assert relays.modbus("00 0F 00 00 00 08 01 60") == ""  # a broadcast is obeyed in silence
    assert relays.modbus("01 01 00 00 00 08") == "01 01 01 60"
    assert relays.modbus("01 2B 0E 01 00") == "01 AB 01"
    assert relays.modbus("01 01 00 01 00 08") == "01 81 02"
    assert relays.modbus("01 05 00 00 12 34") == "01 85 03"


def test_a_pulse_ends_on_time_without_traffic():
    relays, by_hand = Talk(quiet_rig(), "valves"), quiet_rig().twin
    relays.port.write(bytes.fromhex("01 05 02 00 00 07 8D B0"))
    relays.sim.run_unattended(5)
    for is_open, seconds in ((True, 0.7), (False, 4.3)):
        by_hand.chamber.set_pump(is_open)
        by_hand.advance(seconds)
    assert relays.sim.twin.chamber.pressure_pa == approx(by_hand.chamber.pressure_pa, rel=1e-9)
    assert by_hand.chamber.pressure_pa < 100_000


def test_a_relay_that_follows_its_input_echoes_and_ignores():
    relays = Talk(quiet_rig(), "valves")
    relays.modbus("01 06 10 00 00 01")
    assert relays.hex("01 05 00 00 FF 00 8C 3A") == "01 05 00 00 FF 00 8C 3A"
    assert relays.modbus("01 01 00 00 00 08") == "01 01 01 00"


def test_the_vessel_fills_between_its_switches_in_volume_over_flow():
    relays = Talk(quiet_rig({"volume_gauge": {}}, 400), "valves")
    relays.modbus("01 05 00 07 FF 00")
    first_seen = {}
    while "03" not in first_seen and relays.sim.clock.now() < 200:
        first_seen.setdefault(relays.modbus("01 02 00 00 00 08")[-2:], relays.sim.clock.now())
    assert first_seen["03"] - first_seen["01"] == approx(0.2 / 6 * 3600, abs=0.11)


def test_the_adam_s_fail_safe():
    adam = Talk(quiet_rig({"valves.model": "ADAM-4055"}), "valves", "\r")
    assert (adam.ask("$01X0003200"), adam.ask("$01Q"), adam.ask("$02X1")) == (">", "?01", "")
    assert adam.hex("01 05 00 10 FF 00 8D FF") == "01 05 00 10 FF 00 8D FF"
    assert adam.hex("01 03 00 D6 00 02 25 F3").startswith("01 03 04 00 01 00 00")
    adam.sim.run_unattended(4.8)
    assert adam.sim.twin.chamber.pump_open
    adam.sim.run_unattended(0.2)
    assert not adam.sim.twin.chamber.pump_open
    assert adam.hex("01 03 00 D6 00 02 25 F3").startswith("01 03 04 00 01 00 01")
    assert adam.hex("01 01 00 10 00 08 3C 09").startswith("01 01 01 00")
    assert adam.modbus("01 05 00 00 FF 00") == "01 85 02"


class Gauge(Talk):
    def __init__(self, pressure_pa, gas="N2"):
        super().__init__(quiet_rig(), "gauge")
        self.sim.twin.chamber.fill(gas, pressure_pa)

    def data(self, mnemonic, answer=ACK):
        assert self.raw(mnemonic.encode() + b"\r\n") == answer
        return self.raw(b"\x05").decode().removesuffix("\r\n")


def test_after_power_up_the_gauge_talks_until_it_hears():
    gauge = Gauge(1e4)
    assert gauge.port.read_count(10_000, 3.5).count(b"\r\n") == 3
    gauge.port.write(b"PR\x03")
    assert gauge.port.read_count(1, 3) == b""
    assert gauge.data("TID") == "CMR/APR,TPR/PCR"
    assert gauge.raw(b"COM,0\r").startswith(ACK)
    assert gauge.port.read_count(10_000, 0.95).count(b"\r\n") == 9


def test_units_and_the_pirani_s_gas_factor():
    gauge = Gauge(17.0, "Ar")
    diaphragm, pirani = gauge.data("PRX").rsplit(",", 1)
    assert (diaphragm, pirani[4:7]) == ("0,1.7000E-01,0", "00E")
    assert float(pirani) == approx(0.17 / 1.7, rel=0.01)
    assert (gauge.data("UNI"), gauge.data("UNI,1")) == ("4", "1")
    assert gauge.data("PR1") == "0,1.2751E-01"


def test_a_number_is_sent_whatever_the_status():
    assert Gauge(1e5, "He").data("PR2") == "2,1.0000E+03"


@pytest.mark.parametrize(("mnemonic", "word"), [("XYZ", "0001"), ("UNI,9", "0010")])
def test_a_refusal_gives_the_error_word_once(mnemonic, word):
    gauge = Gauge(1e4)
    assert (gauge.data(mnemonic, NAK), gauge.data("ERR")) == (word, "0000")

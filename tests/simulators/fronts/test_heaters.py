import struct

import pytest
from pytest import approx

from tests.simulators.fronts.talk import Talk, quiet_rig


@pytest.fixture
def supply():
    supply = Talk(quiet_rig(), "heater")
    supply.say("CURR:LIM 20", "VOLT 10", "OUTP:PROT:WDOG:DEL 12", "OUTP:PROT:WDOG ON", "OUTP ON")
    return supply


def test_the_rod_is_a_resistance_behind_the_limit(supply):
    assert supply.ask("MEAS:VOLT?;:FETC:CURR?;POW?") == "+1.000000E+01;+5.000000E+00;+5.000000E+01"
    supply.say("CURR 1", "CURR:LIM 3")  # the first does nothing in voltage priority
    assert supply.ask("STAT:QUES:COND?;:STAT:OPER:COND?") == "+128;+2"
    assert supply.sim.twin.power_w == approx(18)
    assert supply.numbers("VOLT? MAX") == [81.6]


def test_the_watchdog_cuts_the_heat_on_time_and_without_traffic(supply):
    supply.sim.run_unattended(100)
    assert supply.sim.twin.energy_balance_j()[0] == approx(50 * 12)
    assert supply.ask("OUTP?;:STAT:QUES:COND?") == "1;+2048"
    supply.say("OUTP:PROT:CLE")
    assert supply.sim.twin.power_w == approx(50)


def test_any_traffic_feeds_the_watchdog_and_a_reset_disarms_it(supply):
    for _ in range(5):
        supply.sim.clock.sleep(10)
        supply.ask("*IDN?")
    assert supply.sim.twin.power_w == approx(50)
    assert supply.ask("*RST;:OUTP:PROT:WDOG?;WDOG:DEL?") == "0;+60"
    assert supply.sim.twin.power_w == 0


def test_a_change_of_priority_switches_off(supply):
    assert supply.error_after("VOLT:LIM 10") == 315
    assert supply.ask("FUNC CURR;:OUTP?") == "0"
    supply.say("CURR 4", "VOLT:LIM 20", "OUTP ON")
    assert supply.sim.twin.power_w == approx(32)


def test_over_voltage_trips_and_a_broken_rod_takes_no_current(supply):
    supply.sim.inject("heater-open")
    assert supply.numbers("MEAS:CURR?") == approx([0], abs=1e-6)
    supply.say("VOLT:PROT 9")
    assert supply.ask("STAT:QUES:COND?;:MEAS:VOLT?") == "+1;+0.000000E+00"


def test_the_supply_s_awkward_habits(supply):
    assert supply.ask("VOLT 2.5;:VOLT?") == "+1.000000E+01"
    assert supply.ask("OUTP?;:*IDN?") == ""
    assert supply.ask("VOLT?") == "1;+2.500000E+00"


def controller(model="eurotherm-3200", level_c=None, **changes):
    return Talk(quiet_rig({"heater.model": model, **changes}, level_c), "heater")


def test_the_handbook_s_own_exchange():
    unit = controller("eurotherm-2400", 178, **{"heater.unit": 2})
    unit.modbus("02 06 31 06 00 01")  # integer mode
    unit.modbus("02 06 00 02 00 D8")
    assert unit.hex("02 03 00 01 00 02 95 F8") == "02 03 04 00 B2 00 D8 69 4E"


def test_the_float_view():
    unit = controller(level_c=400)
    assert struct.unpack(">f", unit.raw(bytes.fromhex("01 03 80 02 00 02 4C 0B"))[3:7]) == approx(
        [400], abs=0.02
    )
    assert unit.modbus("01 10 80 30 00 02 04 41 AC CC CD") == "01 10 80 30 00 02"  # 21.6
    assert unit.modbus("01 04 00 18 00 01") == "01 04 02 00 D8"
    assert unit.modbus("01 03 82 22 00 02") == "01 03 04 00 00 80 00"  # an enumeration


def test_it_regulates_to_a_ramped_setpoint():
    unit = controller()
    unit.modbus("01 06 00 23 01 F4")  # 5.00 K a minute
    unit.modbus("01 06 00 02 0B B8")  # 300.0 °C
    unit.sim.run_unattended(1800)
    assert int(unit.modbus("01 03 00 05 00 01")[-5:].replace(" ", ""), 16) == approx(1500, abs=3)
    unit.sim.run_unattended(3 * 3600)
    assert unit.sim.twin.level_k == approx(573.15, abs=0.3)


@pytest.mark.parametrize(
    ("model", "remote", "goes_on"), [("eurotherm-3200", "00 1A", 0), ("eurotherm-2400", "01 E5", 1)]
)
def test_the_remote_setpoint_spares_the_memory_and_may_lapse(model, remote, goes_on):
    unit = controller(model)
    unit.modbus("01 06 01 14 00 01")
    for _ in range(10):
        unit.modbus(f"01 06 {remote} 0B B8")
    assert unit.sim.twin.power_w > 100
    assert unit.sim.front("heater").memory.eeprom_writes == 1
    unit.sim.run_unattended(5)
    assert (unit.sim.twin.power_w > 100) == goes_on
    assert unit.modbus("01 03 00 4B 00 01") == f"01 03 02 {'00' if goes_on else '40'} 00"


def test_manual_output_keeps_within_its_limit():
    unit = controller()
    assert unit.modbus("01 06 00 03 01 F4") == "01 86 03"
    for request in ("01 06 01 11 00 01", "01 06 00 1E 00 64", "01 06 00 03 01 F4"):
        assert unit.modbus(request) == request
    assert unit.sim.twin.power_w == approx(100)


def test_addresses_that_the_controller_lacks():
    assert controller().hex("01 03 03 E7 00 01 34 79") == "01 83 02 C0 F1"
    old = controller("eurotherm-2400")
    assert old.modbus("01 03 03 E7 00 01") == "01 03 02 80 00"
    assert old.modbus("01 10 03 E7 00 01 02 00 01") == "01 10 03 E7 00 01"
    assert old.modbus("01 06 03 E7 00 01") == "01 86 02"

import re
import struct

import pytest
from pytest import approx

from tests.simulators.fronts.talk import SCANNER, Talk, quiet_rig

AS_WIRED = ("CONF:TEMP TC,K,(@101:107)", "TEMP:TRAN:TC:RJUN:TYPE INT,(@101:107)")


def scanner(model="34970A", level_c=400, **changes):
    return Talk(quiet_rig({f"{SCANNER}.model": model, **changes}, level_c), SCANNER)


@pytest.fixture
def daq():
    return scanner()


@pytest.mark.parametrize(
    ("model", "identity"),
    [
        ("34970A", b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n"),
        ("34972A", b"Keysight Technologies,34972A,MY12345678,1.01-1.00-01-0002\n"),
    ],
)
def test_identity_and_terminator(model, identity):
    assert scanner(model).raw(b"*idn?\r\n") == identity


@pytest.mark.parametrize(
    "query",
    ["VOLT:NPLC? (@111)", "sense:voltage:dc:nplcycles? (@111)", ":SENS:VOLTage:DC:NPLC?(@111)"],
)
def test_long_short_and_optional_keywords(daq, query):
    assert daq.ask(query) == "+1.00000000E+00"


def test_a_semicolon_stays_in_the_subsystem(daq):
    assert daq.ask("TRIG:SOUR EXTernal;COUN 10;*CLS;SOUR?;:TRIG:COUN?") == "EXT;+1.00000000E+01"
    assert daq.error_after("TRIG:SOUR IMM;TRIG:COUN 1") == -113


@pytest.mark.parametrize(
    ("message", "code"),
    [
        ("TRIGG:SOUR?", -113),
        ("TRIG:COUN", -109),
        ("*RST 1", -108),
        ("TRIG:COUN 50001", -222),
        ("*TRG", -211),
        ("FETC?", -230),
        ("INIT", 113),
        ("ROUT:SCAN (@401)", 111),
        ("ROUT:SCAN (@101:123)", 112),
        ("ROUT:SCAN (101)", 309),
        ("CONF:VOLT:DC (@121)", 308),
        ("CONF:FRES (@111)", 308),
        ("CONF:VOLT:DC AUTO,0.001,(@101)", -221),
        ("CONF:FRES (@101);:CONF:VOLT (@111)", 306),
        ("CONF:VOLT (@101);:TRIG:SOUR BUS;:READ?", -214),
        ("CONF:VOLT (@101);:INIT;:INIT", -213),
        ("CONF:VOLT (@101);:INIT;:VOLT:NPLC 2,(@101)", 261),
        ("CONF:VOLT (@101);:ROUT:CLOS (@102)", 301),
        ("CONF:VOLT (@101);:INST:DMM OFF;:INIT", 225),
    ],
)
def test_a_refusal_is_silence_and_one_error(daq, message, code):
    assert daq.error_after(message) == code
    assert daq.ask("SYST:ERR?") == '+0,"No error"'


def test_the_error_queue_is_twenty_deep_and_survives_a_reset(daq):
    daq.say(*["NONSENSE"] * 25, "*RST")
    errors = [daq.ask("SYST:ERR?") for _ in range(21)]
    assert errors[:19] == ['-113,"Undefined header"'] * 19
    assert errors[19:] == ['-350,"Error queue overflow"', '+0,"No error"']


def test_an_illegal_channel_spoils_the_whole_command(daq):
    daq.say("CONF:TEMP TC,K,(@101,199)")
    assert daq.ask("FUNC? (@101);:ROUT:SCAN?") == '"VOLT";#13(@)'


def test_configure_replaces_the_list_and_the_format(daq):
    daq.say(*AS_WIRED, "FORM:READ:CHAN ON", "CONF:VOLT:DC 0.1,(@103,101,102)")
    assert daq.ask("ROUT:SCAN?;:FORM:READ:CHAN?") == "#214(@101,102,103);0"


def test_readings_come_in_ascending_order(daq):
    daq.say(*AS_WIRED, "ROUT:SCAN (@107:101)", "FORM:READ:CHAN ON", "UNIT:TEMP K,(@101:107)")
    fields = daq.numbers("READ?")
    assert fields[1::2] == list(range(101, 108))
    assert fields[::2] == approx(daq.sim.twin.sample_k, abs=0.01)


def test_a_thermocouple_is_a_voltage_that_wrong_settings_misread(daq):
    # NIST: type K gives 16.397 mV at 400 °C and 0.919 mV at the terminals' 23 °C.
    assert daq.numbers("MEAS:VOLT:DC? 0.1,(@101)") == approx([15.478e-3], abs=1e-6)
    assert daq.numbers("MEAS:TEMP? TC,K,(@101)") == approx([378.2], abs=0.1)  # fixed at 0 °C
    daq.say("CONF:TEMP TC,DEF,(@101)", "TEMP:TRAN:TC:RJUN:TYPE INT")
    assert daq.numbers("READ?") == approx([305.9], abs=0.1)  # type J, for 15.478 + 1.174 mV
    daq.say("CONF:TEMP TC,K,(@101)", "TEMP:TRAN:TC:RJUN 23,(@101)", "UNIT:TEMP F")
    assert daq.numbers("READ?") == approx([752.0], abs=0.02)


def test_ice_point_and_measured_junction():
    sample = [{"channel": 101, "junction": "ice"}, {"channel": 102, "junction": "measured"}]
    daq = scanner(**{"sensors.sample": [*sample, *range(103, 108)], "sensors.junction": 201})
    # The junction is at 25 °C: 1.000 mV for type K, and 109.735 Ω for a Pt100.
    assert daq.numbers("MEAS:VOLT? (@101,102)") == approx([16.397e-3, 15.397e-3], abs=1e-6)
    assert daq.numbers("MEAS:FRES? 1000,(@201)") == approx([109.735], abs=0.001)
    assert daq.numbers("MEAS:TEMP? FRTD,85,(@201)") == approx([25.0], abs=0.001)


def test_an_open_thermocouple_is_flagged_only_with_the_check(daq):
    daq.sim.inject("open-thermocouple")
    daq.say(*AS_WIRED, "*CLS")
    assert daq.numbers("READ?")[0] == approx(23, abs=1)
    daq.say("TEMP:TRAN:TC:CHEC ON,(@101:107)")
    assert daq.ask("READ?").startswith("+9.90000000E+37,+4.0")
    assert daq.ask("STAT:QUES:EVEN?;*ESR?;:SYST:ERR?") == '+1024;+8;+0,"No error"'


def test_a_fixed_range_overloads(daq):
    assert daq.numbers("MEAS:VOLT:DC? 0.1,(@116)") == [9.9e37]
    assert daq.numbers("MEAS:VOLT:DC? AUTO,(@116)") == approx([1.0])  # 2 l/h at 2 l/h a volt


def test_reading_fields(daq):
    daq.say(*AS_WIRED, "ROUT:SCAN (@103)", "FORM:READ:UNIT ON;TIME ON;CHAN ON;ALAR ON")
    assert daq.ask("READ?") == "+4.00000000E+02 C,000000000.060,103,0"
    daq.say("FORM:READ:TIME:TYPE ABS")
    assert re.fullmatch(r"\S+ C,\d{4}(,\d\d){5}\.\d{3},103,0", daq.ask("READ?"))


def test_a_sweep_takes_its_time_and_fetch_waits_for_it(daq):
    daq.say("CONF:VOLT (@101:104)", "VOLT:NPLC 10,(@101:104)", "INIT")
    daq.sim.clock.sleep(1.0)
    assert daq.ask("DATA:POIN?;:STAT:OPER:COND?") == "+2;+272"
    assert len(daq.numbers("FETC?")) == 4
    assert daq.sim.clock.now() == approx(4 * 0.42, abs=0.03)
    assert daq.ask("*OPC?;:DATA:POIN?;:STAT:OPER:COND?") == "+1;+4;+256"


def test_timed_sweeps_go_on_unasked_and_removal_consumes(daq):
    daq.say("CONF:VOLT (@116,117)", "TRIG:SOUR TIM;TIM 10;COUN INF", "INIT")
    daq.sim.clock.sleep(25)
    assert daq.ask("DATA:POIN?;:STAT:OPER:COND?") == "+6;+304"
    assert daq.ask("R? 2") == "#231+1.00000000E+00,+1.00000000E+00"
    assert len(daq.numbers("DATA:REM? 4")) == 4
    assert daq.error_after("DATA:REM? 1") == -222
    assert daq.ask("R?") == "#10"


def test_bus_triggers(daq):
    daq.say("CONF:VOLT (@116)", "TRIG:SOUR BUS;COUN 2", "INIT", "*TRG")
    daq.sim.clock.sleep(5)
    assert daq.ask("DATA:POIN?") == "+1"
    assert daq.numbers("*TRG;FETC?") == [1.0, 1.0]


def test_device_clear_ends_a_wait_and_keeps_the_settings(daq):
    daq.say("CONF:VOLT (@116)", "TRIG:SOUR EXT", "INIT")
    assert daq.ask("FETC?") == daq.ask("*IDN?") == ""
    assert daq.ask("\x03STAT:OPER:COND?;:TRIG:SOUR?") == "+256;EXT"


@pytest.mark.parametrize(("model", "kept"), [("34970A", "+0"), ("34972A", "+1")])
def test_whether_read_stores(model, kept):
    daq = scanner(model)
    daq.ask("MEAS:VOLT? (@116)")
    assert daq.ask("DATA:POIN?") == kept


def test_outputs_fall_at_a_reset_and_a_port_when_it_is_read(daq):
    daq.say("ROUT:CLOS (@201,203)", "SOUR:DIG:DATA:BYTE 5,(@301,302)", "SOUR:VOLT 2.5,(@304)")
    assert daq.ask("ROUT:CLOS? (@201:203);:SOUR:DIG:DATA:BYTE? (@301)") == "1,0,1;+5"
    daq.ask("SENS:DIG:DATA:BYTE? (@302)")
    assert daq.ask("SOUR:DIG:STAT? (@301,302);:SOUR:VOLT? (@304)") == "1,0;+2.50000000E+00"
    daq.say("*RST")
    outputs = daq.ask("ROUT:CLOS? (@201);:SOUR:DIG:STAT? (@301);:SOUR:VOLT? (@304)")
    assert outputs == "0;0;+0.00000000E+00"


def test_the_daq970a_sends_binary_samples():
    daq = scanner("DAQ970A")
    daq.say("CONF:VOLT (@116)", "SAMP:COUN 2", "FORM:DATA REAL,64", "INIT")
    daq.sim.clock.sleep(1)
    assert daq.raw(b"FETC?\n") == b"#216" + struct.pack(">2d", 1, 1) + b"\n"

"""Commands and replies follow the Model 2700's manual and published drivers."""

import pytest

from rhfa_drivers.roles import Flag, ScanChannel
from tests.drivers.script import expect, line, settings

THERMOCOUPLE = ScanChannel(101, "thermocouple", "N")
VOLTS = ["FUNC 'VOLT',(@111)", "VOLT:RANG 0.1,(@111)", "VOLT:DC:NPLC 1,(@111)"]


def connect(scan_list, more=(), end="\n"):
    return [
        line("*IDN?", "KEITHLEY INSTRUMENTS INC.,MODEL 2700,1150720,B09  /A02  ", end),
        *settings(
            "INIT:CONT OFF",
            "ROUT:SCAN:LSEL NONE",
            "TRAC:CLE",
            "FUNC 'TEMP',(@101)",
            "TEMP:TRAN TC,(@101)",
            "TEMP:TC:TYPE N,(@101)",
            "TEMP:TC:RJUN:RSEL INT,(@101)",
            "TEMP:NPLC 1,(@101)",
            *more,
            "UNIT:TEMP C",
            "TEMP:TC:ODET ON",
            "TRIG:SOUR IMM",
            "TRIG:COUN 1",
            "SAMP:COUN 2",
            f"ROUT:SCAN {scan_list}",
            "ROUT:SCAN:TSO IMM",
            "ROUT:SCAN:LSEL INT",
            "FORM:ELEM READ,CHAN",
            no_error='0,"No error"',
            end=end,
        ),
    ]


def start(end="\n"):
    return [line("FORM:ELEM?", "READ,,,,CHAN,", end), line("TRAC:CLE;:INIT", end=end)]


@pytest.mark.parametrize(("terminator", "end"), [("LF", "\n"), ("CR", "\r")])
def test_a_sweep_with_an_overflow(terminator, end):
    fetch = line("FETC?", "+9.9E37,101, +4.69781780E-03, 111", end)
    exchanges = [*connect("(@101,111)", VOLTS, end), *start(end), fetch]
    channels = [THERMOCOUPLE, ScanChannel(111, "volts")]
    with expect("2700", exchanges, {"terminator": terminator}, channels=channels) as scanner:
        scanner.start()
        assert not scanner.ready()
        readings = scanner.fetch()
        assert readings[101].flag == Flag.OVERLOAD
        assert readings[111].value == 4.6978178e-3


def test_a_lone_channel_is_listed_twice():
    fetch = line("FETC?", "+2.00000000E+01,101,+2.00000000E+01,101")
    exchanges = [*connect("(@101,101)"), *start(), fetch]
    with expect("2700", exchanges, channels=[THERMOCOUPLE]) as scanner:
        scanner.start()
        assert scanner.fetch() == {101: (pytest.approx(293.15), Flag.OK)}


def test_the_factory_format_brings_the_settings_again():
    factory = line("FORM:ELEM?", "READ,UNIT,TST,RNUM,,")
    exchanges = [*connect("(@101,101)"), factory, *connect("(@101,101)"), *start()]
    with expect("2700", exchanges, channels=[THERMOCOUPLE]) as scanner:
        scanner.start()
        assert scanner.configurations == 2

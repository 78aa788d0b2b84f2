"""Commands and replies follow Keysight's 34970A/34972A Command Reference."""

import math

import pytest

from rhfa_drivers.errors import BadReply, Refused, WrongInstrument
from rhfa_drivers.roles import Flag, ScanChannel
from tests.drivers.script import expect, line, settings

CHANNELS = [
    ScanChannel(111, "volts", nplc=10.0),
    ScanChannel(102, "thermocouple"),
    ScanChannel(101, "thermocouple"),
]
SETTINGS = settings(
    "ABOR",
    "CONF:TEMP TC,K,(@101,102)",
    "TEMP:TRAN:TC:RJUN:TYPE INT,(@101,102)",
    "TEMP:TRAN:TC:CHEC ON,(@101,102)",
    "UNIT:TEMP C,(@101,102)",
    "CONF:VOLT:DC 0.1,(@111)",
    "VOLT:DC:NPLC 10,(@111)",
    "INP:IMP:AUTO ON,(@111)",
    "ROUT:SCAN (@101,102,111)",
    "FORM:READ:CHAN ON",
    "TRIG:SOUR IMM",
    "TRIG:COUN 1",
)
IDENTITY = line("*IDN?", "HEWLETT-PACKARD,34970A,0,13-2-2\r")
CONNECT = [IDENTITY, line("SYST:REM"), *SETTINGS]
START = line("ROUT:SCAN:SIZE?;:INIT", "+3")


def sweep(reply):
    with expect("34970A", [*CONNECT, START, line("FETC?", reply)], channels=CHANNELS) as scanner:
        scanner.start()
        return scanner.fetch()


def test_a_sweep_is_started_polled_and_fetched():
    exchanges = [
        *CONNECT,
        START,
        line("STAT:OPER:COND?", "+272"),
        line("STAT:OPER:COND?", "+256"),
        line("FETC?", "2.61950000E+01,101,+6.50000000E+02,102,-4.27150000E-03,111\r"),
    ]
    with expect("34970A", exchanges, channels=CHANNELS) as scanner:
        assert scanner.start() == pytest.approx(0.06 + 0.06 + 0.42)
        assert [scanner.ready(), scanner.ready()] == [False, True]
        values = {number: reading.value for number, reading in scanner.fetch().items()}
        assert values == pytest.approx({101: 299.345, 102: 923.15, 111: -4.2715e-3})
        with pytest.raises(Refused, match="no sweep"):
            scanner.fetch()


@pytest.mark.parametrize("overload", ["+9.90000000E+37", "-9.90000000E+37", "+9.9E+37"])
def test_an_overload_among_good_readings_is_a_flagged_gap(overload):
    readings = sweep(f"+2.61950000E+01,101,{overload},102,+1.32130000E-03,111")
    assert [reading.flag for reading in readings.values()] == [Flag.OK, Flag.OVERLOAD, Flag.OK]
    assert math.isnan(readings[102].value)


def test_a_value_that_the_range_cannot_give_is_a_gap():
    readings = sweep("+2.61950000E+01,101,+2.61950000E+07,102,+1.32130000E+03,111")
    assert [readings[102].flag, readings[111].flag] == [Flag.BAD_REPLY] * 2


@pytest.mark.parametrize(
    "reply",
    [
        "+2.61950000E+01,+2.61950000E+01,+1.32130000E-03",
        "+2.61950000E+01,101,+2.61950000E+01,102",
        "+2.61950000E+01,102,+2.61950000E+01,101,+1.32130000E-03,111",
        "+2.1950000E+01,101,+2.61950000E+01,102,+1.32130000E-03,111",
        "+2.61950000E+1,101,+2.61950000E+01,102,+1.32130000E-03,111",
        "nan,101,+2.61950000E+01,102,+1.32130000E-03,111",
    ],
)
def test_a_sweep_with_other_channels_or_digits_gives_no_number(reply):
    with pytest.raises(BadReply):
        sweep(reply)


def test_an_emptied_scan_list_brings_the_settings_again():
    exchanges = [*CONNECT, line("ROUT:SCAN:SIZE?;:INIT", "+0"), *CONNECT, START]
    with expect("34970A", exchanges, channels=CHANNELS) as scanner:
        scanner.start()
        assert scanner.configurations == 2


def test_an_abandoned_sweep_is_aborted_before_the_next():
    with expect("34970A", [*CONNECT, START, line("ABOR"), START], channels=CHANNELS) as scanner:
        scanner.start()
        scanner.start()


@pytest.mark.parametrize(
    ("model", "identity"),
    [
        ("34972A", "Keysight Technologies,34972A,MY12345678,1.01-1.00-01-0002"),
        ("34972A", "Agilent Technologies,34972A,MY12345678,1.01-1.00-01-0002"),
        ("DAQ970A", "Keysight Technologies,DAQ970A,MY12345678,A.02.04-00.16-11.29-00.02-02-01"),
    ],
)
def test_the_network_models_take_the_same_settings(model, identity):
    with expect(model, [line("*IDN?", identity), *SETTINGS], channels=CHANNELS) as scanner:
        scanner.connect()
        assert scanner.identity == identity


def test_a_pt100_is_read_with_four_wires():
    exchanges = settings(
        "ABOR",
        "CONF:TEMP FRTD,85,(@201)",
        "TEMP:TRAN:FRTD:RES:REF 100,(@201)",
        "UNIT:TEMP C,(@201)",
        "TEMP:NPLC 2,(@201)",
        "ROUT:SCAN (@201)",
        "FORM:READ:CHAN ON",
        "TRIG:SOUR IMM",
        "TRIG:COUN 1",
    )
    channels = [ScanChannel(201, "pt100", nplc=2.0)]
    with expect("34970A", [*CONNECT[:2], *exchanges], channels=channels) as scanner:
        scanner.connect()


def test_another_model_is_sent_nothing_more():
    with expect("34972A", [IDENTITY], channels=CHANNELS) as scanner:
        with pytest.raises(WrongInstrument, match="34970A"):
            scanner.connect()
        assert scanner.configurations == 0


def test_a_rejected_setting_is_named():
    error = line("SYST:ERR?", '+302,"No module was detected in this slot"')
    with (
        expect("34970A", [*CONNECT[:6], error], channels=CHANNELS) as scanner,
        pytest.raises(Refused, match=r"CONF:TEMP.*302, No module"),
    ):
        scanner.connect()

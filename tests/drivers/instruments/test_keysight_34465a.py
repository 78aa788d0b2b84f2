import math
import struct

import pytest

from rhfa_drivers.errors import BadReply, NoReply, Refused, WrongInstrument
from rhfa_drivers.roles import Flag, Recording
from tests.drivers.script import expect, line, settings

CONNECT = [
    line("*IDN?", "Keysight Technologies,34465A,MY1,A.03.03"),
    *settings("ABOR", "*RST"),
]
RECORDING = Recording(range_v=1.0, interval_s=1e-4, samples=5, pretrigger=2)
ARM = [
    *settings(
        *("ABOR", "*RST", "CONF:VOLT:DC 1", "VOLT:DC:ZERO:AUTO OFF", "VOLT:DC:APER 5.000000E-05"),
        *("TRIG:SOUR EXT", "TRIG:SLOP POS", "TRIG:DEL 0", "TRIG:COUN 1", "SAMP:SOUR TIM"),
    ),
    line("SAMP:TIM? MIN", "+1.20000000E-04"),
    *settings(
        *("SAMP:TIM 1.200000E-04", "SAMP:COUN 5", "SAMP:COUN:PRET 2"),
        *("FORM:DATA REAL,64", "FORM:BORD NORM", "INIT"),
    ),
    line("SAMP:TIM?", "+1.25000000E-04"),
]
WITH_LF = struct.unpack(">d", b"\x3f\xe0\n\n\n\n\n\n")[0]


def fetching(volts, head=None, doubts=0, cut=0):
    head = head or f"#2{8 * len(volts)}".encode()
    reply = head + struct.pack(f">{len(volts)}d", *volts) + b"\n"
    return [
        line("STAT:QUES:COND?", "+0"),
        line("STAT:QUES:EVEN?", f"+{doubts}"),
        line("DATA:POIN?", f"+{len(volts)}"),
        (b"FETC?\n", reply[: len(reply) - cut]),
    ]


@pytest.mark.parametrize("head", [None, b"#0"])
def test_a_shot_is_read_by_count_with_the_interval_that_the_meter_set(head):
    volts = [0.0, 0.1, WITH_LF, -9.9e37, 0.3]
    polls = [line("STAT:OPER:COND?", f"+{bits}") for bits in (32, 16, 0)]
    script = [*CONNECT, *ARM, *polls, line("DATA:POIN?", "+5"), *fetching(volts, head)]
    with expect("34465A", script) as meter:
        assert meter.arm(RECORDING) == pytest.approx(250e-6)
        assert [meter.progress() for _ in polls] == ["waiting", "recording", "complete"]
        capture = meter.fetch()
    assert capture.volts == [0.0, 0.1, WITH_LF, -math.inf, 0.3]
    assert capture[1:] == (125e-6, pytest.approx(25e-6 - 250e-6), True)


def test_an_early_trigger_is_found_from_the_end_and_late_samples_are_told():
    with expect("34465A", [*CONNECT, *ARM, *fetching([0.0] * 4, doubts=4)]) as meter:
        meter.arm(RECORDING)
        assert meter.fetch()[2:] == (pytest.approx(25e-6 - 125e-6), False)


@pytest.mark.parametrize(
    ("last", "cut", "error"), [(7.0, 0, BadReply), (math.nan, 0, BadReply), (0.0, 9, NoReply)]
)
def test_a_damaged_block_is_no_record(last, cut, error):
    with expect("34465A", [*CONNECT, *ARM, *fetching([0.0] * 4 + [last], cut=cut)]) as meter:
        meter.arm(RECORDING)
        with pytest.raises(error):
            meter.fetch()


def test_an_idle_meter_with_an_empty_memory_has_lost_the_shot():
    script = [*CONNECT, *ARM, line("STAT:OPER:COND?", "+0"), line("DATA:POIN?", "+0")]
    with expect("34465A", script) as meter:
        meter.arm(RECORDING)
        assert meter.progress() == "lost"


def test_the_baseline_is_set_up_once_and_an_overload_is_a_gap():
    script = [*CONNECT, *settings("ABOR", "*RST", "CONF:VOLT:DC 10")]
    script += [line("READ?", "+1.25000000E-01"), line("READ?", "+9.90000000E+37")]
    with expect("34465A", script) as meter:
        assert (meter.read().value, meter.read().flag) == (0.125, Flag.OVERLOAD)


def test_more_samples_than_the_memory_holds_are_refused():
    with expect("34465A", CONNECT) as meter, pytest.raises(Refused):
        meter.arm(RECORDING._replace(samples=50_001))


def test_a_34461a_cannot_pace_samples_and_is_refused():
    script = [line("*IDN?", "Keysight Technologies,34461A,MY1,A.03.03")]
    with expect("34465A", script) as meter, pytest.raises(WrongInstrument):
        meter.connect()

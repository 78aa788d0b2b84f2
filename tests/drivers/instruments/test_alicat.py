"""Frames follow Alicat's manuals and published captures; the liquid meter's is inferred."""

import pytest

from rhfa_drivers.errors import BadReply, Refused
from rhfa_drivers.roles import Flag
from tests.drivers.script import expect, line

VERSION = line("AVE", "A   10v20.0-R24 Jan  9 2025,15:04:07", "\r")
TABLE = (
    "A D03 003 Flow Temp   s decimal   7/2 002 02 `C\rA D04 004 Volu Flow   s decimal   7/3 007 02 "
)
FRAME = "A +014.70 +022.50 +01.250"


def poll(reply):
    return line("A", reply, "\r")


def connect(unit="LPM", first=FRAME):
    return [VERSION, line("A??D*", unit and TABLE + unit, "\r"), VERSION, poll(first)]


@pytest.mark.parametrize(
    ("status", "flag"),
    [
        ("", Flag.OK),
        (" LCK", Flag.OK),
        (" POV TOV", Flag.OK),
        (" LCK VOV", Flag.OVER_RANGE),
        (" ADC", Flag.SENSOR_FAULT),
    ],
)
def test_status_words(status, flag):
    with expect("alicat", [*connect(), poll(FRAME + status)]) as meter:
        reading = meter.read()
    assert reading.flag == flag
    assert reading.value == pytest.approx(float("nan") if flag else 1.25e-3 / 60, nan_ok=True)


def test_a_controller_in_another_unit_without_a_table():
    frame = "A +014.70 +022.50 -00.034 +01.000"
    options = {"columns": 4, "flow_unit": "CCM"}
    with expect("alicat", [*connect(None, frame), poll(frame)], options) as meter:
        assert meter.read().value == pytest.approx(-0.034e-6 / 60)


def test_a_unit_that_the_meter_contradicts_is_refused():
    with expect("alicat", connect("CCM")[:3]) as meter, pytest.raises(Refused, match="CCM"):
        meter.connect()


@pytest.mark.parametrize(
    "reply",
    [
        "?",
        "B +014.70 +022.50 +01.250",
        "A +014.70 +022.50",
        "A +014.70 +022.50 +01.25",
        "A +014.70 +022.50 +0.250",
        "A +014.70 +022.50 +01.250 VO",
        "A +14.633 +022.97 -00.034 -00.034    Air",
    ],
)
def test_any_other_frame_gives_no_number(reply):
    with expect("alicat", [*connect(), poll(reply)]) as meter, pytest.raises(BadReply):
        meter.read()

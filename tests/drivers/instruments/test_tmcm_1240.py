"""Frames follow Trinamic's firmware manuals; those in hex were seen from pytrinamic."""

import math

import pytest

from rhfa_drivers.errors import NoReply, Refused, WrongInstrument
from tests.drivers.script import expect, frame

MOVE, SET, GET, HOME = 4, 5, 6, 13


def tmcl(command, kind, value=0, answer=0, status=100):
    request = bytes([1, command, kind, 0]) + value.to_bytes(4, "big", signed=True)
    reply = bytes([2, 1, status, command]) + answer.to_bytes(4, "big", signed=True)
    return request + bytes([sum(request) % 256]), reply + bytes([sum(reply) % 256])


MARKER = tmcl(136, 1, answer=1240 << 16)
NOT_RESTARTED, RESTARTED = tmcl(GET, 195, answer=3201), tmcl(GET, 195, answer=4096)
SETTINGS = {140: 8, 4: 25600, 12: 0, 13: 0, 193: 1, 194: 25600, 195: 3201}
CONNECT = [
    MARKER,
    (tmcl(136, 0)[0], b"\x021240V110"),
    RESTARTED,
    *(tmcl(SET, parameter, value) for parameter, value in SETTINGS.items()),
]
HOMING = [*CONNECT, NOT_RESTARTED, tmcl(HOME, 0)]
HOMED = [*HOMING, tmcl(HOME, 2), tmcl(GET, 1)]
TO_1000 = (bytes.fromhex("01 04 00 00 00 00 03 E8 F0"), tmcl(MOVE, 0, answer=1000)[1])
AT_1000 = frame("01 06 01 00 00 00 00 00 08", "02 01 64 06 00 00 03 E8 58")
OPENING = 1 - 1000 / 51200


def test_it_homes_then_moves_to_an_absolute_position():
    exchanges = [
        *HOMING,
        (bytes.fromhex("01 0D 02 00 00 00 00 00 10"), tmcl(HOME, 2, answer=3)[1]),
        tmcl(GET, 1, answer=-700),
        NOT_RESTARTED,
        *HOMED[-2:],
        NOT_RESTARTED,
        TO_1000,
        tmcl(GET, 1, answer=512),
        tmcl(GET, 0, answer=1000),
        NOT_RESTARTED,
        tmcl(GET, 10),
        AT_1000,
        NOT_RESTARTED,
    ]
    with expect("TMCM-1240", exchanges) as throttle:
        throttle.home()
        assert throttle.state()[1:] == (True, False)
        throttle.move_to(OPENING)
        assert throttle.state() == (0.99, True, True)
        assert throttle.state() == (OPENING, False, True)


def test_a_move_that_ends_on_the_limit_switch_is_over():
    stalled = [tmcl(GET, 1, answer=512), tmcl(GET, 0, answer=1000), NOT_RESTARTED]
    exchanges = [*HOMED, NOT_RESTARTED, TO_1000, *stalled, tmcl(GET, 10, answer=1)]
    with expect("TMCM-1240", exchanges) as throttle:
        throttle.home()
        throttle.move_to(OPENING)
        assert throttle.state() == (0.99, False, True)


def test_position_zero_after_a_restart_is_not_open():
    with expect("TMCM-1240", [*HOMED, tmcl(GET, 1), RESTARTED, *CONNECT]) as throttle:
        throttle.home()
        state = throttle.state()
    assert math.isnan(state.opening)
    assert not state.homed


def test_a_cancelled_search_does_not_count():
    with expect("TMCM-1240", [*HOMING, tmcl(HOME, 2), AT_1000, NOT_RESTARTED]) as throttle:
        throttle.home()
        with pytest.raises(Refused, match="not homed"):
            throttle.move_to(0.5)


def test_a_module_that_cannot_be_heard_is_still_told_to_open():
    unanswered = [(request, b"") for request, _ in (MARKER, tmcl(SET, 193, 1), tmcl(HOME, 0))]
    with expect("TMCM-1240", unanswered) as throttle, pytest.raises(NoReply):
        throttle.home()


@pytest.mark.parametrize("opening", [-0.1, 1.1, math.nan])
def test_an_impossible_opening_is_not_sent(opening):
    with expect("TMCM-1240", []) as throttle, pytest.raises(Refused):
        throttle.move_to(opening)


def test_a_model_with_other_units_is_refused():
    with (
        expect("TMCM-1240", [MARKER, (tmcl(136, 0)[0], b"\x026110V100")]) as throttle,
        pytest.raises(WrongInstrument, match="6110"),
    ):
        throttle.connect()


def test_an_error_status_is_named():
    with (
        expect("TMCM-1240", [*CONNECT[:3], tmcl(SET, 140, 8, status=4)]) as throttle,
        pytest.raises(Refused, match="bad value"),
    ):
        throttle.connect()

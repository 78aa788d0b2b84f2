"""The frames in full are Waveshare's own, or computed from Advantech's manual."""

import pytest

from rhfa_drivers.errors import NoReply, Refused, WrongInstrument
from tests.drivers.script import expect, frame, rtu

VERSION = frame("01 03 80 00 00 01 AD CA", "01 03 02 01 2C B8 09")
ALL_OPEN = frame("01 01 00 00 00 08 3D CC", "01 01 01 00 51 88")
FIRST_AND_SEVENTH = frame("01 01 00 00 00 08 3D CC", "01 01 01 41 91 B8")
ALL_OFF = frame(*["01 05 00 FF 00 00 FD FA"] * 2)
PULSE = frame(*["01 05 02 00 00 07 8D B0"] * 2)
WAVESHARE = [VERSION, ALL_OPEN]


def test_waveshare_closes_a_relay_only_by_its_timer():
    exchanges = [
        *WAVESHARE,
        PULSE,
        FIRST_AND_SEVENTH,
        frame("01 02 00 00 00 08 79 CC", "01 02 01 00 A1 88"),
        frame(*["01 05 00 00 00 00 CD CA"] * 2),
        ALL_OPEN,
        ALL_OFF,
        ALL_OPEN,
    ]
    with expect("waveshare-relay", exchanges) as relays:
        relays.pulse(0, 0.7)
        assert [number for number, on in enumerate(relays.outputs()) if on] == [0, 6]
        assert relays.inputs() == (False,) * 8
        relays.release(0)
        relays.release_all()


def test_an_unanswered_pulse_is_not_repeated():
    with expect("waveshare-relay", [*WAVESHARE, (PULSE[0], b"")]) as relays, pytest.raises(NoReply):
        relays.pulse(0, 0.7)


def test_a_relay_that_ignores_its_release_is_named():
    with (
        expect("waveshare-relay", [*WAVESHARE, ALL_OFF, FIRST_AND_SEVENTH, ALL_OFF]) as relays,
        pytest.raises(Refused, match="output 6 stays on"),
    ):
        relays.release_all()


@pytest.mark.parametrize(("output", "seconds"), [(8, 1), (-1, 1), (0, 0), (0, 3277), (0, 1e999)])
def test_an_impossible_pulse_is_not_sent(output, seconds):
    with expect("waveshare-relay", WAVESHARE) as relays, pytest.raises(Refused):
        relays.pulse(output, seconds)


def fail_safe(enabled):
    return bytes.fromhex("01 03 00 D6 00 02 25 F3"), rtu("", f"01 03 04 000{enabled} 0000")[1]


def adam(enabled, model="4055"):
    return [
        rtu("01 03 00D2 0001", f"01 03 02 {model}"),
        rtu("01 03 00D2 0002", f"01 03 04 {model} 0000"),
        fail_safe(enabled),
    ]


def test_adam_holds_a_relay_under_its_fail_safe():
    exchanges = [
        *adam(1),
        fail_safe(1),
        frame(*["01 05 00 10 FF 00 8D FF"] * 2),
        rtu("01 0F 0010 0008 01 00", "01 0F 0010 0008"),
        frame("01 01 00 10 00 08 3C 09", "01 01 01 00 51 88"),
    ]
    with expect("ADAM-4055", exchanges) as relays:
        relays.pulse(0, 1.0)
        assert relays.dead_man
        relays.release_all()


def test_adam_opens_no_valve_once_its_fail_safe_is_gone():
    with expect("ADAM-4055", [*adam(1), fail_safe(0), *adam(0)]) as relays:
        with pytest.raises(Refused, match="fail-safe"):
            relays.pulse(0, 1.0)
        assert not relays.dead_man


def test_another_adam_is_refused():
    with expect("ADAM-4055", adam(1, "4056")[:2]) as relays, pytest.raises(WrongInstrument):
        relays.connect()

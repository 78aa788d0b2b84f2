"""Commands and status bits follow Keysight's N6900/N7900 guide."""

import pytest

from rhfa_drivers import HeaterRating
from rhfa_drivers.errors import NoReply, Refused, WrongInstrument
from tests.drivers.script import expect, line, settings

CONNECT = [
    line("*IDN?", "Agilent Technologies,N6972A,MY59170474,B.02.03.1268"),
    line("VOLT? MAX", "+4.080000E+01"),
]
PREPARE = settings(
    "OUTP OFF",
    "FUNC VOLT",
    "VOLT 0",
    "CURR:LIM 25",
    "OUTP:PROT:WDOG:DEL 60",
    "OUTP:PROT:WDOG ON",
    "OUTP:PROT:CLE",
)
READ_BACK = "OUTP:PROT:WDOG?;:OUTP:PROT:WDOG:DEL?"


def status(volts=0.0, amps=0.0, condition=0, output=1, watchdog=1):
    request = "MEAS:VOLT?;:FETC:CURR?;:STAT:QUES:COND?;:OUTP?;:OUTP:PROT:WDOG?"
    return line(request, f"{volts:+E};{amps:+E};+{condition};{output};{watchdog}")


def volt(volts, watchdog="1"):
    return line(f"VOLT {volts:.4f};:OUTP:PROT:WDOG?", watchdog)


ARM = [*CONNECT, *PREPARE, line(READ_BACK, "1;+6.000000E+01"), *settings("OUTP ON"), status()]


def test_it_measures_the_rod_before_full_power_and_keeps_to_the_rating():
    # The file says 2 Ω and the rod has 1 Ω: 40 V at once would be twice the 800 W allowed.
    exchanges = [*ARM, volt(20), status(20, 20), volt(25), status(25, 25), volt(800**0.5)]
    with expect("N6900", exchanges, heater=HeaterRating(max_power_w=800.0)) as supply:
        supply.arm()
        supply.set_power(625.0)
        assert supply.read().power.value == 625.0
        supply.set_power(5000.0)


@pytest.mark.parametrize("reply", ["0;+6.000000E+01", "1;+3.600000E+03"])
def test_the_output_stays_off_unless_the_watchdog_reads_back(reply):
    with expect("N6900", [*CONNECT, *PREPARE, line(READ_BACK, reply)]) as supply:
        with pytest.raises(Refused, match="watchdog"):
            supply.arm()
        with pytest.raises(Refused, match="not armed"):
            supply.set_power(1.0)


@pytest.mark.parametrize(
    ("reply", "words", "rearm"),
    [
        (status(condition=2048), "watchdog", True),
        (status(condition=2048 + 16), "over-temperature", False),
        (status(condition=512), "inhibit", False),
        (status(output=0), "switched off", False),
        (status(volts=10.0, amps=0.001), "no current", False),
    ],
)
def test_a_trip_is_read_from_the_condition_register_and_disarms(reply, words, rearm):
    with expect("N6900", [*ARM, reply, line("OUTP OFF")]) as supply:
        supply.arm()
        state = supply.read()
        assert words in state.fault
        assert state.rearm == rearm
        with pytest.raises(Refused, match=words):
            supply.set_power(1.0)


def test_the_current_limit_is_no_fault():
    with expect("N6900", [*ARM, status(10, 25, condition=128)]) as supply:
        supply.arm()
        assert supply.read().fault == ""


def test_it_does_not_heat_on_without_its_watchdog():
    with expect("N6900", [*ARM, volt(2, watchdog="0"), line("OUTP OFF"), *CONNECT]) as supply:
        supply.arm()
        with pytest.raises(Refused, match="restarted"):
            supply.set_power(2.0)


def test_off_is_read_back():
    exchanges = [*CONNECT, line("OUTP OFF"), line("OUTP?", "1"), line("OUTP OFF")]
    with expect("N6900", exchanges) as supply, pytest.raises(Refused, match="still on"):
        supply.off()


def test_a_supply_that_cannot_be_heard_is_still_switched_off():
    with expect("N6900", [line("*IDN?"), line("OUTP OFF")]) as supply, pytest.raises(NoReply):
        supply.off()


def test_a_stranger_is_not():
    stranger = line("*IDN?", "HEWLETT-PACKARD,34970A,0,13-2-2")
    with expect("N6900", [stranger]) as supply, pytest.raises(WrongInstrument):
        supply.off()

import re

import pytest
from pytest import approx

from tests.simulators.fronts.talk import SCANNER, Talk, quiet_rig


@pytest.fixture
def meter():
    meter = Talk(quiet_rig({f"{SCANNER}.model": "2700"}, 400), SCANNER)
    meter.say("*RST", "FUNC 'TEMP',(@101:112)", 'FUNC "VOLT:DC",(@116)', "ROUT:SCAN:LSEL INT")
    return meter


def test_it_scans_in_the_order_written_for_as_many_samples_as_asked(meter):
    meter.say("ROUT:SCAN (@116,102:101,116)", "SAMP:COUN 5", "FORM:ELEM CHAN,READ")
    assert meter.numbers("READ?") == approx([1, 116, 400, 102, 400, 101, 1, 116, 1, 116], abs=0.01)
    assert meter.ask("FORM:ELEM?") == "READ,,,,CHAN,"


def test_the_reset_format_and_the_full_one(meter):
    meter.say("ROUT:SCAN (@116,101)")
    assert re.fullmatch(r"\+1.00000000E\+00VDC,\+\d+\.\d{3}SECS,\+00000RDNG#", meter.ask("READ?"))
    meter.say("FORM:ELEM READ,UNIT,TST,RNUM,CHAN,LIM", "INIT")
    assert meter.ask("FETC?").endswith("SECS,+00001RDNG#,116,0000LIMITS")


def test_a_lone_channel_is_refused_but_can_be_closed(meter):
    assert meter.error_after("ROUT:SCAN (@101)") == -221
    meter.say("ROUT:SCAN:LSEL NONE", "FUNC 'TEMP'", "UNIT:TEMP K", "ROUT:CLOS (@101)")
    assert meter.ask("READ?").startswith("+6.73150000E+02K,")
    assert meter.ask("SYST:ERR?") == '0,"No error"'


def test_going_four_wire_drops_the_partner_for_good(meter):
    meter.say("ROUT:SCAN (@101:112)", "FUNC 'FRES',(@101)", "FUNC 'VOLT',(@101)")
    assert meter.ask("ROUT:SCAN?") == "(@101:110,112)"


@pytest.mark.parametrize("header", ["TEMP:TC:RJUN", "TEMP:RJUN"])
def test_a_simulated_junction_and_the_open_check(meter, header):
    meter.sim.inject("open-thermocouple")
    meter.say(f"{header}:RSEL SIM,(@102)", f"{header}:SIM 0,(@102)", "TEMP:TC:ODET ON")
    meter.say("ROUT:SCAN (@101,102)", "SAMP:COUN 2", "FORM:ELEM READ")
    assert meter.numbers("READ?") == approx([9.9e37, 378.2], abs=0.1)


def test_after_power_up_it_measures_continuously():
    changes = {f"{SCANNER}.model": "2700", f"{SCANNER}.options": {"terminator": "CR"}}
    meter = Talk(quiet_rig(changes), SCANNER, "\r")
    assert meter.error_after("INIT") == -213
    assert meter.error_after("INIT:CONT OFF;:INIT") == 0
    assert meter.raw(b"*OPT?\r") == b"7700,NONE\r"

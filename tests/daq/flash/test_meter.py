"""The simulated 34465A: by hand, and with other people's clients."""

import json
import random
import re
import warnings
from contextlib import closing

import numpy as np
import pytest

from rhfa_analysis.flash import Curve, Disc, Pulse, evaluate
from rhfa_daq.settings import parse_rig
from rhfa_daq.simulation import serve, simulate
from tests.daq.flash.support import texts
from tests.simulators.fronts.talk import Talk

SET_UP = (
    "CONF:VOLT:DC 1;:VOLT:ZERO:AUTO OFF;:VOLT:APER 1E-3",
    "TRIG:SOUR EXT;:SAMP:SOUR TIM;TIM 0.01;COUN 300;COUN:PRET 100",
)


@pytest.fixture
def meter():
    talk = Talk(simulate(parse_rig(texts()[1], "rig")), "digitiser")
    talk.say(*SET_UP)
    assert talk.ask("SYST:ERR?") == '+0,"No error"'
    return talk


@pytest.mark.parametrize(("wait_s", "count"), [(2.0, 300), (0.255, 225)])
def test_a_trigger_before_the_store_is_full_shortens_the_record(meter, wait_s, count):
    meter.say("INIT")
    meter.sim.clock.sleep(wait_s)
    meter.sim.twin.fire()
    assert meter.ask("STAT:OPER:COND?") == "+16"
    assert len(meter.numbers("FETC?")) == count
    assert meter.ask("STAT:OPER:COND?;:DATA:POIN?") == f"+0;+{count}"


def test_it_waits_for_its_trigger_until_aborted(meter):
    assert meter.ask("INIT;:STAT:OPER:COND?") == "+32"
    assert meter.error_after("INIT") == -213
    assert meter.error_after("ABOR;:FETC?") == -230


def test_a_timer_too_fast_is_clipped_and_one_overtaken_is_flagged(meter):
    assert meter.error_after("SAMP:TIM 1E-4") == -222
    assert meter.ask("SAMP:TIM?") == meter.ask("SAMP:TIM? MIN")
    assert meter.ask("VOLT:APER 0.1;:INIT;:STAT:QUES:COND?") == "+4"


def test_an_overload_reads_9_9e37_and_sets_its_bit(meter):
    meter.say("VOLT:RANG 0.1;:INIT")
    meter.sim.twin.fire()
    assert max(meter.numbers("FETC?")) == 9.9e37
    assert (meter.ask("STAT:QUES?"), meter.ask("STAT:QUES?")) == ("+1", "+0")


def test_no_sequence_of_commands_brings_it_down(meter):
    headers = [re.sub(r"\[.*?\]", "", name) for name in meter.sim.front("digitiser")._table]
    parameters = ["", "", "", "0", "1", "2.5", "MIN", "MAX", "DEF", "1e999", "BUS", "REAL,64", "ä"]
    choose = random.Random(0).choice
    for _ in range(1500):
        meter.port.open()  # drops a query that waits for ever
        meter.raw(f"{choose(headers)} {choose(parameters)}\n".encode("latin-1"))
    meter.sim.restore(json.loads(json.dumps(meter.sim.state(), allow_nan=False)))
    meter.port.open()
    assert "34465A" in meter.ask("*IDN?")


def test_qcodes_captures_a_shot():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        drivers = pytest.importorskip("qcodes.instrument_drivers.Keysight")
    with serve(texts(rig={"laser": {"trigger": "external"}})[1], speed=100) as served:
        address = served.instrument("digitiser")["address"]
        with closing(drivers.Keysight34465A("meter", address, visalib="@py", silent=True)) as meter:
            assert meter.volt() == pytest.approx(0.05, abs=0.001)
            meter.autozero("OFF")
            meter.aperture_time(0.005)
            meter.trigger.source("EXT")
            meter.sample.source("TIM")
            meter.sample.timer(0.02)
            meter.sample.count(1000)
            meter.sample.pretrigger_count(200)
            meter.init_measurement()
            volts = meter.fetch()
            meter.write("FORM:DATA REAL,64")
            binary = meter.visa_handle.query_binary_values("FETC?", "d", is_big_endian=True)
        with served.held() as sim:
            truth = sim.twin.diffusivity_m2_s(sim.twin.sample_k, "air", 101_325)
    assert binary == pytest.approx(volts, rel=1e-7)
    curve = Curve(0.0025 + 0.02 * np.arange(-200, 800), volts, Pulse.rectangular(0.8e-3))
    found = evaluate(curve, Disc(3e-3, 12.6e-3, view_m=6e-3), "side-loss")
    assert found.diffusivity_m2_s == pytest.approx(truth, rel=0.005)


def test_the_doctor_reads_a_served_flash_rig(rhfa, tmp_path):
    covered = {"hardware_covers": {"heater_cutout": True}}
    with serve(texts(rig=covered)[1], speed=20) as served:
        (tmp_path / "rig.toml").write_text(served.rig_toml, "utf-8")
        outcome = rhfa("doctor", "--rig", tmp_path / "rig.toml", "--json")
    assert "34465A" in outcome.out
    assert outcome.json["ok"], outcome.out

import json
import subprocess
import sys
from importlib.metadata import EntryPoint, EntryPoints

import pytest
from pytest import approx

from rhfa_analysis import InputError
from rhfa_daq.rig.assembly import assemble
from rhfa_daq.rig.sensors import scan_channels
from rhfa_daq.settings import parse_campaign, parse_rig
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import FAULTS, parse_fault, simulate
from rhfa_drivers.errors import LinkLost, NoReply
from rhfa_simulators import models
from rhfa_simulators.front import Front
from tests.simulators.fronts.talk import SCANNER, Talk, quiet_rig, rig_toml, with_crc

READING = b"+1.00000000E+00,+1.00000000E+00\r\n"


def scanning(*faults, **settings):
    daq = Talk(quiet_rig(faults=faults, **settings), SCANNER)
    daq.say("CONF:VOLT (@116,117)", "INIT")
    daq.sim.clock.sleep(1)
    return daq


@pytest.mark.parametrize(
    ("fault", "spoilt"),
    [
        ("lost-reply", b""),
        ("cut-reply", READING[:16]),
        ("garbled-reply", b"+1.00000000E+0\x95\x89+1.00000000E+00\r\n"),
    ],
)
def test_a_reply_fault_hits_the_next_data_reply_alone(fault, spoilt):
    daq = scanning((fault, 0.5))
    assert daq.ask("DATA:POIN?") == "+2"
    assert [daq.raw(b"FETC?\n"), daq.raw(b"FETC?\n")] == [spoilt, READING]


def test_a_late_reply_becomes_the_answer_to_the_next_query_even_after_reopening():
    daq = scanning(("late-reply", 0))
    assert daq.ask("FETC?", timeout_s=2) == ""
    daq.port.open()
    assert daq.ask("*IDN?") == READING.decode().strip()
    assert daq.ask("DATA:POIN?").startswith("HEWLETT-PACKARD")


def test_a_bad_checksum():
    relays = Talk(quiet_rig(faults=[("bad-checksum", 0)]), "valves")
    relays.sim.clock.sleep(0)
    reply = relays.raw(bytes.fromhex("01 02 00 00 00 08 79 CC"))
    assert reply[:4] == bytes.fromhex("01 02 01 00")
    assert reply != with_crc(reply[:4])


def test_a_disconnect_cuts_a_read_short_and_keeps_the_settings():
    daq = scanning(("disconnect", 2))
    with pytest.raises(LinkLost):
        daq.port.read_count(1, 10)
    assert daq.sim.clock.now() == 2
    with pytest.raises(LinkLost):
        daq.port.open()
    daq.sim.clock.sleep(20)
    daq.port.open()
    assert daq.ask("ROUT:SCAN:SIZE?") == "+2"


def test_a_restart_is_a_silence_and_then_factory_settings():
    daq = scanning(("restart", 0.5))
    assert [daq.ask("ROUT:SCAN:SIZE?") for _ in range(2)] == ["", "+0"]


def test_a_silent_heater_does_not_hear_either_so_its_watchdog_expires():
    supply = Talk(quiet_rig(faults=[("silent:heater", 1)]), "heater")
    supply.say("CURR:LIM 20;:VOLT 10;:OUTP:PROT:WDOG ON;:OUTP ON")
    supply.sim.clock.sleep(1)
    assert {supply.ask("OUTP?", 10) for _ in range(7)} == {""}
    assert supply.sim.twin.power_w == 0
    supply.sim.repair("silent:heater")
    assert supply.ask("STAT:QUES:COND?") == "+2048"


def test_one_unit_falls_silent_and_its_bus_goes_on():
    bus = Talk(quiet_rig(), "flowmeters.lower", "\r")
    bus.sim.inject("silent:flowmeters.metering")
    assert [bus.ask(unit)[:1] for unit in "ABC"] == ["A", "", "C"]


def test_a_restored_rig_goes_on_exactly_as_the_first_and_repeats_no_fault():
    def readings(sim):
        daq = Talk(sim, SCANNER)
        sim.run_unattended(60)
        return daq.ask("READ?"), daq.ask("READ?"), sim.state()

    faults = [("open-thermocouple", 5), ("cut-reply", 50), ("open-thermocouple", 90)]
    first, second = (quiet_rig(faults=faults, noise=1.0) for _ in range(2))
    Talk(first, SCANNER).say("CONF:TEMP TC,K,(@101:107);:TEMP:TRAN:TC:CHEC ON")
    Talk(first, "heater").say("CURR:LIM 20;:VOLT 10;:OUTP:PROT:WDOG ON;:OUTP ON")
    Talk(first, "valves").modbus("01 05 02 00 02 BC")  # the pump, for 70 s
    first.clock.sleep(55)
    second.restore(json.loads(json.dumps(first.state(), allow_nan=False)))
    cut, whole, end = readings(second)
    assert (cut, whole, end) == readings(first)
    assert (len(cut) < len(whole), whole.count("E+37")) == (True, 2)
    assert (second.twin.power_w, second.twin.chamber.pump_open) == (0, False)


def test_the_twin_is_built_from_the_settings():
    campaign = standard_files()["campaign.toml"]
    rig = parse_rig(rig_toml({"calibrations.flow_factor.value": 1.02}), "rig")
    spec = simulate(rig, parse_campaign(campaign.replace('"b1"', '"c5"'), ""), noise=2.0).twin.spec
    assert (spec.flow_factor, spec.material, spec.noise) == (approx(1.02), "c5", 2.0)
    with pytest.raises(InputError, match=r"no 'wool'.*b1"):
        simulate(rig, parse_campaign(campaign.replace('"b1"', '"wool"'), ""))


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("leak", "NAME@SECONDS"),
        ("leak@-1", "0 or more"),
        ("leak@nan", "0 or more"),
        ("leak@1,5", "NAME@SECONDS"),
        ("@5", "NAME@SECONDS"),
        ("water_loss@5", "Did you mean water-loss"),
        ("leak:gauge@5", "leak alone"),
        ("silent@5", "silent:heater"),
        ("restart:pump@5", "throttles.upper"),
        ("bad-checksum:scanner@5", "garbled-reply"),
    ],
)
def test_a_wrong_fault_is_refused_before_the_start(text, cure):
    with pytest.raises(InputError, match=cure):
        quiet_rig(faults=[parse_fault(text)])


def test_the_faults_are_listed_without_numpy():
    code = (
        "import sys; from rhfa_daq.simulation import FAULTS; print('numpy' in sys.modules, *FAULTS)"
    )
    listed = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert listed == ["False", *FAULTS]


class Echo(Front):
    role, protocol = "gauge", "echo"

    def factory_memory(self):
        return None

    def frame(self, received):
        return len(received)

    def answer(self, request):
        return request + b"%.0f" % self.wiring.diaphragm_pa()


def test_another_package_adds_a_simulator(monkeypatch):
    added = EntryPoints([EntryPoint("echo", f"{__name__}:Echo", "rhfa_daq.simulators")])
    monkeypatch.setattr(models, "entry_points", added.select)
    assert Talk(quiet_rig({"gauge.model": "echo"}), "gauge").raw(b"p=") == b"p=101325"
    with pytest.raises(InputError, match=r"\[gauge\].*'other'.*TPG362.*echo"):
        quiet_rig({"gauge.model": "other"})


@pytest.mark.parametrize("model", ["34970A", "DAQ970A", "2700", "2701"])
def test_a_late_reply_is_late_for_our_own_driver(model):
    rig = parse_rig(rig_toml({f"{SCANNER}.model": model}), "rig")
    sim = simulate(rig, faults=[("late-reply", 0)])
    scanner = assemble(rig, sim.open_port, sim.clock, scan_channels(rig))[SCANNER]
    sim.clock.sleep(scanner.start() + 5)
    with pytest.raises(NoReply):
        scanner.fetch()

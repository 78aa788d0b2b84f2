"""The engine against served simulators. The limits are wide, so that a busy computer passes."""

import math
import sys
from contextlib import ExitStack, contextmanager

import pytest
from pytest import approx

from rhfa_daq.hosting import Simulation, start_run
from rhfa_daq.hosting.clocks import RigClock, Wall
from rhfa_daq.record import open_run, read_status
from rhfa_daq.results import evaluate
from rhfa_daq.rig.assembly import assemble, real_ports
from rhfa_daq.rig.sensors import SensorMap, scan_channels
from rhfa_daq.settings import load_rig, parse_rig
from rhfa_daq.settings.files import SettingsText
from rhfa_daq.simulation import play_back, serve
from tests.daq.simulation.processes import rhfa_sim, started, wait_until
from tests.daq.support import write_settings
from tests.simulators.fronts.talk import SCANNER, rig_toml

SCAN_S, WATCHDOG_S = 30, 3600
PATIENT = {
    "scan_interval_s": SCAN_S,
    "heater": {"watchdog_s": WATCHDOG_S},
    "limits": {"silence_s": 7200},
}
QUICK = {
    "sequence": {"levels_c": [200], "flows_l_h": [5], "point_s": 300},
    "heating": {"max_rate_k_min": 20},
}


def settings(folder, cycles=1):
    changes = QUICK | {"gas_change": {"cycles": cycles}}
    campaign, _, rig = write_settings(folder, changes, PATIENT)
    return campaign, rig


def conductivities(run):
    (level,) = evaluate(run).levels
    assert [point.raw.flags for point in level.points] == [(), ()]
    return {name: layer.conductivity.x for name, layer in level.layers.items()}


@pytest.fixture(scope="module")
def in_process(tmp_path_factory):
    folder = tmp_path_factory.mktemp("in-process")
    texts = (SettingsText(path.read_text(encoding="utf-8"), path.name) for path in settings(folder))
    start_run(*texts, folder / "run", simulation=Simulation())
    return folder / "run"


@pytest.mark.parametrize("link", [()] if sys.platform == "win32" else [(), ("--pty",)])
def test_a_served_campaign_agrees_with_the_one_in_process(rhfa, in_process, tmp_path, link):
    (campaign, rig), served, run = settings(tmp_path), tmp_path / "served.toml", tmp_path / "run"
    with rhfa_sim("--rig", rig, "--write-rig", served, "--speed", 1000, "--seed", 5, *link):
        assert rhfa("run", campaign, "--rig", served, "--out", run, "--json").status == 0
    assert open_run(run).simulated
    # Each is taken within 0.3 % of the final heat flow, and has about 0.1 % of noise.
    assert conductivities(run) == approx(conductivities(in_process), rel=0.005)


@contextmanager
def killed_when(folder, happening, speed, cycles):
    """The server stands still from the look at the twin until the engine is dead."""

    def kill_if_happening():
        assert engine.poll() is None
        with served.held() as sim:
            if happening(sim.twin):
                engine.kill()
                engine.wait()
        return engine.returncode is not None

    campaign, rig = settings(folder, cycles)
    with serve(rig.read_text(encoding="utf-8"), speed=speed) as served:
        rig.write_text(served.rig_toml, encoding="utf-8")
        with started("run", campaign, "--rig", rig, "--out", folder / "run") as engine:
            wait_until(kill_if_happening)
        with served.held() as sim:
            yield sim
    assert read_status(folder / "run").state == "interrupted"


def test_an_engine_killed_while_it_heats_leaves_the_heater_off(tmp_path):
    with killed_when(tmp_path, lambda twin: twin.power_w > 10, speed=1000, cycles=1) as sim:
        sim.run_unattended(WATCHDOG_S)
        assert sim.twin.power_w == 0
        assert sim.front("heater").memory.output  # nobody switched it off: the watchdog did


def test_an_engine_killed_while_it_fills_leaves_the_valve_shut(tmp_path):
    with killed_when(tmp_path, lambda twin: twin.chamber.open_supplies, 300, cycles=50) as sim:
        sim.run_unattended(2 * SCAN_S)
        assert not sim.twin.chamber.open_supplies
        sim.run_unattended(3600)
        assert sim.twin.chamber.pressure_pa < 1.1e5


def drivers(rig, open_port, clock):
    return assemble(rig, open_port, clock, scan_channels(rig))


def sweep(rig, instruments, clock):
    scanner = instruments[SCANNER]
    clock.sleep(scanner.start())
    while not scanner.ready():
        clock.sleep(0.01)
    readings = SensorMap(rig).convert({SCANNER: scanner.fetch()})
    readings["metering_flow_m3_s"] = instruments["flowmeters.metering"].read()
    readings["pressure_pa"] = instruments["gauge"].read()[1]
    return {name: reading.value for name, reading in readings.items()}


def recorded(scans, row, names):
    return {name: scans.values[name][row] for name in names}


def test_a_served_recording_gives_a_driver_its_readings(in_process, tmp_path):
    scans, clock = open_run(in_process).scans(), RigClock(Wall(), 0.0, 1.0)
    with (
        rhfa_sim("--from", in_process, "--write-rig", tmp_path / "served.toml"),
        ExitStack() as end,
    ):
        rig = load_rig(tmp_path / "served.toml")
        instruments = drivers(rig, real_ports(rig), clock)
        for instrument in instruments.values():
            end.callback(instrument.close)
        for row in range(2):
            readings = sweep(rig, instruments, clock)
            assert readings == approx(recorded(scans, row, readings), rel=1e-8, abs=0)


def test_a_whole_recording_passes_through_another_model_and_wiring(in_process):
    in_ice = [{"channel": 201 + index, "type": "N", "junction": "ice"} for index in range(7)]
    rig = parse_rig(rig_toml({f"{SCANNER}.model": "2700", "sensors.sample": in_ice}), "rig")
    sim, scans = play_back(in_process, rig), open_run(in_process).scans()
    instruments = drivers(rig, sim.open_port, sim.clock)
    for row in [*range(len(scans.time_s)), -1]:
        readings = sweep(rig, instruments, sim.clock)
        assert readings == approx(recorded(scans, row, readings), rel=1e-7, abs=0)


def test_a_recording_keeps_up_with_the_clock_and_keeps_its_gaps(rhfa, tmp_path):
    campaign, rig = settings(tmp_path)
    faults = ("--fault", "open-thermocouple@290", "--fault", "scanner-silent@400")
    rhfa("run", campaign, "--rig", rig, "--out", tmp_path / "run", "--simulate", *faults)
    run, sim = open_run(tmp_path / "run"), play_back(tmp_path / "run")
    instruments = drivers(run.rig, sim.open_port, sim.clock)
    sweep(run.rig, instruments, sim.clock)
    sim.clock.sleep(310)
    readings = sweep(run.rig, instruments, sim.clock)
    assert readings == approx(recorded(run.scans(), 10, readings), rel=1e-8, abs=0, nan_ok=True)
    assert math.isnan(readings["sample_1_k"])

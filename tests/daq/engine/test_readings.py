"""Bad readings are flagged gaps, and the run goes on."""

import math

import pytest

from rhfa_daq.radial.profile import Profile
from rhfa_daq.radial.screening import Screening
from rhfa_daq.record.entries import Scan
from rhfa_daq.rig.sensors import SensorMap
from rhfa_daq.settings import parse_rig
from rhfa_daq.settings.campaign import Sample
from rhfa_drivers.roles import Flag, Reading
from tests.daq.support import QUICK, Rehearsal, edited
from tests.daq.truth import point_error


def test_a_meter_that_returns_with_factory_settings_restarts_the_wait():
    """Field failure 3."""
    rehearsal = Rehearsal({"steady": {"window_s": 600}}, base=QUICK)
    rehearsal.when(lambda r: r.phase == "measure", lambda r: r.sim.inject("silent:scanner"))
    rehearsal.when(
        lambda r: sum("inner_k" in scan.flags for scan in r.scans[-3:]) == 3,
        lambda r: (r.sim.repair("silent:scanner"), r.sim.inject("restart:scanner")),
    ).run()
    gaps = [scan for scan in rehearsal.scans if "sample_1_k" in scan.flags]
    assert gaps and all(math.isnan(scan.values["sample_1_k"]) for scan in gaps)
    assert any("set up again" in event.text for event in rehearsal.logged("instrument"))
    assert rehearsal.points[0].start_s > gaps[-1].time_s + 600
    assert rehearsal.scans[-3].values["sample_7_k"] == pytest.approx(
        rehearsal.twin.sample_k[6], abs=1
    )


def test_a_supply_that_restarts_is_armed_again():
    rehearsal = Rehearsal(base=QUICK)
    rehearsal.when(lambda r: r.phase == "settle", lambda r: r.sim.inject("restart:heater")).run()
    assert rehearsal.state == "finished"
    assert rehearsal.points[0].means["inner_k"] == pytest.approx(373.15, abs=3)


@pytest.mark.parametrize(
    ("fault", "flag"), [("open-thermocouple", Flag.OVERLOAD), ("frozen-channel", Flag.FROZEN)]
)
def test_one_lost_thermocouple_is_a_warning(fault, flag):
    """Field failures 19 and 20."""
    rehearsal = Rehearsal(base=QUICK)
    rehearsal.when(lambda r: r.twin.level_k > 310, lambda r: r.sim.inject(fault)).run()
    (warning,) = rehearsal.logged("sensor")
    lost = warning.text.split()[0]
    assert rehearsal.state == "finished" and warning.severity == "warning"
    assert rehearsal.scans[-1].flags[lost] == flag
    assert all(math.isnan(point.means[lost]) and not point.flags for point in rehearsal.points)


def test_an_open_thermocouple_that_is_read_as_volts_is_a_gap_too():
    sample = [{"channel": channel, "junction": "ice"} for channel in range(101, 108)]
    rehearsal = Rehearsal(rig_changes={"sensors": {"sample": sample}}, base=QUICK)
    rehearsal.when(lambda r: r.twin.level_k > 310, lambda r: r.sim.inject("open-thermocouple"))
    point = rehearsal.run().points[0]
    assert math.isnan(point.means["sample_1_k"])
    assert point.means["sample_2_k"] == pytest.approx(373.15, abs=3)


def test_points_with_an_unwatched_guard_are_flagged(monkeypatch):
    convert, lost = SensorMap.convert, {}
    monkeypatch.setattr(SensorMap, "convert", lambda *arguments: convert(*arguments) | lost)
    rehearsal = Rehearsal(base=QUICK).when(
        lambda r: r.points, lambda r: lost.update(upper_imbalance_v=Reading.gap(Flag.OVERLOAD))
    )
    assert [point.flags for point in rehearsal.run().points] == [()] + [("readings-missing",)] * 3


def test_coarse_readings_that_repeat_together_are_not_frozen():
    watch = Screening(Profile(Sample(limit_c=1000)))
    for tick in range(500):
        values = {f"sample_{n}_k": float(round(600 - n + tick / 100)) for n in range(1, 8)}
        still = {"thermopile_v": 4e-4, "metering_outlet_k": 281.0, "heater_power_w": 50.0}
        scan = Scan(10 * tick, values | still)
        watch.flag(scan)
        assert not scan.flags


def test_the_bore_is_extrapolated_along_the_logarithmic_profile():
    sample = Sample(limit_c=1000)
    scan = Scan(
        0, {f"sample_{n}_k": 900 - 300 * math.log(r / 10) for n, r in enumerate(sample.radii_mm, 1)}
    )
    Profile(sample).derive(scan)
    assert scan.values["bore_k"] == pytest.approx(900 + 300 * math.log(10 / 6))


def test_a_rings_mean_does_not_jump_when_a_thermocouple_drops_out():
    ring = Profile(Sample(limit_c=1000)).rings[0]
    assert ring.mean_k({"sample_1_k": 500, "sample_2_k": 503, "sample_3_k": 509}) == 504
    assert ring.mean_k({"sample_1_k": 501, "sample_2_k": 504, "sample_3_k": math.nan}) == 505


@pytest.mark.parametrize(
    ("volts", "expected"),
    [
        (Reading(4.096e-3), Reading(124.31 + 273.15)),  # field failure 21
        (Reading(0.09), Reading.gap(Flag.OVER_RANGE)),
        (Reading(-0.09), Reading.gap(Flag.UNDER_RANGE)),
        (Reading.gap(Flag.OVERLOAD), Reading.gap(Flag.OVERLOAD)),
    ],
)
def test_volts_against_a_measured_junction(volts, expected):
    changes = {"sensors": {"room": {"junction": "measured"}, "junction": 201}}
    rig = parse_rig(edited("rig.toml", changes), "rig.toml")
    sweep = dict.fromkeys(range(101, 118), Reading(0.0)) | {112: volts, 201: Reading(298.15)}
    reading = SensorMap(rig).convert({"scanners.main": sweep})["room_k"]
    assert reading == pytest.approx(expected, abs=0.01, nan_ok=True)


def test_a_rig_of_other_models_gives_the_same_conductivity():
    rig = {
        "scanners": {"main": {"model": "DAQ970A"}, "cold": {"model": "2700", "address": "unset:2"}},
        "flowmeters": {"metering": {"model": "modbus-flowmeter", "address": "unset:3", "unit": 1}},
        "heater": {"model": "eurotherm-2400"},
        "hardware_covers": {"heater_cutout": True},
        "volume_gauge": {},
        "sensors": {
            "inlet": {"scanner": "cold", "channel": 102, "junction": "ice"},
            "room": {"scanner": "cold", "channel": 103, "junction": "measured"},
            "junction": {"scanner": "cold", "channel": 101},
        },
    }
    rehearsal = Rehearsal(rig_changes=rig).run()
    assert rehearsal.state == "finished"
    for point in rehearsal.points:
        assert not point.flags and abs(point_error(rehearsal, point)) < 0.01
        assert point.gauge_flow_m3_s == pytest.approx(point.means["metering_flow_m3_s"], rel=0.004)

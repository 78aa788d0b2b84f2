"""What every model of each role must do, against its simulator."""

import math

import pytest

from rhfa_drivers import roles
from rhfa_drivers.driver import LONGEST_BACK_OFF_S
from rhfa_drivers.errors import InstrumentError, LinkLost, Refused
from rhfa_drivers.roles import Flag
from tests.drivers.benches import Bench, names

TIMEOUT_S = 2.0


def each(*role_names):
    return pytest.mark.parametrize("model", names(*role_names))


def same(readings, others):
    """But for noise, and for the millivolts by which thermopiles and the detector drift."""
    drift = 0.0 if 0 < others[0] < 1e-3 else 5e-3  # a flow in m³/s is smaller than that
    return readings == pytest.approx(others, rel=0.02, abs=drift, nan_ok=True)


def silence(bench):
    bench.inject("silent")
    for _ in range(8):
        bench.clock.sleep(LONGEST_BACK_OFF_S)
        with pytest.raises(InstrumentError):
            bench.read()


def heat(bench):
    if isinstance(bench.driver, roles.PowerHeater):
        bench.driver.set_power(300.0)
    else:
        bench.driver.set_temperature(600.0)
    bench.clock.sleep(2.0)


def home(bench):
    bench.driver.home()
    bench.clock.sleep(20.0)


@each()
def test_it_fills_its_role(model):
    bench = Bench(model)
    protocol = getattr(roles, bench.role.capitalize())
    members = {*vars(protocol), *vars(roles.Instrument)}
    assert [name for name in members if name[0] != "_" and not hasattr(bench.driver, name)] == []
    assert (bench.driver.identity, bench.driver.configurations) == ("", 0)
    bench.driver.connect()
    bench.driver.connect()
    assert bench.driver.identity
    assert bench.driver.configurations == 1


@each()
def test_it_reads_alike_after_closing(model):
    bench = Bench(model)
    before = bench.read()
    bench.driver.close()
    bench.driver.close()
    assert same(bench.read(), before)
    assert bench.driver.configurations == 2


@each()
@pytest.mark.parametrize("fault", ["late-reply", "lost-reply", "cut-reply", "garbled-reply"])
def test_one_bad_reply_costs_one_reading(model, fault):
    bench = Bench(model)
    before = bench.read()
    bench.inject(fault)
    outcomes = []
    for _ in range(3):
        try:
            outcomes.append(same(bench.read(), before))
        except InstrumentError:
            outcomes.append(None)
    assert outcomes in ([None, True, True], [True] * 3 if fault == "late-reply" else None)
    assert bench.driver.configurations == 1


@each()
def test_a_dead_instrument_costs_one_time_out_and_then_nothing(model):
    bench = Bench(model)
    bench.read()
    bench.inject("silent")
    costs_s = []
    for _ in range(3):
        before_s = bench.clock.now()
        with pytest.raises(InstrumentError) as failure:
            bench.read()
        costs_s.append(bench.clock.now() - before_s)
    assert costs_s == pytest.approx([TIMEOUT_S, TIMEOUT_S, 0.0], abs=0.5)
    assert failure.type is LinkLost


@each()
def test_it_comes_back_from_silence_with_factory_settings(model):
    bench = Bench(model)
    before = bench.read()
    silence(bench)
    bench.simulated.repair(f"silent:{bench.key}")
    bench.inject("restart")
    bench.clock.sleep(LONGEST_BACK_OFF_S)
    assert same(bench.read(), before)
    assert bench.driver.configurations == 2


@each()
def test_it_comes_back_after_its_cable_was_out(model):
    bench = Bench(model)
    before = bench.read()
    bench.inject("disconnect")
    with pytest.raises(LinkLost):
        bench.read()
    bench.clock.sleep(21.0)
    assert same(bench.read(), before)


def restart_unseen(bench):
    """No exchange fails, and not even a socket is dropped."""
    bench.simulated.front(bench.key).restart()
    bench.clock.sleep(2.0)


@each("scanner", "gauge")
def test_an_unseen_restart_is_noticed_and_costs_no_reading(model):
    bench = Bench(model)
    before = bench.read()
    restart_unseen(bench)
    assert same(bench.read(), before)
    assert bench.driver.configurations == 2


@each("scanner")
def test_a_scanner_reads_kelvin_and_volts_and_flags_an_open_thermocouple(model):
    bench = Bench(model)
    bench.twin.set_power(400.0)
    bench.clock.sleep(3600.0)
    bench.twin.inject("open-thermocouple")
    expected_s = bench.driver.start()
    true_k = bench.twin.sample_k
    assert not bench.driver.ready()
    bench.clock.sleep(1.2 * expected_s)
    assert bench.driver.ready()
    readings = bench.driver.fetch()
    assert list(readings) == list(range(101, 118))
    (broken,) = [number for number, reading in readings.items() if reading.flag]
    assert readings[broken].flag == Flag.OVERLOAD
    true_k[broken - 101] = math.nan
    assert [readings[n].value for n in range(101, 108)] == pytest.approx(true_k, abs=1, nan_ok=True)
    assert readings[116].value == pytest.approx(1.0, abs=0.02)  # 2 l/h at 2 l/h a volt


@each("scanner")
def test_a_restart_during_a_sweep_gives_no_readings(model):
    bench = Bench(model)
    before = bench.read()
    bench.driver.start()
    restart_unseen(bench)
    with pytest.raises(InstrumentError):
        bench.driver.fetch()
    assert same(bench.read(), before)


@each("flowmeter")
def test_a_flowmeter_reads_cubic_metres_a_second(model):
    bench = Bench(model)
    assert bench.read() == pytest.approx([bench.twin.flows_m3_s["metering"]], rel=0.02)


@each("gauge")
def test_a_gauge_reads_pascal(model):
    bench = Bench(model)
    assert bench.driver.read()[1].value == pytest.approx(bench.twin.chamber.pressure_pa, rel=2e-3)
    assert (bench.driver.gas_independent(1), bench.driver.gas_independent(2)) == (True, False)


@each("throttle")
def test_a_throttle_moves_only_from_a_known_position(model):
    bench = Bench(model)
    throttle = bench.driver
    for _ in range(2):
        with pytest.raises(Refused):
            throttle.move_to(0.25)
        home(bench)
        assert bench.twin.openings["metering"] == 1.0
        throttle.move_to(0.25)
        assert throttle.state().moving
        bench.clock.sleep(5.0)
        throttle.close()  # connecting again neither moves it nor loses its place
        assert throttle.state() == (0.25, False, True)
        assert bench.twin.openings["metering"] == pytest.approx(0.25)
        before = throttle.configurations
        restart_unseen(bench)
        assert not throttle.state().homed
        assert throttle.configurations == before + 1


@each("throttle")
@pytest.mark.parametrize("opening", [lambda t: t.home(), lambda t: t.move_to(1.0)])
def test_a_throttle_opens_during_back_off(model, opening):
    bench = Bench(model)
    home(bench)
    bench.driver.move_to(0.25)
    silence(bench)
    bench.simulated.repair(f"silent:{bench.key}")
    opening(bench.driver)
    bench.clock.sleep(20.0)
    assert bench.twin.openings["metering"] == 1.0


@each("heater")
def test_a_heater_heats_only_between_arm_and_off(model):
    bench = Bench(model)
    for _ in range(2):
        with pytest.raises(Refused):
            heat(bench)
        bench.driver.arm()
        assert bench.twin.power_w == 0
        heat(bench)
        bench.driver.close()  # connecting again changes no output
        state = bench.driver.read()
        assert bench.twin.power_w > 100
        assert (state.power.value, state.fault) == (pytest.approx(bench.twin.power_w, rel=0.02), "")
        bench.driver.off()
        bench.clock.sleep(2.0)
        assert bench.twin.power_w == 0


@each("heater")
def test_a_heater_that_restarted_must_be_armed_again(model):
    bench = Bench(model)
    bench.driver.arm()
    heat(bench)
    restart_unseen(bench)
    state = bench.driver.read()
    assert "restarted" in state.fault
    assert state.rearm
    assert bench.driver.configurations == 2
    with pytest.raises(Refused):
        heat(bench)
    bench.driver.arm()
    heat(bench)
    assert bench.driver.read().fault == ""
    assert bench.twin.power_w > 100


@each("heater")
def test_a_heater_that_claims_a_watchdog_has_one_and_none_wears_out(model):
    bench = Bench(model)
    bench.driver.arm()
    memory = bench.simulated.front("heater").memory
    worn = getattr(memory, "eeprom_writes", 0)
    for _ in range(20):
        heat(bench)
    assert getattr(memory, "eeprom_writes", 0) == worn
    bench.clock.sleep(bench.rig.heater.watchdog_s)
    if bench.driver.has_watchdog:
        assert bench.twin.power_w == 0
        assert bench.driver.read().rearm


@each("heater")
@pytest.mark.parametrize("trouble", ["back-off", "no replies", "dropped link"])
def test_a_heater_goes_off_in_any_trouble_that_lets_it_hear(model, trouble):
    bench = Bench(model, **{"heater.watchdog_s": 3600})
    bench.driver.arm()
    heat(bench)
    if trouble == "no replies":
        bench.simulated.front("heater").reply_s = 1000.0
        with pytest.raises(InstrumentError):
            bench.driver.read()
        with pytest.raises(InstrumentError):
            bench.driver.off()
    else:
        if trouble == "back-off":
            silence(bench)
            bench.simulated.repair("silent:heater")
        else:
            bench.inject("disconnect")
            bench.simulated.repair("disconnect:heater")
        bench.driver.off()
    bench.clock.sleep(1.0)
    assert bench.twin.power_w == 0


@each("valves")
def test_valves_close_release_and_fall_by_themselves(model):
    bench = Bench(model)
    valves = bench.driver
    for output in (1, 5, 6):
        valves.pulse(output, 20.0)
    valves.release(5)
    valves.close()  # connecting again changes no output
    assert [output for output, on in enumerate(valves.outputs()) if on] == [1, 6]
    assert valves.dead_man
    bench.clock.sleep(300.0)
    assert not any(valves.outputs())


@each("valves")
def test_valves_are_released_during_back_off(model):
    bench = Bench(model)
    bench.driver.pulse(1, 600.0)
    bench.inject("silent")
    for _ in range(3):
        with pytest.raises(InstrumentError):
            bench.read()
    bench.simulated.repair("silent:valves")
    assert any(bench.simulated.front("valves").memory.closed)
    bench.driver.release_all()
    assert not any(bench.simulated.front("valves").memory.closed)

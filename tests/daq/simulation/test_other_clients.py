"""Other people's clients against the served simulators, on a twin that is steady at 400 °C."""

import asyncio
import sys
from contextlib import closing, contextmanager

import pytest
import pyvisa
import serial
from pytest import approx

from rhfa_daq.simulation import serve
from tests.daq.simulation.processes import wait_until
from tests.simulators.fronts.talk import SCANNER, rig_toml

METER = "flowmeters.metering"
LINKS = pytest.mark.parametrize("pty", [False] if sys.platform == "win32" else [False, True])


@contextmanager
def steady(key, changes=None, pty=False):
    with serve(rig_toml(changes), pty=pty) as served:
        with served.held() as sim:
            sim.twin.settle(673.15, "N2")
            sample_c = [kelvin - 273.15 for kelvin in sim.twin.sample_k]
        yield served, served.instrument(key), approx(sample_c, abs=0.15)


@pytest.mark.parametrize("model", ["34970A", "34972A"])
def test_dvg_devices(model):
    client = pytest.importorskip("dvg_devices.Keysight_3497xA_protocol_SCPI")
    with (
        steady(SCANNER, {f"{SCANNER}.model": model}) as (_, entry, sample_c),
        closing(client.Keysight_3497xA(entry["address"])) as scanner,
    ):
        assert scanner.connect(pyvisa.ResourceManager("@py"))
        setup = [
            "rout:open ",
            "conf:temp TC,K,",
            "unit:temp C,",
            "sens:temp:tran:tc:rjun:type INT,",
            "sens:temp:tran:tc:check ON,",
            "sens:temp:nplc 1,",
            "rout:scan ",
        ]
        assert scanner.begin([f"{command}(@101:107)" for command in setup])
        assert scanner.state.all_errors == []
        assert scanner.state.all_scan_list_channels == [str(n) for n in range(101, 108)]
        scanner.init_scan()
        scanner.wait_for_OPC()
        assert scanner.fetch_scan()
        assert scanner.state.readings == sample_c


def test_py2700():
    client = pytest.importorskip("py2700")
    with steady(SCANNER, {f"{SCANNER}.model": "2701"}) as (_, entry, sample_c):
        meter = client.Multimeter(entry["address"])
        with closing(meter.device):
            meter.set_temperature_units("C")
            meter.define_channels(range(101, 108), client.MeasurementType.thermocouple("K"))
            meter.define_channels([116], client.MeasurementType.dc_voltage(10))
            meter.setup_scan()
            *sample, cooler = [item.value for item in meter.scan(0).readings.values()]
            assert (sample, cooler) == (sample_c, approx(1, abs=0.03))
            assert meter.query("SYST:ERR?") == '0,"No error"'


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_pymeasure():
    instruments = pytest.importorskip("pymeasure.instruments")
    keithley = pytest.importorskip("pymeasure.instruments.keithley")
    link = {"visa_library": "@py", "read_termination": "\n", "write_termination": "\n"}

    class Supply(instruments.SCPIMixin, instruments.Instrument):
        pass

    with steady(SCANNER, {f"{SCANNER}.model": "2700"}) as (served, entry, _):
        meter = keithley.Keithley2700(entry["address"], **link)
        supply = Supply(served.instrument("heater")["address"], "supply", **link)
        with closing(meter.adapter), closing(supply.adapter):
            assert "MODEL 2700" in meter.id
            assert "N6974A" in supply.id
            supply.write("NONSENSE")
            assert [error[0] for error in supply.check_errors()] == [-113]
            assert int(supply.complete) == 1


@LINKS
def test_pytrinamic(pty):
    pytest.importorskip("pytrinamic")
    from pytrinamic.connections import SerialTmclInterface, SocketTmclInterface
    from pytrinamic.modules import TMCM1140

    with steady("throttles.lower", pty=pty) as (served, entry, _):
        link = SerialTmclInterface(entry["path"]) if pty else None
        with closing(link or SocketTmclInterface(f"127.0.0.1:{entry['port']}")) as link:
            motor = TMCM1140(link).motors[0]
            motor.move_to(13_800)
            wait_until(motor.get_position_reached)
            motor.move_by(-1000)
            wait_until(motor.get_position_reached)
            motor.stop()
            assert (motor.get_actual_position(), link.reference_search(2, 0)) == (12_800, 0)
        with served.held() as sim:
            assert sim.twin.openings["lower"] == 0.75


@LINKS
def test_alicat(pty):
    client = pytest.importorskip("alicat")

    async def read(address):
        async with client.FlowMeter(address, "B") as meter:
            frame = await meter.get()
            await meter.hw.close()  # its own close leaves a socket open
            return frame

    with steady(METER, {f"{METER}.options": {"columns": 4}}, pty) as (_, entry, _):
        frame = asyncio.run(read(entry["path"] if pty else f"127.0.0.1:{entry['port']}"))
    assert frame["mass_flow"] == approx(6 / 60, abs=5e-4)  # its name for the third number
    assert frame["temperature"] == approx(6.5, abs=0.1)


MODBUS = {
    "heater.model": "eurotherm-2400",
    "heater.unit": 2,
    METER: {"model": "modbus-flowmeter", "address": "unset:meter"},
}


@LINKS
def test_pymodbus(pty):
    client = pytest.importorskip("pymodbus.client")

    def open_at(key):
        return client.ModbusSerialClient(served.instrument(key)["address"], retries=0)

    with (
        steady("heater", MODBUS, pty) as (served, _, _),
        open_at("heater") as heater,
        open_at("valves") as relays,
    ):
        assert not heater.write_register(2, 216, device_id=2).isError()
        registers = heater.read_holding_registers(1, count=2, device_id=2).registers
        assert registers == [approx(4000, abs=3), 216]
        relays.write_coil(6, True)
        assert relays.read_coils(0, count=8).bits == [False] * 6 + [True, False]
        assert relays.read_coils(8, count=1).exception_code == 2


@LINKS
def test_minimalmodbus(pty):
    client = pytest.importorskip("minimalmodbus")

    def open_at(key):
        return serial.serial_for_url(served.instrument(key)["address"], timeout=1)

    with (
        steady("heater", MODBUS, pty) as (served, _, _),
        open_at("heater") as first,
        open_at(METER) as second,
    ):
        heater, meter = client.Instrument(first, 2), client.Instrument(second, 1)
        assert heater.read_float(0x8002) == approx(400, abs=0.3)
        heater.write_register(24, -21.6, 1, signed=True)
        assert heater.read_register(2, 1, signed=True) == -21.6
        flow_m3_h = meter.read_float(0, byteorder=client.BYTEORDER_LITTLE_SWAP)
        assert flow_m3_h == approx(0.006, rel=0.005)
        with pytest.raises(client.IllegalRequestError):
            meter.read_register(7)

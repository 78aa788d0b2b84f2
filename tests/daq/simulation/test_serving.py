import signal
import socket
import sys
from contextlib import contextmanager

import pytest
import serial

from rhfa_daq.settings import load_rig
from rhfa_daq.settings.templates import standard_files
from rhfa_daq.simulation import serve
from tests.daq.simulation.processes import rhfa_sim, wait_until
from tests.simulators.fronts.talk import SCANNER, rig_toml

RIG = standard_files()["rig.toml"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs pseudo-terminals and signals")


@contextmanager
def connected(entry):
    with (
        socket.create_connection(("127.0.0.1", entry["port"]), 30) as connection,
        connection.makefile("rwb", buffering=0) as stream,
    ):
        yield stream


def ask(stream, message):
    stream.write(message + b"\n")
    return stream.readline()


def test_state_outlives_a_connection_and_replies_go_to_who_asked():
    with serve(RIG) as served:
        heater = served.instrument("heater")
        with connected(heater) as first, connected(heater) as second:
            first.write(b"VOL")
            assert ask(second, b"OUTP?") == b"0\n"
            assert ask(first, b"T 3;*OPC?") == b"1\n"
        with connected(heater) as third:
            assert ask(third, b"VOLT?") == b"+3.000000E+00\n"


def test_a_client_that_has_finished_sending_still_gets_its_reply():
    with (
        serve(RIG) as served,
        socket.create_connection(("127.0.0.1", served.instrument(SCANNER)["port"]), 30) as link,
    ):
        link.sendall(b"MEAS:VOLT? (@116)\n")
        link.shutdown(socket.SHUT_WR)
        with link.makefile("rb") as stream:
            assert float(stream.read()) == pytest.approx(1, abs=0.03)


def test_a_served_watchdog_expires_with_nobody_connected():
    def power_w():
        with served.held() as sim:
            return sim.twin.power_w

    with serve(RIG, speed=1000) as served:
        with connected(served.instrument("heater")) as supply:
            ask(supply, b"CURR:LIM 20;:VOLT 10;:OUTP:PROT:WDOG ON;:OUTP ON;*OPC?")
        wait_until(lambda: power_w() == 0)
        with served.held() as sim:
            sim.run_unattended(20)
            assert sim.twin.energy_balance_j()[0] == pytest.approx(50 * 60)


def test_a_disconnect_closes_the_socket_until_it_is_over():
    with serve(RIG) as served, connected(served.instrument(SCANNER)) as before:
        ask(before, b"*IDN?")
        served.inject("disconnect")
        with connected(served.instrument(SCANNER)) as during:
            assert before.read(1) == during.read(1) == b""
        with served.held() as sim:
            sim.repair("disconnect")
        with connected(served.instrument(SCANNER)) as after:
            assert ask(after, b"*IDN?") == b"HEWLETT-PACKARD,34970A,0,13-2-2\n"


@posix
def test_a_pseudo_terminal_is_raw_and_can_be_opened_again():
    with serve(RIG, pty=True) as served:
        for _ in range(2):
            with serial.Serial(served.instrument("valves")["path"], timeout=30) as port:
                port.write(frame := bytes.fromhex("01 05 02 00 00 07 8D B0"))
                assert port.read(8) == frame


@posix
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM"])
def test_the_command(tmp_path, ending):
    source, target = tmp_path / "rig.toml", tmp_path / "served.toml"
    source.write_text(RIG, encoding="utf-8")
    options = ("--pty", "--speed", 50, "--fault", "open-thermocouple@0")
    with rhfa_sim("--rig", source, "--write-rig", target, *options) as (process, instruments):
        rig = load_rig(target)
        assert (rig.speed, rig.simulated) == (50, True)
        assert rig.heater.address == f"TCPIP::127.0.0.1::{instruments['heater']['port']}::SOCKET"
        assert rig.scanners["main"].address == f"ASRL{instruments[SCANNER]['path']}::INSTR"
        assert rig.throttles.upper.address == instruments["throttles.lower"]["path"]
        with serial.Serial(instruments[SCANNER]["path"], timeout=30) as port:
            assert ask(port, b"MEAS:RES? (@101)") == b"+9.90000000E+37\r\n"
        process.send_signal(getattr(signal, ending))
        assert (process.wait(30), process.stdout.read()) == (0, "")
    assert source.read_text(encoding="utf-8") == RIG
    assert target.read_text(encoding="utf-8").count("#") == RIG.count("#") + 1


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        ("--rig rig.toml --write-rig ./rig.toml", "the rig file itself"),
        ("--rig rig.toml --write-rig notes.txt", "did not write it"),
        ("--rig rig.toml --write-rig .", "did not write it"),
        ("--rig rig.toml --write-rig new.toml --speed 0", "above 0"),
        ("--rig rig.toml --write-rig new.toml --speed inf", "above 0"),
        ("--rig rig.toml --write-rig new.toml --fault flood@3", "water-loss"),
        ("--rig absent.toml --write-rig new.toml", "rhfa init"),
        ("--from absent --write-rig new.toml", "absent"),
        ("--write-rig new.toml", "--rig"),
    ],
)
def test_bad_input_writes_nothing(rhfa, tmp_path, monkeypatch, arguments, cure):
    monkeypatch.chdir(tmp_path)
    files = {"rig.toml": rig_toml(), "notes.txt": "mine"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    outcome = rhfa("sim", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert cure in outcome.err
    assert {path.name: path.read_text(encoding="utf-8") for path in tmp_path.iterdir()} == files


TERSE = """\
valves = { model = "waveshare-relay", address = "COM1", parity = "even" }
gauge.model = "TPG362"
gauge.address = "COM2"
flowmeters.lower = { model = "alicat", address = "COM3", unit = "A" }
flowmeters.metering = { model = "alicat", address = "COM3", unit = "B" }
flowmeters.upper = { model = "alicat", address = "COM4" }
[throttles.lower]
model = "TMCM-1240"
address = "COM5"
[heater]
model = "N6900"
address = "unset:heater"
[scanners]
main = { model = "34970A", address = "COM6" }
"rack.2" = { model = "2701", address = "unset:rack" }
[throttles]
metering = { model = "TMCM-1240", address = "COM5", unit = 2 }
upper = { model = "TMCM-1240", address = "COM5", unit = 3 }
[sensors]
room = { channel = 101, scanner = "rack.2" }
"""


def test_every_address_is_replaced_however_the_file_is_laid_out():
    with serve(TERSE, speed=2) as served:
        rig = served.rig
        addresses = {key: connection.address for key, _, connection in rig.connections()}
        assert addresses == {entry["key"]: entry["address"] for entry in served.instruments}
    assert (len(set(addresses.values())), rig.speed, rig.simulated) == (8, 2, True)

"""Over real sockets and pseudo-terminals, all of them opened here on this computer."""

import os
import select
import socket
import sys
import threading
import time
from contextlib import closing, suppress
from types import SimpleNamespace

import pytest

from rhfa_drivers.errors import InstrumentError, LinkLost, NoReply, WrongInstrument
from rhfa_drivers.links import LineSettings, port_at
from rhfa_drivers.links.visa import VisaPort
from tests.drivers.counters import ALICAT, MODBUS, SCANNER, TMCL, TPG
from tests.drivers.script import VirtualClock, make_driver

TIMEOUT_S = 0.4
needs_terminals = pytest.mark.skipif(sys.platform == "win32", reason="no pseudo-terminals")


class Peer:
    """An instrument in a thread. `trouble` is what befalls its next reading."""

    def __init__(self, counter):
        self.counter, self.answer = counter, counter.answer
        self.value = 0
        self.trouble = None
        self.requests = []
        self.held = b""
        self._stream = b""
        self._running = True
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self):
        self._running = False
        self._thread.join()
        self.hang_up()

    def release(self):
        held, self.held = self.held, b""
        if held:
            self.send(held)

    def _serve(self):
        while self._running:
            with suppress(OSError):
                self._stream += self.receive()
            while length := self.counter.cut(self._stream):
                request, self._stream = self._stream[:length], self._stream[length:]
                self._handle(request)

    def _handle(self, request):
        self.requests.append(request)
        self.release()
        reply, trouble = self.answer(request, self.value), None
        if self.counter.carries_value(request):
            trouble, self.trouble = self.trouble, None
        if trouble == "late":
            self.held = reply
        elif trouble == "vanish":
            self.send(reply[: len(reply) // 2])
            self.hang_up()
        elif reply:
            self.send(reply)


class SocketPeer(Peer):
    def __init__(self, counter, form):
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.address = form.format(self.listener.getsockname()[1])
        self._client = None
        super().__init__(counter)

    def close(self):
        super().close()
        self.listener.close()

    def receive(self):
        if not select.select([self._client or self.listener], [], [], 0.02)[0]:
            return b""
        if self._client is None:
            self._client = self.listener.accept()[0]
            return b""
        return self._client.recv(4096) or self.hang_up() or b""

    def send(self, data):
        self._client.sendall(data)

    def hang_up(self):
        if self._client:
            self._client.close()
            self._client = None

    def plug_in(self):
        pass


class TerminalPeer(Peer):
    """Behind a fixed name, like a USB adapter's."""

    def __init__(self, counter, form, name):
        self.address, self.name = form.format(name), name
        self.plug_in()
        super().__init__(counter)

    def plug_in(self):
        import tty

        ends = os.openpty()
        tty.setraw(ends[1])
        self.name.symlink_to(os.ttyname(ends[1]))
        self._ends = ends

    def receive(self):
        if not self._ends:
            time.sleep(0.005)
            return b""
        ready = select.select([self._ends[0]], [], [], 0.02)[0]
        return os.read(self._ends[0], 4096) if ready else b""

    def send(self, data):
        os.write(self._ends[0], data)

    def hang_up(self):
        ends, self._ends = self._ends, ()
        self.name.unlink(missing_ok=True)
        for end in ends:
            os.close(end)


class Rigging:
    def __init__(self, peer, port):
        self.peer, self.clock = peer, VirtualClock()
        counter = peer.counter
        self.driver = make_driver(
            counter.model, port, self.clock, timeout_s=TIMEOUT_S, **counter.setup
        )

    def check_reading(self):
        self.peer.value += 1
        assert self.peer.counter.take(self.driver) == pytest.approx(self.peer.value)


VISA_SOCKET = "TCPIP::127.0.0.1::{}::SOCKET"
LINKS = [
    pytest.param((SCANNER, VISA_SOCKET, False), id="scpi-visa-socket"),
    pytest.param((TMCL, "socket://127.0.0.1:{}", False), id="tmcl-socket"),
    pytest.param((TPG, "ASRLsocket://127.0.0.1:{}::INSTR", False), id="tpg-socket"),
    pytest.param((SCANNER, "ASRL{}::INSTR", False), id="scpi-terminal", marks=needs_terminals),
    pytest.param((ALICAT, "{}", False), id="alicat-terminal", marks=needs_terminals),
    pytest.param((MODBUS, "{}", False), id="modbus-terminal", marks=needs_terminals),
    # The port that a vendor's library would get, with pyvisa-py standing in for the library.
    pytest.param((SCANNER, "ASRL{}::INSTR", True), id="scpi-library", marks=needs_terminals),
    pytest.param((MODBUS, "ASRL{}::INSTR", True), id="modbus-library", marks=needs_terminals),
]


@pytest.fixture(params=LINKS)
def link(request, tmp_path):
    counter, form, through_library = request.param
    if "127.0.0.1" in form:
        peer = SocketPeer(counter, form)
    else:
        peer = TerminalPeer(counter, form, tmp_path / "adapter")
    if through_library:
        port = VisaPort(peer.address, "@py", LineSettings(), TIMEOUT_S)
    else:
        port = port_at(peer.address, LineSettings(), TIMEOUT_S)
    rigging = Rigging(peer, port)
    with closing(peer), closing(rigging.driver):
        yield rigging


@pytest.mark.parametrize("arrives", ["before the next request", "after the next request"])
def test_a_late_reply_is_not_another_reading(link, arrives):
    link.check_reading()
    link.peer.trouble = "late"
    with pytest.raises(NoReply):
        link.check_reading()
    if arrives.startswith("before"):
        link.peer.release()
        time.sleep(0.02)
    for _ in range(3):
        link.check_reading()


def test_a_peer_that_vanishes_mid_reply_is_found_again(link):
    link.check_reading()
    first_requests = link.peer.requests[:2]
    link.peer.trouble = "vanish"
    with pytest.raises(LinkLost):  # at once: spinning until the time-out would be NoReply
        link.check_reading()
    link.peer.requests.clear()
    link.peer.plug_in()
    link.check_reading()
    assert link.peer.requests[:2] == first_requests
    assert link.driver.configurations == 2


def test_another_instrument_at_the_same_address_is_noticed_on_reconnecting():
    with closing(SocketPeer(SCANNER, VISA_SOCKET)) as peer:
        link = Rigging(peer, port_at(peer.address, LineSettings(), TIMEOUT_S))
        peer.trouble = "vanish"
        with closing(link.driver):
            with pytest.raises(LinkLost):
                link.check_reading()
            peer.answer = lambda request, value: b"Keysight Technologies,34465A,MY1,A.03\n"
            with pytest.raises(WrongInstrument, match="34465A"):
                link.check_reading()


@pytest.mark.parametrize("form", [VISA_SOCKET, "socket://127.0.0.1:{}"])
def test_a_port_that_refuses_is_not_tried_in_a_loop(form):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # and does not listen
        port = port_at(form.format(ours.getsockname()[1]), LineSettings(), TIMEOUT_S)
        clock, openings, really_open = VirtualClock(), [], port.open
        port.open = lambda: (openings.append(clock.time), really_open())
        meter = make_driver("alicat", port, clock)
        for _ in range(600):
            with pytest.raises(LinkLost, match="nothing accepts"):
                meter.read()
            clock.sleep(0.1)
    assert openings == pytest.approx([0, 0.1, 1.1, 3.1, 7.1, 15.1, 30.1, 45.1], abs=0.7)


@pytest.mark.parametrize("form", [VISA_SOCKET, "socket://127.0.0.1:{}"])
def test_a_query_does_not_wait_for_the_acknowledgement_of_a_write(form):
    with closing(SocketPeer(SCANNER, form)) as peer:
        port = port_at(peer.address, LineSettings(), TIMEOUT_S)
        with closing(port):
            port.open()
            assert port._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


def test_a_vendors_socket_is_drained():
    with closing(SocketPeer(SCANNER, VISA_SOCKET)) as peer:
        port = VisaPort(peer.address, "@py", LineSettings(), TIMEOUT_S)
        with closing(port):
            port.open()
            port.write(b"FETC?\n")
            assert port.read_count(1, TIMEOUT_S) == b"+"
            assert port.drain() == b"0.00000000E+00,101\n"
            assert port.read_until(b"\n", 0.01) == b""


@pytest.fixture
def terminal(tmp_path):
    with closing(TerminalPeer(MODBUS, "{}", tmp_path / "adapter")) as peer:
        yield peer


@needs_terminals
@pytest.mark.parametrize("form", ["{}", "ASRL{}::INSTR"])
def test_a_serial_port_is_opened_exclusively(terminal, form):
    first, second = (
        Rigging(terminal, port_at(form.format(terminal.name), LineSettings(), TIMEOUT_S))
        for _ in range(2)
    )
    with closing(first.driver):
        first.check_reading()
        with pytest.raises(LinkLost, match="in use"):
            second.check_reading()
        first.check_reading()


@needs_terminals
def test_an_adapter_is_found_by_its_serial_number_under_any_name(terminal, monkeypatch, tmp_path):
    adapters = [SimpleNamespace(device=str(tmp_path / "other"), serial_number="B2")]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: adapters)
    link = Rigging(terminal, port_at("usb:A1", LineSettings(), TIMEOUT_S))
    with pytest.raises(LinkLost, match="Adapters present: usb:B2"):
        link.check_reading()
    adapters.append(SimpleNamespace(device=str(terminal.name), serial_number="A1"))
    with closing(link.driver):
        link.check_reading()


@pytest.mark.parametrize(
    ("address", "words"),
    [
        ("unset:scanner", "placeholder"),
        ("socket://127.0.0.1", "socket://host:port"),
        ("socket://127.0.0.1:99999", "socket://host:port"),
        ("NONSENSE::1", "cannot be opened"),
        ("{}/absent", "no such port"),
        ("{}", "cannot be opened"),
    ],
)
def test_a_bad_address_is_a_named_error(address, words, tmp_path):
    port = port_at(address.format(tmp_path), LineSettings(), TIMEOUT_S)
    with pytest.raises(InstrumentError, match=words):
        make_driver("alicat", port, VirtualClock()).connect()

"""A driver's query over loopback, beside the same query through pyvisa, PyMeasure and QCoDeS.

Each asks a bare server in another process for a status register, and makes an integer of it.
"""

import multiprocessing
import socket
import statistics
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress

from rhfa_daq.hosting.clocks import RigClock, Wall
from rhfa_drivers import Setup, models
from rhfa_drivers.links import Link, port_at
from rhfa_drivers.roles import ScanChannel

QUERY, COMMAND = "STAT:OPER:COND?", "*CLS"
REPLIES = {
    b"*IDN?": b"Keysight Technologies,34972A,MY12345678,1.01-1.00-01-0002\n",
    b"SYST:ERR?": b'+0,"No error"\n',
    b"ROUT:SCAN:SIZE?;:INIT": b"+1\n",
    QUERY.encode(): b"+272\n",
}
ROUNDS, QUERIES, PAIRS = 31, 300, 10

Client = tuple[Callable[[], object], Callable[[], object]]  # a query, and a write


def _answer(connection: socket.socket) -> None:
    with connection, connection.makefile("rb") as lines, suppress(OSError):
        for line in lines:
            if reply := REPLIES.get(line.strip()):
                connection.sendall(reply)


def _serve(listener: socket.socket) -> None:
    while True:
        threading.Thread(target=_answer, args=(listener.accept()[0],), daemon=True).start()


def _ours(address: str, stack: ExitStack) -> Client:
    model = models()["34972A"]
    port = port_at(address, model.line, 2.0)
    setup = Setup(Link(port), RigClock(Wall(), 0.0, 1.0), channels=[ScanChannel(101, "volts")])
    scanner = stack.enter_context(closing(model.driver(setup, model.options())))
    scanner.start()
    return scanner.ready, lambda: port.write(f"{COMMAND}\n".encode())


def _pyvisa(address: str, stack: ExitStack) -> Client:
    import pyvisa

    manager = pyvisa.ResourceManager("@py")
    meter = manager.open_resource(address, read_termination="\n", write_termination="\n")
    stack.enter_context(meter)
    return lambda: int(meter.query(QUERY)), lambda: meter.write(COMMAND)


def _pymeasure(address: str, stack: ExitStack) -> Client:
    from pymeasure.instruments import Instrument, SCPIMixin

    class Meter(SCPIMixin, Instrument):
        condition = Instrument.measurement(QUERY, "Get the register.", cast=int)

    ends = {"read_termination": "\n", "write_termination": "\n"}
    meter = Meter(address, "meter", visa_library="@py", **ends)
    stack.callback(meter.adapter.connection.close)
    return lambda: meter.condition, lambda: meter.write(COMMAND)


def _qcodes(address: str, stack: ExitStack) -> Client:
    from qcodes.instrument import VisaInstrument

    meter = VisaInstrument("meter", address, terminator="\n", visalib="@py", device_clear=False)
    stack.callback(meter.close)
    condition = meter.add_parameter("condition", get_cmd=QUERY, get_parser=int)
    return condition.get, lambda: meter.write(COMMAND)


def _seconds_each(count: int, *steps: Callable[[], object]) -> float:
    start = time.perf_counter()
    for _ in range(count):
        for step in steps:
            step()
    return (time.perf_counter() - start) / count


def _compare(clients: dict[str, Client]) -> None:
    # By turns, so that all of them meet the same load on the computer.
    rounds = [
        {name: _seconds_each(QUERIES, query) for name, (query, _) in clients.items()}
        for _ in range(ROUNDS)
    ]
    print(f"{'':<12}{'query, median':>14}{'best round':>14}{'write, then query':>22}")
    for name, (query, write) in clients.items():
        alone = [times[name] * 1e6 for times in rounds]
        pair = statistics.median(_seconds_each(1, write, query) for _ in range(PAIRS))
        figures = f"{statistics.median(alone):>11.1f} µs{min(alone):>11.1f} µs"
        print(f"{name:<12}{figures}{pair * 1e6:>19.0f} µs")


def main() -> None:
    makers = {"rhfa-daq": _ours, "pyvisa": _pyvisa, "PyMeasure": _pymeasure, "QCoDeS": _qcodes}
    with socket.create_server(("127.0.0.1", 0)) as listener, ExitStack() as stack:
        server = multiprocessing.Process(target=_serve, args=(listener,), daemon=True)
        server.start()
        stack.callback(server.terminate)
        address = f"TCPIP::127.0.0.1::{listener.getsockname()[1]}::SOCKET"
        clients = {}
        for name, make in makers.items():
            try:
                clients[name] = make(address, stack)
            except ImportError:
                print(f"{name} is not installed: it comes with the extra `peers`.")
        _compare(clients)


if __name__ == "__main__":
    main()

"""From an address in the rig file to a port. Nothing is opened here."""

import re
import socket
from collections.abc import Callable
from functools import partial

from rhfa_drivers.errors import LinkLost
from rhfa_drivers.links.port import Port
from rhfa_drivers.links.streams import LineSettings, SerialPort, SocketPort
from rhfa_drivers.links.visa import VisaPort, visa_socket

UNSET = "unset:"

_SOCKET_URL = re.compile(r"socket://\[?([^\s/\[\]]+?)\]?:(\d{1,5})")
_VISA_SERIAL = re.compile(r"ASRL(.+?)(?:::INSTR)?", re.IGNORECASE)


def port_at(address: str, line: LineSettings, timeout_s: float, visa_library: str = "@py") -> Port:
    if address.startswith(UNSET):
        return _Unreachable("the address is a placeholder. Set it in the rig file.")
    own_visa = visa_library == "@py"
    if serial := _VISA_SERIAL.fullmatch(address):
        if not own_visa:
            return VisaPort(address, visa_library, line, timeout_s)
        # pyvisa-py would use pyserial too, but not exclusively.
        address = f"COM{serial[1]}" if serial[1].isdecimal() else serial[1]
    if "://" in address:
        url = _SOCKET_URL.fullmatch(address)
        if not url or int(url[2]) > 65535:
            return _Unreachable(f"{address!r} is no address. Write it as socket://host:port.")
        return SocketPort(address, partial(_plain_socket, url[1], int(url[2]), timeout_s))
    if "::" not in address:
        return SerialPort(address, line)
    if own_visa and address.upper().endswith("::SOCKET"):
        return SocketPort(address, partial(visa_socket, address, timeout_s))
    return VisaPort(address, visa_library, line, timeout_s)


def _plain_socket(
    host: str, port: int, timeout_s: float
) -> tuple[socket.socket, Callable[[], None]]:
    connection = socket.create_connection((host, port), timeout_s)
    return connection, connection.close


class _Unreachable:
    def __init__(self, why: str) -> None:
        self._why = why

    def _refuse(self, *arguments: object, **keywords: object) -> bytes:
        raise LinkLost(self._why)

    read_until = read_count = drain = _refuse

    def open(self) -> None:
        self._refuse()

    def write(self, data: bytes) -> None:
        self._refuse()

    def close(self) -> None:
        pass

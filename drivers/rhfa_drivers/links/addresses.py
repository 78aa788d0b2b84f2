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
_HOST_AND_PORT = re.compile(r"(?!usb:|unset:)[\w.-]+:\d+|\d+(\.\d+){3}")
_VISA_SOCKET = re.compile(r"TCPIP\d*::.+::\d{1,5}::SOCKET", re.IGNORECASE)
_VISA_SERIAL = re.compile(r"ASRL(.+?)(?:::INSTR)?", re.IGNORECASE)


def mistake_in(address: str) -> str:
    """The cure for an address that cannot be right, or nothing."""
    if address != address.strip() or not address.isprintable():
        return "remove the blanks and control characters from it"
    if "://" in address or _HOST_AND_PORT.fullmatch(address):
        url = _SOCKET_URL.fullmatch(_bare(address))
        return "" if url and 0 < int(url[2]) <= 65535 else "write it as socket://host:port"
    if address.upper().endswith("::SOCKET") and not _VISA_SOCKET.fullmatch(address):
        return "write it as TCPIP::host::port::SOCKET"
    return ""


def port_at(address: str, line: LineSettings, timeout_s: float, visa_library: str = "@py") -> Port:
    if address.startswith(UNSET):
        return _Unreachable("the address is a placeholder. Set it in the rig file.")
    if cure := mistake_in(address):
        return _Unreachable(f"{address!r} is no address: {cure}.")
    if visa_library != "@py" and ("::" in address or _VISA_SERIAL.fullmatch(address)):
        return VisaPort(address, visa_library, line, timeout_s)
    address = _bare(address)  # pyvisa-py would use pyserial too, but not exclusively
    if url := _SOCKET_URL.fullmatch(address):
        return SocketPort(address, partial(_plain_socket, url[1], int(url[2]), timeout_s))
    if _VISA_SOCKET.fullmatch(address):
        return SocketPort(address, partial(visa_socket, address, timeout_s))
    if "::" in address:
        return VisaPort(address, visa_library, line, timeout_s)
    return SerialPort(address, line)


def _bare(address: str) -> str:
    """A serial VISA resource as pyserial names it; any other address as it is."""
    if not (serial := _VISA_SERIAL.fullmatch(address)):
        return address
    return f"COM{serial[1]}" if serial[1].isdecimal() else serial[1]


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

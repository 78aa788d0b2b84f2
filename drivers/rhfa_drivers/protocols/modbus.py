"""Modbus RTU, framed by expected length, since USB and TCP destroy the gaps between frames.

pymodbus's clients read the system clock and repeat unanswered writes, hence this small codec.
"""

import struct
from functools import lru_cache

from rhfa_drivers.errors import Refused
from rhfa_drivers.links.port import Port
from rhfa_drivers.links.queries import Frame

BUS = "Modbus RTU"
UNITS = range(1, 248)

COILS, INPUTS, HOLDING_REGISTERS, INPUT_REGISTERS = 1, 2, 3, 4
ON, OFF = 0xFF00, 0x0000

_EXCEPTION_SIZE = 5
_EXCEPTIONS = {
    1: "unknown function",
    2: "unknown address",
    3: "bad value",
    4: "device failure",
    5: "accepted but slow",
    6: "busy",
}


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


_CRC_TABLE = tuple(map(_crc_of_byte, range(256)))
# The eight states in one byte of a reply, first item first.
BITS = tuple(tuple(bool(byte >> bit & 1) for bit in range(8)) for byte in range(256))


@lru_cache(maxsize=256)  # the same few frames pass on every scan
def _crc(data: bytes) -> int:
    """Zero for a whole frame that is intact."""
    crc = 0xFFFF
    for byte in data:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return crc


def _sealed(data: bytes) -> bytes:
    return data + _crc(data).to_bytes(2, "little")


class Request(Frame):
    """Its answer is the reply's data. `head` is how that reply must begin."""

    def __init__(self, body: bytes, head: bytes, data_size: int) -> None:
        super().__init__(_sealed(body), len(head) + data_size + 2)
        self.head = head
        self._exception_head = bytes((body[0], body[1] | 0x80))

    def parse(self, candidate: bytes) -> bytes | None:
        if len(candidate) == self.size and candidate.startswith(self.head) and not _crc(candidate):
            return candidate[len(self.head) : -2]
        start = candidate.rfind(self._exception_head)
        frame = candidate[start : start + _EXCEPTION_SIZE]
        if start < 0 or len(frame) < _EXCEPTION_SIZE or _crc(frame):
            return None
        cause = _EXCEPTIONS.get(frame[2], f"exception {frame[2]}")
        address = int.from_bytes(self.request[2:4], "big")
        raise Refused(f"function {self.request[1]} at address {address} was rejected: {cause}")


def read(unit: int, function: int, start: int, count: int) -> Request:
    size = (count + 7) // 8 if function in (COILS, INPUTS) else 2 * count
    body = struct.pack(">BBHH", unit, function, start, count)
    return Request(body, bytes((unit, function, size)), size)


@lru_cache(maxsize=256)
def write_coil(unit: int, coil: int, value: int) -> Request:
    body = struct.pack(">BBHH", unit, 5, coil, value)
    return Request(body, body, 0)


def write_register(unit: int, register: int, value: int) -> Request:
    body = struct.pack(">BBHH", unit, 6, register, value)
    return Request(body, body, 0)


def write_eight_coils(unit: int, start: int, pattern: int) -> Request:
    head = struct.pack(">BBHH", unit, 15, start, 8)
    return Request(head + bytes((1, pattern)), head, 0)


def write_registers(unit: int, start: int, data: bytes) -> Request:
    head = struct.pack(">BBHH", unit, 16, start, len(data) // 2)
    return Request(head + bytes((len(data),)) + data, head, 0)


class Marker:
    """Modbus has no identity. This is a read that differs from all of the driver's others in
    function or length; an exception in reply serves as well."""

    opener = None

    def __init__(self, probe: Request, identity: str) -> None:
        self.request = probe.request
        self._probe = probe
        self._identity = identity

    def read(self, port: Port, timeout_s: float, rejected: bytes) -> tuple[bytes, bool]:
        if rejected:
            return self._probe.read(port, timeout_s, rejected)
        # The shorter exception must not cost a time-out.
        data = port.read_count(_EXCEPTION_SIZE, timeout_s)
        if len(data) < _EXCEPTION_SIZE or not data.startswith(self._probe.head):
            return data, len(data) == _EXCEPTION_SIZE
        data += port.read_count(self._probe.size - _EXCEPTION_SIZE, timeout_s)
        return data, len(data) == self._probe.size

    def parse(self, candidate: bytes) -> str | None:
        try:
            return None if self._probe.parse(candidate) is None else self._identity
        except Refused:
            return self._identity

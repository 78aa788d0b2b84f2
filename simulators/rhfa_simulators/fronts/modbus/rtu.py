"""The server's side of Modbus RTU: framing by length, the CRC, functions and exceptions."""

import struct
from collections.abc import Sequence
from functools import lru_cache
from typing import ClassVar

from rhfa_simulators.front import Front, Hookup, M, W, bus_address

BAD_FUNCTION, BAD_ADDRESS, BAD_VALUE, DEVICE_FAILURE = 1, 2, 3, 4
_TWO_WORDS = struct.Struct(">HH")


def _crc_of_byte(crc: int) -> int:
    for _ in range(8):
        crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return crc


_CRC_TABLE = [_crc_of_byte(byte) for byte in range(256)]


@lru_cache(maxsize=256)  # the same few frames pass on every scan
def _crc(data: bytes) -> int:
    """Nil for a frame that ends in its own CRC."""
    crc = 0xFFFF
    for byte in data:
        crc = crc >> 8 ^ _CRC_TABLE[crc & 255 ^ byte]
    return crc


class ModbusException(Exception):
    def __init__(self, code: int) -> None:
        super().__init__(code)
        self.code = code


class ModbusFront(Front[W, M]):
    """A subclass names its `functions`, and overrides the methods that these call."""

    protocol = "Modbus RTU"
    checksummed = True
    gap_s = 0.05  # far more than 3.5 characters, because USB and TCP spoil the timing
    functions: ClassVar[tuple[int, ...]]

    def __init__(self, hookup: Hookup[W]) -> None:
        super().__init__(hookup)
        self.address = bus_address(hookup.unit, 247)

    def read_bits(self, function: int, start: int, count: int) -> Sequence[bool]:
        raise ModbusException(BAD_ADDRESS)

    def read_registers(self, function: int, start: int, count: int) -> Sequence[int]:
        raise ModbusException(BAD_ADDRESS)

    def write_coil(self, address: int, value: int) -> None:
        raise ModbusException(BAD_ADDRESS)

    def write_registers(self, function: int, start: int, words: Sequence[int]) -> None:
        raise ModbusException(BAD_ADDRESS)

    def heard(self) -> None:
        """Called for each sound frame to this unit."""

    def frame(self, received: bytes) -> int:
        if received[:1] == b"$" and received[1:3].isalnum():  # Advantech's ASCII, on the same line
            return received.find(b"\r") + 1
        if len(received) < 4:
            return 0
        if 1 <= received[1] <= 6:
            length = 8
        elif received[1] in (15, 16):
            length = 9 + sum(received[6:7])
        else:
            length = len(received)
        return length if len(received) >= length else 0

    def answer(self, request: bytes) -> bytes | None:
        if request[0] not in (self.address, 0) or _crc(request):
            return None
        self.heard()
        try:
            reply = request[:2] + self._serve(request[1], request[2:-2])
        except ModbusException as exception:
            reply = bytes([request[0], request[1] | 0x80, exception.code])
        return reply + _crc(reply).to_bytes(2, "little") if request[0] else None

    def _serve(self, function: int, data: bytes) -> bytes:
        if function not in self.functions:
            raise ModbusException(BAD_FUNCTION)
        start, count = _TWO_WORDS.unpack_from(data)
        if function == 5:
            self.write_coil(start, count)
        elif function == 6:
            self.write_registers(function, start, [count])
        elif not 1 <= count <= (2000 if function in (1, 2, 15) else 125):
            raise ModbusException(BAD_VALUE)
        elif function in (1, 2):
            bits, size = self.read_bits(function, start, count), (count + 7) // 8
            packed = sum([1 << index for index, bit in enumerate(bits) if bit])
            return bytes([size]) + packed.to_bytes(size, "little")
        elif function in (3, 4):
            words = self.read_registers(function, start, count)
            return struct.pack(f">B{count}H", 2 * count, *words)
        else:
            self._write_many(function, start, count, data[5:])
        return data[:4]

    def _write_many(self, function: int, start: int, count: int, values: bytes) -> None:
        if len(values) != (2 * count if function == 16 else (count + 7) // 8):
            raise ModbusException(BAD_VALUE)
        if function == 16:
            self.write_registers(function, start, struct.unpack(f">{count}H", values))
            return
        self.read_bits(1, start, count)  # refuses a wrong span before anything is switched
        for index in range(count):
            self.write_coil(start + index, 0xFF00 * (values[index // 8] >> index % 8 & 1))


def span(start: int, count: int, first: int, size: int) -> range:
    """The indices from `first` that a request names, all of which must be below `size`."""
    if not first <= start <= first + size - count:
        raise ModbusException(BAD_ADDRESS)
    return range(start - first, start - first + count)

"""The least instrument of each protocol. Its value is the number of the reading being taken,
so a reply that is mistaken for another shows at once."""

import struct
from collections.abc import Callable
from dataclasses import dataclass, field

from rhfa_drivers.roles import ScanChannel
from tests.drivers.script import rtu


@dataclass
class Counter:
    model: str
    answer: Callable  # of a request and the value
    take: Callable  # a driver's reading, as that value
    carries_value: Callable  # of a request
    cut: Callable  # the length of the first whole request in a stream, or 0
    setup: dict = field(default_factory=dict)

    def __repr__(self):
        return self.model


def _scanner(request, value):
    replies = {
        b"*IDN?\n": "HEWLETT-PACKARD,34970A,0,13-2-2\n",
        b"SYST:ERR?\n": '+0,"No error"\n',
        b"ROUT:SCAN:SIZE?;:INIT\n": "+1\n",
        b"FETC?\n": f"{value:+.8E},101\n",
    }
    return replies.get(request, "").encode()


def _sweep(scanner):
    scanner.start()
    return scanner.fetch()[101].value - 273.15


def _alicat(request, value):
    unit = request[:1].decode()
    replies = {
        b"VE\r": f"{unit}   10v20.0-R24 Jan  9 2025,15:04:07\r",
        b"\r": f"{unit} +014.70 +022.50 {value:+08.2f}\r",
    }
    return replies.get(request[1:], "").encode()


def _modbus(request, value):
    data = struct.pack(">f", value).hex()
    reply = f"03 04 {data[4:]}{data[:4]}" if request[5] == 2 else "83 02"
    return rtu("", f"{request[0]:02X} {reply}")[1]


def _tmcl(request, value):
    if request[1:3] == bytes([136, 0]):
        return b"\x021240V110"
    reply = struct.pack(">BBBBi", 2, request[0], 100, request[1], value * (request[2] == 1))
    return reply + bytes([sum(reply) % 256])


class _Tpg:
    asked = b""

    def __call__(self, request, value):
        if request.endswith(b"\r"):
            self.asked = request
            return b"\x06\r\n"
        data = {
            b"AYT\r": "TPG362,PTG28290,44990000,010100,010100\r\n",
            b"UNI\r": "2\r\n",
            b"TID\r": "CMR/APR,TPR/PCR\r\n",
            b"PRX\r": f"0,{value:.4E},0,{value:.4E}\r\n",
        }
        return data.get(self.asked, "").encode() if request == b"\x05" else b""


def _up_to(*ends):
    return lambda stream: next((i + 1 for i, byte in enumerate(stream) if byte in ends), 0)


def _fixed(size):
    return lambda stream: size * (len(stream) >= size)


_tpg = _Tpg()
SCANNER = Counter(
    "34970A",
    _scanner,
    _sweep,
    lambda request: request == b"FETC?\n",
    _up_to(10),
    {"channels": [ScanChannel(101, "thermocouple")]},
)
ALICAT = Counter(
    "alicat", _alicat, lambda meter: meter.read().value * 60e3, lambda r: len(r) == 2, _up_to(13)
)
MODBUS = Counter(
    "modbus-flowmeter", _modbus, lambda m: m.read().value * 3600, lambda r: r[5] == 2, _fixed(8)
)
TMCL = Counter("TMCM-1240", _tmcl, lambda t: t.position(), lambda r: r[1:3] == b"\6\1", _fixed(9))
TPG = Counter(
    "TPG362",
    _tpg,
    lambda gauge: gauge.read()[1].value,
    lambda request: request == b"\x05" and _tpg.asked == b"PRX\r",
    _up_to(3, 5, 13),
)
ON_A_BUS = [ALICAT, MODBUS, TMCL]
ALL = [SCANNER, *ON_A_BUS, TPG]

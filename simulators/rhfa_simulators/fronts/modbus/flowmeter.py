"""A Modbus flowmeter whose map is that of the rig file; by default the TUF-2000F's."""

import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass

from rhfa_simulators.fronts.modbus.rtu import (
    BAD_FUNCTION,
    DEVICE_FAILURE,
    ModbusException,
    ModbusFront,
    span,
)
from rhfa_simulators.wiring import FlowmeterWiring

_CODES = {"float32": ">f", "int32": ">i", "uint32": ">I", "int16": ">h", "uint16": ">H"}
_L_H_PER_M3_S = 3.6e6


@dataclass
class NoMemory:
    pass


class ModbusFlowmeter(ModbusFront[FlowmeterWiring, NoMemory]):
    role = "flowmeter"
    functions = (3, 4)

    def factory_memory(self) -> NoMemory:
        return NoMemory()

    def read_registers(self, function: int, start: int, count: int) -> Sequence[int]:
        option = self.options.get
        if function != option("function", 3):
            raise ModbusException(BAD_FUNCTION)
        code = _CODES[option("format", "float32")]
        indices = span(start, count, option("register", 0), struct.calcsize(code) // 2)
        value = self.wiring.flow_m3_s() * _L_H_PER_M3_S / option("l_h_per_unit", 1000.0)
        if math.isnan(value):
            raise ModbusException(DEVICE_FAILURE)
        data = struct.pack(code, value if code == ">f" else _clipped(round(value), code))
        order = ["ABCD".index(letter) for letter in option("byte_order", "CDAB")]
        wire = bytes(data[index] for index in order if index < len(data))
        return [int.from_bytes(wire[2 * index : 2 * index + 2], "big") for index in indices]


def _clipped(value: int, code: str) -> int:
    size = 1 << 8 * struct.calcsize(code)
    low = -size // 2 if code.islower() else 0
    return min(max(value, low), low + size - 1)

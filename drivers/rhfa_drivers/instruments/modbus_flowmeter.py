"""Any flowmeter that holds its flow in Modbus registers. The defaults are a TUF-2000F's."""

import math
import struct
from typing import Literal

from pydantic import Field

from rhfa_drivers.driver import Driver, Options, Setup, call
from rhfa_drivers.model import Model
from rhfa_drivers.protocols import modbus
from rhfa_drivers.roles import Flag, Reading

_FORMATS = {"float32": ">f", "int32": ">i", "uint32": ">I", "int16": ">h", "uint16": ">H"}
_MOST_M3_S = 1.0  # meters send huge values for "invalid"


class RegisterMap(Options):
    register_address: int = Field(
        0, alias="register", ge=0, le=0xFFFE, description="Wire address of the flow, from 0"
    )
    function: Literal[3, 4] = Field(3, description="3 for holding, 4 for input registers")
    format: Literal["float32", "int32", "uint32", "int16", "uint16"] = Field(
        "float32", description="Type of the value"
    )
    byte_order: Literal["ABCD", "CDAB", "BADC", "DCBA"] = Field(
        "CDAB", description="Order on the wire; A is the most significant byte"
    )
    l_h_per_unit: float = Field(1000.0, gt=0, description="Flow for a value of 1")


class ModbusFlowmeter(Driver):
    def __init__(self, setup: Setup, options: RegisterMap) -> None:
        unit = int(setup.unit or 1)
        self._value = struct.Struct(_FORMATS[options.format])
        words = self._value.size // 2
        other_length = modbus.read(unit, options.function, options.register_address, 3 - words)
        super().__init__(setup, modbus.Marker(other_length, f"Modbus unit {unit}"))
        self._read = modbus.read(unit, options.function, options.register_address, words)
        letters = "ABCD"[: self._value.size]
        on_wire = [letter for letter in options.byte_order if letter in letters]
        self._places = [on_wire.index(letter) for letter in letters]
        self._scale = options.l_h_per_unit * 1e-3 / 3600

    def _configure(self) -> None:
        self._ask(self._read)  # it has no settings; this proves the map

    @call
    def read(self) -> Reading:
        data = self._ask(self._read)
        flow = self._value.unpack(bytes(data[place] for place in self._places))[0] * self._scale
        if math.isnan(flow):
            return Reading.gap(Flag.SENSOR_FAULT)
        return Reading(flow) if abs(flow) < _MOST_M3_S else Reading.gap(Flag.OVER_RANGE)


MODELS = [
    Model(
        "modbus-flowmeter",
        "flowmeter",
        ModbusFlowmeter,
        RegisterMap,
        bus=modbus.BUS,
        units=modbus.UNITS,
    )
]

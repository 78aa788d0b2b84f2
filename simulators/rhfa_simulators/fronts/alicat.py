"""An Alicat liquid flowmeter on its ASCII bus. With four `columns` it is a controller."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache

from rhfa_analysis import InputError
from rhfa_simulators.front import Front, Hookup
from rhfa_simulators.wiring import FlowmeterWiring

_FULL_SCALE_LPM = 2.0
_OVER_RANGE = 1.28  # assumed
_LPM_PER_M3_S = 60_000.0
_PER_LPM = {"LPM": 1, "L/m": 1, "CCM": 1000, "mL/m": 1000, "mL/s": 1000 / 60, "LPH": 60, "L/h": 60}
_PRESSURE_PSI = "+014.70"
_STREAM_S = 0.05
_FIRMWARE = "10v20.0-R24"
_SETPOINT = re.compile(r"S *([+-]?(?:\d+\.?\d*|\.\d+))")
_READDRESS = re.compile(r"@[ =]?([A-Z@])")
_ROW = "%s D%02d %3s %-26s %-13s %s"


@lru_cache(maxsize=64)  # each meter on the bus reads each poll
def _split(request: bytes) -> tuple[str, str]:
    text = request.decode("latin-1").strip().upper()
    return text[:1], text[1:].strip()


@dataclass
class AlicatMemory:
    unit: str  # "@" while streaming
    zero_lpm: float = 0.0
    setpoint_lpm: float = 0.0


class Alicat(Front[FlowmeterWiring, AlicatMemory]):
    role = "flowmeter"
    protocol = "Alicat ASCII"
    baud = 19200

    def __init__(self, hookup: Hookup[FlowmeterWiring]) -> None:
        super().__init__(hookup)
        self._controller = self.options.get("columns", 3) == 4
        self._flow_unit = self.options.get("flow_unit", "LPM")
        if self.options.get("flow_column", 3) != 3 or self.options.get("columns", 3) not in (3, 4):
            raise InputError("its simulator sends 3 or 4 columns, with the flow third. Use those.")
        if self._flow_unit not in _PER_LPM:
            raise InputError(f"its simulator knows the flow units {', '.join(_PER_LPM)}. Use one.")
        self._per_lpm = _PER_LPM[self._flow_unit]
        self._decimals = 4 if self._per_lpm == 1 else 1 if self._per_lpm == 1000 else 3
        self._flow_form = f"%+07.{self._decimals}f"
        if not re.fullmatch("[A-Z]", self.memory.unit):
            raise InputError(f"the unit {self.unit!r} is not a letter. Choose one from A to Z.")

    def factory_memory(self) -> AlicatMemory:
        return AlicatMemory("A" if self.unit is None else str(self.unit).upper())

    def frame(self, received: bytes) -> int:
        return received.find(b"\r") + 1

    def answer(self, request: bytes) -> bytes | None:
        unit, command = _split(request)
        if unit != self.memory.unit:
            return None
        reply = self._command(command) if command else self._data_frame()
        return None if reply is None else f"{reply}\r".encode("latin-1")

    def tick(self) -> None:
        if self.memory.unit == "@":
            self.emit(f"{self._data_frame()[1:]}\r".encode("latin-1"))
            self.wake(self.timeline.time + _STREAM_S)

    def _command(self, command: str) -> str | None:
        memory = self.memory
        if address := _READDRESS.fullmatch(command):
            memory.unit = address[1]
            self.wake(self.timeline.time + _STREAM_S)
            return None
        if command == "V":
            shown_lpm = self.wiring.flow_m3_s() * _LPM_PER_M3_S
            memory.zero_lpm = 0.0 if math.isnan(shown_lpm) else shown_lpm
            return self._data_frame()
        if setpoint := _SETPOINT.fullmatch(command):
            return self._set_point(float(setpoint[1]) / self._per_lpm)
        if command.isdecimal():
            return self._set_point(float(command) / 64_000 * _FULL_SCALE_LPM)
        if command == "VE":
            return f"{memory.unit}   {_FIRMWARE} Jan  9 2025,15:04:07"
        return {"??D*": self._columns, "??M*": self._makers_data}.get(command, lambda: "?")()

    def _set_point(self, flow_lpm: float) -> str | None:
        """It is stored and shown; the rig's throttles alone set the flow."""
        if not self._controller:
            return None
        if not 0 <= flow_lpm <= _FULL_SCALE_LPM:
            return "?"
        self.memory.setpoint_lpm = flow_lpm
        return self._data_frame()

    def _data_frame(self) -> str:
        memory, status = self.memory, ""
        flow_lpm = self.wiring.flow_m3_s() * _LPM_PER_M3_S - memory.zero_lpm
        if math.isnan(flow_lpm):
            flow_lpm, status = 0.0, " ADC"
        elif flow_lpm > _OVER_RANGE * _FULL_SCALE_LPM:
            flow_lpm, status = _OVER_RANGE * _FULL_SCALE_LPM, " VOV"
        celsius = self.wiring.temperature_k() - 273.15
        celsius = celsius if math.isfinite(celsius) else 0.0
        text = f"{memory.unit} {_PRESSURE_PSI} {celsius:+07.2f} {self._shown(flow_lpm)}"
        if self._controller:
            text += f" {self._shown(memory.setpoint_lpm)}"
        return text + status

    def _shown(self, flow_lpm: float) -> str:
        return self._flow_form % (flow_lpm * self._per_lpm)

    def _columns(self) -> str:
        flow = f"7/{self._decimals} {7 if self._per_lpm == 1 else 0:03d} 02 {self._flow_unit}"
        columns = [
            ("ID_", "NAME".ljust(26, "_"), "TYPE".ljust(13, "_"), "WIDTH NOTES".ljust(25, "_")),
            ("700", "Unit ID", "string", "  1"),
            ("006", "Gauge Press", "s decimal", "7/2 010 02 PSIG"),
            ("003", "Flow Temp", "s decimal", "7/2 002 02 `C"),
            ("004", "Volu Flow", "s decimal", flow),
            *[("036", "Volu Flow Setpt", "s decimal", flow)] * self._controller,
            ("701", "*Error", "string", "  3 ADC"),
            ("702", "*Status", "string", "  3 VOV"),
        ]
        unit = self.memory.unit
        return "\r".join(_ROW % (unit, index, *row) for index, row in enumerate(columns))

    def _makers_data(self) -> str:
        lines = [
            "Alicat Scientific",
            "Simulated",
            "Ph",
            "Fax",
            f"Model Number {'LC' if self._controller else 'L'}-2LPM-D",
            "Serial Number 123456",
            "Date Manufactured 01/09/2025",
            "Date Calibrated 01/09/2025",
            "Calibrated By -",
            f"Software Revision {_FIRMWARE}",
        ]
        return "\r".join(f"{self.memory.unit} M{i:02d} {line}" for i, line in enumerate(lines))

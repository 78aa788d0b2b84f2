"""A Pfeiffer TPG 362 with a diaphragm gauge and a Pirani gauge."""

import math
from dataclasses import dataclass
from functools import lru_cache

from rhfa_simulators.front import Front, Hookup
from rhfa_simulators.timeline import NEVER
from rhfa_simulators.wiring import GaugeWiring

_ACK, _NAK, _ENQ = b"\x06\r\n", b"\x15\r\n", b"\x05"
_NO_ERROR, _BAD_SYNTAX, _BAD_PARAMETER = "0000", "0001", "0010"
_PA_PER_UNIT = (100.0, 101_325 / 760, 1.0, 101.325 / 760, 100.0)
_VOLTS = 5
_STREAM_S = (0.1, 1.0, 60.0)
_DIAPHRAGM_PA, _PIRANI_PA = (-200.0, 2.0e5), (0.05, 1.0e5)  # assumed ranges
_FIXED = {
    "AYT": "TPG362,PTG28290,44990000,010100,010100",
    "PNR": "010100",
}
# The values that each mnemonic takes: how many, and the largest.
_VALUES = {"UNI": (1, 5), "BAU": (1, 4), "COM": (1, 2), "SEN": (2, 2)}
_PLAIN = ("PR1", "PR2", "PRX", "TID", "ERR", *_FIXED)


@lru_cache(maxsize=16)
def _split(request: bytes) -> tuple[str, tuple[str, ...]]:
    mnemonic, *values = request.decode("latin-1").strip().replace(" ", "").upper().split(",")
    return mnemonic, tuple(values)


@dataclass
class GaugeMemory:
    unit: int = 4
    baud_code: int = 0
    asked: str = ""
    error: str = _NO_ERROR
    stream_s: float = 1.0  # after power-up it talks until it hears a character


class TPG362(Front[GaugeWiring, GaugeMemory]):
    role = "gauge"
    protocol = "Pfeiffer mnemonics"
    clear_byte = b"\x03"

    def __init__(self, hookup: Hookup[GaugeWiring]) -> None:
        super().__init__(hookup)
        self._stream()

    def factory_memory(self) -> GaugeMemory:
        return GaugeMemory()

    def restart(self) -> None:
        super().restart()
        self._stream()

    def clear(self) -> None:
        self.memory.stream_s, self.due = 0.0, NEVER

    def tick(self) -> None:
        self.emit(f"{self._data('PRX')}\r\n".encode("ascii"))
        self._stream()

    def frame(self, received: bytes) -> int:
        line, enquiry = received.find(b"\r") + 1, received.find(_ENQ) + 1
        return min(line, enquiry) if line and enquiry else line or enquiry

    def carries_data(self, request: bytes) -> bool:
        return request.endswith(_ENQ) and self.memory.asked.startswith("PR")

    def answer(self, request: bytes) -> bytes:
        self.clear()
        memory = self.memory
        if request.endswith(_ENQ):
            return f"{self._data(memory.asked)}\r\n".encode("ascii")
        mnemonic, values = _split(request)
        if error := self._accept(mnemonic, values):
            memory.asked, memory.error = "ERR", error
            return _NAK
        memory.asked = mnemonic
        return _ACK

    def _accept(self, mnemonic: str, values: tuple[str, ...]) -> str:
        if mnemonic not in _VALUES:
            return "" if mnemonic in _PLAIN and not values else _BAD_SYNTAX
        count, largest = _VALUES[mnemonic]
        if values and len(values) != count:
            return _BAD_SYNTAX
        if not all(value in map(str, range(largest + 1)) for value in values):
            return _BAD_PARAMETER
        if mnemonic == "COM":
            self.memory.stream_s = _STREAM_S[int(values[0]) if values else 1]
            self._stream()
        elif values and mnemonic == "UNI":
            self.memory.unit = int(values[0])
        elif values and mnemonic == "BAU":
            self.memory.baud_code = int(values[0])
        return ""

    def _stream(self) -> None:
        self.wake(self.timeline.time + self.memory.stream_s)

    def _data(self, mnemonic: str) -> str:
        memory = self.memory
        if mnemonic in ("PRX", "COM"):
            return f"{self._pressure(1)},{self._pressure(2)}"
        if mnemonic in ("PR1", "PR2"):
            return self._pressure(int(mnemonic[2]))
        if mnemonic == "UNI":
            return str(memory.unit)
        if mnemonic == "TID":
            return "CMR/APR,TPR/PCR" if self.wiring.diaphragm_channel == 1 else "TPR/PCR,CMR/APR"
        if mnemonic in ("ERR", ""):
            error, memory.error = memory.error, _NO_ERROR
            return error
        return {"SEN": "0,0", "BAU": str(memory.baud_code), **_FIXED}[mnemonic]

    def _pressure(self, channel: int) -> str:
        """A number is sent whatever the status."""
        linear = channel == self.wiring.diaphragm_channel
        pascal = self.wiring.diaphragm_pa() if linear else self.wiring.pirani_pa()
        if math.isnan(pascal):
            return "3,2.0000E-02"
        low, high = _DIAPHRAGM_PA if linear else _PIRANI_PA
        status, pascal = (1, low) if pascal < low else (2, high) if pascal > high else (0, pascal)
        if self.memory.unit == _VOLTS:  # assumed: 10 V at the end of the range
            share = pascal / high if linear else math.log(pascal / low) / math.log(high / low)
            return f"{status},{10 * share:.4E}"
        shown = pascal / _PA_PER_UNIT[self.memory.unit]
        return f"{status},{shown:.4E}" if linear else f"{status},{shown:.2E}".replace("E", "00E")

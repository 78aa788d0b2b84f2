"""The Keysight scanners' functions, and the settings that each channel has."""

from collections.abc import Sequence
from typing import NamedTuple

from rhfa_simulators.fronts.scpi.multiplexer import FUNCTIONS, Channel
from rhfa_simulators.fronts.scpi.syntax import Boolean, Choice, Kind, Number, ScpiError

_ON_OFF = Boolean()
_NPLC = Number(0.02, 200, steps=(0.02, 0.2, 1, 2, 10, 20, 100, 200))
_TYPES = Choice(*"BEJKNRST")
_RTD_TYPES = Choice("85", "91")
_TRANSDUCERS = Choice("TCouple", "RTD", "FRTD", "THERmistor")
_VOLTS = Number(0, 300, steps=(0.1, 1, 10, 100, 300))
_OHMS = Number(0, 1e8, steps=[10.0**power for power in range(2, 9)])
_AMPERES = Number(0, 1, steps=(0.01, 0.1, 1))
_RANGES = {"VOLT": _VOLTS, "VOLT:AC": _VOLTS, "CURR": _AMPERES, "CURR:AC": _AMPERES}
_RANGES |= {"RES": _OHMS, "FRES": _OHMS, "FREQ": Number(0, 3e5)}


class _Autozero(Boolean):
    def parse(self, text: str) -> bool:
        return text.upper() != "ONCE" and super().parse(text)


class Setting(NamedTuple):
    name: str
    kind: Kind
    function: str = ""  # the only one that has this setting
    turns_off: str = ""


def _settings() -> dict[str, Setting]:
    sensor = "[SENSe:]TEMPerature:TRANsducer"
    table = {
        "UNIT:TEMPerature": Setting("unit", Choice("C", "F", "K"), "TEMP"),
        f"{sensor}:TYPE": Setting("transducer", _TRANSDUCERS, "TEMP"),
        f"{sensor}:TCouple:TYPE": Setting("thermocouple", _TYPES, "TEMP"),
        f"{sensor}:TCouple:RJUNction:TYPE": Setting(
            "junction", Choice("INTernal", "EXTernal", "FIXed"), "TEMP"
        ),
        f"{sensor}:TCouple:RJUNction": Setting("fixed_junction_c", Number(-20, 80), "TEMP"),
        f"{sensor}:TCouple:CHECk": Setting("open_check", _ON_OFF, "TEMP"),
        "[SENSe:]ZERO:AUTO": Setting("autozero", _Autozero()),
        "INPut:IMPedance:AUTO": Setting("high_impedance", _ON_OFF, "VOLT"),
        "[SENSe:]FREQuency:APERture": Setting("gate_s", Number(0, 1, steps=(0.01, 0.1, 1)), "FREQ"),
        "[SENSe:]FREQuency:RANGe:LOWer": Setting("filter_hz", Number(3, 3e5), "FREQ"),
        "[SENSe:]FREQuency:VOLTage:RANGe": Setting("range", _VOLTS, "FREQ", "autorange"),
        "[SENSe:]FREQuency:VOLTage:RANGe:AUTO": Setting("autorange", _ON_OFF, "FREQ"),
        "ROUTe:CHANnel:DELay": Setting("delay_s", Number(0, 60), turns_off="automatic_delay"),
        "ROUTe:CHANnel:DELay:AUTO": Setting("automatic_delay", _ON_OFF),
    }
    for rtd in ("RTD", "FRTD"):
        table |= {
            f"{sensor}:{rtd}:TYPE": Setting("rtd_type", _RTD_TYPES, "TEMP"),
            f"{sensor}:{rtd}:RESistance[:REFerence]": Setting(
                "rtd_r0_ohm", Number(49, 2100), "TEMP"
            ),
            f"{sensor}:{rtd}:OCOMpensated": Setting("offset_compensated", _ON_OFF, "TEMP"),
        }
    for function, (header, _) in FUNCTIONS.items():
        if function in ("TEMP", "VOLT", "CURR", "RES", "FRES"):
            table[f"[SENSe:]{header}:NPLCycles"] = Setting("nplc", _NPLC, function)
        if function in ("RES", "FRES"):
            table[f"[SENSe:]{header}:OCOMpensated"] = Setting(
                "offset_compensated", _ON_OFF, function
            )
        if (ranges := _RANGES.get(function)) and function != "FREQ":
            table[f"[SENSe:]{header}:RANGe"] = Setting("range", ranges, function, "autorange")
            table[f"[SENSe:]{header}:RANGe:AUTO"] = Setting("autorange", _ON_OFF, function)
    return table


SETTINGS = _settings()


def _is_default(text: str) -> bool:
    return text.upper() in ("DEF", "DEFAULT")


def configured(function: str, parameters: Sequence[str]) -> Channel:
    """A channel as `CONFigure` leaves it: all settings reset, but for these parameters."""
    channel, ranges = Channel(function), _RANGES.get(function)
    if len(parameters) > (4 if ranges is None else 2):
        raise ScpiError(-108)
    first, second = [*parameters, "DEF", "DEF"][:2]
    if ranges is None:
        channel.transducer = "TC" if _is_default(first) else _TRANSDUCERS.parse(first)
        if channel.transducer == "TC" and not _is_default(second):
            channel.thermocouple = _TYPES.parse(second)
        elif channel.transducer.endswith("RTD") and not _is_default(second):
            channel.rtd_type = _RTD_TYPES.parse(second)
    elif not (_is_default(first) or first.upper() == "AUTO"):
        channel.range, channel.autorange = ranges.parse(first), False
    elif not second[:1].isalpha():
        raise ScpiError(-221)  # a numeric resolution needs a fixed range
    return channel

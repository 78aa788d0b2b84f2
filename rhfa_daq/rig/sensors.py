"""From the rig file's sensors to scanner channels, and from their readings to named values."""

from collections.abc import Mapping

from rhfa_analysis.properties import thermocouples
from rhfa_daq.settings.instruments import BaseRig
from rhfa_daq.settings.rig import FlowInput, Rig, Sensor, Thermocouple
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C
from rhfa_drivers.roles import Flag, Reading, ScanChannel

_FLOW_INPUT_RANGE_V = 10.0


def scan_channels(rig: BaseRig) -> dict[str, list[ScanChannel]]:
    """By each scanner's key in `rig.connections()`."""
    channels: dict[str, list[ScanChannel]] = {}
    for name, sensor in (rig.sensors.named() if isinstance(rig, Rig) else {}).items():
        channels.setdefault(f"scanners.{sensor.scanner}", []).append(_channel(name, sensor))
    return channels


def _channel(name: str, sensor: Sensor) -> ScanChannel:
    if name == "junction_k":
        return ScanChannel(sensor.channel, "pt100", nplc=sensor.nplc)
    if isinstance(sensor, Thermocouple) and sensor.junction == "internal":
        return ScanChannel(sensor.channel, "thermocouple", sensor.type, nplc=sensor.nplc)
    if isinstance(sensor, FlowInput):
        return ScanChannel(sensor.channel, "volts", range_v=_FLOW_INPUT_RANGE_V, nplc=sensor.nplc)
    return ScanChannel(sensor.channel, "volts", nplc=sensor.nplc)


class SensorMap:
    def __init__(self, rig: Rig) -> None:
        named = rig.sensors.named()
        self._places = [(name, f"scanners.{s.scanner}", s.channel) for name, s in named.items()]
        self._as_volts = [
            (name, sensor)
            for name, sensor in named.items()
            if isinstance(sensor, Thermocouple) and sensor.junction != "internal"
        ]
        self._scaled = [
            (name, sensor.l_h_per_v * M3_S_PER_L_H)
            for name, sensor in named.items()
            if isinstance(sensor, FlowInput)
        ]

    def convert(self, sweeps: Mapping[str, Mapping[int, Reading]]) -> dict[str, Reading]:
        """`sweeps` has every channel of each scanner, by the scanner's key."""
        readings = {name: sweeps[scanner][channel] for name, scanner, channel in self._places}
        for name, sensor in self._as_volts:
            junction = readings["junction_k"] if sensor.junction == "measured" else Reading(ZERO_C)
            readings[name] = _temperature(sensor, readings[name], junction)
        for name, m3_s_per_v in self._scaled:
            volts, flag = readings[name]
            readings[name] = Reading(volts * m3_s_per_v, flag)
        return readings


def _temperature(sensor: Thermocouple, emf: Reading, junction: Reading) -> Reading:
    if emf.flag or junction.flag:
        return Reading.gap(emf.flag or Flag.SENSOR_FAULT)
    try:
        return Reading(thermocouples.temperature_k(sensor.type, emf.value, junction.value))
    except ValueError:
        return Reading.gap(Flag.OVER_RANGE if emf.value > 0 else Flag.UNDER_RANGE)

"""Finds the simulator of a model, built in or added by another package."""

from importlib.metadata import entry_points
from pkgutil import resolve_name
from typing import Any, cast

from rhfa_analysis import InputError
from rhfa_simulators.front import Front

ENTRY_POINT_GROUP = "rhfa_daq.simulators"

_BUILT_IN = {
    "34970A": "fronts.scpi.keysight_scanner:Keysight34970A",
    "34972A": "fronts.scpi.keysight_scanner:Keysight34972A",
    "DAQ970A": "fronts.scpi.keysight_scanner:KeysightDAQ970A",
    "2700": "fronts.scpi.keithley:Keithley2700",
    "2701": "fronts.scpi.keithley:Keithley2701",
    "N6900": "fronts.scpi.n6900:N6900",
    "34465A": "flash.meter:Keysight34465A",
    "alicat": "fronts.alicat:Alicat",
    "TMCM-1240": "fronts.tmcl:TMCM1240",
    "TPG362": "fronts.tpg:TPG362",
    "modbus-flowmeter": "fronts.modbus.flowmeter:ModbusFlowmeter",
    "eurotherm-3200": "fronts.modbus.eurotherm:Eurotherm3200",
    "eurotherm-2400": "fronts.modbus.eurotherm:Eurotherm2400",
    "waveshare-relay": "fronts.modbus.relays:WaveshareRelay",
    "ADAM-4055": "fronts.modbus.relays:Adam4055",
}


def front_class(role: str, model: str) -> type[Front[Any, Any]]:
    if model in _BUILT_IN:
        found = resolve_name(f"rhfa_simulators.{_BUILT_IN[model]}")
    else:
        added = entry_points(group=ENTRY_POINT_GROUP)
        if model not in added.names:
            known = ", ".join([*_BUILT_IN, *sorted(added.names)])
            raise InputError(f"there is no simulator of the model {model!r}. Choose from {known}.")
        found = added[model].load()
    if found.role != role:
        raise InputError(f"the model {model!r} is a {found.role}. Name a {role} instead.")
    return cast("type[Front[Any, Any]]", found)

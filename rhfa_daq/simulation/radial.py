"""Builds the radial twin from the settings, and wires the instruments to it."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Protocol

from rhfa_analysis import InputError
from rhfa_daq.settings import Campaign, Rig
from rhfa_daq.settings import rig as settings
from rhfa_daq.settings.section import M3_S_PER_L_H, ZERO_C
from rhfa_daq.simulation.gas import gas_valves
from rhfa_daq.simulation.rig import SimulatedRig
from rhfa_simulators import wiring
from rhfa_simulators.faults import TWIN_FAULTS
from rhfa_simulators.timeline import Timeline
from rhfa_simulators.twin import MATERIALS, Twin, TwinSpec
from rhfa_simulators.wiring import Source

_TERMINALS_K = ZERO_C + 23.0
_JUNCTION_OVER_ROOM_K = 4.0


class Readings(Protocol):
    """Where the sensors' values come from: the twin, or a recorded run."""

    def sensor(self, name: str) -> Source: ...

    def recorded_power(self) -> Source | None: ...

    def begin_sweep(self, scanner: str) -> None: ...


class _TwinReadings:
    def __init__(self, twin: Twin, has_junction: bool) -> None:
        self._twin = twin
        self._has_junction = has_junction
        self._junction_k = _TERMINALS_K

    def sensor(self, name: str) -> Source:
        return (lambda: self._junction_k) if name == "junction_k" else self._twin.sensor(name)

    def recorded_power(self) -> None:
        return None

    def begin_sweep(self, scanner: str) -> None:
        if self._has_junction:  # one value a sweep, for the Pt100 and the thermocouples alike
            self._junction_k = self._twin.read("room_k") + _JUNCTION_OVER_ROOM_K


def simulate_radial(
    rig: Rig,
    campaign: Campaign | None,
    seed: int,
    faults: Sequence[tuple[str, float]],
    twin_overrides: dict[str, Any],
    recording: Callable[[Timeline], Readings] | None = None,
) -> SimulatedRig[Twin]:
    twin = Twin(_spec(rig, campaign, twin_overrides), seed)
    clock = Timeline(twin.advance)
    junction = rig.sensors.junction is not None
    readings = recording(clock) if recording else _TwinReadings(twin, junction)
    loom = _Loom(rig, twin, clock, readings)
    return SimulatedRig(rig, twin, clock, loom.connect, TWIN_FAULTS, faults)


def _spec(rig: Rig, campaign: Campaign | None, overrides: dict[str, Any]) -> TwinSpec:
    calibrations, count = rig.calibrations, len(rig.sensors.sample)
    values: dict[str, Any] = {
        "chamber_volume_m3": rig.gas_system.chamber_volume_l * 1e-3,
        "rod_resistance_ohm": rig.heater.resistance_ohm,
        "metering_length_m": calibrations.metering_length_mm.value * 1e-3,
        "room_w_k": calibrations.room_w_k.value,
        "guard_w_k": calibrations.guard_w_k.value,
        "gauge_volume_m3": calibrations.gauge_volume_ml.value * 1e-6,
        "thermopile_v_k": calibrations.thermopile_uv_k.value * 1e-6,
        "thermopile_offset_v": calibrations.thermopile_offset_uv.value * 1e-6,
        "imbalance_v_k": calibrations.imbalance_uv_k.value * 1e-6,
        "flow_factor": calibrations.flow_factor.value,
    }
    if campaign:
        sample = campaign.sample
        values["material"] = sample.material or "b1"
        values["bore_radius_m"] = sample.bore_radius_mm / 1000
        values["outer_radius_m"] = sample.outer_radius_mm / 1000
        values["radii_m"] = tuple(radius / 1000 for radius in sample.radii_mm)
    elif count != len(TwinSpec.radii_m):
        values["radii_m"] = tuple(sorted((0.010, 0.024, 0.017)[i % 3] for i in range(count)))
    values |= overrides
    if isinstance(material := values.get("material"), str) and material not in MATERIALS:
        raise InputError(
            f"sample.material in the campaign file: the twin has no {material!r}. "
            f"To simulate, write one of {', '.join(MATERIALS)}."
        )
    if len(values.get("radii_m", TwinSpec.radii_m)) != count:
        raise InputError(
            f"sample.radii_mm in the campaign file: give {count} radii, one for each "
            "thermocouple in the rig's sensors.sample."
        )
    try:
        return TwinSpec(**values)
    except ValueError as error:
        raise InputError(f"[sample] in the campaign file cannot be simulated: {error}.") from None


class _Loom:
    """The wiring of each role."""

    def __init__(self, rig: Rig, twin: Twin, clock: Timeline, readings: Readings) -> None:
        self._rig, self._twin, self._clock, self._readings = rig, twin, clock, readings

    def connect(self, key: str, role: str) -> object:
        name, twin, synced = key.partition(".")[2], self._twin, self._clock.synced
        if role == "scanner":
            return self._scanner(name)
        if role == "flowmeter":
            return wiring.FlowmeterWiring(
                self._sensor(f"{name}_flow_m3_s"), self._sensor("inlet_k")
            )
        if role == "throttle":
            set_opening = synced(partial(twin.set_throttle, name))
            return wiring.ThrottleWiring(set_opening, twin.openings[name])
        if role == "heater":
            return wiring.HeaterWiring(
                synced(twin.set_power),
                lambda: twin.rod_resistance_ohm,
                self._rig.heater.max_power_w,
                self._sensor("controller_k"),
                recorded_power_w=self._readings.recorded_power(),
            )
        if role == "gauge":
            channel = self._rig.gas_system.pressure_channel
            return wiring.GaugeWiring(
                self._sensor("pressure_pa"), self._sensor("pirani_pa"), channel
            )
        return self._relays()

    def _sensor(self, name: str) -> Source:
        return self._clock.synced(self._readings.sensor(name))

    def _scanner(self, scanner: str) -> wiring.ScannerWiring:
        signals = {
            sensor.channel: self._signal(name, sensor)
            for name, sensor in self._rig.sensors.named().items()
            if sensor.scanner == scanner
        }
        begin_sweep = self._clock.synced(partial(self._readings.begin_sweep, scanner))
        return wiring.ScannerWiring(signals, lambda: _TERMINALS_K, begin_sweep)

    def _signal(self, name: str, sensor: settings.Sensor) -> wiring.Signal:
        source = self._readings.sensor(name)
        if name == "junction_k":
            return wiring.Pt100(source)
        if isinstance(sensor, settings.FlowInput):
            m3_s_per_v = sensor.l_h_per_v * M3_S_PER_L_H
            return wiring.Voltage(lambda: source() / m3_s_per_v)
        if not isinstance(sensor, settings.Thermocouple):
            return wiring.Voltage(source)
        if sensor.junction == "measured":
            return wiring.Thermocouple(sensor.type, source, self._readings.sensor("junction_k"))
        in_ice = sensor.junction == "ice"
        return wiring.Thermocouple(sensor.type, source, (lambda: ZERO_C) if in_ice else None)

    def _relays(self) -> wiring.RelayWiring:
        twin, vessel, synced = self._twin, self._rig.volume_gauge, self._clock.synced
        switch_gas = gas_valves(self._rig.gas_system, twin.chamber)
        if vessel is None:
            return wiring.RelayWiring(synced(switch_gas))
        levels = {vessel.low_input: 0, vessel.high_input: 1}

        def switch(output: int, closed: bool) -> None:
            if output == vessel.drain_output:
                twin.set_drain(closed)
            else:
                switch_gas(output, closed)

        def level(index: int) -> bool:
            return index in levels and twin.level_switches()[levels[index]]

        return wiring.RelayWiring(synced(switch), synced(level))

"""Identifies and reads each instrument, and says what is wrong. It changes no output."""

import math
from collections.abc import Callable
from typing import Any

from rhfa_daq.hosting.clocks import RigClock, Wall
from rhfa_daq.record.locks import hold_rig
from rhfa_daq.rig.assembly import assemble, real_ports
from rhfa_daq.rig.findings import Finding, Observation, explain
from rhfa_daq.rig.sensors import SensorMap, scan_channels
from rhfa_daq.settings.instruments import BaseRig, Connection
from rhfa_daq.settings.rig import Rig
from rhfa_daq.settings.section import M3_S_PER_L_H, PA_PER_MBAR, ZERO_C
from rhfa_drivers import roles
from rhfa_drivers.clock import Clock
from rhfa_drivers.errors import InstrumentError, NoReply
from rhfa_drivers.links import Port
from rhfa_drivers.roles import Flag, Reading

_FURNACE_C = (-10.0, 2000.0)
_WATER_OR_ROOM_C = (-1.0, 100.0)
_FLOW_L_H = (-0.5, 200.0)
_THERMOPILE_MV = (-50.0, 50.0)
_PRESSURE_MBAR = (-5.0, 2000.0)
_STILL_L_H = 0.2
_HEATING_W = 1.0

_GAPS = {
    Flag.OVERLOAD: "is open or overloaded",
    Flag.UNDER_RANGE: "is below its range",
    Flag.OVER_RANGE: "is above its range",
}


def diagnose(rig: BaseRig) -> list[Finding]:
    """On the real instruments. Raises `InputError` while another program of ours has the rig."""
    # Besides crossing an engine's traffic, ours would feed the heater's watchdog.
    with hold_rig(connection.address for _, _, connection in rig.connections()):
        return examine(rig, real_ports(rig), RigClock(Wall(), 0.0, rig.speed))


def examine(rig: BaseRig, open_port: Callable[[Connection], Port], clock: Clock) -> list[Finding]:
    instruments = assemble(rig, open_port, clock, scan_channels(rig))
    checks = _Checks(rig, clock)
    findings, errors = {}, []
    try:
        for key, role, connection in rig.connections():
            findings[key] = finding = Finding(key, role, connection.model, connection.address)
            try:
                instruments[key].connect()
                checks.read(instruments[key], finding)
            except InstrumentError as error:
                errors.append((finding, connection, error))
            finding.identity = instruments[key].identity
    finally:
        for instrument in instruments.values():
            instrument.close()
    answering = {finding.address for finding in findings.values() if finding.identity}
    for finding, connection, failure in errors:
        bus_answers = not finding.identity and finding.address in answering
        finding.problems.append(explain(failure, connection, bus_answers))
    if isinstance(rig, Rig):
        _judge_sensors(rig, checks.sweeps, findings)
    return list(findings.values())


class _Checks:
    """One method for each role."""

    def __init__(self, rig: BaseRig, clock: Clock) -> None:
        self.sweeps: dict[str, dict[int, Reading]] = {}
        self._rig, self._clock = rig, clock

    def read(self, instrument: Any, finding: Finding) -> None:
        getattr(self, f"_{finding.role}")(instrument, finding)

    def _scanner(self, scanner: roles.Scanner, finding: Finding) -> None:
        expected_s = scanner.start()
        self._clock.sleep(expected_s)
        for _ in range(math.ceil(10 * (expected_s + 2))):
            if scanner.ready():
                self.sweeps[finding.key] = scanner.fetch()
                return
            self._clock.sleep(0.1)
        raise NoReply("its sweep does not end")

    def _flowmeter(self, meter: roles.Flowmeter, finding: Finding) -> None:
        _judge_flow(finding, "flow", meter.read())

    def _throttle(self, throttle: roles.Throttle, finding: Finding) -> None:
        # Only homing, which moves it, would make this an opening.
        finding.observe("position", throttle.position(), "microsteps", (-math.inf, math.inf))

    def _heater(self, heater: roles.Heater, finding: Finding) -> None:
        state = heater.read()
        if not finding.observe("power", state.power.value, "W", (-_HEATING_W, math.inf)):
            finding.problems.append("It measures no power: check the sense leads.")
        if state.power.value > _HEATING_W:
            finding.notes.append("The heater is on, and no run controls it.")
        if isinstance(heater, roles.SetpointHeater):
            _judge_temperature(finding, "temperature", state.temperature, _FURNACE_C)
        if state.rearm:
            finding.notes.append(f"It reports that {state.fault}. A run clears that.")
        elif state.fault:
            finding.problems.append(f"It reports that {state.fault}.")
        if not (heater.has_watchdog or self._rig.hardware_covers.heater_cutout):
            finding.problems.append(
                "It would heat on if the computer died. Fit a cut-out, then set "
                "hardware_covers.heater_cutout."
            )

    def _valves(self, valves: roles.Valves, finding: Finding) -> None:
        closed = [str(output) for output, on in enumerate(valves.outputs()) if on]
        finding.observe("switched on", len(closed), "relays", (0, math.inf))
        if closed:
            finding.notes.append(f"Relays are on, and no run controls them: {', '.join(closed)}.")
        if not (valves.dead_man or self._rig.hardware_covers.valve_failsafe):
            finding.problems.append(
                "Its fail-safe is off, so a valve would stay open if the computer died. Enable "
                "it, or fit one and set hardware_covers.valve_failsafe."
            )
        if isinstance(self._rig, Rig) and (vessel := self._rig.volume_gauge):
            inputs = valves.inputs()
            wet = inputs[vessel.low_input] + inputs[vessel.high_input]
            if not finding.observe("wet", wet, "level switches", (0, 0)):
                finding.problems.append("The gauge is not empty: check its drain and switches.")

    def _gauge(self, gauge: roles.Gauge, finding: Finding) -> None:
        gas, readings = self._rig.gas_system, gauge.read()
        for channel in sorted({gas.pressure_channel, gas.vacuum_channel}):
            name, (pascal, flag) = f"channel {channel}", readings[channel]
            # A vacuum sensor is out of range in a filled chamber, and any sensor in an empty one.
            beyond = flag == Flag.OVER_RANGE and channel != gas.pressure_channel
            if beyond or flag == Flag.UNDER_RANGE:
                finding.readings.append(Observation(f"{name} {_GAPS[flag]}", math.nan, "mbar"))
            elif not finding.observe(name, pascal / PA_PER_MBAR, "mbar", _PRESSURE_MBAR):
                finding.problems.append(_complaint(name, flag, "check its sensor and cable"))
        if not gauge.gas_independent(gas.pressure_channel):
            finding.problems.append(
                f"What channel {gas.pressure_channel} shows depends on the gas. Set "
                "gas_system.pressure_channel to a capacitance or piezo sensor."
            )

    def _digitiser(self, digitiser: roles.Digitiser, finding: Finding) -> None:
        volts, flag = digitiser.read()
        most_v = digitiser.ranges_v[-1]
        if not finding.observe("detector", volts, "V", (-most_v, most_v)):
            finding.problems.append(_complaint("detector", flag, "check its offset and cable"))


def _judge_sensors(
    rig: Rig, sweeps: dict[str, dict[int, Reading]], findings: dict[str, Finding]
) -> None:
    silent = {
        key: {channel.number: Reading.gap(Flag.NO_REPLY) for channel in channels}
        for key, channels in scan_channels(rig).items()
    }
    readings = SensorMap(rig).convert(silent | sweeps)
    for name, sensor in rig.sensors.named().items():
        if (key := f"scanners.{sensor.scanner}") not in sweeps:
            continue
        finding, reading = findings[key], readings[name]
        label = name.removesuffix("_m3_s").removesuffix("_k").removesuffix("_v")
        label += f" ({sensor.channel})"
        if name.endswith("_k"):
            span = _FURNACE_C if name.startswith("sample") else _WATER_OR_ROOM_C
            _judge_temperature(finding, label, reading, span)
        elif name.endswith("_m3_s"):
            _judge_flow(finding, label, reading)
        elif not finding.observe(label, reading.value * 1e3, "mV", _THERMOPILE_MV):
            finding.problems.append(_complaint(label, reading.flag, "check its leads"))


def _judge_temperature(
    finding: Finding, name: str, reading: Reading, span_c: tuple[float, float]
) -> None:
    if not finding.observe(name, reading.value - ZERO_C, "°C", span_c):
        cure = "check its leads, their polarity, its type and its junction"
        finding.problems.append(_complaint(name, reading.flag, cure))


def _judge_flow(finding: Finding, name: str, reading: Reading) -> None:
    flow_l_h = reading.value / M3_S_PER_L_H
    if not finding.observe(name, flow_l_h, "l/h", _FLOW_L_H):
        cure = "check the meter's direction, and its unit in the rig file"
        finding.problems.append(_complaint(name, reading.flag, cure))
    elif flow_l_h < _STILL_L_H:
        finding.notes.append(f"No water shows on {name}: turn it on before a run.")


def _complaint(name: str, flag: Flag, cure: str) -> str:
    what = _GAPS.get(flag, "is faulty or missing") if flag else "is not plausible"
    return f"The reading of {name} {what}: {cure}."

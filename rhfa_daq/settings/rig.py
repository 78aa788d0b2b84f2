"""`rig.toml` of the radial heat flow apparatus."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field, model_validator

from rhfa_daq.settings.calibrations import Calibrations
from rhfa_daq.settings.instruments import BaseRig, Connection, HeaterConnection, Limits
from rhfa_daq.settings.section import Conflict, Section

CALORIMETERS = ("lower", "metering", "upper")


class Sensor(Section):
    """A scanner channel. A bare number stands for `{ channel = number }`."""

    channel: int = Field(ge=101, le=399, description="Slot and channel, such as 101")
    scanner: str = Field("main", description="Name of its scanner")
    nplc: float = Field(1.0, gt=0, le=200, description="Integration time in mains cycles")

    @model_validator(mode="before")
    @classmethod
    def _bare_number(cls, given: object) -> object:
        return {"channel": given} if isinstance(given, int) else given


class Thermocouple(Sensor):
    type: Literal["B", "E", "J", "K", "N", "R", "S", "T"] = Field("K", description="Its type")
    junction: Literal["internal", "ice", "measured"] = Field(
        "internal", description="The scanner's own junction, or volts against ice or a Pt100"
    )


class FlowInput(Sensor):
    l_h_per_v: float = Field(2.0, gt=0, description="Flow for each volt")


class Sensors(Section):
    sample: list[Thermocouple] = Field(
        [Thermocouple(channel=number) for number in range(101, 108)],
        min_length=2,
        description="The sample's thermocouples, in the order of the campaign's radii",
    )
    inlet: Thermocouple = Field(Thermocouple(channel=108), description="Water inlet")
    lower_outlet: Thermocouple = Field(Thermocouple(channel=109), description="Lower guard outlet")
    metering_outlet: Thermocouple = Field(Thermocouple(channel=110), description="Metering outlet")
    upper_outlet: Thermocouple = Field(Thermocouple(channel=111), description="Upper guard outlet")
    room: Thermocouple = Field(Thermocouple(channel=112), description="Room air")
    thermopile: Sensor = Field(
        Sensor(channel=113, nplc=10.0), description="Metering outlet less inlet"
    )
    lower_imbalance: Sensor = Field(
        Sensor(channel=114), description="Lower guard less metering section"
    )
    upper_imbalance: Sensor = Field(
        Sensor(channel=115), description="Upper guard less metering section"
    )
    top_cooler: FlowInput = Field(FlowInput(channel=116), description="Top electrode's water")
    bottom_cooler: FlowInput = Field(FlowInput(channel=117), description="Bottom electrode's water")
    junction: Sensor | None = Field(None, description="Four-wire Pt100 on a measured junction")

    def named(self) -> dict[str, Sensor]:
        """Each sensor under the name of its channel in a run."""
        sensors: dict[str, Sensor] = {
            f"sample_{number}_k": sensor for number, sensor in enumerate(self.sample, 1)
        }
        for name, sensor in self:
            if isinstance(sensor, Thermocouple) or (name == "junction" and sensor):
                sensors[f"{name}_k"] = sensor
            elif isinstance(sensor, FlowInput):
                sensors[f"{name}_m3_s"] = sensor
            elif isinstance(sensor, Sensor):
                sensors[f"{name}_v"] = sensor
        return sensors

    @model_validator(mode="after")
    def _wired_once(self) -> "Sensors":
        taken = set()
        for sensor in self.named().values():
            if (sensor.scanner, sensor.channel) in taken:
                raise Conflict("", f"channel {sensor.channel} is used twice; give each sensor one")
            taken.add((sensor.scanner, sensor.channel))
            measured = isinstance(sensor, Thermocouple) and sensor.junction == "measured"
            if measured and self.junction is None:
                raise Conflict("junction", "name the Pt100 channel of the measured junction")
        return self


class Circuits(Section):
    lower: Connection
    metering: Connection
    upper: Connection


class VolumeGauge(Section):
    """The vessel whose filling is timed, wired to the relay module."""

    low_input: int = Field(0, ge=0, le=7, description="Input of the lower level switch")
    high_input: int = Field(1, ge=0, le=7, description="Input of the upper level switch")
    drain_output: int = Field(7, ge=0, le=7, description="Relay that shuts the drain while closed")


class RadialLimits(Limits):
    min_calorimeter_flow_l_h: float = Field(1.5, gt=0, description="Least water in a calorimeter")
    min_cooler_flow_l_h: float = Field(0.8, gt=0, description="Least water in an electrode cooler")
    max_outlet_c: float = Field(50.0, gt=0, le=95, description="Hottest water outlet")
    min_opening: float = Field(0.05, gt=0, lt=1, description="Least opening of a throttle")
    max_air_mbar: float = Field(10.0, gt=0, description="Most air in a hot chamber")
    air_bore_c: float = Field(250.0, gt=0, description="Bore temperature that counts as hot")
    unanswered_heat_kj: float = Field(
        15.0, gt=0, description="Extra heat after which the temperatures must have risen"
    )


class Rig(BaseRig):
    kind: Literal["radial"] = "radial"
    scanners: dict[str, Connection] = Field(min_length=1)
    flowmeters: Circuits
    throttles: Circuits
    heater: HeaterConnection
    sensors: Sensors = Sensors()
    volume_gauge: VolumeGauge | None = None
    limits: RadialLimits = RadialLimits()
    calibrations: Calibrations = Calibrations()

    def connections(self) -> Iterator[tuple[str, str, Connection]]:
        yield "heater", "heater", self.heater
        yield from super().connections()
        for name, scanner in self.scanners.items():
            yield f"scanners.{name}", "scanner", scanner
        for name, flowmeter in self.flowmeters:
            yield f"flowmeters.{name}", "flowmeter", flowmeter
        for name, throttle in self.throttles:
            yield f"throttles.{name}", "throttle", throttle

    @model_validator(mode="after")
    def _parts_fit(self) -> "Rig":
        used = {sensor.scanner for sensor in self.sensors.named().values()}
        if unknown := sorted(used - set(self.scanners)):
            raise Conflict("sensors", f"add [scanners.{unknown[0]}], or name another scanner")
        if idle := sorted(set(self.scanners) - used):
            raise Conflict(f"scanners.{idle[0]}", "no sensor is on it; give it one, or remove it")
        gas = self.gas_system
        valves = {gas.pump_output, *gas.supply_outputs.values()}
        if self.volume_gauge and self.volume_gauge.drain_output in valves:
            raise Conflict("volume_gauge.drain_output", "choose a relay that no gas valve uses")
        if self.heater.watchdog_s < 3 * self.scan_interval_s:
            raise Conflict("heater.watchdog_s", "make it at least three scan intervals")
        return self

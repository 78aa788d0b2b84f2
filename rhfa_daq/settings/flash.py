"""`rig.toml` and `campaign.toml` of a laser flash rig."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field, model_validator

from rhfa_daq.settings.campaign import Cooling, GasChange, Positive, Step
from rhfa_daq.settings.instruments import BaseRig, Connection, HeaterConnection
from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C, Conflict, Gas, Section

Size = Annotated[float, Field(ge=0.001, le=1000)]


class Laser(Section):
    """The laser keeps its own controller and safety. Its sync output triggers the digitiser."""

    trigger: Literal["relay", "external"] = Field(
        "relay", description="relay: the engine fires; external: someone or something else does"
    )
    fire_output: int = Field(7, ge=0, le=7, description="Relay on the controller's fire input")
    interlock_input: int = Field(
        0, ge=0, le=7, description="Input that is closed while the laser may fire"
    )
    recharge_s: float = Field(30.0, ge=0, description="Least time between shots")
    pulse_ms: float = Field(0.8, ge=0, le=1e4, description="Width of the pulse")
    delay_ms: float = Field(0.0, ge=-1e3, le=1e3, description="From the trigger to the light")
    u_delay_ms: float = Field(0.05, ge=0, description="Standard uncertainty of that")
    spot_mm: Size | None = Field(None, description="Diameter of the beam, if it is known")


class Detector(Section):
    view_mm: Size | None = Field(None, description="Diameter of what it sees; fitted if left out")
    typical_rise_v: float = Field(
        0.5, gt=0, description="Judges the baseline until a shot has shown the true rise"
    )


class FlashRig(BaseRig):
    kind: Literal["flash"] = "flash"
    scan_interval_s: float = Field(4.0, ge=1, le=30, description="Time between scans")
    digitiser: Connection
    heater: HeaterConnection | None = Field(
        None, description="The furnace's controller. Without it, the operator sets each level"
    )
    air_limit_c: float = Field(400.0, gt=0, description="Hottest that the furnace may be in air")
    laser: Laser = Laser()
    detector: Detector = Detector()

    def connections(self) -> Iterator[tuple[str, str, Connection]]:
        yield "digitiser", "digitiser", self.digitiser
        if self.heater:
            yield "heater", "heater", self.heater
        yield from super().connections()

    @model_validator(mode="after")
    def _can_be_wired(self) -> "FlashRig":
        if self.heater and self.heater.model == "N6900":
            raise Conflict("heater.model", "choose a controller: a supply knows no temperature")
        taken = (self.gas_system.pump_output, *self.gas_system.supply_outputs.values())
        if self.laser.trigger == "relay" and self.laser.fire_output in taken:
            raise Conflict("laser.fire_output", "give the laser a relay that no gas valve has")
        return self


class FlashSample(Section):
    name: str = Field("sample", description="What the report calls the sample")
    material: str = Field("", description="A built-in material, such as b1, or your own word")
    notes: str = Field("", description="Anything that the report should repeat")
    limit_c: float = Field(gt=0, le=2800, description="The material's limit")
    thickness_mm: Size = Field(description="Thickness of the disc")
    u_thickness_mm: float = Field(0.005, ge=0, le=100, description="Its standard uncertainty")
    diameter_mm: Size = Field(description="Diameter of the disc")
    model: str = Field("auto", description="The model, as for `rhfa flash --model`")
    density_kg_m3: Positive | None = Field(None, description="With the heat capacity, gives λ")
    u_density_percent: float = Field(2.0, ge=0, le=100, description="Its standard uncertainty")
    heat_capacity_j_kgk: list[Positive] = Field([], description="One value, or a table")
    heat_capacity_at_c: list[float] = Field([], description="The table's temperatures, rising")
    u_heat_capacity_percent: float = Field(
        5.0, ge=0, le=100, description="Standard uncertainty of the heat capacity"
    )
    radial_run: str = Field(
        "", description="A radial run of this material to draw beside, from this run's folder"
    )

    @model_validator(mode="after")
    def _complete(self) -> "FlashSample":
        values, table = self.heat_capacity_j_kgk, self.heat_capacity_at_c
        if bool(values) != bool(self.density_kg_m3):
            lacking = "density_kg_m3" if values else "heat_capacity_j_kgk"
            raise Conflict(lacking, "give both density and heat capacity, or neither")
        if len(table) != len(values) and (table or len(values) > 1):
            raise Conflict("heat_capacity_at_c", "give one temperature for each heat capacity")
        if table != sorted(set(table)):
            raise Conflict("heat_capacity_at_c", "put the temperatures in rising order")
        if self.model != "auto":
            from rhfa_analysis.flash import MODEL_NAMES

            if self.model not in MODEL_NAMES:
                raise Conflict("model", f"choose from {', '.join(MODEL_NAMES)}")
        return self


class FlashSequence(Section):
    gases: list[Gas] = Field(min_length=1, description="The gases, in order")
    pressures_mbar: list[Annotated[float, Field(ge=5)]] = Field(
        [1000.0], min_length=1, description="The pressures in each gas, in order"
    )
    levels_c: list[Annotated[float, Field(gt=-200)]] = Field(
        min_length=1, description="The sample's temperatures, in order"
    )
    shots: int = Field(6, ge=1, le=100, description="Good shots at each level")
    spare_shots: int = Field(4, ge=0, le=100, description="Bad shots after which a level is left")
    max_rate_k_min: float = Field(20.0, gt=0, description="Fastest rise of the furnace")


class Record(Section):
    first_s: float = Field(
        60.0, ge=0.05, le=3600, description="Length of the first record, which sizes the others"
    )
    half_times: float = Field(14.0, ge=6, le=100, description="Their length after the pulse")
    samples: int = Field(4000, ge=500, le=50_000, description="Samples in each")


class FlashSteady(Section):
    window_s: float = Field(300.0, ge=30, description="Span that is judged")
    temperature_k: float = Field(0.5, gt=0, description="Tolerance of the temperature")
    baseline_percent: float = Field(
        0.5, gt=0, description="Largest drift of the detector in one record, as a share of the rise"
    )
    deadline_h: float = Field(4.0, gt=0, description="Wait after which shots are taken, flagged")


class FlashCampaign(Section):
    kind: Literal["flash"] = "flash"
    sample: FlashSample
    sequence: FlashSequence
    record: Record = Record()
    cooling: Cooling = Cooling()
    gas_change: GasChange = GasChange()
    steady: FlashSteady = FlashSteady()

    def steps(self) -> list[Step]:
        return [
            Step(gas, mbar * PA_PER_MBAR, level_c + ZERO_C)
            for gas in self.sequence.gases
            for mbar in self.sequence.pressures_mbar
            for level_c in self.sequence.levels_c
        ]

    def points(self) -> int:
        return len(self.steps()) * self.sequence.shots

    def atmosphere(self, step: Step) -> str:
        several = len(set(self.sequence.pressures_mbar)) > 1
        return f"{step.gas}, {step.pressure_pa / PA_PER_MBAR:g} mbar" if several else step.gas

    def label(self, step: Step) -> str:
        return f"{self.atmosphere(step)}, {step.level_k - ZERO_C:g} °C"

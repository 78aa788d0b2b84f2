"""`campaign.toml`: the sample, and what to measure on it."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field, model_validator

from rhfa_daq.settings.section import PA_PER_MBAR, ZERO_C, Conflict, Gas, Section

Positive = Annotated[float, Field(gt=0)]

# Thermocouples whose radii differ by less than this stand on one radius.
_SAME_RADIUS_MM = 2.0


class Sample(Section):
    name: str = Field("sample", description="What the report calls the sample")
    material: str = Field("", description="A built-in material, such as b1, or your own word")
    notes: str = Field("", description="Anything that the report should repeat")
    limit_c: float = Field(gt=0, le=2000, description="The material's limit, held at the bore")
    bore_radius_mm: float = Field(6.0, gt=0, description="Radius of the bore")
    outer_radius_mm: float = Field(30.0, gt=0, description="Outer radius")
    length_mm: float = Field(180.0, gt=0, description="Length")
    radii_mm: list[Positive] = Field(
        [10.0, 10.0, 10.0, 17.0, 17.0, 24.0, 24.0],
        description="Radius of each thermocouple, in the order of the rig's channels",
    )
    u_radius_mm: float = Field(0.1, ge=0, description="Standard uncertainty of each radius")

    def rings(self) -> list[list[int]]:
        """The thermocouples' indices on each radius, from the inside out."""
        rings: list[list[int]] = []
        for index in sorted(range(len(self.radii_mm)), key=self.radii_mm.__getitem__):
            if rings and self.radii_mm[index] - self.radii_mm[rings[-1][0]] < _SAME_RADIUS_MM:
                rings[-1].append(index)
            else:
                rings.append([index])
        return [sorted(ring) for ring in rings]

    @model_validator(mode="after")
    def _thermocouples_inside(self) -> "Sample":
        if not all(self.bore_radius_mm < r < self.outer_radius_mm for r in self.radii_mm):
            raise Conflict("radii_mm", "put every radius between the bore and the outer radius")
        if len(self.rings()) != 3:
            raise Conflict("radii_mm", "put the thermocouples on three radii, 2 mm or more apart")
        return self


class Tempering(Section):
    level_c: float = Field(gt=30, le=2000, description="Temperature on the innermost radius")
    hold_h: float = Field(gt=0, description="How long it is held")


class Sequence(Section):
    gases: list[Gas] = Field(min_length=1, description="The gases, in order")
    pressures_mbar: list[Annotated[float, Field(ge=5)]] = Field(
        [1000.0], min_length=1, description="The pressures in each gas, in order"
    )
    levels_c: list[Annotated[float, Field(gt=30, le=2000)]] = Field(
        min_length=1, description="Temperatures on the innermost radius, in order"
    )
    flows_l_h: list[Positive] = Field(
        [6.0, 5.4, 5.1], min_length=1, description="Metering flows at each level"
    )
    repeats: int = Field(3, ge=1, le=100, description="Points at each flow")
    point_s: float = Field(120.0, ge=30, description="Time over which one point is averaged")
    alternate: bool = Field(
        False, description="Run every second pass through the levels backwards, to keep the heat"
    )


class Heating(Section):
    max_bore_c: float = Field(950.0, gt=0, description="Hottest bore that the controller may use")
    max_rate_k_min: float = Field(5.0, gt=0, description="Fastest rise on the innermost radius")
    overdrive: bool = Field(True, description="Pass a level for a while, to charge the powder")


class Cooling(Section):
    cool_c: float = Field(100.0, gt=0, description="Temperature at which the engine may leave")
    deadline_h: float = Field(12.0, ge=0, description="Longest wait for that")


class GasChange(Section):
    cycles: int = Field(3, ge=1, le=50, description="Evacuations and fillings")
    residue_ppm: float = Field(
        0.0, ge=0, description="End the cycles early below this much foreign gas; 0 never does"
    )
    evacuate_to_mbar: float = Field(0.5, gt=0, description="Pressure that ends an evacuation")
    evacuate_deadline_min: float = Field(30.0, gt=0, description="Longest evacuation")
    leak_test_s: float = Field(120.0, ge=30, description="Length of the pressure-rise test")
    max_leak_mbar_h: float = Field(2.0, gt=0, description="Fastest rise that passes the test")
    fill_deadline_min: float = Field(15.0, gt=0, description="Longest filling")
    pressure_band_percent: float = Field(
        1.0, gt=0, le=20, description="How closely the pressure is held"
    )
    keep_hot: bool = Field(True, description="Go on heating while one inert gas replaces another")


class Steady(Section):
    rule: Literal["bound", "blocks"] = Field(
        "bound", description="A bound on the remaining drift, or the classic block means"
    )
    window_s: float = Field(1200.0, ge=120, description="Span that is judged, or one block")
    temperature_k: float = Field(0.3, gt=0, description="Tolerance of the sample's temperatures")
    heat_flow_percent: float = Field(0.3, gt=0, description="Tolerance of the heat flow")
    imbalance_percent: float = Field(
        0.3, gt=0, description="Largest axial leak to a guard, as a share of the heat flow"
    )
    flow_percent: float = Field(1.0, gt=0, description="Tolerance of the metering flow")
    flow_settle_s: float = Field(240.0, ge=30, description="Least wait after a change of flow")
    deadline_h: float = Field(16.0, gt=0, description="Wait after which points are taken, flagged")


@dataclass(frozen=True)
class Step:
    """One level in one gas at one pressure. A tempering step has `hold_s` and gives no points."""

    gas: Gas
    pressure_pa: float
    level_k: float
    hold_s: float = 0.0


class Campaign(Section):
    kind: Literal["radial"] = "radial"
    sample: Sample
    sequence: Sequence
    tempering: Tempering | None = None
    heating: Heating = Heating()
    cooling: Cooling = Cooling()
    gas_change: GasChange = GasChange()
    steady: Steady = Steady()

    def points(self) -> int:
        levels = sum(not step.hold_s for step in self.steps())
        return levels * len(self.sequence.flows_l_h) * self.sequence.repeats

    def steps(self) -> list[Step]:
        sequence = self.sequence
        levels = [level + ZERO_C for level in sequence.levels_c]
        steps = []
        for gas in sequence.gases:
            for pressure in sequence.pressures_mbar:
                steps += [Step(gas, pressure * PA_PER_MBAR, level) for level in levels]
                if sequence.alternate:
                    levels.reverse()
        if self.tempering:
            level, hold = self.tempering.level_c + ZERO_C, self.tempering.hold_h * 3600
            steps.insert(0, Step(steps[0].gas, steps[0].pressure_pa, level, hold))
        return steps

"""What is true of one simulated rig, whatever its settings files claim."""

from dataclasses import dataclass, field

from rhfa_simulators.twin.materials import CORUNDUM_POWDER, MATERIALS, Material

L_H = 1e-3 / 3600


@dataclass(frozen=True)
class TwinSpec:
    """SI units and kelvin. The defaults match those of the settings files."""

    material: str | Material = "b1"
    bore_radius_m: float = 0.006
    outer_radius_m: float = 0.030
    radii_m: tuple[float, ...] = (0.010, 0.010, 0.010, 0.017, 0.017, 0.024, 0.024)
    chamber_radius_m: float = 0.075
    chamber_volume_m3: float = 0.005
    powder: Material = field(default=CORUNDUM_POWDER, repr=False)
    powder_heat_capacity_factor: float = 1.0
    rod_resistance_ohm: float = 2.0

    metering_length_m: float = 0.060
    room_w_k: float = 0.06  # from the room to the mean of the metering inlet and outlet
    guard_w_k: float = 2.0
    gauge_volume_m3: float = 200e-6
    inlet_k: float = 279.65
    room_k: float = 294.15
    room_swing_k: float = 0.5  # amplitude over a day
    cooler_flow_m3_s: float = 2.0 * L_H

    thermopile_v_k: float = 396e-6
    thermopile_offset_v: float = 0.0
    imbalance_v_k: float = 396e-6
    flow_factor: float = 1.0  # true over shown metering flow
    thermocouple_offsets_k: tuple[float, ...] = ()  # shown less true, in the order of the radii
    noise: float = 1.0  # scales every sensor's noise

    gas: str = "air"  # in the chamber at the start
    pressure_pa: float = 101_325.0

    def __post_init__(self) -> None:
        if isinstance(self.material, str) and self.material not in MATERIALS:
            raise ValueError(f"the twin has no {self.material!r}; it has {', '.join(MATERIALS)}")
        if not 0 < self.bore_radius_m < self.outer_radius_m < self.chamber_radius_m:
            raise ValueError("the sample must lie between its bore and the chamber's wall")
        if not all(self.bore_radius_m < r < self.outer_radius_m for r in self.radii_m):
            raise ValueError("every thermocouple must lie inside the sample")
        if len(self.thermocouple_offsets_k) not in (0, len(self.radii_m)):
            raise ValueError("give one offset for each thermocouple, or none")

    @property
    def sample(self) -> Material:
        return MATERIALS[self.material] if isinstance(self.material, str) else self.material

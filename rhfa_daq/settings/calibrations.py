"""The rig's constants, each with its standard uncertainty. The defaults are assumed."""

from datetime import date

from pydantic import Field

from rhfa_daq.settings.section import Section


class Calibration(Section):
    value: float = Field(description="The value, in the unit that the table's name gives")
    u: float = Field(0.0, ge=0, description="Its standard uncertainty, in the same unit")
    due: date | None = Field(None, description="When it must be calibrated again")


class PositiveCalibration(Calibration):
    value: float = Field(gt=0, description="The value, in the unit that the table's name gives")


class Calibrations(Section):
    metering_length_mm: PositiveCalibration = Field(
        PositiveCalibration(value=60.0, u=0.3), description="Height of the metering calorimeter"
    )
    thermopile_uv_k: PositiveCalibration = Field(
        PositiveCalibration(value=396.0, u=2.0), description="Sensitivity of the thermopile"
    )
    thermopile_offset_uv: Calibration = Field(
        Calibration(value=0.0, u=1.0), description="Its reading with no temperature difference"
    )
    imbalance_uv_k: PositiveCalibration = Field(
        PositiveCalibration(value=396.0, u=4.0), description="Sensitivity of the imbalance sensors"
    )
    flow_factor: PositiveCalibration = Field(
        PositiveCalibration(value=1.0, u=0.01), description="True over shown metering flow"
    )
    gauge_volume_ml: PositiveCalibration = Field(
        PositiveCalibration(value=200.0, u=0.4), description="Volume between the level switches"
    )
    room_w_k: Calibration = Field(
        Calibration(value=0.06, u=0.006),
        description="Conductance from the room to the metering calorimeter's water",
    )
    guard_w_k: Calibration = Field(
        Calibration(value=2.0, u=1.0), description="Axial conductance to each guard"
    )
    imbalance_offset_uv: Calibration = Field(
        Calibration(value=0.0, u=1.0), description="Each imbalance sensor's reading in balance"
    )
    thermocouple_offset_k: Calibration = Field(
        Calibration(value=0.0, u=0.3),
        description="Reading less truth of a sample thermocouple; each errs on its own",
    )
    thermocouple_gain_percent: Calibration = Field(
        Calibration(value=0.0, u=0.1),
        description="The same, as a share of the reading in °C",
    )
    junction_offset_k: Calibration = Field(
        Calibration(value=0.0, u=0.5),
        description="Reading less truth that all thermocouples share, from their cold junction",
    )
    room_offset_k: Calibration = Field(
        Calibration(value=0.0, u=0.5),
        description="Reading less truth of the room's temperature above the water's",
    )
    water_factor: PositiveCalibration = Field(
        PositiveCalibration(value=1.0, u=0.001),
        description="Heat capacity of a litre of the cooling water over that of pure water",
    )
    end_loss_percent: Calibration = Field(
        Calibration(value=0.0, u=1.0),
        description="Heat that passes the thermocouples but leaves through the ends, "
        "as a share of the metered heat",
    )

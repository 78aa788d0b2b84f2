"""What a user can say about a table. Each field is an option of `rhfa fit`."""

from dataclasses import dataclass

from rhfa_analysis.tables import DecimalMark


@dataclass(frozen=True)
class TableOptions:
    """Columns go by heading or number. A unit or a dimension given here overrules the file."""

    sheet: str | None = None
    decimal: DecimalMark | None = None
    hot_column: str | None = None
    cold_column: str | None = None
    temperature_column: str | None = None
    conductivity_column: str | None = None
    heat_flow_column: str | None = None
    gas_column: str | None = None
    u_column: str | None = None
    temperature_unit: str | None = None
    conductivity_unit: str | None = None
    heat_flow_unit: str | None = None
    length_unit: str | None = None
    geometry: str | None = None  # plate, cylinder or sphere
    thickness_mm: float | None = None
    area_mm2: float | None = None
    length_mm: float | None = None
    inner_radius_mm: float | None = None
    outer_radius_mm: float | None = None
    specimens: int = 1  # that share the heat flow: two in a two-sided guarded hot plate
    u_percent: float | None = None  # of each row on its own

"""Mean conductivities from heat flows and dimensions (Raed 2013, table VI)."""

import math

import numpy as np

from rhfa_analysis.conductivity import reduction
from rhfa_analysis.conductivity.law import Array
from rhfa_analysis.conductivity.table.columns import Columns, flag, says
from rhfa_analysis.tables import Column

_HEAT = "q p heat power flux"
_THICKNESS = "thickness thick s dicke dx gap"
_LENGTH = "length l len height h lange"
_RADIUS = "radius r ri ro ra rin rout"
_DIAMETER = "diameter diam dia d di do da id od din dout"
_SIDES = {
    "inner": "inner in inside i 1 ri di id rin din hot innen",
    "outer": "outer out outside o a 2 ro ra do da od rout dout cold aussen",
}
_DIMENSION = f"{_THICKNESS} {_LENGTH} {_RADIUS} {_DIAMETER} width"


def heat_column(columns: Columns) -> Column | None:
    found = columns.holding("power") or columns.holding("heat flux")
    found = [c for c in found or columns.holding("power", _HEAT) if not says(c, "guard")]
    return columns.choose("heat flow", found, "heat_flow_column")


def conductivities(columns: Columns, heat: Column, drop_k: Array) -> tuple[Array, str]:
    """Each row's mean conductivity, and the shapes that they were worked out for."""
    if (still := np.flatnonzero(drop_k == 0)).size:
        raise columns.refusal(
            f"on {columns.lines(still)}, a heat flow has no temperature difference to go with. "
            "Give both faces, with --hot-column and --cold-column if need be."
        )
    sample = _Sample(columns, heat)
    shapes = sample.shapes()
    result = np.full(len(drop_k), math.nan)
    formulas = {"plate": sample.plate, "cylinder": sample.cylinder, "sphere": sample.sphere}
    for shape in dict.fromkeys(shapes.tolist()):
        if shape not in formulas:
            raise columns.refusal(f"{shape!r} is no geometry. Write plate, cylinder or sphere.")
        result = np.where(shapes == shape, formulas[shape](drop_k), result)
    return result / columns.options.specimens, " and ".join(dict.fromkeys(shapes.tolist()))


class _Sample:
    def __init__(self, columns: Columns, heat: Column) -> None:
        self._columns, self._heat = columns, heat
        self._is_flux = heat.measures("heat flux") and not columns.options.heat_flow_unit
        self._per_metre = heat.unit.replace(" ", "") == "W/m" and not columns.options.heat_flow_unit
        self._sizes = columns.holding("length", _DIMENSION)
        self._round = [c for c in self._sizes if says(c, f"{_RADIUS} {_DIAMETER}")]
        self._walls = {
            side: [column for column in self._round if says(column, words)]
            for side, words in _SIDES.items()
        }

    def shapes(self) -> np.ndarray:
        columns, options = self._columns, self._columns.options
        named = [c for c in columns.table.columns if says(c, "geometry shape")]
        if options.geometry:
            shape = options.geometry.lower()
        elif column := columns.choose("geometry", named):
            return np.array([cell.lower() for cell in column.cells])
        elif self._is_flux or not (self._walls["inner"] or options.inner_radius_mm):
            shape = "plate"
        elif (
            self._per_metre
            or options.length_mm
            or any(says(column, _LENGTH) for column in self._sizes)
        ):
            shape = "cylinder"
        else:
            shape = "sphere"
            columns.warn(
                "two radii and no length were read as a sphere. For a cylinder, give --length-mm."
            )
        return np.full(len(columns.table), shape)

    def plate(self, drop_k: Array) -> Array:
        thick = [column for column in self._sizes if says(column, _THICKNESS)]
        # Where nothing else is the thickness, a lone d or L is.
        thick = thick or (self._sizes if len(self._sizes) == 1 else [])
        thickness_m = self._size("thickness", thick, "thickness_mm")
        flux = self._heat.si("heat flux") if self._is_flux else self._watts() / self._area_m2()
        return np.asarray(reduction.plate_conductivity(flux, thickness_m, drop_k))

    def cylinder(self, drop_k: Array) -> Array:
        long = [column for column in self._sizes if says(column, _LENGTH)]
        if self._per_metre:
            heat_w_m = self._heat.numbers()
        else:
            heat_w_m = self._watts() / self._size("length", long, "length_mm")
        return np.asarray(reduction.cylinder_conductivity(heat_w_m, *self._radii_m(), drop_k))

    def sphere(self, drop_k: Array) -> Array:
        return np.asarray(reduction.sphere_conductivity(self._watts(), *self._radii_m(), drop_k))

    def _watts(self) -> Array:
        return self._columns.si(self._heat, "power", "heat_flow_unit")

    def _area_m2(self) -> Array:
        columns = self._columns
        if columns.options.area_mm2:
            return np.full(len(columns.table), columns.options.area_mm2 * 1e-6)
        if column := columns.choose("area", columns.holding("area", "area a")):
            return self._positive(column, column.si("area"))
        raise columns.missing("metering area", "Add a column for it, or give --area-mm2")

    def _radii_m(self) -> tuple[Array, Array]:
        radii = []
        for side, found in self._walls.items():
            option = f"{side}_radius_mm"
            from_file = found and not getattr(self._columns.options, option)
            halve = from_file and not says(found[0], _RADIUS)
            size_m = self._size(f"{side} {'diameter' if halve else 'radius'}", found, option)
            radii.append(size_m / 2 if halve else size_m)
        if (wrong := np.flatnonzero(radii[0] >= radii[1])).size:
            raise self._columns.refusal(
                f"on {self._columns.lines(wrong)}, the inner radius is not below the outer one. "
                "Check both, and their units."
            )
        return radii[0], radii[1]

    def _size(self, role: str, candidates: list[Column], option: str) -> Array:
        columns = self._columns
        if size_mm := getattr(columns.options, option):
            return np.full(len(columns.table), size_mm * 1e-3)
        if column := columns.choose(role, candidates):
            return self._positive(column, columns.si(column, "length", "length_unit"))
        raise columns.missing(role, f"Add a column for it, or give {flag(option)}")

    def _positive(self, column: Column, values: Array) -> Array:
        if (wrong := np.flatnonzero(values <= 0)).size:
            raise self._columns.refusal(
                f"column {column.title} is not above zero on {self._columns.lines(wrong)}. "
                "Correct it, or delete the row."
            )
        if np.isfinite(values[0]) and np.isnan(values[1:]).all():
            return np.full(len(values), values[0])  # written once, for the whole table
        return values

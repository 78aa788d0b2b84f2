"""Where a prediction's measurements come from: typed values, a table or a run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rhfa_analysis import InputError
from rhfa_analysis.pores import Filling, Known, built_in
from rhfa_analysis.pores.measurements import read_measurements
from rhfa_analysis.properties.gases import lookup
from rhfa_analysis.tables import DecimalMark
from rhfa_daq.settings.section import ZERO_C

_ONE_BAR = 1e5


@dataclass(frozen=True)
class Source:
    """`at` gives the measurements at `t_k`, or at any of `curve_k`."""

    at: Callable[[float], list[Known]]
    t_k: float
    curve_k: Sequence[float]
    chosen: Sequence[str] = ()  # if any, only these gases may be predicted from
    material: str = ""
    warnings: list[str] = field(default_factory=list)

    def targets(self, gases: Sequence[str], pressure_pa: float | None) -> list[tuple[str, float]]:
        """By default every measured gas, at the highest pressure that was measured in it."""
        fillings = [point.filling for point in self.at(self.t_k)]
        if not gases and pressure_pa is None:
            held_out = [f for f in fillings if f.gas not in self.chosen] or fillings
            if len(fillings) < 2:
                raise InputError("Say what to predict: give --to GAS or --to-pressure-mbar.")
            return list(dict.fromkeys((f.gas, f.pressure_pa) for f in held_out))
        targets = []
        for gas in dict.fromkeys(gases or self.chosen or [f.gas for f in fillings]):
            own = [f for f in fillings if f.gas == gas] or fillings
            highest = max(f.pressure_pa for f in own)
            targets.append((gas, highest if pressure_pa is None else pressure_pa))
        return targets


def from_values(
    gases: Sequence[str],
    values_w_mk: Sequence[float],
    pressures_pa: Sequence[float],
    t_k: float | None,
    u_relative: float,
) -> Source:
    count = len(values_w_mk)
    if not count or t_k is None or not gases:
        raise InputError(
            "Give a run or a table, or --gas, --conductivity-w-mk and --temperature-c."
        )
    if len(gases) == 1 and len(pressures_pa) == count:
        gases = [*gases] * count
    if len(pressures_pa) <= 1:
        pressures_pa = [*(pressures_pa or [_ONE_BAR])] * count
    if not len(gases) == len(pressures_pa) == count:
        raise InputError(
            "Give one --gas for each --conductivity-w-mk, and one --pressure-mbar for all or each."
        )
    known = [
        Known(Filling(gas, t_k, pressure_pa), value, u_relative * value)
        for gas, value, pressure_pa in zip(gases, values_w_mk, pressures_pa, strict=True)
    ]
    return Source(lambda _: known, t_k, [t_k])


def from_table(
    path: Path,
    gases: Sequence[str],
    t_k: float | None,
    u_relative: float,
    decimal: DecimalMark | None,
) -> Source:
    """Rows count together where they have one temperature. `gases` names or chooses the gas."""
    readings, warnings = read_measurements(path, decimal=decimal)
    if readings[0].gas is None and len(gases) != 1:
        raise InputError(f"{path} has no column `gas`. Add one, or name the gas with --gas.")
    groups: dict[float, list[Known]] = {}
    for line, value, gas, row_k, pressure_pa in readings:
        if (row_k := row_k or t_k) is None:
            raise InputError(f"{path} has no temperature. Add a column, or give --temperature-c.")
        if t_k is not None and abs(row_k - t_k) > 0.5:
            continue
        try:
            name = gases[0] if gas is None else lookup(gas).name
            filling = Filling(name, t_k or row_k, _ONE_BAR if pressure_pa is None else pressure_pa)
        except InputError as error:
            raise InputError(f"{path}: line {line}: {error}") from None
        groups.setdefault(filling.t_k, []).append(Known(filling, value, u_relative * value))
    if not groups:
        listing = ", ".join(dict.fromkeys(f"{(r.t_k or 0) - ZERO_C:.0f}" for r in readings))
        raise InputError(f"{path} has no gas at this temperature. It has rows at {listing} °C.")
    fullest = max(groups, key=lambda each: len(groups[each]))
    _require_gases(path, gases, [point.filling.gas for point in groups[fullest]])
    fillings = {(k.filling.gas, k.filling.pressure_pa) for k in groups[fullest]}
    complete = [
        each
        for each, known in sorted(groups.items())
        if {(k.filling.gas, k.filling.pressure_pa) for k in known} == fillings
    ]
    if left_out := len(groups) - len(complete):
        warnings.append(
            f"{path}: {left_out} temperatures lack some gas or pressure and are left out. Rows "
            "count together only at one temperature: `rhfa fit --at` gives such values."
        )
    return Source(groups.__getitem__, fullest, complete, gases, warnings=warnings)


def from_run(path: Path, gases: Sequence[str], t_k: float | None) -> Source:
    from rhfa_daq.prediction.curves import reference_k, remarks_on, series_of, shared_range_k
    from rhfa_daq.results import evaluate

    results = evaluate(path)
    series = series_of(results)
    if not series:
        raise InputError(f"{path} has no curve yet. Wait for more levels in its first gas.")
    _require_gases(path, gases, [each.gas for each in series])
    low, high = shared_range_k(series)
    t_k = reference_k(results, series) if t_k is None else t_k
    warnings = remarks_on(results)
    if not low <= t_k <= high:
        warnings.append(
            f"The curves cover {low - ZERO_C:.0f} to {high - ZERO_C:.0f} °C: they are extrapolated."
        )
    step = 50 if high - low > 150 else 10
    counts = range(math.ceil((low - ZERO_C) / step), math.floor((high - ZERO_C) / step) + 1)
    name = results.setup.campaign.sample.material
    return Source(
        lambda at_k: [each.at(at_k) for each in series],
        t_k,
        [count * step + ZERO_C for count in counts],
        gases,
        name if built_in(name) else "",
        warnings,
    )


def _require_gases(path: Path, wanted: Sequence[str], present: Sequence[str]) -> None:
    if missing := [gas for gas in wanted if gas not in present]:
        names = ", ".join(dict.fromkeys(present))
        raise InputError(f"{path} has no result in {missing[0]}. For --gas, choose from {names}.")

"""What a campaign will take, and what its gases ask of any rig."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby, pairwise

from rhfa_daq.engine.gas.chamber import PRESSURE_HEADROOM
from rhfa_daq.settings.campaign import GasChange
from rhfa_daq.settings.instruments import BaseRig
from rhfa_daq.settings.section import Conflict

_BAR_PA = 1e5
_HOLDING_SHARE = 0.25  # of a filling, to make up for each step's heating or cooling


@dataclass(frozen=True)
class Plan:
    steps: list[tuple[str, float]]  # label and seconds
    gas_l: dict[str, float]  # at 1 bar and room temperature
    points: int

    @property
    def duration_s(self) -> float:
        return sum(seconds for _, seconds in self.steps)


def check_gases(rig: BaseRig, gases: Iterable[str], pressures_mbar: Iterable[float]) -> None:
    supplies = rig.gas_system.supply_outputs
    if lacking := [gas for gas in gases if gas not in supplies]:
        raise Conflict(
            "sequence.gases",
            f"the rig has no {lacking[0]} supply; choose from {', '.join(supplies)}, or add it to "
            "gas_system.supply_outputs in the rig file",
        )
    highest_mbar = PRESSURE_HEADROOM * rig.limits.max_pressure_mbar
    if max(pressures_mbar) > highest_mbar:
        raise Conflict(
            "sequence.pressures_mbar",
            f"ask for {highest_mbar:g} mbar at most, since the rig trips at "
            f"{rig.limits.max_pressure_mbar:g} mbar",
        )


def gas_needed_l(
    rig: BaseRig, change: GasChange, fillings: Iterable[tuple[str, float]]
) -> dict[str, float]:
    """`fillings` is each step's gas and pressure. The chamber is taken as cold."""
    needed_pa: defaultdict[str, float] = defaultdict(float)
    for gas, steps in groupby(fillings, key=lambda filling: filling[0]):
        pressures_pa = [pressure_pa for _, pressure_pa in steps]
        raised_pa = sum(max(b - a, 0) for a, b in pairwise(pressures_pa))
        held_pa = _HOLDING_SHARE * sum(pressures_pa)
        needed_pa[gas] += change.cycles * pressures_pa[0] + raised_pa + held_pa
    return {gas: pa / _BAR_PA * rig.gas_system.chamber_volume_l for gas, pa in needed_pa.items()}

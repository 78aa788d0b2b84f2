"""Connects the relay module to a chamber's valves, on either kind of rig."""

from collections.abc import Callable

from rhfa_daq.settings.instruments import GasSystem
from rhfa_simulators.twin import Chamber


def gas_valves(gas_system: GasSystem, chamber: Chamber) -> Callable[[int, bool], None]:
    """What closing or releasing each relay does."""
    gases = {output: gas for gas, output in gas_system.supply_outputs.items()}

    def switch(output: int, closed: bool) -> None:
        if output == gas_system.pump_output:
            chamber.set_pump(closed)
        elif output in gases:
            chamber.set_supply(gases[output], closed)

    return switch

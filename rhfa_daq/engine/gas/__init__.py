"""The chamber's gas: its valves, what is known of it, and how it is changed and held."""

from rhfa_daq.engine.gas.chamber import GasChamber, gas_channels

__all__ = ["GasChamber", "gas_channels"]

"""The physical faults that the twin can suffer."""

from rhfa_simulators.twin.chamber import CHAMBER_FAULTS

FAULTS = {
    "water-loss": "The calorimeters' water stops",
    "cooler-loss": "The top electrode cooler's water stops",
    "warm-water": "The inlet water warms by 50 K, most of it within half an hour",
    "stuck-throttle": "The metering throttle's piston stays where it is, though its motor turns",
    "open-thermocouple": "A sample thermocouple breaks, on a radius that has another",
    "frozen-channel": "One of the innermost thermocouples repeats its last reading",
    "control-thermocouple-detached": "All innermost thermocouples slip out and read far too cool",
    "heater-open": "The heating rod breaks",
    **CHAMBER_FAULTS,
}

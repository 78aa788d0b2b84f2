"""The names of the faults, and what each does. Nothing heavy is imported for them."""

CHAMBER_FAULTS = {
    "leak": "A seal fails: the evacuated chamber gains 30 mbar of air an hour",
    "empty-cylinder": "The gas supplies deliver nothing",
    "dead-pump": "The vacuum pump stops",
    "stuck-valve": "The supply valve that is open, or else the next to open, does not shut again",
}
TWIN_FAULTS = {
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
FLASH_FAULTS = {
    "laser-interlock": "Flash rig: the laser's interlock opens",
    "dead-laser": "Flash rig: the laser no longer fires",
    "blind-detector": "Flash rig: the detector no longer sees the sample",
    **{name: TWIN_FAULTS[name] for name in ("heater-open", "control-thermocouple-detached")},
    **CHAMBER_FAULTS,
}
WIRE_FAULTS = {
    "late-reply": "The scanner's next readings come after the time-out",
    "lost-reply": "The scanner's next readings never come",
    "cut-reply": "The scanner's next readings stop half-way",
    "garbled-reply": "Two bytes of the scanner's next readings are noise",
    "bad-checksum": "The relay module's next reply has a wrong checksum",
    "disconnect": "The scanner's cable is out for 20 s",
    "restart": "The scanner is silent for 5 s, and returns with factory settings",
    "scanner-silent": "The scanner neither hears nor answers again",
    "silent": "The same for any instrument, as in silent:heater",
}

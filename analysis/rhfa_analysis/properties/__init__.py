"""Properties of water, gases and thermocouples, one module each."""

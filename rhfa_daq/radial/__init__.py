"""The radial heat flow apparatus, as the engine runs it. `procedure` is the lab procedure."""

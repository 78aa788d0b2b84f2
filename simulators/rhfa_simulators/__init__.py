"""The twin of the rig, and instruments that answer for it at the wire.

A new simulator builds on `rhfa_simulators.front` and `rhfa_simulators.wiring`.
"""

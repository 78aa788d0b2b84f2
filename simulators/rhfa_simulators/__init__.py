"""The twin of the rig, and instruments that answer for it at the wire."""

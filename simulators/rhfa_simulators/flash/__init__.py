"""The laser flash rig."""

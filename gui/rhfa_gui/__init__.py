"""The window that operates the rig."""

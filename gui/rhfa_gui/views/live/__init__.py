"""Views of what the rig is doing."""

"""The rig file and the campaign file."""

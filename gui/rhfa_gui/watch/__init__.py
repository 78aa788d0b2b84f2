"""Watching a run: the reader, the page around the views, and the alarms."""

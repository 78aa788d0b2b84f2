"""What the pages and views are made of: colours, widgets, plots, numbers and background work."""

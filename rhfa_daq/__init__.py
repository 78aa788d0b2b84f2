"""Runs the laboratory: settings, engine, run folder, results and command line."""

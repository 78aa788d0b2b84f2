"""The laser flash apparatus: its procedure, and the results of its runs and files."""

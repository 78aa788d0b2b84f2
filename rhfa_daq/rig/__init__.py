"""The rig: its drivers, assembled from the rig file, and their check-up."""

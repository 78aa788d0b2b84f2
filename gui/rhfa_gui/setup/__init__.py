"""Forms for the rig file and the campaign file, made from their own descriptions."""

"""Links and instrument drivers."""

"""One wire front for each family of instruments."""

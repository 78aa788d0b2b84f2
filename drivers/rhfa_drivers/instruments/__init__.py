"""One module for each family of instruments. Each lists its models in `MODELS`."""

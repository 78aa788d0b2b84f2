"""Pure functions on arrays, and readers for users' files. Import from the sub-packages."""

from rhfa_analysis.errors import InputError

__all__ = ["InputError"]

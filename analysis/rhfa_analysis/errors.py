"""The one error that means "the user can mend this"."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cure, and is shown as it is."""

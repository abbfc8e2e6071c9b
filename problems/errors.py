"""The error that a user's mistake raises."""


class InputError(ValueError):
    """Bad input. The message names the file, the place in it and the cause; the command line shows no traceback."""

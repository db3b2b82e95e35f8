"""The error that users see without a traceback."""


class InputError(Exception):
    """A file, setting or download is at fault; the message names it, the cause and the cure."""

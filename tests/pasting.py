"""Takes a command out of a message, as a user would."""

import shlex


def offered(message):
    """The arguments of the last command in it."""
    return shlex.split(str(message).rpartition("sqlnrsp ")[2].splitlines()[0])

"""URLs of databases, which may hold a password."""

import re

_PARAMETER = re.compile(r"(?<=[?&])\w*password=[^&]*&?", re.I)
# Up to the last @, as a password that is not percent-encoded may hold any character.
_CREDENTIALS = re.compile(r"^([^/]*://[^:/]*):(.*)@", re.S)


def without_password(url: str) -> str:
    return _CREDENTIALS.sub(r"\1@", _PARAMETER.sub("", url).rstrip("?&"))


def is_ambiguous(url: str) -> bool:
    """Whether libpq would take a part of the password for a host or a database, and so show it."""
    credentials = _CREDENTIALS.match(_PARAMETER.sub("", url))
    return bool(credentials and ("@" in credentials[1] or re.search("[@/]", credentials[2])))

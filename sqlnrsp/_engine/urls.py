"""URLs and connection strings of databases and object stores, which may hold a secret."""

import re

# The schemes of object stores, with what pyarrow calls each one's file system.
STORES = {"s3": "s3", "s3a": "s3", "gs": "gcs", "gcs": "gcs"}
STORES |= dict.fromkeys(("abfs", "abfss", "az"), "abfs")
# The parameters of a signed URL.
_SIGNED = re.compile(rf"^((?:{'|'.join(STORES)}|wasbs?|https?)://[^?]*)\?[\w-]+=.*", re.S)
_PARAMETER = re.compile(r"(?<=[?&])\w*password=[^&]*&?", re.I)
# Up to the last @, as a password that is not percent-encoded may hold any character.
_CREDENTIALS = re.compile(r"^([^/]*://[^:/]*):(.*)@", re.S)
# Past a host, a port and a database, an @ belongs to a parameter, as in ?user=me@example.com.
_PLACE = re.compile(r"[^/]*://([^/@]*@)?(\[[^]/]*\]|[^/@:[]|:[0-9]+(?=[,/]))*/[^/@?]*(?=\?\w+=)")
# To the end, since libpq, ODBC and JDBC each end a value in a way of their own.
_KEYWORD = re.compile(r"((?:^|[\s;])(?:\w*password|pwd)\s*=).*", re.I | re.S)
_KEYWORDS = re.compile(
    r"\s*(host|hostaddr|dbname|service|server|driver)\s*=[^/]*[\s;]\w+\s*=", re.I
)


def without_password(text: str) -> str:
    if "://" in text:
        place, parameters = _split(_SIGNED.sub(r"\1", text))
        text = _CREDENTIALS.sub(r"\1@", place) + parameters
    return _KEYWORD.sub(r"\1***", text)


def is_ambiguous(url: str) -> bool:
    """Whether libpq would take a part of the password for a host or a database, and so show it."""
    credentials = _CREDENTIALS.match(_split(url)[0])
    return bool(credentials and ("@" in credentials[1] or re.search("[@/]", credentials[2])))


def is_keyword_string(text: str) -> bool:
    """As in `host=db dbname=bank`."""
    is_url = re.match(r"[\w+:]+://", text)
    return not is_url and bool(_KEYWORD.search(text) or _KEYWORDS.match(text))


def _split(url: str) -> tuple[str, str]:
    """What may hold a login, and the parameters after it, less any password among those."""
    url = _PARAMETER.sub("", url).rstrip("?&")
    end = place.end() if (place := _PLACE.match(url)) else len(url)
    return url[:end], url[end:]

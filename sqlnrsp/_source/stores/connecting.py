"""Gives pyarrow and deltalake the same endpoint and credentials, from the usual settings."""

import configparser
import os
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from pyarrow import fs

from ..._engine.errors import InputError
from .address import Address

# The libraries' own limits keep a user waiting for up to a quarter of an hour.
_CONNECT_SECONDS, _SILENT_SECONDS, _ATTEMPTS = 10, 30, 3


class Connection(NamedTuple):
    files: Any  # a file system of pyarrow's
    options: dict[str, str]  # for deltalake, which reads the environment too


def connect(address: Address) -> Connection:
    name, opener = {
        "s3": ("S3FileSystem", _s3),
        "gcs": ("GcsFileSystem", _gcs),
        "abfs": ("AzureFileSystem", _azure),
    }[address.store]
    try:
        kind = getattr(fs, name)
    except (ImportError, AttributeError):
        raise InputError(
            f"This build of pyarrow cannot read {address.scheme}://. Install the one from PyPI."
        ) from None
    files, options = opener(kind, address)
    limits = {"max_retries": str(_ATTEMPTS), "retry_timeout": f"{_SILENT_SECONDS}s"}
    return Connection(files, limits | options)


def _setting(*names: str) -> str:
    return next(filter(None, map(os.getenv, names)), "")


def _s3(kind: Any, address: Address) -> Connection:
    profile = _aws_profile()
    endpoint = _setting("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT")
    endpoint = (endpoint or profile.get("endpoint_url", "")).rstrip("/")
    region = _setting("AWS_REGION", "AWS_DEFAULT_REGION") or profile.get("region") or "us-east-1"
    if not endpoint:
        with suppress(OSError):  # the first request then says what is wrong
            region = fs.resolve_s3_region(address.bucket)
    files = kind(
        region=region,
        endpoint_override=endpoint or None,
        connect_timeout=_CONNECT_SECONDS,
        request_timeout=_SILENT_SECONDS,
        retry_strategy=fs.AwsStandardS3RetryStrategy(max_attempts=_ATTEMPTS),
    )
    return Connection(files, {"AWS_REGION": region} | _endpoint("AWS_ENDPOINT_URL", endpoint))


def _aws_profile() -> dict[str, str]:
    name, config = _setting("AWS_PROFILE") or "default", configparser.RawConfigParser(strict=False)
    with suppress(configparser.Error, UnicodeError, RuntimeError):
        config.read(Path(_setting("AWS_CONFIG_FILE") or "~/.aws/config").expanduser())
    return next((dict(config[one]) for one in (f"profile {name}", name) if one in config), {})


def _gcs(kind: Any, address: Address) -> Connection:
    patience = timedelta(seconds=_SILENT_SECONDS)
    if not (emulator := _setting("STORAGE_EMULATOR_HOST")):
        return Connection(kind(retry_time_limit=patience), {})
    url = urlsplit(emulator if "://" in emulator else f"http://{emulator}")
    files = kind(
        anonymous=True, scheme=url.scheme, endpoint_override=url.netloc, retry_time_limit=patience
    )
    options = _endpoint("google_base_url", url.geturl()) | {"google_skip_signature": "true"}
    return Connection(files, options)


def _azure(kind: Any, address: Address) -> Connection:
    pairs = (part.partition("=") for part in _setting("AZURE_STORAGE_CONNECTION_STRING").split(";"))
    given = {name: value for name, _, value in pairs}
    named, _, domain = address.host.partition(".")
    usual = given.get("AccountName") or _setting(
        "AZURE_STORAGE_ACCOUNT_NAME", "AZURE_STORAGE_ACCOUNT"
    )
    if not (account := named or usual):
        raise InputError(
            f"{address} names no account. Write it as "
            "abfs://container@account.dfs.core.windows.net/path, "
            "or set AZURE_STORAGE_ACCOUNT_NAME."
        )
    given = given if given.get("AccountName", account) == account else {}
    key = given.get("AccountKey") or _setting("AZURE_STORAGE_ACCOUNT_KEY", "AZURE_STORAGE_KEY")
    token = given.get("SharedAccessSignature") or _setting("AZURE_STORAGE_SAS_TOKEN")
    settings, options = {}, {"azure_storage_account_name": account}
    if key:
        settings["account_key"] = options["azure_storage_account_key"] = key
    elif token:
        settings["sas_token"] = options["azure_storage_sas_token"] = "?" + token.lstrip("?")
    if endpoint := given.get("BlobEndpoint") or _setting("AZURE_STORAGE_ENDPOINT"):
        options |= _endpoint("azure_storage_endpoint", endpoint)
        url = urlsplit(endpoint)
        # An authority that starts with a dot follows the account's name. Else the name follows it.
        own = url.netloc.startswith(f"{account}.")
        blobs = url.netloc.removeprefix(account) if own else url.netloc
        for service in ("blob", "dfs"):
            settings[f"{service}_storage_authority"] = blobs.replace(".blob.", f".{service}.")
            settings[f"{service}_storage_scheme"] = url.scheme
    elif domain and not domain.endswith(".core.windows.net"):
        raise InputError(
            f"{address.host} is not in Azure's public cloud. To send it your credentials, name its "
            "endpoint in AZURE_STORAGE_ENDPOINT."
        )
    return Connection(kind(account, **settings), options)


def _endpoint(option: str, url: str) -> dict[str, str]:
    plain = {"allow_http": "true"} if url.startswith("http://") else {}
    return {option: url} | plain if url else {}

"""A throwaway S3 server on loopback, for the tests and for the benchmark. It is moto's."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from private_postgres import free_port

KEY, SECRET = "dummy-key", "dummy-s3cret-word"
_START_SECONDS = 120


@dataclass(frozen=True)
class Server:
    endpoint: str

    @property
    def environment(self) -> dict[str, str]:
        """With these, no library looks for another server or for other credentials."""
        return {
            "AWS_ENDPOINT_URL_S3": self.endpoint,
            "AWS_ENDPOINT_URL": self.endpoint,
            "AWS_ACCESS_KEY_ID": KEY,
            "AWS_SECRET_ACCESS_KEY": SECRET,
            "AWS_REGION": "us-east-1",
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        }

    def files(self) -> Any:
        from pyarrow import fs

        login = {"access_key": KEY, "secret_key": SECRET, "region": "us-east-1"}
        return fs.S3FileSystem(endpoint_override=self.endpoint, allow_bucket_creation=True, **login)

    def new_bucket(self, name: str) -> str:
        self.files().create_dir(name)
        return f"s3://{name}"

    def upload(self, path: Path, url: str) -> None:
        """A file, or a folder with all that it holds."""
        files = self.files()
        for file in filter(Path.is_file, [path, *path.rglob("*")]):
            key = Path(url.removeprefix("s3://"), file.relative_to(path)).as_posix()
            with files.open_output_stream(key, compression=None) as stream:
                stream.write(file.read_bytes())


@contextmanager
def private_s3() -> Iterator[Server]:
    port, quiet = free_port(), subprocess.DEVNULL
    command = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(port)]
    server = Server(f"http://127.0.0.1:{port}")
    # It would read the whole of a large object from disk for each range that is asked of it.
    settings = os.environ | server.environment | {"MOTO_S3_DEFAULT_KEY_BUFFER_SIZE": str(2**30)}
    with subprocess.Popen(command, stdout=quiet, stderr=quiet, env=settings) as process:
        try:
            _await(process, port)
            yield server
        finally:
            process.kill()


def _await(process: "subprocess.Popen[bytes]", port: int) -> None:
    until = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < until:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.05)
    raise RuntimeError("The S3 server did not start. Install it with: pip install 'moto[server]'")

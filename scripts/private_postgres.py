"""A throwaway PostgreSQL server on loopback, for the tests and for scripts/travel.py."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

_USER = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root


def _program(name: str) -> str:
    """Debian keeps the server's programs off the path."""
    found = shutil.which(name) or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default="")
    if not found:
        raise FileNotFoundError(f"{name} was not found. Install PostgreSQL's server.")
    return str(found)


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


@dataclass(frozen=True)
class Server:
    folder: Path
    port: int
    password: str

    def url(self, login: str | None = None) -> str:
        """`login` is USER or USER:PASSWORD. The default owns the server."""
        login = login or f"owner:{self.password}"
        return f"postgresql://{login}@127.0.0.1:{self.port}/postgres"

    def call(self, name: str, *arguments: object) -> None:
        command = [_program(name), "-D", str(self.folder / "data"), *map(str, arguments)]
        subprocess.run(command, user=_USER, cwd=self.folder, check=True, stdout=subprocess.DEVNULL)

    def start(self) -> None:
        settings = f"-h 127.0.0.1 -p {self.port} -k '' -F -c timezone=Pacific/Auckland"
        self.call("pg_ctl", "-w", "-l", self.folder / "log", "-o", settings, "start")

    def stop(self) -> None:
        self.call("pg_ctl", "-w", "-m", "immediate", "stop")


@contextmanager
def private_server() -> Iterator[Server]:
    with tempfile.TemporaryDirectory(prefix="sqlnrsp-postgres-") as folder:
        server = Server(Path(folder), free_port(), secrets.token_hex(8))
        (file := server.folder / "password").write_text(server.password)
        if _USER:
            shutil.chown(folder, _USER)
            shutil.chown(file, _USER)
        login = ["-U", "owner", "-A", "scram-sha-256", "--pwfile", file]
        server.call("initdb", *login, "-E", "UTF8", "--no-locale", "--no-sync")
        server.start()
        try:
            yield server
        finally:
            server.stop()

"""The private in-memory database in which every stage keeps its scratch tables."""

import logging
import re
import shutil
import tempfile
import time
import weakref
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from .errors import InputError, ResourceError
from .files import check_writable
from .sql import identifier, literal, render

log = logging.getLogger("sqlnrsp")

Row = tuple[Any, ...]
# A thread works on whole row groups, and most tables here would not fill one of the default size.
_ROW_GROUP_SIZE = 32_768
_RESERVED = ("", "memory", "main", "system", "temp", "results")


class Workspace:
    """Settings made here never touch a connection of the user's."""

    def __init__(self, threads: int | None = None, memory_limit: str | None = None) -> None:
        self.folder = tempfile.mkdtemp(prefix="sqlnrsp-")
        self._remove_folder = weakref.finalize(self, shutil.rmtree, self.folder, True)
        self.timings: dict[str, float] = {}
        self._attached: dict[Path, str] = {}
        self.connection = duckdb.connect(
            config={"temp_directory": f"{self.folder}/spill", "python_enable_replacements": False}
        )
        self._helper: tuple[ThreadPoolExecutor, duckdb.DuckDBPyConnection] | None = None
        self.run("engine/workspace", row_group_size=_ROW_GROUP_SIZE)
        if threads is not None:
            self.execute(f"set threads = {threads}")
        if memory_limit is not None:
            try:
                self.execute(f"set memory_limit = {literal(memory_limit)}")
            except duckdb.Error:
                raise InputError(
                    f"--memory-limit {memory_limit!r} is not a size. Write it like 2GB or 500MB."
                ) from None

    def execute(self, sql: str) -> list[Row]:
        started = time.perf_counter()
        rows = self.connection.execute(sql).fetchall()
        log.debug("%s\n-- %.3f s", sql, time.perf_counter() - started)
        return rows

    def run(self, template: str, /, **context: object) -> list[Row]:
        return self.execute(render(template, **context))

    def start(self, template: str, /, **context: object) -> Future[list[Row]]:
        """Runs a template on a second connection, to use the cores that small steps leave idle."""
        self._helper = self._helper or (ThreadPoolExecutor(1), self.connection.cursor())
        pool, cursor = self._helper
        sql = f"set enable_progress_bar = false; use memory; {render(template, **context)}"
        return pool.submit(lambda: cursor.execute(sql).fetchall())

    @property
    def gigabytes(self) -> float:
        """The memory limit in force."""
        ((limit,),) = self.execute("select current_setting('memory_limit')")
        number, unit = limit.split()
        return float(number) * 1024.0 ** ("bKMGTP".index(unit[0]) - 3)

    def drop(self, *tables: str) -> None:
        self.execute(
            ";".join(f"drop table if exists memory.main.{identifier(name)}" for name in tables)
        )

    def attach(self, path: Path, write: bool = False) -> str:
        """Opens a database file, and gives its catalog's name. The first opening sets the mode."""
        resolved = path.resolve()
        if resolved not in self._attached:
            # Views may name their own catalog, which is the file's name where that is free.
            catalog = path.name.lstrip(".").partition(".")[0]
            while catalog.lower() in {*_RESERVED, *map(str.lower, self._attached.values())}:
                catalog += "_db"
            _attach(self, path, catalog, write)
            self._attached[resolved] = catalog
        return self._attached[resolved]

    def detach_all(self) -> None:
        self.execute("use memory")
        while self._attached:
            self.execute(f"detach {identifier(self._attached.popitem()[1])}")

    @contextmanager
    def joins_as_written(self) -> Iterator[None]:
        """Our joins put the smaller side on the right. The optimizer would only guess at sizes.

        Nor can it narrow our columns any further, though trying takes time.
        """
        skipped = "join_order,build_side_probe_side,compressed_materialization"
        self.execute(f"set disabled_optimizers = '{skipped}'")
        yield
        self.execute("reset disabled_optimizers")

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        log.info(name)
        started = time.perf_counter()
        yield
        self.timings[name] = self.timings.get(name, 0) + time.perf_counter() - started

    def close(self) -> None:
        if self._helper:
            pool, cursor = self._helper
            self._helper = None
            pool.shutdown(wait=False, cancel_futures=True)
            cursor.interrupt()
            pool.shutdown()
            cursor.close()
        self.connection.close()
        self._remove_folder()


def _attach(workspace: Workspace, path: Path, catalog: str, write: bool) -> None:
    mode = "read_write" if write else "read_only"
    if write:
        check_writable(path, "write elsewhere with --out OTHER.duckdb")
    if not path.exists():
        if not write:
            raise InputError(f"There is no database file '{path}'. Check the path given to --db.")
        # Without the version, DuckDB 2 makes files that 1.x cannot open.
        mode += f", storage_version 'v1.0.0', row_group_size {_ROW_GROUP_SIZE}"
    try:
        workspace.execute(
            f"attach {literal(str(path.resolve()))} as {identifier(catalog)} (type duckdb, {mode})"
        )
    except duckdb.Error as error:
        if re.search("not set lock|by another process", str(error), re.I):
            raise ResourceError(
                f"'{path}' is locked by another program. Close that program, or work on a copy."
            ) from None
        if "file handle conflict" in str(error).lower():
            raise ResourceError(
                f"'{path}' is open already in this program. Close it, or pass its connection."
            ) from None
        # Only now, since closing a file drops every lock that this process holds on it.
        if path.exists() and not (path.is_file() and _magic(path) == b"DUCK"):
            raise InputError(
                f"'{path}' is not a DuckDB database. To analyse a data file, use: sqlnrsp run FILE"
            ) from None
        raise InputError(
            f"'{path}' cannot be opened ({reason(error)}). "
            "If a newer DuckDB wrote it, upgrade with: pip install -U duckdb"
        ) from None


def _magic(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(12)[8:]


def reason(error: BaseException) -> str:
    """The first line of an engine's message; the rest quotes our SQL."""
    return str(error).strip().partition("\n")[0].rstrip(".!")


@contextmanager
def engine_errors() -> Iterator[None]:
    """Turns the failures that any statement can meet into errors of ours."""
    try:
        yield
    except (duckdb.OutOfMemoryException, MemoryError) as error:
        raise ResourceError(
            f"Memory ran out ({reason(error)}). Raise --memory-limit, lower --threads, "
            "or search less with --max-depth or --min-support."
        ) from error
    except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
        raise ResourceError(
            f"{reason(error)}. Check the free disk space and the file's permissions."
        ) from error
    except duckdb.ConnectionException as error:
        raise InputError(f"{reason(error)}. Keep the result, and its connection, open.") from None
    except OSError as error:
        raise ResourceError(
            f"{error}. Check the free disk space and the file's permissions."
        ) from error
    except (RuntimeError, duckdb.InterruptException) as error:
        # DuckDB reports Ctrl-C during a query as an error of its own.
        if "interrupted" in str(error).lower():
            raise KeyboardInterrupt from None
        raise

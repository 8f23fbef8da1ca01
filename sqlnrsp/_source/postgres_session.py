"""One read-only snapshot of a PostgreSQL server, through ADBC."""

import re
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import closing, suppress
from typing import Any

import pyarrow as pa

from .._engine.errors import Error, InputError, ResourceError, missing_extra
from .._engine.sql import render
from .._engine.urls import is_ambiguous, without_password

try:
    import adbc_driver_manager as adbc
    from adbc_driver_postgresql import dbapi
except ImportError:
    raise missing_extra("PostgreSQL", "postgres") from None

_CANCELS = 25
_LEAST_VERSION = 14  # the first with bit_xor
_BEGIN = "set transaction isolation level repeatable read, read only"
_ABSENT = "\x01"  # stands for a character that the database cannot hold, and so matches nothing
_MALFORMED = (
    "The PostgreSQL URL cannot be read. Write it as postgresql://user@host:port/database, and "
    "percent-encode odd characters, or put the password in PGPASSWORD or ~/.pgpass."
)


class QueryError(Exception):
    """The server found fault with a query, or with the rows that it met."""


class Snapshot:
    def __init__(self, server: Any, zone: str) -> None:
        """`server` is a URL, or a connection of the user's, which is left as it was."""
        self._owned = isinstance(server, str)
        self._connection = _connect(server) if self._owned else server
        option = self._connection.adbc_connection.get_option
        if option("adbc.postgresql.transaction_status") != "idle":
            raise InputError(
                "The connection is in a transaction, and a run needs a snapshot of its own. "
                "Call commit() or rollback() first."
            )
        self._autocommit = option("adbc.connection.autocommit") == "true"
        begin = "begin;\n" if self._autocommit else ""  # else the driver begins by itself
        self._spelling: dict[int, str] | None = None  # of characters, unless it has them all
        try:
            self._call(lambda: self._command(begin + _BEGIN))
            self._check_server()
            self._call(lambda: self._command(render("source/postgres/begin", zone=zone)))
        except QueryError as error:
            self.close()
            raise InputError(f"PostgreSQL says: {error}. Name another --time-zone.") from None
        except BaseException:
            self.close()
            raise

    def ask(self, query: str) -> Any:
        if self._spelling is not None and not query.isascii():
            new = {c for c in set(query) if not c.isascii() and ord(c) not in self._spelling}
            self._spelling |= self._spell("".join(sorted(new))) if new else {}
            query = query.translate(self._spelling)

        def answer() -> Any:
            with self._connection.cursor() as cursor:
                cursor.execute(query)
                return cursor.fetch_arrow_table()

        rows = self._call(answer)
        return pa.table(list(map(_exact, rows.schema, rows.columns)), names=rows.column_names)

    def close(self) -> None:
        with suppress(adbc.Error, RuntimeError):  # the server may be gone
            if self._owned:
                self._connection.close()
            elif self._autocommit:
                self._command("rollback")
            else:
                self._connection.rollback()

    def _check_server(self) -> None:
        query = "select current_setting('server_version_num'), current_setting('server_encoding')"
        number, encoding = (column[0].as_py() for column in self.ask(query).columns)
        if (version := int(number) // 10_000) < _LEAST_VERSION:
            raise InputError(
                f"The server runs PostgreSQL {version}, and {_LEAST_VERSION} or later is needed. "
                "Upgrade it, or export the table as CSV or Parquet."
            )
        if encoding not in ("UTF8", "SQL_ASCII"):
            self._spelling = {}

    def _spell(self, characters: str) -> dict[int, str]:
        """Our patterns name signs that the database's encoding may lack. The server says which."""
        self._call(lambda: self._command("savepoint probe"))
        try:
            self._call(lambda: self._command(f"select '{characters}'; release probe"))
        except QueryError:
            self._call(lambda: self._command("rollback to probe; release probe"))
            if not (half := len(characters) // 2):
                return {ord(characters): _ABSENT}
            return self._spell(characters[:half]) | self._spell(characters[half:])
        return {ord(character): character for character in characters}

    def _command(self, sql: str) -> None:
        with closing(adbc.AdbcStatement(self._connection.adbc_connection)) as statement:
            statement.set_sql_query(sql)
            statement.execute_update()

    def _call(self, job: Callable[[], Any]) -> Any:
        answer = _start(job)
        try:
            return _awaited(answer).result()
        except (adbc.Error, OSError, pa.ArrowException) as error:
            raise _failure(error) from None
        finally:
            # Only a signal ends the wait early. A cancel between two statements is lost.
            for _ in range(_CANCELS):
                if not answer.done():
                    with suppress(adbc.Error):
                        self._connection.adbc_cancel()
                    wait([answer], timeout=0.2)


def _start(job: Callable[[], Any]) -> Future[Any]:
    """In a thread, since Python handles no signal while the driver waits."""
    answer: Future[Any] = Future()

    def work() -> None:
        try:
            answer.set_result(job())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return answer


def _awaited(answer: Future[Any]) -> Future[Any]:
    """A wait with no timeout may sleep through a signal."""
    while not answer.done():
        wait([answer], timeout=0.1)
    return answer


def _connect(url: str) -> Any:
    if is_ambiguous(url):
        raise InputError(_MALFORMED)
    connected = _awaited(_start(lambda: dbapi.connect(url, autocommit=True)))
    # Not raised here, as the driver's error may quote the URL and must be no error's context.
    if (error := connected.exception()) is None:
        return connected.result()
    why, shown = _reason(error), without_password(url)
    if not isinstance(error, adbc.Error) or re.search("URI|percent-encoded|unexpected spaces", why):
        raise InputError(_MALFORMED)
    if "FATAL" in str(error) or "password" in why:
        raise InputError(
            f"{shown} turned the login down: {why}. Check the user and the database, and the "
            "password in PGPASSWORD or ~/.pgpass."
        )
    raise ResourceError(
        f"{shown} cannot be reached: {why}. Check the host and the port, and that the server runs."
    )


def _failure(error: Exception) -> Error | QueryError:
    state, why = getattr(error, "sqlstate", None) or "", _reason(error)
    if state == "42501":
        return InputError(
            f"PostgreSQL says: {why}. Ask for SELECT on the table, and USAGE on its schema. "
            "If you may read only some columns, name them with --label and --attributes."
        )
    if state == "55P03":
        return ResourceError(
            f"PostgreSQL gave up waiting for a lock: {why}. Run again once the other session has "
            "finished, or raise lock_timeout."
        )
    if state in ("22021", "22P05") and "UTF8" in why.rpartition("encoding")[2]:
        return InputError(
            f"The table holds text that is not valid in its database's encoding: {why}. "
            "Leave that column out with --exclude, or convert it in a --query."
        )
    # These classes are of connections, rollbacks, resources, operators and the server's system.
    if not state or state.startswith(("08", "40", "53", "57", "58", "XX")):
        return ResourceError(
            f"PostgreSQL stopped before it answered: {why}. No results were changed. "
            "Check the server, its timeouts and the network, and run again."
        )
    return QueryError(why)


def _reason(error: BaseException) -> str:
    """The server's or libpq's own words, without the driver's."""
    line = str(error).strip().partition("\n")[0]
    return re.sub(r"^.*(ERROR|FATAL): +|^.*?Failed to [^:]*: |^.*\[libpq\] ", "", line).rstrip(".")


def _exact(field: Any, column: Any) -> Any:
    """The driver gives a numeric as text. Ours are sums of whole numbers."""
    if (field.metadata or {}).get(b"ADBC:postgresql:typname") != b"numeric":
        return column
    texts = [getattr(chunk, "storage", chunk) for chunk in column.chunks]
    return pa.chunked_array(texts, pa.string()).cast(pa.decimal128(38, 0))

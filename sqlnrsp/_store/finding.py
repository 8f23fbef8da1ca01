"""Finds the results in a database, and sees that they are plain tables before any is read."""

import duckdb

from .._engine.errors import InputError, listing, unknown
from .._engine.names import find_name
from .._engine.sql import literal
from .._source import file_stem
from .records import altered
from .store import Store, default_schema
from .tables import written_by_run


def find_results(
    connection: duckdb.DuckDBPyConnection, catalog: str, table: str | None, schema: str | None
) -> Store:
    # By a column and not by the mark, since EXPORT DATABASE drops comments. And not through
    # duckdb_columns(), which may open the files that views name.
    rows = connection.execute(
        f"select schema_name from duckdb_tables() where database_name = {literal(catalog)} "
        "and table_name = 'run' and contains(sql, 'sqlnrsp_version')"
    ).fetchall()
    schemas = sorted(name for (name,) in rows)
    if not schemas:
        raise InputError("The database holds no results. Make some with: sqlnrsp run")
    stores = {name: Store(connection, catalog, name) for name in schemas}
    if schema is not None:
        if (found := find_name(schema, schemas)) is None:
            raise unknown("result schema", schema, schemas)
        schemas = [found]
    elif table is not None:
        analysed = {
            name: str(row.get("source"))
            for name, store in stores.items()
            if store.objects()["run"].is_data
            for row in store.dicts(f"from {store.prefix}.run limit 1")
        }
        usual = {default_schema(stem).casefold() for stem in (table, file_stem(table))}
        schemas = [name for name in analysed if analysed[name].casefold() == table.casefold()]
        schemas = schemas or [name for name in stores if name.casefold() in usual]
        if not schemas:
            raise unknown("analysis of", table, analysed.values())
    if len(schemas) > 1:
        raise InputError(
            f"The database holds several analyses, in the schemas {listing(schemas)}. "
            "Pick one with --table or --schema."
        )
    store = stores[schemas[0]]
    objects = store.objects()
    version = store.run_row()["format_version"] if objects["run"].is_data else 1
    for name in (table.name for table in written_by_run(version) if not table.is_view):
        if not store.fits(name, objects.get(name)):
            raise altered(f"the schema {store.schema!r} lacks the table {name!r} as it was written")
    return store

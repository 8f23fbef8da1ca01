"""Delta and Iceberg tables, as their libraries write them."""

import shutil
import warnings
from pathlib import Path


def write_delta(rows, name="t", **options):
    from deltalake import DeltaTable, write_deltalake

    shutil.rmtree(name, ignore_errors=True)
    write_deltalake(name, rows, **options)
    return DeltaTable(name)


def write_iceberg(rows, partition=None, warehouse=None, **properties):
    """In the folder lake/t, of the warehouse or else of the current folder."""
    from pyiceberg.catalog.sql import SqlCatalog

    shutil.rmtree("lake", ignore_errors=True)
    warehouse = warehouse or Path.cwd().as_uri()
    catalog = SqlCatalog("test", uri="sqlite://", warehouse=warehouse, **properties)
    catalog.create_namespace("lake")
    table = catalog.create_table("lake.t", rows.schema)
    if partition:
        with table.update_spec() as spec:
            spec.add_identity(partition)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        table.append(rows)
    return table

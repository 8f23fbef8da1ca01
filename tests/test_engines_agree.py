"""PostgreSQL and Spark give DuckDB's answers, with the sums made on the server."""

import events
import pyarrow as pa
import pytest
import source_cases as cases
from conftest import tables
from messy import keep_cells_remote
from source_cases import on_cases

import sqlnrsp
from sqlnrsp._cells import by_key

pytest_plugins = ["servers"]


def visits():
    rows = events.orders(2, 6000).drop(columns="order_id")
    rows["store_id"] = rows["store_id"].where(rows.index % 17 > 0).astype(float)
    rows["visited_at"] = events.ramped(2, 6000)["visited_at"]
    rows["wt"] = events.survey(2, 6000)["wt"]
    rows["spend"] = events.survey(3, 6000)["wt"] + rows["store_id"].fillna(0) * 10
    return pa.Table.from_pandas(rows)


def run(named, **options):
    return sqlnrsp.run(named["source"], **{k: named[k] for k in named if k != "source"}, **options)


@pytest.mark.parametrize("sampled", [False, True])
@on_cases(*cases.SERVERS)
def test_keys_and_sampling_weights(case, request, monkeypatch, sampled):
    options = {"labels": "returned", "mean": "spend", "exclude": "wt"}
    if sampled:
        options = {"labels": "returned", "mean": "spend", "sampling_weight": "wt"}
        monkeypatch.setattr(by_key, "MOST_SUMS", 500)
        monkeypatch.setattr(by_key, "_SAMPLED_SUMS", 400)
    expected = sqlnrsp.run(visits(), **options)
    assert expected.summary["keys"] == ["store_id", "visited_at"]
    assert expected.summary["oversized_keys"] == (["store_id"] if sampled else [])
    assert max(expected.design_effects["design_effect"].to_pylist()) > 1.1
    if sampled:
        keep_cells_remote(monkeypatch)
    assert tables(run(case.place(visits(), request), **options)) == tables(expected)

"""PostgreSQL and Spark give DuckDB's answers, with the sums made on the server."""

import logging

import duckdb
import events
import fits
import pyarrow as pa
import pytest
import searches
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
    rows["visited_at"] = events.ramped(4, 6000)["visited_at"]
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


@pytest.mark.parametrize(
    ("sides", "options"),
    [
        (["promo"], {"labels": "returned", "exclude": "wt"}),  # `spend` gets a slope
        (["promo"], {"mean": "spend", "adjust": "store_id,wt,channel*returned", "keys": "none"}),
        (["visited_at", "2024-03-04..2024-03-10"], {"mean": "spend", "sampling_weight": "wt"}),
    ],
)
@on_cases(*cases.SERVERS)
def test_compare(case, request, sides, options):
    named = case.place(visits(), request)
    expected = sqlnrsp.compare(visits(), *sides, **options)
    found = sqlnrsp.compare(named.pop("source"), *sides, **named, **options)
    assert "store_id" in expected.held
    assert found.answer == expected.answer
    assert (found.held, found.unit, found.counts) == (expected.held, expected.unit, expected.counts)
    for name in ("overall_se", "adjusted_diff", "adjusted_se", "shares"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), rel=1e-7)
    assert found.segments == roughly(expected.segments)
    for name, one in expected.segments.items():
        plain = one.keys() - {"adjusted_diff", "interval"}
        assert {k: found.segments[name][k] for k in plain} == pytest.approx(
            {k: one[k] for k in plain}
        )


def roughly(figures):
    if isinstance(figures, dict):
        return {name: roughly(one) for name, one in figures.items()}
    if isinstance(figures, list | tuple):
        return type(figures)(map(roughly, figures))
    return pytest.approx(figures, rel=1e-5, abs=1e-9) if isinstance(figures, float) else figures


@on_cases(*cases.SERVERS)
def test_exceptions_totals_and_logs(case, request):
    rows = searches.months(0, 30_000, incident=True)
    rows["spend"] = (1 + 9 * rows["converted"] + rows["age"] / 100).round(2)
    table = pa.Table.from_pandas(rows)
    named = case.place(table, request)
    source = named.pop("source")
    for options in ({"total": "spend", "by": "country,platform"}, {"mean": "spend", "log": True}):
        options |= {"exclude": "converted"}
        expected = sqlnrsp.compare(table, "month", "May", **options)
        found = sqlnrsp.compare(source, "month", "May", **named, **options)
        assert (expected.exceptions[0]["where"], found.answer) == (
            searches.INCIDENT,
            expected.answer,
        )
        for name in ("exceptions", "segments", "bridge", "relative_diff"):
            assert getattr(found, name) == roughly(getattr(expected, name))


@pytest.mark.parametrize(
    ("values", "options"),
    [(6, {"mean": "y", "sampling_weight": "wt"}), (60, {"total": "spend", "per": "w"})],
)
@on_cases(*cases.SERVERS)
def test_rank(case, request, values, options):
    table = pa.Table.from_pandas(fits.league(0, values))
    options = options | {"reference": "t1", "adjust": "tier,size,shop"}
    named = case.place(table, request)
    expected = sqlnrsp.rank(table, "team", **options)
    found = sqlnrsp.rank(named.pop("source"), "team", **named, **options)
    assert (found.answer, found.unit, found.swaps) == (expected.answer, "shop", expected.swaps)
    assert found.values == roughly(expected.values)


@on_cases(*cases.SERVERS)
def test_what_compare_fetches_does_not_follow_the_rows(case, request, caplog):
    caplog.set_level(logging.DEBUG, "sqlnrsp")
    draws = "".join(f"hash(i * 31 + {a}) % 3 = 0 as a{a}, " for a in range(18))
    travelled = []
    for rows in (30_000, 120_000):
        table = duckdb.sql(f"select {draws}i % 3 = 0 as y from range({rows}) t (i)")
        named = case.place(table.to_arrow_table(), request)
        caplog.clear()
        sqlnrsp.compare(named.pop("source"), "a0", labels="y", **named)
        travelled.append(sum(getattr(line, "travelled", 0) for line in caplog.records))
    assert 0 < travelled[1] < 1.5 * travelled[0]


@on_cases(*cases.SERVERS)
def test_the_buckets_of_a_tall_table_give_the_same_bins(case, request, monkeypatch, caplog):
    table = duckdb.sql(
        "select exp(hash(i, 1) % 10000 / 900) as amount, -(hash(i, 2) % 9000 / 4) as debt, "
        "(hash(i, 3) % 7000)::double as whole, i % 3 = 0 as y from range(6000) t (i)"
    ).to_arrow_table()
    options = {"labels": "y", "bins": 20, "dry_run": True}
    expected = sqlnrsp.run(table, **options)
    monkeypatch.setattr("sqlnrsp._columns.values.survey.HEAD_ROWS", 2000)
    monkeypatch.setattr("sqlnrsp._columns.values.survey._TALL", 2)
    monkeypatch.setattr("sqlnrsp._columns.values.survey._BUCKETS", 500)
    named = case.place(table, request)
    caplog.set_level(logging.DEBUG, "sqlnrsp")
    found = sqlnrsp.run(named.pop("source"), **named, **options)
    assert sum("as is_crucial" in message for message in caplog.messages) == 3
    assert [one["reason"] for one in found.columns] == [one["reason"] for one in expected.columns]

"""The report, the notebook summary, and the SQL that reproduces a finding."""

import datetime
import html
import random
import re
import shutil
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest
from conftest import SHARED, needs_shared, public, slow, stones

import sqlnrsp

HOSTILE = {"A": "</script><img src=x onerror=alert(1)>", "B": "{{7*7}} & \"'<b>", "small": "<!--"}


def hostile_result():
    rows = stones(method="<i>method", cured="</title><svg onload=alert(2)>").to_pylist()
    return sqlnrsp.run(
        pa.Table.from_pylist([{k: HOSTILE.get(v, v) for k, v in row.items()} for row in rows])
    )


def messy_rows():
    draw = random.Random(3)
    return pa.Table.from_pylist(
        [
            {
                "it's": draw.choice(["a", "A", "o'b", "?", None]),
                "overall": draw.choice(["x", "y"]),
                "amount": draw.choice([None, *(round(draw.uniform(0, 900), 2) for _ in range(9))]),
                "day": datetime.date(2023, 1, 1) + datetime.timedelta(draw.randrange(90)),
                "w": draw.randrange(4),
                "won": draw.choice(["yes", "no", "no", None]),
                "grade": draw.choice(["p", "q", "r", "r", "r", None]),
            }
            for _ in range(600)
        ]
    )


@pytest.mark.parametrize("source", ["rows.csv", *slow("rows", "rows.parquet")])
@pytest.mark.parametrize(
    "options",
    [
        {"labels": "won", "exclude": "w", "kind": "averaged", "separator_size": 2},
        {
            "labels": ["won", "grade"],
            "weight": "w",
            "where": "amount > 50 or day < '2023-02-01'",
            "fold_case": True,
        },
        {"labels": "grade=p", "weight": "w", "missing": "drop", "cuts": "amount=100,500"},
    ],
)
def test_each_findings_sql_returns_the_stored_figures(source, options):
    connection = duckdb.connect()
    connection.from_arrow(messy_rows()).create("rows")
    connection.execute(
        "copy rows to 'rows.csv' (dateformat '%d.%m.%Y'); copy rows to 'rows.parquet'"
    )
    result = sqlnrsp.run(
        source, connection=connection, null="?", max_depth=1, min_support=5, **options
    )
    total = result.summary["paradox_groups"]
    assert total > 5
    figures = [f"{name}_{side}" for side in (1, 2) for name in ("n", "positives", "rate")]
    for rank in range(1, total + 1, 1 + total // 10):
        group = result.group(rank)
        stored = [
            (*s["stratum"].values(), False, *(s[name] for name in figures)) for s in group["strata"]
        ]
        stored.append(
            (*[None] * len(group["separators"][0]), True, *(group[name] for name in figures))
        )
        assert connection.execute(group["sql"]).fetchall() == stored


def test_values_stay_text_in_html():
    result = hostile_result()
    result.report("page.html")
    for page in (Path("page.html").read_text(), result._repr_html_()):
        assert not re.search("<img|<b>|<i>|<!--|<svg onload", page)
        assert all(value in html.unescape(page) for value in HOSTILE.values())
        assert "nrsp-chart" in page


def test_control_characters_are_spelled_out():
    table = duckdb.from_arrow(stones()).select(
        "* replace (method || chr(27) || chr(8238) as method)"
    )
    table.write_parquet("t.parquet")
    with sqlnrsp.run("t.parquet") as result:
        result.report("page.html")
    page = Path("page.html").read_text()
    assert ("\x1b" in page, "\u202e" in page, "B\\x1b\\u202e" in page) == (False, False, True)
    sql = html.unescape(re.search("(?s)<pre>(.*?)</pre>", page)[1])
    assert duckdb.sql(sql).fetchall()[0][:4] == ("large", False, 80, 55)


def test_a_report_never_replaces_another_kind_of_file(cli, warehouse):
    cli("run", "--db", warehouse, "--table", "stones")
    status, _, err = cli("report", "--db", warehouse, "--html", warehouse)
    assert (status, "not a web page" in err) == (2, True)


def test_a_report_with_no_findings():
    sqlnrsp.run(stones(), kind="yule").report("page.html")
    assert "found no exact paradox" in Path("page.html").read_text()


@needs_shared
@pytest.mark.slow
def test_a_large_result_gives_a_small_page():
    result = sqlnrsp.run(SHARED / "data/adult.csv", min_support=0)
    result.report("page.html")
    assert result.summary["paradox_groups"] > 100_000
    assert Path("page.html").stat().st_size < 3_000_000
    assert (
        f"of {result.summary['paradox_groups']:,} groups. It leaves out"
        in Path("page.html").read_text()
    )


@pytest.fixture
def visit():
    from playwright.sync_api import sync_playwright

    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page, requests, errors = browser.new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("dialog", lambda dialog: errors.append(dialog.message))

        def open_report(result):
            result.report("page.html")
            page.goto(Path("page.html").absolute().as_uri())
            return page

        yield open_report
        browser.close()
    assert (requests, errors) == ([Path("page.html").absolute().as_uri()], [])


@pytest.mark.browser
def test_filters_and_charts_in_a_browser(visit):
    result = sqlnrsp.demo()
    sqlnrsp.robustness(result, top=1, trials=100)
    page, groups = visit(result), result.paradox_groups.to_pylist()
    assert page.locator("article").count() == len(groups)
    assert page.locator("article:visible").count() == 0
    assert page.evaluate("document.documentElement.scrollHeight") < 1000
    page.click("#others > summary")
    page.select_option("[name=separator]", "credit_grade")
    page.select_option("[name=evidence]", "weak")
    shown = page.locator("article:visible")
    kept = [
        g["group_id"]
        for g in groups
        if g["evidence"] == "weak"
        and ["credit_grade"] in g["separators"]
        and g["attribute"] != "channel"
    ]
    assert 0 < len(kept) < len(groups)
    assert sorted(shown.evaluate_all("all => all.map(one => one.id)")) == sorted(kept)

    page.click(".story > details > summary")
    shown.first.locator("summary").first.click()
    assert "Survival over 100 trials" in shown.first.inner_text()
    best = result.group(1)
    ticks = shown.first.locator(".axis text").all()
    (x_0, rate_0), (x_1, rate_1) = (
        (middle(tick), float(tick.text_content()[:-1]) / 100) for tick in (ticks[0], ticks[-1])
    )
    rows = shown.first.locator(".row:has(g)").all()
    for row, stored in zip(rows, [best, *best["strata"]], strict=True):
        for side in (1, 2):
            mark = row.locator(f"g.side-{side}")
            assert int(mark.get_attribute("data-n")) == stored[f"n_{side}"]
            drawn = rate_0 + (middle(mark) - x_0) / (x_1 - x_0) * (rate_1 - rate_0)
            assert drawn == pytest.approx(stored[f"rate_{side}"], abs=0.002)
            assert f"{stored[f'rate_{side}']:.1%}" in row.inner_text()

    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.browser
def test_a_storys_chart_shows_its_figures(visit):
    result = sqlnrsp.demo()
    page, story = visit(result), result.leading_stories()[0]
    ticks = page.locator(".pair .axis text").all()
    rates = [float(tick.text_content()[:-1]) / 100 for tick in ticks]
    per_pixel = (rates[-1] - rates[0]) / (middle(ticks[-1]) - middle(ticks[0]))
    for row, name in zip(page.locator(".sides:has(g)").all(), ("overall", "adjusted"), strict=True):
        one, other = (middle(row.locator(f".side-{side} .mark")) for side in (1, 2))
        assert (one - other) * per_pixel == pytest.approx(story[f"{name}_diff"], abs=0.001)
    width = page.locator("rect.interval").bounding_box()["width"]
    assert width * per_pixel == pytest.approx(3.92 * story["adjusted_se"], abs=0.001)


@pytest.mark.browser
def test_a_trend_has_a_line_for_each_stratum(visit):
    page = visit(sqlnrsp.run(public("palmerpenguins", "penguins"), labels="bill_depth_mm"))
    assert page.locator(".trend").first.locator(".line").count() == 3 + 1
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


@pytest.mark.browser
def test_a_comparisons_figures_stay_whole_on_a_phone(visit):
    rows = stones().to_pylist()
    costs = [row | {"cost": 9**7 * (row["size"] == "small") + i} for i, row in enumerate(rows)]
    page = visit(sqlnrsp.compare(pa.Table.from_pylist(costs), "method", mean="cost", adjust="size"))
    page.set_viewport_size({"width": 360, "height": 700})
    figures = [one.bounding_box() for one in page.locator(".waterfall .figure").all()]
    assert len(figures) >= 3 and all(box["height"] < 28 for box in figures)
    assert len({box["x"] for box in figures}) == 1  # so the bars share one scale
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def middle(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2


@pytest.mark.browser
def test_values_stay_text_in_a_browser(visit):
    page = visit(hostile_result())
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert all(value in page.locator(".card").inner_text() for value in HOSTILE.values())
    assert page.locator("img, b, i").count() == 0
    assert all(value in page.locator("article:visible").inner_text() for value in HOSTILE.values())

"""Seeded properties of the readers: never another result, and never an error that is not ours."""

import csv
import gzip
import io
import itertools
import os
import random
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
from conftest import stones
from reading import as_csv, fingerprint, read, save
from test_sources import CONTENTS, ROWS, sqlite, zipped

import sqlnrsp

SCALE = int(os.getenv("SQLNRSP_TEST_SCALE", "1"))  # multiplies the number of cases
SHOPS = ["North", "Süd end", 'the "Mall"', "a, b", "#4"]


def records(draw):
    shops, plans = draw.sample(SHOPS, 3), ["basic", "plus", ""][: draw.randint(2, 3)]
    rows = [
        [draw.choice(shops), draw.choice(plans), draw.randrange(500), draw.choice(["yes", "no"])]
        for _ in range(draw.randint(40, 260))
    ]
    return ["shop", "plan", "spend", "churned"], rows, {}


def counts(draw):
    plans = draw.choice([["basic", "plus"], [2022, 2023, 2024]])
    rows = [
        [shop, plan, draw.randint(30, 900), draw.randint(1, 29)]
        for shop, plan in itertools.product(draw.sample(SHOPS, draw.randint(2, 4)), plans)
    ]
    return ["shop", "plan", "seen", "won"], rows, {"trials": "seen", "successes": "won"}


def as_report(draw, rows):
    def total(first, part):
        return [first, "", sum(row[2] for row in part), sum(row[3] for row in part)]

    report, once, subtotal = [], draw.random() < 0.4, draw.choice([None, "{}", "{} Total"])
    for shop, part in itertools.groupby(rows, lambda row: row[0]):
        part = list(part)
        report += [["" if once and i else shop, *row[1:]] for i, row in enumerate(part)]
        report += [total(subtotal.format(shop), part)] if subtotal else []
    grand = [total(draw.choice(["", "Total", "Grand Total"]), rows)]
    return draw.choice([report, grand + report, report + grand])


def decorated(draw, names, rows, counted):
    def sometimes():
        return draw.random() < 0.3

    rows = as_report(draw, rows) if counted else rows
    above = [["Customer", "", "Account", ""]] if sometimes() else []
    below = draw.choice([[], [], [["----"] * 4], [["", "", "EUR", ""]], [["A?", "B?", "C?", "D?"]]])
    table = [*above, names, *below, *rows]
    if sometimes():
        first, step = len(table) - len(rows), draw.randint(1, 9)
        table = [["" if i < first else i * step, *row] for i, row in enumerate(table)]
    dialect = {"delimiter": draw.choice(",;\t|"), "lineterminator": draw.choice(["\n", "\r\n"])}
    if sometimes():
        dialect["quoting"] = csv.QUOTE_ALL
        if dialect["delimiter"] != "\t" and sometimes():
            dialect |= {"doublequote": False, "escapechar": "\\"}
    start = draw.choice(["", "", "Report\n\n", "# Shops: north, south, west, east\n# 2024\n"])
    text = start + as_csv(table, **dialect) + draw.choice(["", "", "\n\n", "\n(9 rows affected)\n"])
    content = text.encode(draw.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return draw.choice([content, content, gzip.compress(content), zipped({"t.csv": content})])


@pytest.mark.slow
def test_decorations_give_the_clean_result_or_a_refusal():
    cases, refused = 30 * SCALE, []
    for seed in range(cases):
        draw = random.Random(seed)
        names, rows, options = draw.choice([records, counts])(draw)
        expected = fingerprint(save("clean.csv", as_csv([names, *rows])), **options)
        path = save("t.csv", decorated(draw, names, rows, bool(options)))
        try:
            assert fingerprint(path, **options) == expected, f"seed {seed}"
        except sqlnrsp.InputError as error:
            refused.append((seed, str(error)))
    assert len(refused) <= cases / 10, refused


@cache
def whole_files():
    book = io.BytesIO()
    stones().slice(60, 60).to_pandas().to_excel(book, index=False)
    database = sqlite("create table stones (size, method, cured)", ROWS, "whole.sqlite")
    array = stones().to_pandas().to_json(orient="records").encode()
    return [*CONTENTS.values(), array, book.getvalue(), Path(database).read_bytes()]


def mangled(draw):
    content = bytearray(draw.choice(whole_files()))
    if draw.random() < 0.15:
        return content[: draw.randrange(17)] + draw.randbytes(draw.randrange(400))
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(min(len(content), draw.choice([60, len(content)])) + 1)
        size = draw.choice([1, 1, 1, 8, len(content)])
        noise = draw.randbytes(min(size, 8))
        content[at : at + size] = draw.choice([noise, noise, b"", b'"', b"\n", b",", b"\\", b"\r"])
    return content


@pytest.mark.filterwarnings("error")
def test_mangled_files_give_only_our_errors():
    cases, analysed = 100 * SCALE, 0
    for seed in range(cases):
        draw = random.Random(seed)
        name = draw.choice(["t.csv", "t.csv", "t.json", "t.xlsx", "t.parquet", "t.zip"])
        with suppress(sqlnrsp.InputError):
            analysed += read(save(name, bytes(mangled(draw)))).records > 0
    assert 0 < analysed < cases

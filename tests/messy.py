"""A synthetic table that every engine must read alike."""

import datetime
import math
import random
from decimal import Decimal

import pyarrow as pa

ODD = 'it\'s `a` "{name}" %s'
OPTIONS = {
    "labels": "won",
    "mean": "spend",
    "weight": "w",
    "null": "?",
    "fold_case": True,
    "max_depth": 1,
    "where": "id % 10 <> 3",
}
GRADES = ["low", "high", "mid"]


def messy():
    draw = random.Random(2)
    start = datetime.datetime(2023, 12, 1, tzinfo=datetime.timezone.utc)
    rows = [
        {
            "id": i,
            ODD: draw.choice(["a\\b", "${x}'", "größe", "GRÖSSE", " ? ", None]),
            "amount": draw.choice([math.nan, None, *(draw.uniform(-5, 50) for _ in range(9))]),
            "price": f"${draw.randrange(3000):,}",
            "rate": draw.choice([Decimal("0.50"), Decimal("1.00")]),
            "tiny": draw.choice([1e-5, 2.0, 0.0, -0.0, math.inf]),
            "day": datetime.date(2022, 1, 1) + datetime.timedelta(draw.randrange(700)),
            "written": f"{draw.randint(1, 28)} {draw.choice(['Jan', 'Oct'])} 2024",
            "at": start + datetime.timedelta(hours=draw.randrange(1500)),
            # The value that sorts first is only in records that are dropped.
            "state": f"s{draw.randrange(14)}" if i else "a",
            "grade": draw.choice(GRADES),
            "tags": [i],
            "w": draw.randrange(4) if i else 1,
            "spend": draw.uniform(-1e6, 1e7),  # its squares add up past 64 bits
            "won": draw.choice([True, False, False, None]) if i else None,
        }
        for i in range(1500)
    ]
    return pa.Table.from_pylist(rows)


def keep_cells_remote(monkeypatch):
    """As if they were too many to travel."""
    monkeypatch.setattr("sqlnrsp._cells.remote.RemoteCells.can_travel", False)
    monkeypatch.setattr("sqlnrsp._source.remote.RemoteSource.fits", lambda *_: False)
    monkeypatch.setattr(
        "sqlnrsp._cells.remote.RemoteCells.fold_fits", lambda _, rows: rows <= 250_000
    )

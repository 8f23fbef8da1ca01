"""Synthetic tables of events, whose rows share keys."""

import numpy as np
import pandas as pd

LIFT = 0.0  # what the variant really does in ramped()


def ramped(seed, rows=40_000):
    """An A/B test in which B gets more of the traffic each day, while conversion rises anyhow."""
    draw = np.random.default_rng(seed)
    day = draw.integers(0, 14, rows)
    is_b = draw.random(rows) < 0.05 + 0.06 * day
    seconds = pd.to_timedelta(day * 86_400 + draw.integers(0, 86_400, rows), "s")
    return pd.DataFrame(
        {
            "visited_at": pd.Timestamp("2024-03-04") + seconds,
            "variant": np.where(is_b, "B", "A"),
            "device": draw.choice(["phone", "desktop"], rows),
            "converted": draw.random(rows) < 0.06 + 0.007 * day + LIFT * is_b,
        }
    )


def orders(seed, rows=60_000, stores=150):
    """Promotions cut returns by 2 points, but the stores that run them have many returns."""
    draw = np.random.default_rng(seed)
    store, habit = draw.integers(0, stores, rows), draw.random(stores)
    promo = draw.random(rows) < 0.1 + 0.8 * habit[store]
    return pd.DataFrame(
        {
            "order_id": np.arange(rows),
            "store_id": store,
            "promo": np.where(promo, "yes", "no"),
            "channel": draw.choice(["web", "shop"], rows),
            "returned": draw.random(rows) < 0.1 + 0.22 * habit[store] - 0.02 * promo,
        }
    )


def customers(seed, count, rows_each=200):
    """Customers differ much, and their attributes bear on nothing."""
    draw = np.random.default_rng(seed)
    who = np.repeat(np.arange(count), rows_each)
    names = ("plan", "region", "size", "tier", "source", "trade")
    own = {name: draw.choice(list("abc"), count)[who] for name in names}
    return pd.DataFrame(
        {
            "customer_id": who,
            **own,
            "device": draw.choice(["phone", "desktop"], len(who)),
            "late": draw.random(len(who)) < draw.beta(2, 4, count)[who],
        }
    )


def survey(seed, rows=3000):
    """Independent noise, with log-normal weights."""
    draw = np.random.default_rng(seed)
    answers = {name: draw.choice(list("abc"), rows) for name in ("job", "region", "sex", "tenure")}
    weights = 1000 * draw.lognormal(0, 1, rows)
    return pd.DataFrame(answers | {"insured": draw.random(rows) < 0.4, "wt": weights})

"""The one model: its two forms, its two callers, and a contrast of several columns."""

import events
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as models
from conftest import slow
from test_compare import HELD, synthetic

import sqlnrsp
from sqlnrsp._model.crosstab import Crosstab, Values
from sqlnrsp._model.fit import Contrast, fit
from sqlnrsp._model.gram import CodedCells
from sqlnrsp._model.verdicts import shift


def mixed(seed, rows=3000):
    """`billed` follows from y, `logy` restates it, and `desk` nearly decides the arm."""
    draw = np.random.default_rng(seed)
    tier, size = draw.integers(0, 3, rows), draw.lognormal(0, 1, rows)
    arm = draw.random(rows) < 0.2 + 0.2 * tier + 0.1 * (size > 1)
    dose = np.minimum(3, draw.poisson(0.6 + 0.4 * tier))
    y = (tier + np.log(size) + 0.3 * arm + 0.2 * dose + draw.normal(0, 1, rows)).round(3)
    return pd.DataFrame(
        {
            "arm": np.where(arm, "new", "old"),
            "desk": np.where(arm ^ (draw.random(rows) < 0.005), "d1", "d2"),
            "dose": dose,
            "tier": np.array(["a", "b", None])[tier],
            "size": size,
            "billed": (y + draw.normal(0, 0.1, rows)).round(),
            "logy": np.exp(y),
            "wt": 1000 * draw.lognormal(tier * arm, 0.5),
            "y": y,
        }
    )


@pytest.mark.parametrize("weights", [{"exclude": "wt"}, {"sampling_weight": "wt"}])
@pytest.mark.parametrize("seed", [0, *slow(1)])
def test_run_and_compare_hold_the_same_columns_and_agree(seed, weights):
    table, options = mixed(seed), {"mean": "y", "bins": 4, "keys": "none", **weights}
    gaps = {g["attribute"]: g for g in sqlnrsp.run(table, max_depth=0, **options).gaps.to_pylist()}
    assert gaps["arm"]["held"] == ["dose", "size", "tier"]
    for name in ("arm", "dose", "size"):
        found = sqlnrsp.compare(table, name, **options)
        assert found.held == gaps[name]["held"]
        assert found.adjusted_diff == pytest.approx(gaps[name]["joint_diff"], rel=1e-7)


def test_noise_does_not_follow_from_the_outcome_because_weights_are_large():
    draw = np.random.default_rng(1)
    table = pd.DataFrame(
        {
            "arm": ["a", "b"] * 30,
            "noise": [f"v{i // 2 % 25}" for i in range(60)],
            "wt": draw.uniform(900, 1100, 60),
            "y": draw.random(60) < 0.4,
        }
    )
    assert sqlnrsp.compare(table, "arm", labels="y", sampling_weight="wt").held == ["noise"]


def test_explain_says_that_it_holds_no_key():
    result = sqlnrsp.run(events.orders(0, 20_000), labels="returned", max_depth=0)
    assert "held (but not store_id, which compare also holds)" in result.explain("promo")["answer"]


def test_pair_tables_and_coded_cells_agree(monkeypatch):
    found = []
    for in_cells, dense in [(True, 0), (False, 0), (False, 1000)]:
        monkeypatch.setattr("sqlnrsp._compare.blocks.Blocks.outnumber", lambda *_, c=in_cells: c)
        monkeypatch.setattr("sqlnrsp._model.gram.MOST_DENSE", dense)
        one = sqlnrsp.compare(synthetic(0), "arm", mean="y", adjust=HELD, keys="shop")
        assert one.within == {"town": "shop"}
        found.append([one.adjusted_diff, one.adjusted_se, *one.shares.values()])
    assert found[1:] == [pytest.approx(found[0], rel=1e-7)] * 2


def test_a_contrast_of_several_columns():
    table, columns, places, start = synthetic(0), {}, [], 0
    for name in ("wing", "shop"):
        codes, values = pd.factorize(table[name], sort=True)
        counts = np.bincount(codes).astype(float)
        columns[name] = Values(list(values), counts, counts, np.bincount(codes, table["y"]))
        places.append(start + codes)
        start += len(values)
    crosstab = Crosstab(columns, table["y"].var())
    crosstab.gram = CodedCells(
        np.ones(900), dict(zip(columns, places, strict=True)), np.zeros((0, 900))
    )
    (found,) = fit([(Contrast(crosstab, "wing", *np.eye(4, dtype=int)[1:]), ["shop"])])
    expected = models.ols("y ~ wing + C(shop)", table).fit().params.filter(like="wing")
    assert found.diffs == pytest.approx(expected.to_numpy())


def test_one_band_tells_what_is_left():
    lefts = [-0.1, 0.49, 0.5, 0.84, 0.86, 1.14, 1.16, 2, 2.1]
    told = "reverses vanishes shrinks shrinks remains remains grows grows appears"
    assert list(map(shift, lefts)) == told.split()

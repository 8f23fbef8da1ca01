"""The search for segments whose gap differs from the rest's."""

import re

import numpy as np
import pandas as pd
import pytest
from conftest import public, slow
from fits import Reference, dummies, error
from searches import INCIDENT, months

import sqlnrsp


def ask(table, **options):
    return sqlnrsp.compare(table, "month", "May", "April", labels="converted", **options)


def test_an_incident_is_found_once_with_its_own_figures(cli):
    table = months(0, incident=True)
    found = ask(table, adjust="country,platform,channel")
    (one,) = found.exceptions
    inside = ((table["country"] == "DE") & (table["platform"] == "ios")).to_numpy()
    parts = np.transpose([inside, ~inside]).astype(float)
    others = np.hstack([parts, dummies(table, "country", "platform", "channel")])
    fit = Reference(
        table, "converted", None, (table[["month"]] == "May").to_numpy() * parts, others
    )
    (gap, gap_error), (rest, _) = map(fit, np.eye(2))
    assert (one["where"], one["records"]) == (INCIDENT, inside.sum())
    assert (one["adjusted_diff"], one["rest_diff"]) == pytest.approx((gap, rest))
    assert error(one["interval"]) == pytest.approx(gap_error, rel=0.05)
    assert (
        f"Where country = DE and platform = ios, it is {-100 * gap:.1f} points lower"
        in found.answer
    )

    table.to_csv("t.csv", index=False)
    out = cli("compare", "month", "May", "--from", "t.csv", "--label", "converted").out
    assert re.search(rf"country = DE and platform = ios +{inside.sum():,} +-\d", out)
    assert len(out.splitlines()) <= 32


@pytest.mark.slow
@pytest.mark.parametrize("shocks", [0, 0.5])
def test_an_incident_is_the_first_exception_in_18_of_20(shocks):
    found = [ask(months(seed, 120_000, True, shocks)).exceptions for seed in range(20)]
    assert sum(bool(some) and some[0]["where"] == INCIDENT for some in found) >= 18


@pytest.mark.parametrize("shocks", slow(0, 1))
def test_a_shift_in_the_mix_raises_at_most_1_in_20(shocks):
    assert (
        sum(bool(ask(months(seed, 120_000, shocks=shocks)).exceptions) for seed in range(20)) <= 1
    )


def test_a_shift_in_the_mix_is_no_exception_though_common_effects_make_it_look_so(monkeypatch):
    table = months(0, 20_000).drop(columns="age")
    level = np.where(table["channel"] == "ads", 1, 3) * np.where(table["country"] == "BR", 3, 1)
    table["converted"] = np.random.default_rng(1).random(20_000) < level / 10
    options = {"background": "channel,country"}
    assert ask(table, **options).exceptions == []
    monkeypatch.setattr("sqlnrsp._compare.searching.Search.explained", lambda *_: 0)
    assert ask(table, **options).exceptions[0]["where"] == {"country": "BR"}


def test_rows_that_share_a_user_make_no_exception():
    table = months(0, shocks=1.5)
    assert ask(table, keys="none", exclude="user_id").exceptions
    assert ask(table).exceptions == []


def trial(lifts, shares=None, rows=30_000):
    draw = np.random.default_rng(0)
    is_b, device = draw.random(rows) < 0.5, draw.choice(len(lifts), rows, p=shares)
    return pd.DataFrame(
        {
            "variant": np.where(is_b, "B", "A"),
            "device": np.array(list(lifts))[device],
            "plan": draw.choice(list("abc"), rows),
            "spend": draw.uniform(0, 100, rows).round(2),
            "won": draw.random(rows) < 0.3 + is_b * np.array(list(lifts.values()))[device],
        }
    )


def test_segments_that_cancel_are_not_told_as_no_gap():
    found = sqlnrsp.compare(trial({"mobile": 0.08, "desktop": -0.08}), "variant", "B", labels="won")
    (one,) = found.exceptions
    assert (found.verdict, list(one["where"])) == ("chance", ["device"])
    assert "do not show a gap" not in found.answer
    words = ["higher", "lower"] if one["where"]["device"] == "mobile" else ["lower", "higher"]
    assert re.findall("higher|lower", found.answer.partition("not the same")[2]) == words


def test_of_two_values_it_names_the_one_that_goes_against_the_whole():
    table = trial({"app": 0.2, "web": -0.04}, [0.4, 0.6])
    (one,) = sqlnrsp.compare(table, "variant", "B", labels="won").exceptions
    assert (one["where"], one["rest_diff"] > 0.15) == ({"device": "web"}, True)


def test_a_second_finding_and_a_range_of_numbers():
    table = trial({"app": 0.0, "web": 0.0, "tv": 0.3}, [0.45, 0.45, 0.1])
    table.loc[(table["spend"] < 25) & (table["variant"] == "B") & (table.index % 3 == 0), "won"] = (
        False
    )
    first, second = sqlnrsp.compare(table, "variant", "B", labels="won").exceptions
    assert first["where"] == {"device": "tv"}
    cut = float(second["where"]["spend"].removeprefix("under "))
    assert (round(cut), second["records"]) == (25, (table["spend"] < cut).sum())


@pytest.mark.parametrize("adjust", ["none", "plan"])
def test_the_column_of_the_segments_is_searched_though_it_is_not_held(adjust):
    table = trial({"mobile": 0.08, "desktop": -0.08})
    found = sqlnrsp.compare(table, "variant", "B", labels="won", adjust=adjust, by="device")
    assert [list(one["where"]) for one in found.exceptions] == [["device"]]


def test_a_value_that_one_side_lacks_is_not_explained_away():
    table = trial({"app": 0.0, "web": 0.0})
    is_new = (table["variant"] == "B") & (table.index % 10 == 0)
    table = table.assign(release=np.where(is_new, "v2", "v1"), won=table["won"] & ~is_new)
    found = sqlnrsp.compare(table, "variant", "A", labels="won", adjust="release,plan")
    assert "comes from release = v2, which only B has (10% of its records, at 0.0%)" in found.answer


def test_few_events_by_chance_are_no_exception():
    """20 events where 40 are expected happen once in 3,000 tries, and 60 segments are tried."""
    rows = [("A", f"d{day}", 2000, 200) for day in range(60)]
    rows += [("B", f"d{day}", 400, 40 if day else 20) for day in range(60)]
    table = pd.DataFrame(rows, columns=["arm", "shift", "sent", "won"])
    options = {"successes": "won", "trials": "sent", "keys": "none"}
    assert sqlnrsp.compare(table, "arm", **options).exceptions == []
    table.loc[60, "won"] = 8
    assert sqlnrsp.compare(table, "arm", **options).exceptions[0]["where"] == {"shift": "d0"}


def test_berkeley():
    found = sqlnrsp.compare(public("datasets", "UCBAdmissions"), "Gender", labels="Admit")
    assert [one["where"] for one in found.exceptions] == [{"Dept": "A"}]


def test_it_says_what_it_skipped(cli, monkeypatch):
    monkeypatch.setattr("sqlnrsp._compare.searching.MOST_PAIRED", 2)
    table = months(0, incident=True).assign(store_id=lambda t: t.index % 40)
    found = ask(table)
    assert found.exceptions[0]["where"] == INCIDENT
    assert (found.searched["skipped"], found.searched["finished"]) == (["store_id"], True)
    months(0).assign(store_id=table["store_id"]).to_csv("t.csv", index=False)
    out = cli("compare", "month", "--from", "t.csv", "--label", "converted").out
    assert "No segment of the 4 columns clearly differs from the rest. Not searched: " in out
    assert "store_id; pairs with 2 of the columns.\n" in out
    monkeypatch.setattr("sqlnrsp._compare.exceptions._MOST_PASSES", 0)
    stopped = ask(table)
    assert (stopped.exceptions, stopped.searched["finished"]) == ([], False)
    assert "stopped at its budget" in stopped._repr_html_()


def test_its_text_stays_text():
    table = trial({"<img src=x>": -0.1, "app": 0.1, "tv": 0.1}).rename(columns={"device": "<b>'"})
    page = sqlnrsp.compare(table, "variant", labels="won")._repr_html_()
    assert ("<img" in page, "<b>" in page, "= &lt;img src=x&gt;" in page) == (False, False, True)

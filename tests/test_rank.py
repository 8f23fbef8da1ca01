"""`rank`: its figures against statsmodels, what it calls beyond chance, and what it says."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import public, slow
from fits import OUTCOMES, Reference, dummies, error, league, records
from scipy import stats
from searches import hospitals
from statsmodels.stats.multitest import multipletests

import sqlnrsp


def by_value(found):
    return {one["value"]: one for one in found.values}


def check(table, name, held, unit, tolerance=0.05):
    options, outcome, weight = OUTCOMES[name]
    found = sqlnrsp.rank(
        table, "team", reference="t1", adjust=held, keys=unit or "none", bins=4, **options
    )
    rows = records(table, name)
    names, nested = sorted(set(rows["team"])), rows["shop"].nunique() * ("shop" in held)
    fit = Reference(
        rows, outcome, weight, dummies(rows, "team"), dummies(rows, *held), unit, nested
    )
    eye, ratios, p_values = np.eye(len(names)), [], {}
    for k, one in enumerate(map(by_value(found).get, names)):
        own = rows["team"] == one["value"]
        assert one["overall"] == pytest.approx(np.average(rows[outcome][own], 0, fit.weights[own]))
        assert one["records"] == (rows["w"][own].sum() if name == "ratio" else own.sum())
        level, level_error = fit.level(k, len(names))
        gap, gap_error = fit(eye[k] - eye[names.index("t1")])
        assert (one["adjusted"], one["adjusted_diff"]) == pytest.approx((level, gap), abs=1e-7)
        assert sum(one["shares"].values()) == pytest.approx(one["overall"] - level, abs=1e-7)
        ratios.append(error(one["interval"]) / level_error)
        if one["value"] != "t1":
            ratios.append(error(one["diff_interval"]) / gap_error)
            p_values[one["value"]] = 2 * stats.norm.sf(abs(gap) / error(one["diff_interval"]))
    assert ratios == pytest.approx([1] * len(ratios), rel=tolerance)
    q_values = multipletests(list(p_values.values()), method="fdr_bh")[1]
    assert [by_value(found)[n]["q_value"] for n in p_values] == pytest.approx(q_values, abs=0.02)
    assert [one["adjusted_rank"] for one in found.values] == list(range(1, len(names) + 1))
    assert np.diff([one["adjusted"] for one in found.values]).max() < 0


@pytest.mark.parametrize("name", OUTCOMES)
@pytest.mark.parametrize(
    ("held", "unit"),
    [(["tier", "arm"], "shop"), pytest.param(["tier", "shop"], "shop", marks=pytest.mark.slow),
     pytest.param(["tier", "dose"], None, marks=pytest.mark.slow)],
)  # fmt: skip
def test_statsmodels_agrees(name, held, unit):
    check(league(len(name)), name, held, unit)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [None, "shop"])
def test_statsmodels_agrees_on_fifty_values(unit):
    check(league(0, 50, 30_000, 400), "mean", ["tier", "shop"], unit)


@pytest.mark.parametrize("work", [10**9, 0])
def test_past_fifty_values_errors_come_from_their_own_rows(monkeypatch, work):
    monkeypatch.setattr("sqlnrsp._compare.league.MOST_EXACT", 3)
    monkeypatch.setattr("sqlnrsp._compare.league._MOST_WORK", work)
    check(league(0, 12), "mean", ["tier", "shop"], "shop", tolerance=0.2)


def test_two_values_give_the_gap_and_the_interval_of_compare():
    options = {"mean": "y", "adjust": "tier,size", "keys": "shop"}
    gap = sqlnrsp.compare(league(0), "arm", "new", "old", **options)
    new = by_value(sqlnrsp.rank(league(0), "arm", reference="old", **options))["new"]
    assert (new["adjusted_diff"], *new["diff_interval"]) == pytest.approx(
        (gap.adjusted_diff, *gap.interval), rel=1e-4
    )


@pytest.mark.slow
def test_the_airlines():
    found = sqlnrsp.rank(
        public("nycflights13", "flights"),
        "carrier",
        mean="arr_delay",
        adjust="origin,dest,hour,month",
    )
    for name, figures in [("YV", [15.56, 8.48, 4, 8]), ("B6", [9.46, 11.01, 8, 5])]:
        fields = ("overall", "adjusted", "overall_rank", "adjusted_rank")
        assert [round(by_value(found)[name][field], 2) for field in fields] == figures
    assert "11 of the 16 values of carrier change rank. YV falls from 4th to 8th" in found.answer


def test_a_reversal_is_a_swap_and_the_sentences_follow_the_figures(cli):
    hospitals(0, (0, -0.4, -0.8, -0.8)).to_csv("t.csv", index=False)
    found = sqlnrsp.rank("t.csv", "site", mean="days")
    assert {*found.swaps} == {("h0", "h1"), ("h0", "h2"), ("h0", "h3"), ("h1", "h2"), ("h1", "h3")}
    assert (found.verdict, found.highest, sorted(found.lowest)) == ("swaps", ["h0"], ["h2", "h3"])
    h0 = by_value(found)["h0"]
    figures = f"({h0['overall']:.2f} to {h0['adjusted']:.2f}), from holding case."
    assert f"h0 rises from 4th to 1st highest {figures}" in found.answer
    assert "h3 falls from 1st to" in found.answer
    assert "h0 is clearly the highest. The lowest figure" in found.answer
    out = cli("rank", "site", "--from", "t.csv", "--mean", "days").out
    assert out.splitlines()[2].startswith("Like for like, 4 of the 4 values of site change rank.")
    shown = json.loads(cli("rank", "site", "--from", "t.csv", "--mean", "days", "--json").out)
    assert (shown["answer"], shown["swaps"][0]) == (found.answer, list(found.swaps[0]))


@pytest.mark.parametrize("wards", slow(0, 12))
def test_equal_values_do_not_swap(wards):
    answers = [sqlnrsp.rank(hospitals(s, [0] * 8, wards), "site", mean="days") for s in range(20)]
    assert sum(bool(found.swaps) for found in answers) <= 1


def test_wards_that_nobody_named_decide_whether_equal_values_differ(cli):
    hospitals(1, wards=7).to_csv("t.csv", index=False)
    found = sqlnrsp.rank("t.csv", "site", mean="days")
    assert (found.verdict, found.likely_verdict, found.unit) == ("depends", "chance", "ward")
    assert "Counting each ward as one draw: the values cannot be told apart" in found.answer
    assert sqlnrsp.rank("t.csv", "site", mean="days", keys="ward").verdict == "chance"
    assert sqlnrsp.rank("t.csv", "site", mean="days", keys="none").verdict in ("swaps", "differs")


@pytest.mark.parametrize(
    ("days", "words"),
    [
        ([10.55, 10.65] * 6, "rests on 12 records, and cannot be told"),
        ([30], "rests on too few rows"),
    ],
)
def test_a_value_with_few_records_is_not_called_best(days, words):
    lucky = pd.DataFrame({"site": "tiny", "case": "easy", "days": days})
    table = pd.concat([hospitals(0, (0, 0.5, 0, 0)), lucky], ignore_index=True)
    found = sqlnrsp.rank(table, "site", mean="days", reference="h0")
    assert (found.highest[:2], error(found.values[0]["interval"]) > 0.28) == (["tiny", "h1"], True)
    assert f"that of tiny, {words}" in found.answer
    assert (found.values[0]["q_value"] == 1) == (len(days) == 1)


def test_many_values_can_differ_as_a_whole_where_no_two_clearly_do():
    table = pd.DataFrame({"store": [f"s{i}" for i in range(60)], "n": 200, "k": [30, 48] * 30})
    options = {"successes": "k", "trials": "n"}
    assert sqlnrsp.rank(table, "store", **options).verdict == "differs"
    found = sqlnrsp.rank(table.assign(k=[35, 43] * 30), "store", **options)
    assert (found.verdict, found.answer.startswith("The values cannot be told")) == ("chance", True)


def test_a_suspected_consequence_gives_both_readings(cli):
    table = hospitals(0, (0, -0.4, -0.8, -0.8))
    table["days"] += 9 * (table["case"] == "hard")
    table.to_csv("t.csv", index=False)
    found = sqlnrsp.rank("t.csv", "site", mean="days")
    assert (found.verdict, found.held, found.highest) == ("depends", [], ["h3"])
    assert "Without case: h3 is highest" in found.answer
    assert "With case held: h0 is highest" in found.answer
    settled = sqlnrsp.rank("t.csv", "site", mean="days", background="case")
    assert settled.verdict == "swaps"
    other = found.alternatives["case"]["values"]
    assert [other[one["value"]]["adjusted"] for one in settled.values] == pytest.approx(
        [one["adjusted"] for one in settled.values]
    )
    assert "with case  rank" in cli("rank", "site", "--from", "t.csv", "--mean", "days").out


def test_values_that_cannot_be_told_from_the_held_columns(cli):
    table = hospitals(0)
    table["region"] = table["site"].map({"h0": "east", "h1": "east", "h2": "east", "h3": "west"})
    table["copy"] = table["site"].str.upper()
    table.to_csv("t.csv", index=False)
    found = sqlnrsp.rank("t.csv", "site", mean="days")
    assert (found.held, found.no_figure) == (["case"], [])
    assert found.left_out["region"] == "it hardly varies within a value of site"
    found = sqlnrsp.rank("t.csv", "site", mean="days", adjust="case,region", reference="h3")
    assert (found.no_figure, found.values[-1]["adjusted"]) == (["h3"], None)
    assert "h3 has no like-for-like figure" in found.answer
    assert "Name another --reference" in found.answer
    alone = sqlnrsp.rank("t.csv", "site", mean="days", adjust="case", where="site <> 'h3'")
    assert [one["adjusted"] for one in found.values[:3]] == pytest.approx(
        [one["adjusted"] for one in alone.values], abs=0.01
    )
    out = cli("rank", "site", "--from", "t.csv", "--mean", "days", "--adjust", "case,copy").out
    assert "There is no like-for-like figure: with copy held too" in out
    (offered,) = (line for line in out.splitlines() if "sqlnrsp" in line)
    assert "Held fixed: case." in cli(*shlex.split(offered)[1:]).out


def test_columns_left_out_for_one_reason_share_it(cli):
    table = league(0)[["team", "tier", "y"]]
    table["coach"], table["league"] = table["team"] < "t2", table["team"] < "t4"
    table.to_csv("t.csv", index=False)
    question = ["rank", "team", "--from", "t.csv", "--mean", "y"]
    both, one = (
        " ".join(cli(*question, *more).out.split()) for more in ([], ["--exclude", "coach"])
    )
    assert "coach and league (each hardly varies within a value of team)" in both
    assert "league (it hardly varies within a value of team)" in one


def test_a_reference_and_logs():
    table = hospitals(0, (0, 1, 0, -1))
    found = sqlnrsp.rank(table, "site", mean="days", reference="H0", log=True, background="case")
    up, down = (np.expm1(by_value(found)[name]["adjusted_diff"]) for name in ("h1", "h3"))
    assert "2 of the 3 other values differ from h0 beyond chance" in found.answer
    assert (
        f"h1 is {up:.1%} higher" in found.answer,
        f"h3 is {-down:.1%} lower" in found.answer,
    ) == (
        True,
        True,
    )
    assert found.overall == pytest.approx(np.log(table["days"]).mean())
    equal = sqlnrsp.rank(hospitals(0), "site", mean="days", reference="h0")
    assert re.search("no value can be told from h0.* The farthest is h.*interval", equal.answer)


def test_a_gap_that_only_the_correction_removes_is_named():
    table = pd.concat([hospitals(0, (0, 0), rows=400).assign(site=f"h{k}") for k in range(8)])
    table["days"] += table["site"].map({"h5": 0.17}).fillna(0)
    found = sqlnrsp.rank(table, "site", mean="days", reference="h0", adjust="case")
    own = by_value(found)["h5"]
    assert own["diff_interval"][0] > 0 and own["q_value"] > 0.05
    assert re.search(r"But h5 is 0\.17\d* higher .* if it were the only one", found.answer)


@pytest.mark.parametrize("reference", [None, "h0"])
def test_a_gap_that_fades_is_told_with_the_column_that_takes_it(reference):
    table = hospitals(0).assign(wing=lambda rows: np.where(rows.index % 3, "east", "west"))
    found = sqlnrsp.rank(table, "site", mean="days", reference=reference, background="case")
    said = re.search(r"though, (h.) is ([\d.]+) (higher|lower) than (h.), beyond", found.answer)
    means = table.groupby("site")["days"].mean()
    gap = float(said[2]) * (1 if said[3] == "higher" else -1)
    assert {said[1], said[4]} == {"h0", "h3"}
    assert gap == pytest.approx(means[said[1]] - means[said[4]], abs=0.01)
    assert "That gap fades, mostly from holding case." in found.answer
    level = table.assign(days=table["days"] - 3 * (table["case"] == "hard"))
    assert "Overall" not in sqlnrsp.rank(level, "site", mean="days", reference=reference).answer


def test_a_gap_that_only_grows_uncertain_is_not_said_to_fade():
    table = hospitals(1, (0, 0), rows=2000).drop(columns="case")
    draw, is_new = np.random.default_rng(0), table["site"] == "h1"
    table["days"] = (draw.normal(10, 1, len(table)) + 0.17 * is_new).round(3)
    table["plan"] = np.where(is_new ^ (draw.random(len(table)) < 0.02), "new", "old")
    found = sqlnrsp.rank(table, "site", mean="days", adjust="plan")
    assert found.verdict == "chance" and "fades" not in found.answer
    assert found.answer.startswith("These records cannot settle whether the values differ")
    figures = {one["value"]: one["adjusted"] for one in found.values}
    said = re.search(r"h0 is [\d.]+ lower than h1, .* it is ([\d.]+) lower, but", found.answer)
    assert float(said[1]) == pytest.approx(figures["h1"] - figures["h0"], abs=0.005)


def test_whole_numbers_in_bins_come_with_the_flag_that_ranks_each(cli):
    table = hospitals(0, [k / 20 for k in range(40)])
    table.assign(site=None, lea=table["site"].str[1:].astype(int)).to_csv("t.csv", index=False)
    asked = ["rank", "lea", "--from", "t.csv", "--mean", "days"]
    said = " ".join(cli(*asked, "--html", "t.html").out.split())
    assert "its bins are ranked" in said and "add --cut lea=none" in said
    assert "its bins are ranked" in Path("t.html").read_text()
    each = json.loads(cli(*asked, "--cut", "lea=none", "--json").out)
    assert len(each["values"]) == 40 and "bins" not in each["answer"]


def test_with_a_reference_it_offers_the_search_of_one_pair(cli):
    hospitals(0).to_csv("t.csv", index=False)
    out = cli("rank", "site", "--reference", "h0", "--from", "t.csv", "--mean", "days").out
    assert "than for h0" in cli(*shlex.split(out.splitlines()[-1])[1:]).out


def test_a_long_table_is_folded_and_numbered_schools_are_values(cli):
    table = league(0, 60).rename(columns={"team": "school"})[["school", "tier", "y"]]
    table.assign(school=table["school"].str[1:].astype(int)).to_csv("t.csv", index=False)
    out = cli("rank", "school", "--from", "t.csv", "--mean", "y").out
    rows = re.findall(r"^  \d+ ", out, re.M)
    assert len(rows) + sum(map(int, re.findall(r"… (\d+) more", out))) == 60
    assert len(out.splitlines()) <= 32


REFUSED = {
    "team --mean y --where team='t0'": (2, "only the value 't0', so there is nothing to rank"),
    "row --mean y --cut row=none": (3, "1,200 values, and rank takes up to 1,000"),
    "team --mean y --reference t00": (2, "Nearest to it: 't0'"),
    "team --mean y --log": (2, "--log needs numbers above 0"),
    "team --label z --log": (2, "--log needs the mean of a positive number"),
    "team --mean y --label z": (2, "rank answers for one outcome"),
}


@pytest.mark.parametrize("arguments", REFUSED)
def test_bad_questions_get_one_message(cli, arguments):
    league(0, rows=1200).assign(row=range(1200)).to_csv("t.csv", index=False)
    status, out, err = cli("rank", *arguments.split(), "--from", "t.csv")
    expected, words = REFUSED[arguments]
    assert (status, out, err.count("Error"), words in err) == (expected, "", 1, True), err


@pytest.mark.parametrize("command", ["run t.csv --max-depth 0", "compare site --from t.csv"])
def test_run_and_compare_offer_it(cli, command):
    hospitals(0, (0, -0.4, -0.8, -0.8)).to_csv("t.csv", index=False)
    out = cli(*command.split(), "--mean", "days").out
    (offered,) = (line for line in out.splitlines() if "sqlnrsp rank" in line)
    assert "h0 rises from 4th" in cli(*shlex.split(offered)[1:]).out


def test_the_page_draws_it_and_keeps_text_as_text():
    table = (
        hospitals(0).replace({"h0": "<img src=x>", "h1": "</svg>"}).rename(columns={"case": "<b>"})
    )
    found = sqlnrsp.rank(table, "site", mean="days", reference="</svg>")
    found.report("page.html")
    page = Path("page.html").read_text()
    assert found._repr_html_() in page
    assert ("<img" in page, "<b>" in page, "&lt;/svg&gt;" in page) == (False, False, True)
    assert "http" not in page.replace("http-equiv", "")
    dots = list(map(float, re.findall(r'<circle class="\w+" cx="(.*?)%"', page)))[3:]
    figures = [one[name] for one in found.values for name in ("overall", "adjusted")]
    assert np.corrcoef(dots, figures)[0, 1] > 0.9999

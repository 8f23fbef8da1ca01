"""Which context, label, pair or reading is chosen, on synthetic counts that leave no doubt."""

import math

import pyarrow as pa
import pytest

import sqlnrsp

# By method and size: the records, and the percentage cured. A is better in each size, B overall.
REVERSED = {
    ("A", "small"): (1000, 75),
    ("B", "small"): (4000, 65),
    ("A", "large"): (4000, 45),
    ("B", "large"): (1000, 35),
}


def balanced(records, lead):
    """Both methods have one mix of sizes, and A is ahead by `lead` points in each."""
    return {
        (method, size): (records, percent + lead * (method == "A"))
        for method in "AB"
        for size, percent in [("small", 60), ("large", 30)]
    }


def counted(cells, **constants):
    return [
        {"method": method, "size": size, **constants, "cured": cured, "w": records * part // 100}
        for (method, size), (records, percent) in cells.items()
        for cured, part in [(1, percent), (0, 100 - percent)]
    ]


def run(rows, **options):
    return sqlnrsp.run(pa.Table.from_pylist(rows), weight="w", **{"labels": "cured", **options})


def stories_of(result, attribute):
    return [story for story in result.stories.to_pylist() if story["attribute"] == attribute]


NORTH = counted(REVERSED, region="north", shift="early")
NORTH += counted(balanced(1000, 0), region="north", shift="late")
SOUTH = counted(balanced(10_000, 15), region="south", shift="early")
SOUTH += counted(balanced(10_000, 15), region="south", shift="late")


@pytest.fixture(scope="module")
def in_the_north():
    """The north reverses, and its early shift more clearly. The whole table's gap holds."""
    with run(NORTH + SOUTH, max_depth=2) as result:
        yield result


def test_a_story_takes_the_context_with_the_fewest_conditions(in_the_north):
    groups = [
        dict(group["context"])
        for group in in_the_north.paradox_groups.to_pylist()
        if (group["attribute"], group["evidence"]) == ("method", "strong")
    ]
    assert groups == [{"region": "north", "shift": "early"}, {"region": "north"}]
    (story,) = stories_of(in_the_north, "method")
    assert (dict(story["context"]), story["separator"]) == ({"region": "north"}, "size")


def test_the_error_of_a_story_in_a_context_is_that_of_its_test(in_the_north):
    """The Mantel-Haenszel difference over the Cochran-Mantel-Haenszel z, by the textbook."""

    def records(**wanted):
        return sum(row["w"] for row in NORTH if wanted.items() <= row.items())

    excess = weight = variance = 0
    for size in ("small", "large"):
        n, ours, cured = (
            records(size=size, **more) for more in ({}, {"method": "B"}, {"cured": 1})
        )
        excess += records(size=size, method="B", cured=1) - ours * cured / n
        weight += ours * (n - ours) / n
        variance += ours * (n - ours) * cured * (n - cured) / (n**2 * (n - 1))
    z = (abs(excess) - 0.5) / math.sqrt(variance)

    (story,) = stories_of(in_the_north, "method")
    assert story["adjusted_diff"] == pytest.approx(excess / weight)
    assert story["adjusted_se"] == pytest.approx(abs(excess / weight) / z)


def test_each_label_has_its_own_story_of_an_attribute():
    """Both have B as side 1, so the label alone tells their splits apart."""
    rows = []
    for row in counted(REVERSED):
        tenths = 5 if row["size"] == "small" else 2
        for readmitted, part in [(1, tenths), (0, 10 - tenths)]:
            rows.append(row | {"readmitted": readmitted, "w": row["w"] * part // 10})
    stories = stories_of(run(rows, labels=["cured", "readmitted"], max_depth=0), "method")
    assert sorted((s["label"], s["verdict"], s["other_separators"]) for s in stories) == [
        ("cured", "reverses", []),
        ("readmitted", "vanishes", []),
    ]


@pytest.mark.parametrize(("cured", "records"), [(80, 700), (81, 4)])
def test_successes_are_out_of_a_column_only_if_none_exceeds_it(cured, records):
    table = pa.table(
        {
            "size": ["small", "small", "large", "large"],
            "method": ["A", "B", "A", "B"],
            "cured": [81, 234, 192, cured],
            "patients": [87, 270, 263, 80],
        }
    )
    assert sqlnrsp.run(table, labels="cured", dry_run=True).records == records


def test_with_no_story_explain_takes_the_two_commonest_values():
    """They are neither first nor last by name, and do not have the widest gap."""
    methods = {"A": (100, 0), "B": (400, 10), "C": (300, 15), "D": (200, 30)}
    cells = {
        (method, size): (records, percent + lead)
        for method, (records, lead) in methods.items()
        for size, percent in [("small", 50), ("large", 30)]
    }
    found = run(counted(cells), max_depth=0).explain("method")
    assert (found["values"], found["records"], found["other_pairs"]) == (["C", "B"], [600, 800], 5)


def test_explain_takes_a_rarer_pair_that_has_a_story():
    common = {("C", "small"): (10_000, 95), ("C", "large"): (10_000, 65)}
    found = run(counted(REVERSED | common), max_depth=0).explain("method")
    assert (found["values"], found["splits"][0]["verdict"]) == (["B", "A"], "reverses")

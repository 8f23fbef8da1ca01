"""The rules that tell a change from chance: one by one, and over many nights of one process."""

from dataclasses import replace

import pytest
from nights import NORTH, loans, project, query, store

import sqlnrsp
from sqlnrsp._check import baseline
from sqlnrsp._check.judging import Judge
from sqlnrsp._check.stories import Figure, Seen, Story, Topic


def story(overall=6, adjusted=-6, clarity=8, se=0.5, sides="ab", by="grade", **context):
    topic = Topic("y", "channel", (by,), tuple(sorted(context.items())), tuple(sides))
    evidence = "strong" if clarity >= 3 else "weak"
    return Story(topic, Figure(overall, se), Figure(adjusted, se), clarity, evidence=evidence)


def judge(known, tonight, borderline=()):
    strong = [one for one in tonight if one.evidence == "strong"]
    near = [one for one in tonight if one not in strong and not one.topic.context]
    return Judge(Seen(strong, near, {s.topic.key: s for s in tonight}, {}), known, borderline)


NORTHERN, ECHO = story(region="north"), story(1.5, -1.5, 4)
FAINT = story(1.5, -1, 2)
CASES = {
    "the same": ([story()], [story()], [], []),
    "the same, with its sides swapped": ([story()], [story(-6, 6, sides="ba")], [], []),
    "turned round": ([story()], [story(sides="ba")], [], ["changed"]),
    "moved by under half": ([story()], [story(8.9)], [], []),
    "moved by over half": ([story()], [story(9.1)], [], ["changed"]),
    "the smaller figure tripled": ([story(2, -12)], [story(6, -12)], [], ["changed"]),
    "moved within chance": ([story(se=1.5)], [story(10, se=1.5)], [], []),
    "grown, and less clearly explained": ([story()], [story(30, 14.5, 1)], [], ["changed"]),
    "weak tonight, within chance": ([story(2, -2, 4)], [story(1, -1, 2)], [], []),
    "gone": ([story()], [story(-6, -6, -9)], [], ["gone"]),
    "gone, and back with other sides": ([story()], [story(sides="ac")], [], ["gone", "new"]),
    "other sides, as clear": ([story()], [story(), story(clarity=9, sides="ac")], [], []),
    "other sides, far clearer": ([story()], [story(), story(clarity=20, sides="ac")], [], ["new"]),
    "another separator": ([story()], [story(), story(by="age", clarity=4)], [], ["new"]),
    "a part of the known": ([story()], [story(), story(clarity=4, region="north")], [], []),
    "a part that opposes it": ([story()], [story(), story(-6, 6, 4, region="a")], [], ["new"]),
    "a part far clearer": ([ECHO], [ECHO, NORTHERN], [], ["new"]),
    "the echo of a subgroup": ([NORTHERN], [NORTHERN, ECHO, story(clarity=5, car="y")], [], []),
    "another region, behind an echo": (
        [NORTHERN, ECHO],
        [NORTHERN, story(2, -2, 7), story(clarity=6, region="south")],
        [],
        ["new"],
    ),
    "borderline, strong by luck": ([], [story(2.5, -1.5, 4)], [FAINT], []),
    "borderline, now clear": ([], [story(1.5, -1, 6, se=0.15)], [FAINT], ["new"]),
    "borderline, turned round": ([], [story(-2, 1.5, 3.5)], [FAINT], ["new"]),
    "doubted sides excuse no others": (
        [],
        [doubted := replace(story(clarity=20), caveat="unknown", evidence=None), story(sides="ac")],
        [doubted],
        ["new"],
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_a_rule(name):
    known, tonight, borderline, expected = CASES[name]
    judged = judge(known, tonight, borderline)
    assert [verdict.kind for verdict in judged.verdicts if verdict.kind] == expected
    stories, edge = judged.next_baseline([])
    assert [v for v in judge(stories, tonight, edge).verdicts if v.kind] == []


def test_a_borderline_story_that_passes_is_still_named():
    tonight = story(2.5, -1.5, 4)
    assert judge([], [tonight], [FAINT]).on_the_edge == [tonight]


def test_an_update_changes_only_the_figures_that_have_moved_beyond_chance():
    known, moved = story(2, -2, 4), story(9, -2, 12)
    assert judge([known], [story(1, -1, 2)]).next_baseline([]) == ([known], [])
    assert judge([known], [moved]).next_baseline([]) == ([moved], [])


def start(process, with_story):
    """For a story on the edge, the hard case is a baseline from a night that did not have it."""
    project()
    for seed in range(1000, 1020):
        store(loans=loans(seed, **process))
        if (sqlnrsp.check().status == 1) == with_story:
            break
    stories = baseline.read(sqlnrsp.check(update=True).baseline)["loans"].stories
    assert bool(stories) == with_story


@pytest.mark.slow
@pytest.mark.parametrize("name", ["turns", "edge"])
def test_at_most_5_of_100_unchanged_nights_fail(name):
    process = {
        "turns": {"rows": 10_000, "echo": 0.93},
        "edge": {"rows": 3_000, "lean": 0.1, "effect": 0},
    }[name]
    start(process, with_story=name != "edge")
    failures, leaders = 0, []
    for seed in range(100):
        store(loans=loans(seed, **process))
        failures += sqlnrsp.check().status > 0
        leaders += query(
            "select separator from loans_nrsp.stories "
            "where attribute = 'channel' and scope = 'table' and evidence = 'strong'"
        )
    print(f"{name}: {failures} failed; grade led on {leaders.count(('grade',))} of {len(leaders)}")
    assert failures <= 5
    assert 20 <= leaders.count(("grade",)) <= 80  # they do take turns, or it is on the edge


@pytest.mark.slow
@pytest.mark.parametrize(
    "process",
    [
        pytest.param({"rows": 10_000, **NORTH}, id="subgroups on the edge"),
        pytest.param(
            {"lean": 0.003, "effect": 0.006, "risks": (0.02, 0.98)}, id="a decisive column"
        ),
    ],
)
def test_stories_that_come_and_go_are_borderline(process):
    start(process, with_story=False)
    nights = []
    for seed in range(15):
        store(loans=loans(seed, **process))
        nights += sqlnrsp.check().tables
    assert sum(night.status for night in nights) <= 1
    assert sum(bool(night.borderline) for night in nights) >= 2

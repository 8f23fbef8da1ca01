"""The public surface is documented, and its dicts have the keys that their types promise."""

import inspect
import typing

import pytest
from conftest import regional

import sqlnrsp
from sqlnrsp._api import rows


def test_each_public_member_has_a_docstring():
    members = {name: getattr(sqlnrsp, name) for name in sqlnrsp.__all__ if name != "__version__"}
    for name, kind in [(name, one) for name, one in members.items() if inspect.isclass(one)]:
        own = {n: m for n, m in vars(kind).items() if isinstance(m, property) or callable(m)}
        members |= {f"{name}.{n}": member for n, member in own.items() if n[0] != "_"}
    assert len(members) > 30
    assert [name for name, member in members.items() if not member.__doc__] == []


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    path = tmp_path_factory.mktemp("public")
    result = sqlnrsp.run(regional(), weight="w", labels="cured")
    explained = result.explain("method", by="size")
    planted = sqlnrsp.generate(path / "t.csv", attributes=5, labels=2, values=4, records=2000)
    return {
        rows.RunRow: result.summary,
        rows.RoleRow: result.roles()[0],
        rows.StoryRow: result.leading_stories()[0],
        rows.Explained: explained,
        rows.SplitLine: explained["splits"][0],
        rows.StratumLine: explained["strata"][0],
        rows.PatternRow: result.leading_patterns()[0],
        rows.FindingRow: result.unaccepted("weak")[0],
        rows.GroupRow: result.group(),
        rows.StratumRow: result.group()["strata"][0],
        rows.SurvivalRow: sqlnrsp.robustness(result, top=1, trials=10).to_pylist()[0],
        rows.MemberRow: next(result.members(1)),
        rows.Planted: planted[0],
    }


def test_each_public_dict_fits_its_type(given):
    for kind, row in given.items():
        hints = typing.get_type_hints(kind)
        assert hints.keys() == row.keys(), kind
        for name, hint in hints.items():
            options = typing.get_args(hint) if type(hint).__name__ == "UnionType" else [hint]
            plain = [dict if typing.is_typeddict(o) else typing.get_origin(o) or o for o in options]
            assert isinstance(row[name], tuple(plain)), (kind, name)

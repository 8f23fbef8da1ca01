"""The baseline: what is known of each table, in a file that is committed and read in a diff."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._engine.errors import InputError
from .._outcomes import OUTCOMES, Outcome
from .._present.terminal import show
from .._project import toml
from . import words
from .shape import ROLES, Column, Shape
from .stories import Figure, Story, Topic

FORMAT_VERSION = 1
_OPENING = """\
# What `sqlnrsp check` takes as known. `sqlnrsp check --update` writes this file: commit it.
# Each figure is a gap with its standard error. A rate's is a fraction, so 0.05 is 5 points.
"""
_END = "# End of the baseline."  # TOML that is cut short between two lines is still TOML
_CURE = "Restore it from version control, or delete it and run: sqlnrsp check --update"
_DIGITS = 4


@dataclass(frozen=True)
class Known:
    """One table's part."""

    shape: Shape
    bins: int
    stories: list[Story]
    borderline: list[Story]
    outcomes: Mapping[str, Outcome]  # by label, to word the figures


def path_for(project: Path) -> Path:
    return project.with_name(f"{project.stem}.baseline.toml")


def read(path: Path) -> dict[str, Known]:
    if not (path.exists() or path.is_symlink()):
        return {}
    text = toml.read_text(path)
    top = toml.parse(text, path, _CURE)
    version = top.get("format_version")
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format {version}, and this sqlnrsp reads up to format {FORMAT_VERSION}. "
            "Upgrade sqlnrsp."
        )
    place = "it"
    try:
        if _END not in map(str.strip, text.splitlines()):
            raise _DamageError(f"has lost its last line, '{_END}', and may be cut short")
        fields = _Fields(top, "format_version", "tables")
        fields.get("format_version", int)
        tables = {}
        for name, table in fields.get("tables", dict, {}).items():
            place = f"[tables.{toml.key(name)}]"
            tables[name] = _known(table)
        return tables
    except _DamageError as damage:
        raise InputError(f"{path} is damaged: {place} {damage}. {_CURE}") from None


def update(path: Path, changed: Mapping[str, Known]) -> None:
    """The other tables stay as the file has them by now."""
    tables = read(path) | dict(changed)
    lines = [_OPENING + f"format_version = {FORMAT_VERSION}"]
    for name in sorted(tables):
        lines += _lines(f"tables.{toml.key(name)}", tables[name])
    content = "\n".join([*lines, "", _END, ""]).encode()
    if not (path.exists() and path.read_bytes() == content):
        toml.write(path, content)


def _lines(title: str, known: Known) -> Iterator[str]:
    shape = known.shape
    yield from ("", f"[{title}]", f"records = {shape.records}", f"bins = {known.bins}")
    yield from ("", f"[{title}.outcomes]")
    for name, one in known.outcomes.items():
        own = {"kind": one.kind, "per": one.per, "unit": one.measure}
        yield f"{toml.key(name)} = {toml.value({k: v for k, v in own.items() if v})}"
    yield from ("", f"[{title}.columns]")
    for name, column in sorted(shape.columns.items()):
        yield f"{toml.key(name)} = {toml.value(_column_fields(column))}"
    for story in sorted(known.stories, key=_order):
        yield from ("", f"[[{title}.stories]]", show(f"# {words.headline(story.topic)}"))
        yield show(f"# {words.figures(story, known.outcomes[story.topic.label])}")
        yield from (f"{name} = {toml.value(item)}" for name, item in _story_fields(story).items())
    if known.borderline:
        yield from ("", "# These are nearly stories, and may seem strong on some nights by chance.")
        yield from (f"[{title}.borderline]", "stories = [")
        for story in sorted(known.borderline, key=_order):
            yield f"  {toml.value(_story_fields(story))},"
        yield "]"


def _order(story: Story) -> tuple[Any, ...]:
    topic = story.topic.key
    return topic.label, topic.attribute, topic.separator, repr(topic.context), topic.sides


def _column_fields(column: Column) -> dict[str, object]:
    own = {
        "filled": _rounded(column.filled, 2),
        "varied": _rounded(column.varied, 2),
        "binned": column.binned,
    }
    plain = Column(column.role)
    fields = {name: item for name, item in own.items() if item != getattr(plain, name)}
    return {"role": column.role} | fields | ({"cuts": column.cuts} if column.cuts else {})


def _story_fields(story: Story) -> dict[str, object]:
    topic = story.topic
    fields = {
        "label": topic.label,
        "attribute": topic.attribute,
        "sides": topic.sides,
        "separator": topic.separator,
        # TOML has no null.
        "context": {name: False if value is None else value for name, value in topic.context},
        "absent": [[name, False if value is None else value] for name, value in story.absent],
        "caveat": story.caveat,
    }
    return {name: item for name, item in fields.items() if item or item == ""} | {
        "overall": [_rounded(story.overall.diff), _rounded(story.overall.se, 2)],
        "adjusted": [_rounded(story.adjusted.diff), _rounded(story.adjusted.se, 2)],
        "clarity": round(story.clarity, 1),
    }


def _rounded(number: float, digits: int = _DIGITS) -> float:
    return float(f"{number:.{digits}g}") + 0.0


class _DamageError(Exception):
    pass


class _Fields:
    """A TOML table that may hold only these keys."""

    def __init__(self, given: Any, *names: str) -> None:
        if not isinstance(given, dict):
            raise _DamageError("has a value where a table should be")
        if stray := [name for name in given if name not in names]:
            raise _DamageError(f"has the unknown key {stray[0]!r}")
        self._given = given

    def get(self, name: str, kind: type, default: Any = ..., items: Any = None) -> Any:
        if name not in self._given:
            if default is ...:
                raise _DamageError(f"lacks {name!r}")
            return default
        found = self._given[name]
        if not _fits(found, kind) or (items and not all(_fits(item, items) for item in found)):
            raise self.misfit(name)
        return found

    def misfit(self, name: str) -> _DamageError:
        return _DamageError(f"has a wrong value for {name!r}")


def _fits(item: Any, kind: type) -> bool:
    if kind is float:
        return type(item) in (int, float) and abs(item) < 1e300
    return type(item) is kind


def _known(table: Any) -> Known:
    fields = _Fields(table, "records", "bins", "outcomes", "columns", "stories", "borderline")
    outcomes = {name: _outcome(name, one) for name, one in fields.get("outcomes", dict).items()}
    columns = {name: _column(one) for name, one in fields.get("columns", dict).items()}
    for name, is_sound in {"records": fields.get("records", int) > 0, "columns": columns}.items():
        if not is_sound:
            raise fields.misfit(name)
    edge = _Fields(fields.get("borderline", dict, {}), "stories")
    stories, borderline = (
        [_story(one, outcomes) for one in part.get("stories", list, [])] for part in (fields, edge)
    )
    shape = Shape(fields.get("records", int), list(outcomes), columns)
    return Known(shape, fields.get("bins", int), stories, borderline, outcomes)


def _outcome(name: str, given: Any) -> Outcome:
    fields = _Fields(given, "kind", "per", "unit")
    if (kind := OUTCOMES.get(fields.get("kind", str))) is None:
        raise fields.misfit("kind")
    return kind(name, fields.get("per", str, None), measure=fields.get("unit", str, None))


def _column(given: Any) -> Column:
    fields = _Fields(given, "role", "filled", "varied", "binned", "cuts")
    if fields.get("role", str) not in ROLES:
        raise fields.misfit("role")
    return Column(
        fields.get("role", str),
        fields.get("filled", float, 1),
        fields.get("varied", float, 1),
        fields.get("binned", bool, False),
        fields.get("cuts", str, None),
    )


def _story(given: Any, outcomes: Mapping[str, Outcome]) -> Story:
    names = ("label", "attribute", "sides", "separator", "context", "absent", "caveat")
    fields = _Fields(given, *names, "overall", "adjusted", "clarity")
    context, sides = fields.get("context", dict, {}), fields.get("sides", list, [], str)
    figures = {name: fields.get(name, list, items=float) for name in ("overall", "adjusted")}
    absent = fields.get("absent", list, [], list)
    sound = {
        "absent": all(
            len(one) == 2 and type(one[0]) is str and _is_value(one[1]) for one in absent
        ),
        "label": fields.get("label", str) in outcomes,
        "sides": len({*sides}) == len(sides) in ((2,) if context else (0, 2)),
        "separator": fields.get("separator", list, items=str),
        "context": all(map(_is_value, context.values())),
    } | {name: len(figure) == 2 and figure[1] >= 0 for name, figure in figures.items()}
    if wrong := [name for name, is_sound in sound.items() if not is_sound]:
        raise fields.misfit(wrong[0])
    topic = Topic(
        fields.get("label", str),
        fields.get("attribute", str),
        tuple(fields.get("separator", list)),
        tuple(sorted((name, None if value is False else value) for name, value in context.items())),
        tuple(sides),
    )
    overall, adjusted = (Figure(*figure) for figure in figures.values())
    clarity, caveat = fields.get("clarity", float), fields.get("caveat", str, None)
    exceptions = tuple((name, None if value is False else value) for name, value in absent)
    return Story(topic, overall, adjusted, clarity, caveat, exceptions)


def _is_value(item: object) -> bool:
    return item is False or isinstance(item, str)

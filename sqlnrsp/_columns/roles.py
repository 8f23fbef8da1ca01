"""Gives every column of the source a role: attribute, label, weight, or skipped."""

import shlex
from dataclasses import dataclass, field

from .._engine.errors import InputError, LimitError, listing
from .._engine.names import resolve_assignment, resolve_name, resolve_names
from .._engine.workspace import log
from .._options import InputOptions
from .._source import Source
from .attributes import read_attribute
from .labels import MAX_LABELS, Label, infer_label_columns, read_labels
from .reader import Reader
from .survey import Expression, Survey

MAX_ATTRIBUTES = 120
MAX_RECORDS = 2**53  # counts stay exact as doubles
_COUNT_NAMES = {"count", "counts", "freq", "frequency", "n", "cnt", "records", "cases"}


@dataclass
class Roles:
    survey: Survey
    attributes: dict[str, Expression] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)
    weight: Expression | None = None
    notes: dict[str, tuple[str, str]] = field(default_factory=dict)  # role and reason, by column


def assign_roles(source: Source, options: InputOptions) -> Roles:
    columns = source.columns
    labels = list(dict.fromkeys(resolve_assignment(item, columns) for item in options.labels))
    successes = resolve_names(options.successes, columns)
    weight = options.weight or options.trials
    weight = resolve_name(weight, columns) if weight else None
    named = resolve_names(options.attributes, columns)
    excluded = resolve_names(options.exclude, columns)
    cuts = dict(resolve_assignment(item, columns) for item in options.cuts)
    if bare := [name for name, cut in cuts.items() if not cut]:
        raise InputError(f"--cut needs cut points or a period, as in --cut {bare[0]}=30,50.")
    taken = _one_role_each(
        {
            "--label": [name for name, _ in labels],
            "--successes": successes,
            "--trials" if options.trials else "--weight": [weight] if weight else [],
            "--attributes": named,
            "--exclude": excluded,
        }
    )
    free = [name for name in columns if name not in taken and columns[name].kind != "nested"]
    count_like = [name for name in free if not weight and name.casefold() in _COUNT_NAMES]
    looked_at = count_like if named and (labels or successes) else free
    wanted = [name for name in columns if name in looked_at or name in taken - set(excluded)]
    if not wanted:
        raise InputError("No column is left to analyse. Exclude fewer.")

    survey = Survey(source, wanted, options)
    roles = Roles(survey)
    if weight:
        _read_counts(roles, weight, successes)
    reader = Reader(survey, survey.values(n for n in wanted if n != weight and n not in successes))
    if not any(values.records for values in reader.values.values()):
        if options.where:
            raise InputError(f"No record of {source.identity.name} passes --where. Loosen it.")
        raise InputError(f"{source.identity.name} is empty. Load some records first.")
    for name in count_like:
        if all(text.isdecimal() for text in reader.categories(name).records):
            roles.notes[name] = ("skipped", "looks like a count")
            log.warning(
                f"Column {name!r} looks like a count, and is not used. If each row stands for "
                f"that many records, pass --weight {shlex.quote(name)}. If another column counts "
                f"the positives among them, pass --trials {shlex.quote(name)} and --successes."
            )

    chosen = [(name, value, "named by --label") for name, value in labels]
    if not labels and not successes:
        open_columns = [name for name in free if name not in roles.notes]
        chosen = [
            (n, None, why) for n, why in infer_label_columns(reader, open_columns, len(named))
        ]
    for name, value, why in chosen:
        roles.labels += read_labels(reader, name, value, why)
    by_name = {label.name: label for label in roles.labels}
    roles.labels = [by_name[name] for name in sorted(by_name)]
    for column in {label.column for label in roles.labels}:
        _note_label(roles, column)

    for name in columns:
        if name in roles.notes:
            continue
        if name in excluded or (named and name not in named):
            flag = "named by --exclude" if name in excluded else "not in --attributes"
            roles.notes[name] = ("skipped", flag)
        elif name not in reader.values:
            roles.notes[name] = ("skipped", "nested or binary values")
        else:
            reading = read_attribute(reader, name, name in named, cuts.get(name))
            roles.notes[name] = ("attribute" if reading.expression else "skipped", reading.reason)
            if reading.expression:
                roles.attributes[name] = reading.expression
    if unused := [name for name in cuts if name not in roles.attributes]:
        raise InputError(f"--cut names {unused[0]!r}, which is no attribute. Drop that --cut.")
    _check_limits(roles)
    return roles


def _one_role_each(by_flag: dict[str, list[str]]) -> set[str]:
    flags: dict[str, str] = {}
    for flag, names in by_flag.items():
        for name in names:
            if flags.setdefault(name, flag) != flag:
                raise InputError(
                    f"Column {name!r} is named by both {flags[name]} and {flag}. Keep one."
                )
    return set(flags)


def _note_label(roles: Roles, column: str) -> None:
    made = [label for label in roles.labels if label.column == column]
    several = f"{made[0].reason.partition(';')[0]}; one label for each of {len(made)} classes"
    roles.notes[column] = ("label", made[0].reason if len(made) == 1 else several)


def _read_counts(roles: Roles, weight: str, successes: list[str]) -> None:
    survey = roles.survey
    reader = Reader(survey, survey.values([weight, *successes]))

    def read(name: str, most: Expression | None) -> Expression:
        column = survey.source.columns[name]
        if column.kind not in ("integer", "number", "text"):
            raise InputError(f"Column {name!r} does not hold counts. Name one with whole numbers.")
        expression = reader.number_expression(name, counts=True)
        bad, missing, total = survey.counts(column, expression, most)
        if bad is not None:
            bound = f" and at most the trials in {weight!r}" if most else ""
            raise InputError(
                f"Column {name!r} holds {bad!r}, but a count must be a whole number, "
                f"not negative{bound}. Correct those rows, or leave them out with --where."
            )
        if total > MAX_RECORDS:
            raise LimitError(f"Column {name!r} adds up to over {MAX_RECORDS:,}. Scale it down.")
        if missing and most is None:
            log.warning(f"Rows with no count in {name!r} are ignored: {missing:,}.")
        return expression

    roles.weight = read(weight, None)
    roles.notes[weight] = ("weight", "the number of trials" if successes else "named by --weight")
    for name in successes:
        roles.labels.append(Label(name, name, read(name, roles.weight), "the number of successes"))
    survey.weigh_by(roles.weight)


def _check_limits(roles: Roles) -> None:
    if len(roles.attributes) > MAX_ATTRIBUTES:
        raise LimitError(
            f"There are {len(roles.attributes)} attributes, and the limit is {MAX_ATTRIBUTES}. "
            "Choose some with --attributes or --exclude."
        )
    if len(roles.labels) > MAX_LABELS:
        raise LimitError(
            f"There are {len(roles.labels)} labels, and the limit is {MAX_LABELS}. "
            "Name fewer with --label COLUMN=VALUE."
        )
    if len(roles.attributes) >= 2:
        return
    skipped = [f"{n!r} ({why})" for n, (role, why) in roles.notes.items() if role == "skipped"]
    raise InputError(
        "A paradox needs at least two attributes, one to compare and one to split by, but "
        + (f"there is only {listing(roles.attributes)}." if roles.attributes else "there is none.")
        + (f" Skipped: {', '.join(skipped[:8])}." if skipped else "")
        + " Name two or more with --attributes."
    )

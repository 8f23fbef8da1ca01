"""Queries over stored results, for the commands that show them."""

from typing import Any

from .._engine.errors import InputError
from .._engine.sql import literal, render
from .._source import UNNAMED
from .store import Store


def leading_patterns(store: Store, most: int) -> list[dict[str, Any]]:
    return store.dicts(render("store/leading", schema=store.prefix, most=most))


def group_details(store: Store, condition: str) -> list[dict[str, Any]]:
    """The groups that meet a condition on rank or group_id, each with all that is known of it."""
    measured = store.objects().get("robustness", ("", False))[1]
    return store.dicts(
        render("store/details", schema=store.prefix, condition=condition, measured=measured)
    )


def find_group(store: Store, key: int | str) -> dict[str, Any]:
    text = str(key).strip()
    by_rank = text.isdecimal() and len(text) < 19
    found = group_details(
        store, f"rank = {int(text)}" if by_rank else f"group_id = {literal(text)}"
    )
    if found:
        return found[0]
    total = store.run_row()["paradox_groups"]
    cure = (
        f"Give a rank from 1 to {total:,}, or a group_id." if total else "The run found no paradox."
    )
    raise InputError(f"There is no group {text!r}. {cure}")


class Reproducer:
    """Writes the SQL that computes a group's figures from the source."""

    def __init__(self, store: Store) -> None:
        self._run = store.run_row()
        query = f"select name, expression from {store.prefix}.columns where role = 'attribute'"
        self._expressions: dict[str, str] = dict(store.execute(query))

    def __call__(self, group: dict[str, Any]) -> str:
        run = self._run
        used = [*group["context"], group["attribute"], *group["separators"][0]]
        labels = dict(zip(run["labels"], run["label_sql"], strict=True))
        positives = labels.pop(group["labels"][0])
        # A record that lacks any label is dropped, not only one that lacks this label.
        needed = [
            *labels.values(),
            *(self._expressions.values() if run["missing"] == "drop" else ()),
        ]
        return render(
            "store/reproduce",
            group=group,
            attributes={name: self._expressions[name] for name in used},
            weight=run["weight_sql"],
            positives=positives,
            source=run["from_sql"],
            unnamed=UNNAMED in run["from_sql"],
            present=[f"({expression}) is not null" for expression in needed],
        )

"""What the tables and views of a result schema look like, in every format."""

from dataclasses import MISSING, fields
from typing import Any

from .records import Category, Column, Group, Run, Split, Story, Stratum

ADDED_IN_2 = ("stories", "splits", "categories", "crosstabs")
TABLES = ("run", "columns", "paradox_groups", "strata", "coverage_groups", *ADDED_IN_2)
# Text that only our views' definitions hold. Asking for a view's columns would run it.
VIEW_SIGNS = {"findings": " adjusted).'", "patterns": "strong_contexts"}


def _required(kind: Any) -> set[str]:
    return {field.name for field in fields(kind) if field.default is MISSING}


_JOINED_ON = {"finding", "strata", "upper_bounds", "lower_bounds", "robustness"}
COLUMNS = {
    "run": _required(Run),
    "columns": _required(Column),
    "paradox_groups": _required(Group) - _JOINED_ON,
    "strata": _required(Stratum),
    "coverage_groups": {"coverage_id", "upper_bound", "lower_bounds"},
    "stories": _required(Story),
    "splits": _required(Split),
    "categories": _required(Category),
    "crosstabs": {"category_1", "category_2", "records", "rates"},
    "robustness": {"group_id", "label_survival", "coverage_survival", "robust", "trials", "seed"},
}


def tables_of(version: int) -> list[str]:
    return [name for name in TABLES if version > 1 or name not in ADDED_IN_2]

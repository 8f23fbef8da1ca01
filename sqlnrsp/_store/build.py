"""Paradox groups to result tables, in the workspace's schema `results`."""

from collections.abc import Callable

from .._cells import Cells
from .._engine.sql import render
from .._engine.workspace import Workspace
from .._lattice import Plan, find_bounds
from .._version import __version__
from .store import FORMAT_VERSION


def build_results(
    workspace: Workspace, cells: Cells, plan: Plan, count_comparisons: Callable[[], int]
) -> None:
    workspace.run("store/wanted", keep_lattice=plan.options.keep_lattice)
    find_bounds(workspace, plan)
    workspace.run("store/orient", **plan.sql)
    ((populations, coverage_groups, paradoxes),) = workspace.run("store/totals")

    workspace.drop("edges", "hashed_coverages", "lower_bounds", "siblings")

    cut_names = [[cells.attributes[a] for a in cut.attributes] for cut in plan.layout.cuts]
    context = {
        **plan.sql,
        "cut_names": cut_names,
        "cut_tokens": ["".join(map(_token, names)) for names in cut_names],
        "label_names": cells.labels,
        "label_tokens": [_token(label) for label in cells.labels],
        "size_type": _size_type(paradoxes),
    }
    workspace.execute("create schema results")
    workspace.run("store/dictionary")
    coverage_groups_made = workspace.start("store/coverage_groups", **context)
    workspace.run("store/evidence", **context)
    comparisons = count_comparisons()
    strata_made = workspace.start("store/strata", **context)
    workspace.run("store/paradox_groups", comparisons=comparisons, **context)
    coverage_groups_made.result()
    strata_made.result()
    facts = [
        *_describe_run(cells, plan),
        ("populations", _size_type(populations), populations if plan.exhaustive else None),
        ("coverage_groups", "bigint", coverage_groups if plan.exhaustive else None),
        ("comparisons", "bigint", comparisons),
        ("paradoxes", _size_type(paradoxes), paradoxes),
    ]
    workspace.run("store/run", facts=facts, columns=cells.columns)
    workspace.execute(render("store/views", schema="results", kind=plan.options.kind))
    scratch = "select table_name from duckdb_tables() where database_name = 'memory'"
    workspace.drop(*(name for (name,) in workspace.execute(f"{scratch} and schema_name = 'main'")))


def _token(name: str) -> str:
    """A name as it enters a group id. sql/cells/encode.sql spells conditions the same way."""
    return f"{len(name.encode())}:{name}"


def _size_type(total: int) -> str:
    """Members are counted without being listed, so their number can pass 64 bits."""
    return "bigint" if total < 2**63 else "hugeint"


def _describe_run(cells: Cells, plan: Plan) -> list[tuple[str, str, object]]:
    given, search, layout = cells.options, plan.options, plan.layout
    names = cells.attributes
    return [
        ("format_version", "integer", FORMAT_VERSION),
        ("sqlnrsp_version", "varchar", __version__),
        ("source", "varchar", cells.source.name),
        ("source_kind", "varchar", cells.source.kind),
        ("source_path", "varchar", cells.source.path),
        ("attributes", "varchar[]", names),
        ("labels", "varchar[]", cells.labels),
        ("kind", "varchar", search.kind),
        ("strata", "varchar", search.strata),
        ("min_support", "bigint", plan.support),
        ("max_depth", "integer", None if plan.exhaustive else plan.depth),
        ("compare", "varchar[]", [names[cut.id] for cut in layout.compared]),
        ("separators", "varchar[]", [names[cut.id] for cut in layout.attributes if cut.separator]),
        ("separator_size", "integer", search.separator_size),
        ("keep_lattice", "boolean", search.keep_lattice),
        ("missing", "varchar", given.missing),
        ("null_tokens", "varchar[]", given.null),
        ("bins", "integer", given.bins),
        ("fold_case", "boolean", given.fold_case),
        ("weight", "varchar", given.weight or given.trials),
        ("where", "varchar", given.where),
        ("input_options", "varchar", given.to_json()),
        ("fingerprint", "varchar", cells.fingerprint),
        ("from_sql", "varchar", cells.from_sql),
        ("weight_sql", "varchar", cells.weight_sql),
        ("label_sql", "varchar[]", cells.label_sql),
        ("records", "bigint", cells.records),
        ("dropped_records", "bigint", cells.dropped_records),
        ("exhaustive", "boolean", plan.exhaustive),
    ]

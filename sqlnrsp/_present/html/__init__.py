"""Results as HTML: the report, and a notebook's summary."""

import base64
import hashlib
import json
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import jinja2

from ..._engine.errors import InputError
from ..._engine.files import staged
from ..._store.members import members
from ..._store.reading import Reproducer, group_details, leading_patterns
from ..._store.store import Store
from .. import wording
from . import chart

_FOLDER = Path(__file__).parent
_PATTERNS = 5
_NOTEBOOK_CHARTS = 3


def write_report(store: Store, path: Path, limit: int) -> None:
    if path.is_file() and path.stat().st_size and path.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"'{path}' exists and is not a web page. Give --html a name ending in .html."
        )
    patterns = leading_patterns(store, min(_PATTERNS, limit))
    # A leading pattern's best group is shown even where repeats push it past the limit.
    ranks = ", ".join(str(pattern["rank"]) for pattern in patterns) or "0"
    groups = group_details(store, f"(rank <= {limit} or rank in ({ranks}))")
    run = store.run_row()
    script = (_FOLDER / "filter.js").read_text()
    page = _render(
        "report.html",
        run=run,
        title=Path(run["source"]).name if run["source_kind"] == "file" else run["source"],
        columns=store.dicts(f"from {store.prefix}.columns"),
        patterns=patterns,
        groups=groups,
        facets={group["rank"]: _facets(group) for group in groups},
        members=lambda group, most: list(islice(members(group, run), most)),
        reproduce=Reproducer(store),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    with staged(path) as draft:
        draft.write_text(page, encoding="utf-8")


def notebook_summary(store: Store) -> str:
    ranks = ", ".join(str(p["rank"]) for p in leading_patterns(store, _NOTEBOOK_CHARTS)) or "0"
    return _render(
        "notebook.html", run=store.run_row(), groups=group_details(store, f"rank in ({ranks})")
    )


def _facets(group: dict[str, Any]) -> dict[str, list[str]]:
    return {
        "attribute": [group["attribute"]],
        "separator": [" and ".join(names) for names in group["separators"]],
        "label": group["labels"],
        "evidence": [group["evidence"]],
    }


def _render(template: str, **context: object) -> str:
    return _environment().get_template(template).render(context)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(wording=wording, chart=chart, json=json.dumps)
    return environment

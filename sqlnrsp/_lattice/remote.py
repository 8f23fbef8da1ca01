"""Searches cells that are on a server, from the first level of a cascade that it computes."""

from .._cells.packing import masks
from .._cells.remote import RemoteCells
from .._engine.errors import LimitError
from .._engine.workspace import Session, log
from . import blocks
from .cascade import FEW_ROWS, Cascade
from .layout import Layout
from .weights import steps

# The server adds each cell into each set, and its query lists them all.
_FEW_SETS = 500
_MOST_SETS = 20_000


def level_fits(cells: RemoteCells, layout: Layout, side_depth: int) -> bool:
    if not blocks.applies(layout, side_depth):
        return False
    cascade = _cascade(cells, layout, side_depth)
    return cascade.first_sets <= _MOST_SETS and cells.fold_fits(cascade.first_rows)


def should_stay(cells: RemoteCells, layout: Layout, side_depth: int) -> bool:
    """Cells that can travel do, unless the first level is both smaller and cheap."""
    if not cells.can_travel:
        return True
    if not level_fits(cells, layout, side_depth):
        return False
    cascade = _cascade(cells, layout, side_depth)
    return cascade.first_sets <= _FEW_SETS and cascade.first_rows <= min(FEW_ROWS, cells.count)


def server_steps(cells: RemoteCells, layout: Layout, side_depth: int) -> float:
    return steps({"cascade cell": _cascade(cells, layout, side_depth).first_sets * cells.count})


def fetch_level(
    session: Session, cells: RemoteCells, layout: Layout, side_depth: int, seed: int, mask: int
) -> None:
    """Makes `first_level`."""
    sets = _cascade(cells, layout, side_depth).block_sets
    log.info("materialize: %s tables on the server", f"{len(sets):,}")
    parts = [masks([axis for block in one for axis in block.axes], cells.words) for one in sets]
    cells.fold("arrived", parts, seed)
    session.run("lattice/cascade/land", layout=layout, hash_mask=mask)


def refusal(cells: RemoteCells, layout: Layout, allowed: int) -> LimitError:
    why, cure = "so are the tables of this depth", "Make"
    if layout.sets:
        why, cure = "--separator-size needs them here", "Drop it, or make"
    elif allowed >= 0:
        cure = f"Use --max-depth {allowed}, or make"
    return LimitError(
        f"The table reduces to {cells.count:,} cells, which are too many to fetch, and {why}. "
        f"{cure} fewer cells with --attributes, --exclude, --bins or --where"
        f"{cells.source.more_room}."
    )


def _cascade(cells: RemoteCells, layout: Layout, side_depth: int) -> Cascade:
    return blocks.cascade_for(layout, cells.count, side_depth, remote=True)

"""What a way to the lattice must offer, and the ways that there are."""

from typing import Protocol

from .._engine.workspace import Session
from . import blocks, cube, descent
from .estimate import Estimate
from .layout import Layout
from .plan import Plan
from .weights import Work


class Way(Protocol):
    """A module. tests/test_ways.py holds each to this contract."""

    BOUNDS_ALL: bool  # it finds the lower bounds of every coverage, and so needs no `wanted`

    def applies(self, layout: Layout, side_depth: int) -> bool: ...

    def work(self, estimate: Estimate, side_depth: int) -> Work: ...

    def find_coverages(self, session: Session, plan: Plan) -> None:
        """Makes `hashed_coverages` from `hashed_cells`. After a collision it is called again."""

    def find_edges(self, session: Session, plan: Plan) -> None:
        """Makes `edges`, once `coverages` has numbered those."""

    def count_members(self, session: Session, plan: Plan) -> None:
        """Makes `members`, which counts the populations of each coverage."""

    def find_lower_bounds(self, session: Session, plan: Plan) -> None:
        """Makes `lower_bounds`, at least for the coverages in `wanted`."""


WAYS: dict[str, Way] = {"cube": cube, "descent": descent, "blocks": blocks}

"""The kinds of paradox. All that differs between them is here."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# Sums of rates carry rounding error, and a tie must stay a tie.
_TIE = 1e-12


@dataclass(frozen=True)
class Disturbed:
    """A group's differences in each trial of the robustness study, as NumPy arrays."""

    overall: Any
    adjusted: Any
    within: Any  # by stratum and trial
    everywhere: Callable[[Any], Any]  # whether a test of `within` passes in all shared strata
    direction: int  # 1 if the group's overall difference is above its adjusted one, else -1


@dataclass(frozen=True)
class Kind:
    name: str
    # The SQL condition, over the columns of `judged` in sql/discovery/test.sql.
    condition: str
    # The SQL for the middle of a finding's sentence, over the columns of paradox_groups.
    clause: str
    # Whether each trial is still such a paradox, in the same direction.
    survives: Callable[[Disturbed], Any]
    # No stratum follows the overall difference. The screen then applies, and the strata's signs
    # give the adjusted one.
    unanimous: bool = False
    needs_excess: bool = False  # the sign of the overall difference less each stratum's
    verdict: str | None = None  # of a story, where that is not the kind's name


_LOWER_OR_SAME = """case tied_strata
        when 0 then ', it is lower in '
        when shared_strata then ', it is the same in '
        else ', it is lower or the same in '
    end"""

KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            "reversal",
            "case overall_sign when 1 then highest < 1 when -1 then lowest > -1 "
            "else lowest = highest and lowest <> 0 end",
            _LOWER_OR_SAME,
            lambda d: (
                (d.overall >= -_TIE) & d.everywhere(d.within < 0)
                | (d.overall > _TIE) & d.everywhere(d.within <= 0)
            ),
            unanimous=True,
            verdict="reverses",
        ),
        Kind(
            "yule",
            "overall_sign <> 0 and lowest = 0 and highest = 0",
            _LOWER_OR_SAME,
            lambda d: (d.overall > _TIE) & d.everywhere(d.within == 0),
            unanimous=True,
        ),
        Kind(
            "averaged",
            "overall_sign * adjusted_sign < 0",
            "', it is lower on average across '",
            lambda d: (d.overall > _TIE) & (d.adjusted < -_TIE),
        ),
        Kind(
            "amalgamation",
            "lowest_excess = highest_excess and lowest_excess <> 0",
            "', the difference is ' || case when adjusted_diff < overall_diff then 'smaller' "
            "else 'larger' end || ' in '",
            lambda d: d.everywhere((d.overall - d.within) * d.direction > _TIE),
            needs_excess=True,
        ),
    )
}

"""What `compare` prints."""

from collections.abc import Callable, Sequence

from .._compare.figures import Figures
from . import comparison as words
from .terminal import paragraph, say, table


def show(found: Figures, again: Callable[..., str], background: Sequence[str]) -> None:
    """`again` gives the command that made it, with some options changed."""
    paragraph(f"{found.source}: {words.opening(found)}")
    say()
    paragraph(words.overall(found))
    gist, *rest = words.conclusion(found)
    paragraph(gist, bold=True)
    for text in rest:
        paragraph(text, "  ")
    for text in filter(None, [*words.cautions(found), words.held(found)]):
        paragraph(text)
    if found.to_drop:
        kept = [name for name in found.held if name not in found.to_drop]
        say(f"  {again(adjust=','.join(kept) or 'none')}")
    if found.shares:
        say()
        _shares(found)
    if found.by:
        say()
        paragraph(words.about_segments(found))
    if found.segments:
        _segments(found)
    say()
    for note in words.notes(found):
        paragraph(note)
    told = {fork.column for fork in found._forks}
    if leaks := [n for n, why in found._left_out.items() if why.code == "leaks" and n not in told]:
        paragraph("To hold a column that really comes before the outcome, name it as background:")
        say(f"  {again(background=[*background, leaks[0]])}")


def _shares(found: Figures) -> None:
    size = found._outcome.gap(sum(found.shares.values()), words.scale(found)) or "nothing"
    paragraph(f"The overall and like-for-like gaps differ by {size}. Holding each column moves it:")
    table([[name, words.signed(found, -share)] for name, share in words.leading_shares(found)], 1)


def _segments(found: Figures) -> None:
    rows = [[str(found.by), *words.side_names(found), "mix", "rate"]]
    for name, s in words.leading_segments(found):
        one = words.side_in(found, s["share_1"], s["rate_1"])
        other = words.side_in(found, s["share_2"], s["rate_2"])
        rows.append(
            [name, one, other, words.signed(found, s["mix"]), words.signed(found, s["rate"])]
        )
    segments = found.segments.values()
    totals = sum(s["mix"] for s in segments), sum(s["rate"] for s in segments)
    table([*rows, ["in all", "", "", *(words.signed(found, total) for total in totals)]], 1)

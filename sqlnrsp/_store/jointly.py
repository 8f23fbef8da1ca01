"""One stored comparison with all other attributes held."""

from .._columns.leaks import Level, find_leak
from .reading import Stored
from .records import Split


def fit_jointly(stored: Stored, split: Split) -> tuple[float | None, list[str]]:
    """The figure, and the attributes that are held."""
    from .._fit.joint import Joint

    run, store = stored.run, stored.store
    joint = Joint(store.connection, store.prefix, run.attributes, bool(run.sampling_weight))
    doubted = {doubt.attribute for doubt in stored.doubts() if doubt.label == split.label}
    if not stored.has("doubts"):
        doubted = _doubted_then(stored, split.label)
    sides = split.value_1, split.value_2
    return joint.fit(run.labels.index(split.label), split.attribute, sides, doubted)


def _doubted_then(stored: Stored, label: str) -> set[str]:
    """Format 2 stores no doubts and no variance, but its splits give both away."""
    found, place = set(), stored.run.labels.index(label)
    rows = stored.store.execute(
        "select label, separator, bool_and(caveat is not distinct from 'restates'), "
        f"median(outcome_share) from {stored.relation('splits')} group by all"
    )
    for name, restates, share in (row[1:] for row in rows if row[0] == label):
        levels = [
            Level(c.value, c.records, c.rates[place]) for c in stored.breakdowns.categories(name)
        ]
        outcome = stored.run.outcomes[label]
        if restates or find_leak(name, levels, label.partition("=")[0], outcome, share):
            found.add(name)
    return found

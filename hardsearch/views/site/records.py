"""Where each algorithm stands: its guarantee, the published instances, and the lowest bounds in the zoo."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from hardsearch.algorithms import NAMES
from hardsearch.algorithms.published import BOUNDS, Bounds
from hardsearch.algorithms.written import WRITTEN, WrittenProof
from hardsearch.views.site.axes import Axis, linear_axis
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.standings import Record, records


class Row(NamedTuple):
    """One algorithm on general or bipartite `graphs`. The user's own algorithm has no `bounds`.

    `held` has the lowest proved limit and the lowest bound on one instance, each followed by a find of the
    user's if that is lower.
    """

    graphs: str
    bounds: Bounds | None
    written: WrittenProof | None
    held: list[Record]

    @property
    def lowest(self) -> float | None:
        written = [self.written.value] if self.written else []
        return min([*written, *(record.bound for record in self.held)], default=None)

    @property
    def guarantee(self) -> float:
        return self.bounds.guarantee.value if self.bounds else 0.0

    @property
    def published(self) -> float | None:
        return self.bounds.best_known.value if self.bounds and self.bounds.best_known else None


def records_of(entries: Iterable[Entry], finds: Collection[str]) -> dict[str, list[Row]]:
    """The rows of records for every built-in algorithm, and then for the user's.

    Instances from the literature hold no record. Their sampled bounds still count among those of which a
    record is the lowest, as they do in `zoo list`.
    """
    entries = list(entries)
    counted = sorted(
        (e for e in entries if not e.origin.published), key=lambda e: e.id in finds
    )  # a tie is ours
    overall = records(counted)
    curated = records(entry for entry in counted if entry.id not in finds) if finds else overall
    among = {(r.entry.algorithm_label, r.graphs): r.among for r in [*overall, *records(entries)] if r.among}
    held: dict[tuple[str, str], dict[tuple[bool, str], Record]] = {}
    for record in sorted([*curated, *overall], key=lambda record: record.evidence != "proved"):
        row = record.entry.algorithm_label, record.graphs
        chosen_from = max(record.among, among.get(row, 0)) if record.among else 0
        key = record.evidence == "proved", record.entry.id
        held.setdefault(row, {})[key] = record._replace(among=chosen_from)
    return {
        label: [
            Row(graphs, bounds, WRITTEN.get(label), list(held.get((label, graphs), {}).values()))
            for graphs, bounds in _classes(label)
            if bounds or (label, graphs) in held
        ]
        for label in dict.fromkeys([*NAMES, *(label for label, _ in held)])
    }


def _classes(label: str) -> Iterator[tuple[str, Bounds | None]]:
    bipartite, general = BOUNDS.get(label, (None, None))
    yield "general", general
    yield "bipartite", bipartite


def axis_of(rows: Mapping[str, list[Row]]) -> Axis:
    """An axis that is long enough for every mark of every row."""
    marks = (
        mark for each in rows.values() for row in each for mark in (row.guarantee, row.published, row.lowest)
    )
    return linear_axis(filter(None, marks))

"""For an algorithm and a class of graphs: what is proven, what is published, and what we have."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from itertools import groupby
from typing import NamedTuple

from hardsearch.algorithms import BUILT_IN, NAMES, Algorithm, get_algorithm
from hardsearch.algorithms.published import BOUNDS, UNKNOWN, Bound, Bounds
from hardsearch.algorithms.written import WRITTEN, WrittenProof
from hardsearch.evaluation.printing import EVIDENCE
from hardsearch.zoo.classes import GraphClass
from hardsearch.zoo.entry import Entry


@dataclass(frozen=True)
class Standing:
    """`best` is the entry with the lowest upper bound, so that a lucky few samples never lead, and `proved`
    the one with the lowest proved limit. `written` is a bound whose evidence is a proof in the manual.

    `sampled_bounds` counts those that `best` was chosen from, each of which may fail.
    """

    bounds: Bounds
    best: Entry | None
    proved: Entry | None
    written: WrittenProof | None = None
    sampled_bounds: int = 0

    @property
    def guarantee(self) -> Bound:
        return self.bounds.guarantee

    @property
    def hardest(self) -> Bound | None:
        return self.bounds.hardest

    @property
    def best_known(self) -> Bound | None:
        return self.bounds.best_known

    def to_dict(self) -> dict[str, object]:
        bounds = {name: getattr(self, name) for name in ("guarantee", "hardest", "best_known")}
        bounds["later_guarantee"] = self.bounds.later_guarantee
        entries = {"best": self.best and self.best.to_dict(), "proved": self.proved and self.proved.to_dict()}
        return {
            **{name: bound and asdict(bound) for name, bound in bounds.items()},
            "other_guarantees": list(map(asdict, self.bounds.other_guarantees)),
            **entries,
            "written": self.written and self.written.to_dict(),
            "sampled_bounds": self.sampled_bounds,
            "evidence": {
                "best": self.best and EVIDENCE[self.best.result.method],
                "proved": self.proved and EVIDENCE["proved"],
                "written": self.written and EVIDENCE["written"],
            },
        }


def standing(algorithm: Algorithm, bipartite: bool, entries: Iterable[Entry]) -> Standing:
    """The published bounds on an algorithm, with our best entries for it.

    A bipartite entry counts for general graphs too.
    """
    own = [entry for entry in entries if comparable(entry) and entry.result.algorithm == algorithm.name]
    bounds = algorithm.bounds(bipartite)
    best, proved = _leaders(own, bipartite, bounds.best_known)
    return Standing(bounds, best, proved, WRITTEN.get(algorithm.name), _sampled_bounds(own, bipartite))


def _sampled_bounds(entries: Iterable[Entry], bipartite: bool) -> int:
    return sum(e.result.method == "sampled" and e.result.bipartite >= bipartite for e in entries)


def written_proofs(entries: Iterable[Entry]) -> dict[str, WrittenProof]:
    """By algorithm, the written proofs that go past any of these entries."""
    present = {entry.result.algorithm for entry in entries}
    return {name: proof for name, proof in WRITTEN.items() if name in present}


def _leaders(
    entries: list[Entry], bipartite: bool, known: Bound | None, narrow_too: bool = False
) -> tuple[Entry | None, Entry | None]:
    """The lowest upper bound and the lowest proved limit.

    What was sought in a narrow class, such as the minimum of a sweep of forests, says little of a wide one.
    So it leads only by beating something: an entry that was sought there, or the `known` bound.
    """
    finite = [e for e in entries if e.result.upper_bound is not None and e.result.bipartite >= bipartite]
    proved = [e for e in entries if e.proved and e.proved_bipartite >= bipartite]
    if not narrow_too and all(within.narrow for entry in finite for within in entry.classes):
        finite = [e for e in finite if known and known.beaten_by(e.result.upper_bound or 1)]
    return (
        min(finite, key=lambda entry: entry.result.upper_bound or 1, default=None),
        min(proved, key=lambda entry: (entry.proved, entry.types), default=None),
    )


class Record(NamedTuple):
    """An algorithm's lowest `bound` on general or bipartite `graphs`, by one kind of `evidence`.

    A sampled bound is the lowest `among` so many.
    """

    graphs: str
    bound: float
    evidence: str
    entry: Entry
    among: int = 0


def records(entries: Iterable[Entry], narrow_too: bool = False) -> list[Record]:
    """By algorithm, the user's own too. Entries with their own g and most stochastic ones hold none.

    With `narrow_too`, what was sought in a narrow class may lead without beating anything.
    """
    groups: dict[str, list[Entry]] = {name: [] for name in NAMES}
    for entry in entries:
        if may_hold_a_record(entry):
            groups.setdefault(entry.algorithm_label, []).append(entry)
    found = []
    for label, group in groups.items():
        bipartite, general = BOUNDS.get(label, (UNKNOWN, UNKNOWN))
        for graphs, bounds in ("general", general), ("bipartite", bipartite):
            if bounds is None or (graphs == "general" and any(e.instance.has_arrivals for e in group)):
                continue
            best, proved = _leaders(group, graphs == "bipartite", bounds.best_known, narrow_too)
            if proved:
                found.append(Record(graphs, proved.proved or 1, "proved", proved))
            if best:
                among = _sampled_bounds(group, graphs == "bipartite") if best.result.samples else 0
                found.append(Record(graphs, best.result.upper_bound or 1, best.result.method, best, among))
    return found


def lowest_within(entries: Iterable[Entry], within: GraphClass) -> Record | None:
    """The lowest bound, on a ratio or a limit, that any of these entries gives for a class."""
    counted = (entry for entry in entries if not entry.sought and within.has(entry.instance))
    members = list(filter(None, (entry.seen_from(within) for entry in counted)))
    sampled = _sampled_bounds(members, bipartite=False)
    bounds = [Record(str(within), e.proved, "proved", e) for e in members if e.proved]
    bounds += [
        Record(str(within), e.result.upper_bound, e.result.method, e, sampled if e.result.samples else 0)
        for e in members
        if e.result.upper_bound is not None
    ]
    return min(bounds, key=lambda record: record.bound, default=None)


def comparable(entry: Entry) -> bool:
    """Whether published bounds apply to it. They are for the paper's g, and for the lowest ratio."""
    return (
        entry.built_in
        and not entry.sought
        and not entry.result.g
        and BUILT_IN[entry.result.algorithm].bounds_cover(entry.instance)
    )


def may_hold_a_record(entry: Entry) -> bool:
    """Whether the entry competes for a record. Unlike `comparable`, this admits the user's own algorithms."""
    return comparable(entry) or not (entry.result.g or entry.instance.stochastic or entry.sought)


def leaders_by_aim(entries: Iterable[Entry]) -> list[Entry]:
    """For each pair of algorithms the entry with the lowest bound on its gap, and for each function that with
    the lowest value."""
    ranked = sorted(
        (entry for entry in entries if entry.sought),
        key=lambda e: (e.algorithm_label, e.gap_upper_bound or e.score, e.result.vertices),
    )
    return [next(group) for _, group in groupby(ranked, lambda entry: entry.algorithm_label)]


def bounds_of(entry: Entry) -> Bounds | None:
    return get_algorithm(entry.result.algorithm).bounds(entry.result.bipartite) if comparable(entry) else None


def lowest_bound(entry: Entry) -> float:
    """What the entry shows its algorithm's worst case to be at most, on its class of graphs."""
    proved = entry.proved if entry.proved_bipartite >= entry.result.bipartite else None
    return min(entry.result.upper_bound or 1.0, proved or 1.0)


def beaten(entry: Entry) -> list[Bound]:
    """The published bounds that the entry is below. One from the literature itself beats none."""
    bounds = None if entry.origin.published else bounds_of(entry)
    return [bound for bound in (bounds.instances if bounds else ()) if bound.beaten_by(lowest_bound(entry))]

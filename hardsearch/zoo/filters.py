"""Which entries a list, a frame or a rerun is about."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from typing import Any

from hardsearch.algorithms import NAMES
from hardsearch.errors import InputError, unknown
from hardsearch.usercode.identity import is_by_answers, with_version
from hardsearch.zoo.classes import GraphClass, Where, graph_class, with_test
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.standings import Record, records

SORT_KEYS: dict[str, Callable[[Entry], Any]] = {
    # What was sought for a gap or a value comes after every ratio, in the order of that.
    "ratio": lambda entry: (entry.algorithm_label if entry.sought else "", entry.score),
    "vertices": lambda entry: entry.result.vertices,
    "edges": lambda entry: entry.result.edges,
    "types": lambda entry: entry.types or inf,
    "algorithm": lambda entry: entry.algorithm_label,
    "id": lambda entry: entry.id,
}
METHODS = "exact", "sampled", "proved", "exhaustive"
OLD_VERSION = (
    "An @old- version is an older release's digest of the function's text. The same function is now "
    "printed with another version, and `rerun` tells whether it is the entry's."
)


@dataclass(frozen=True)
class Filters:
    """Conditions that entries must meet, each None if it was not given. `Zoo.entries` explains them."""

    algorithm: str | None = None
    graphs: str | None = None
    method: str | None = None
    min_vertices: int | None = None
    max_vertices: int | None = None
    max_degree: int | None = None
    girth: int | None = None
    where: Where = None
    versus: str | None = None

    def __bool__(self) -> bool:
        return self != Filters()

    def select(self, entries: Iterable[Entry], sort: str = "ratio") -> list[Entry]:
        """The entries that pass the filters, each as the class sees it, in rising order of the key `sort`."""
        within = with_test(graph_class(self.graphs or "general", self.max_degree, self.girth), self.where)
        entries = list(entries)
        self._check_names(entries, sort)
        seen = (entry.seen_from(within) for entry in entries if self._passes(entry, within))
        chosen = [entry for entry in seen if entry and (self.method != "proved" or entry.proved)]
        return sorted(chosen, key=lambda e: (SORT_KEYS[sort](e), e.score, e.result.vertices, e.id))

    def records_among(self, selected: Iterable[Entry]) -> list[Record]:
        """Each algorithm's lowest bounds.

        A proof is of a limit, so it holds no record under a cap on the size.
        """
        held = records(selected, narrow_too=bool(self))
        if self.method == "proved":
            held = [record for record in held if record.evidence == "proved"]
        elif self.method or self.max_vertices is not None:
            held = [record for record in held if record.evidence != "proved"]
        if self.graphs in ("bipartite", "forest"):
            return [record for record in held if record.graphs == "bipartite"]
        return held

    def _passes(self, entry: Entry, within: GraphClass) -> bool:
        result = entry.result
        methods = result.method, entry.proved and "proved", entry.exhaustive and "exhaustive"
        return (
            self.algorithm in (None, *_names(entry))
            and (self.versus is None or self.versus in _other_names(entry))
            and (self.method is None or self.method in methods)
            and (self.min_vertices is None or result.vertices >= self.min_vertices)
            and (self.max_vertices is None or result.vertices <= self.max_vertices)
            and not (self.graphs == "general" and result.bipartite)
            and within.has(entry.instance)
        )

    def _check_names(self, entries: list[Entry], sort: str) -> None:
        names = (name for entry in entries for name in _names(entry))
        if self.algorithm is not None:
            _check_version(self.algorithm, entries)
        for what, value, known in (
            ("algorithm", self.algorithm, dict.fromkeys([*NAMES, *names])),
            (
                "algorithm",
                self.versus,
                dict.fromkeys([*NAMES, *(n for e in entries for n in _other_names(e))]),
            ),
            ("method", self.method, METHODS),
            ("sort key", sort, SORT_KEYS),
        ):
            if value is not None and value not in known:
                raise unknown(what, value, known)


def _names(entry: Entry) -> tuple[str, ...]:
    """By which its algorithm is asked for: plainly, with its version, and with its parameters too."""
    return (
        entry.result.algorithm,
        with_version(entry.result.algorithm, entry.result.code),
        entry.result.algorithm_label,
        entry.algorithm_label,
    )


def _other_names(entry: Entry) -> tuple[str, ...]:
    return (entry.versus.algorithm, entry.versus.algorithm_label) if entry.versus else ()


def has_old_version(entry: Entry) -> bool:
    return bool(entry.result.code) and not is_by_answers(entry.result.code)


def _check_version(label: str, entries: list[Entry]) -> None:
    """Refuse NAME@VERSION where the zoo has the name in other versions alone."""
    name, at, _ = label.partition("@")
    named = [entry for entry in entries if at and entry.result.algorithm == name]
    labels = sorted({entry.algorithm_label for entry in named})
    if labels and not any(label in _names(entry) for entry in named):
        advice = f" {OLD_VERSION}" if any(map(has_old_version, named)) else ""
        raise InputError(
            f"no entry is stored under {label}: the zoo has {', '.join(labels)}, and `--algorithm {name}` "
            f"lists them all.{advice}"
        )

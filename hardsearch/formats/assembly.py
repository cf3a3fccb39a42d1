"""From the edges that a file or an object lists to a simple graph, with a note of all that was dropped."""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import InputError
from hardsearch.formats.advice import Remedy, reworded
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ObjectOptions, ReadOptions
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.instances import Graph, Instance
from hardsearch.instances.caps import MAX_WEIGHT, check_size

Numbers = NDArray[np.integer]
Values = NDArray[np.float64]
T = TypeVar("T")

NO_EDGES = "the graph has no edges, so it has no ratio"
ONE_OR_MANY = "give --one-graph or --many-graphs"
UNWEIGHTED = "ignored the weights, since "  # starts a note that rules out the algorithms that use weights


@dataclass(frozen=True)
class Reading:
    """One graph of a file. `notes` say what was read, which reading was taken and what was dropped.

    `has_extras` tells that its vertices had attributes that were passed over, such as colours or positions.
    """

    instance: Instance
    name: str = ""
    notes: tuple[str, ...] = ()
    has_preferences: bool = False
    has_extras: bool = False


# A reader names each graph by its place in the file, and gives just that name for one without edges.
Found = Iterator[Reading | str]


@dataclass
class Listed:
    """Edges as a file gives them: vertex numbers, the line of each, and any "weight" and "probability"."""

    tails: array = field(default_factory=lambda: array("i"))
    heads: array = field(default_factory=lambda: array("i"))
    lines: array = field(default_factory=lambda: array("i"))
    values: dict[str, Values] = field(default_factory=dict)

    @classmethod
    def of(cls, *tails_heads_lines: Numbers) -> "Listed":
        tails, heads, lines = (array("i", column.astype(np.intc).tobytes()) for column in tails_heads_lines)
        return cls(tails, heads, lines)

    def add(self, tail: int, head: int, line: int) -> None:
        self.tails.append(tail)
        self.heads.append(head)
        self.lines.append(line)

    def is_adjacency(self) -> bool:
        """Whether these are the entries of a symmetric matrix with nothing on its diagonal."""
        tails, heads = np.asarray(self.tails), np.asarray(self.heads)
        forward, backward = np.lexsort((heads, tails)), np.lexsort((tails, heads))
        mirrors = [(tails, heads), (heads, tails), *((values, values) for values in self.values.values())]
        return not (tails == heads).any() and all(np.array_equal(a[forward], b[backward]) for a, b in mirrors)

    def __len__(self) -> int:
        return len(self.lines)


def each_graph(parts: Iterable[T], read: Callable[[T], Reading | Found]) -> Found:
    """The graphs of each part of a file. Several parts are named by their numbers."""
    rest = iter(parts)
    alone = len(first := list(islice(rest, 2))) == 1
    for number, part in enumerate(chain(first, rest), 1):
        place = "" if alone else f"#{number}"
        try:
            for one in [found] if isinstance(found := read(part), Reading) else found:
                yield place + one if isinstance(one, str) else replace(one, name=place + one.name)
        except InputError as error:
            if alone:
                raise
            if not isinstance(error, NoEdgesError):
                raise reworded(error, f"graph {place}: {{}}".format) from error
            yield place


def assemble(labels: Sequence[str], listed: Listed, options: ReadOptions, notes: list[str]) -> Graph:
    """The graph in which each vertex prefers its edges in the order listed. It adds to `notes`."""
    tails, heads, lines = np.asarray(listed.tails), np.asarray(listed.heads), np.asarray(listed.lines)
    rows = np.flatnonzero(tails != heads)
    _note_dropped(notes, "self-loop", "", lines[tails == heads])
    pairs = np.minimum(tails, heads)[rows].astype(np.int64) * len(labels) + np.maximum(tails, heads)[rows]
    _, first, edge_of = np.unique(pairs, return_index=True, return_inverse=True)
    check_size(len(labels), len(first))
    repeats = np.delete(np.arange(len(rows)), first)
    turned = tails[rows[repeats]] != tails[rows[first[edge_of[repeats]]]]
    _note_dropped(notes, "edge", " already listed in the other direction", lines[rows[repeats[turned]]])
    _note_dropped(notes, "repeated edge", "", lines[rows[repeats[~turned]]])
    values = {
        name: _merged(name, column[rows], edge_of, lines[rows], tails[rows], options.duplicates)
        for name, column in listed.values.items()
    }
    if values and len(repeats) and options.duplicates:
        notes.append(f"an edge listed more than once has the {options.duplicates} of its values")
    edges = np.flatnonzero(_usable(values, lines[rows[first]], options, notes))
    edges = edges[np.argsort(first[edges])]
    kept = rows[first[edges]]
    return from_edges(labels, tails[kept], heads[kept], {name: v[edges] for name, v in values.items()})


def from_edges(labels: Sequence[str], tails: Numbers, heads: Numbers, values: dict[str, Values]) -> Graph:
    """The graph of distinct edges, each vertex preferring the earlier."""
    ends = np.stack([tails, heads], axis=1).ravel()
    arcs = np.argsort(ends, kind="stable")
    per_arc = {name: column[arcs // 2] for name, column in values.items()}
    return Graph(
        labels=tuple(labels),
        starts=np.searchsorted(ends[arcs], np.arange(len(labels) + 1)),
        neighbours=ends[arcs ^ 1].astype(np.int32),
        weights=per_arc.get("weight"),
        probabilities=per_arc.get("probability"),
    )


def numbered_labels(count: int, first: int, prefix: str = "") -> list[str]:
    return [f"{prefix}{v}" for v in range(first, first + count)]


def count_in(word: str, line: int, limit: int | None = None) -> int:
    """A count in a header, or a vertex's number up to the count that the header gave."""
    if not (word.isascii() and word.isdigit() and len(word) < 100 and (limit is None or int(word) <= limit)):
        wanted = "a count" if limit is None else f"a number from 1 to {limit:,}, as the header requires"
        raise fault(line, f"{shown(word)} is not {wanted}")
    return int(word)


def count_from_zero(listed: Listed, rows: int, columns: int, notes: list[str]) -> None:
    """Mend the numbers of a file that should count from 1, but has a vertex 0 and no vertex n."""
    tails, heads = np.asarray(listed.tails), np.asarray(listed.heads)
    if not (zero := (tails < 0) | (heads < 0)).any():
        return
    line = listed.lines[zero.argmax()]
    if (last := (tails == rows - 1) | (heads == columns - 1)).any():
        cause = f"vertices count from 0 here, but from 1 on line {listed.lines[last.argmax()]}"
        raise fault(line, f"{cause}: the header's size is too small")
    tails += 1
    heads += 1
    notes.append(f"the file counts from 0 (line {line}), and its vertices are labelled from 1")


def _note_dropped(notes: list[str], thing: str, why: str, lines: Numbers) -> None:
    if len(lines):
        where = "line" if len(lines) == 1 else "the first on line"
        notes.append(f"dropped {counted(len(lines), thing)}{why} ({where} {lines.min()})")


def _merged(
    name: str, values: Values, edge_of: Numbers, lines: Numbers, tails: Numbers, rule: str | None
) -> Values:
    """One value for each edge, from the values of all its rows."""
    rows = np.arange(len(values))[:: -1 if rule == "last" else 1]
    chosen = rows[np.unique(edge_of[rows], return_index=True)[1]]
    merged = values[chosen]
    if rule is None and (differs := values != merged[edge_of]).any():
        row = differs.argmax()
        earlier = chosen[edge_of[differs.argmax()]]
        cause = f"this edge has {name} {values[row]}, but {values[earlier]} on line {lines[earlier]}"
        sides = [Remedy("--two-mode", "for ends of two kinds")] if tails[row] != tails[earlier] else []
        raise fault(lines[row], cause, "--duplicates first|last|min|max|sum", "--values ignore", *sides)
    if rule == "sum":
        return np.bincount(edge_of, values).astype(np.float64)
    if rule in ("min", "max"):
        (np.minimum if rule == "min" else np.maximum).at(merged, edge_of, values)
    return merged


def _usable(
    values: dict[str, Values], lines: Numbers, options: ReadOptions, notes: list[str]
) -> NDArray[np.bool_]:
    """Which edges stay. One without a positive weight goes only on the user's word."""

    def refuse(bad: NDArray[np.bool_], name: str, cause: str, *remedies: Remedy | str) -> None:
        if bad.any():
            edge = np.flatnonzero(bad)[lines[bad].argmin()]
            raise fault(lines[edge], f"the {name} {values[name][edge]:g} {cause}", *remedies)

    usable = np.ones(len(lines), dtype=bool)
    if (chances := values.get("probability")) is not None:
        refuse(
            (chances < 0) | (chances > 1),
            "probability",
            "is not from 0 to 1",
            "--values weight",
            "--values ignore",
        )
    weights = values.get("weight")
    lenient = isinstance(options, ObjectOptions) and not options.values
    if weights is not None and lenient and (weights <= 0).any():
        lowest = weights.argmin()
        notes.append(f"{UNWEIGHTED}the weight {weights[lowest]:g} (line {lines[lowest]}) is not positive")
        del values["weight"]
    elif weights is not None:
        usable = weights > 0
        if options.values != "weight":
            dropping = Remedy("--values weight", "to drop such edges")
            keeping = Remedy("--values ignore", "to keep all, unweighted")
            refuse(~usable, "weight", "is not positive", dropping, keeping)
        extreme = usable & ((weights < 1 / MAX_WEIGHT) | (weights > MAX_WEIGHT))
        refuse(extreme, "weight", "is not from 1e-100 to 1e100, and needs rescaling", "--values ignore")
        _note_dropped(notes, "edge", " of zero or negative weight", lines[~usable])
    if not usable.any():
        raise NoEdgesError("; ".join([NO_EDGES, *notes[-1:]]))
    return usable


class NoEdgesError(InputError):
    """A graph without edges, which a file of many graphs may skip."""

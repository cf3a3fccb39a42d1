"""An instance as explicit preference lists."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import InputError
from hardsearch.instances.caps import MAX_WEIGHT, check_size
from hardsearch.instances.drawable import Drawable

Edge = tuple[Any, Any]


@dataclass(frozen=True, eq=False)
class Scenario:
    """One outcome of correlated stochastic probing: with this probability, just these arcs exist."""

    probability: float
    present: NDArray[np.bool_]


@dataclass(frozen=True, eq=False, repr=False)
class Graph(Drawable):
    """A simple undirected graph in which every vertex ranks its neighbours.

    Build one with `Graph.from_preferences`, `from_networkx` or `load`, and read its lists with
    `preferences()` or `lists()`. The vertices are numbered from 0. A place in the array `neighbours` is
    called an arc, so that each edge is two arcs.

    Attributes
    ----------
    labels : tuple of str
        The name of each vertex.
    starts, neighbours : numpy.ndarray
        `neighbours[starts[v]:starts[v + 1]]` is the list of vertex v, favourite first.
    weights : numpy.ndarray or None
        The weight of each arc.
    order : numpy.ndarray or None
        The decision order, for the algorithms that take one. None stands for the order of the vertices.
    probabilities : numpy.ndarray or None
        For each arc, the probability that its edge exists, independently of the others.
    scenarios : tuple or None
        For edges that are not independent: outcomes, each with a `probability` and with `present`, which says
        of each arc whether it then exists.
    online : numpy.ndarray or None
        For online matching, whether each vertex arrives. Every edge then joins one that does to an offline
        one.
    vertex_weights : numpy.ndarray or None
        For online matching, a weight for each vertex. Only those of the offline vertices count.
    vertices, edges : int
        Their numbers.
    bipartite, weighted, stochastic : bool
        Whether it has no odd cycle, an edge whose weight is not 1, and probabilities or scenarios.

    Examples
    --------
    >>> import hardsearch
    >>> graph = hardsearch.Graph.from_preferences({"a": ["b"], "b": ["c", "a"], "c": ["b"]})
    >>> graph.labels, graph.edges, graph.bipartite
    (('a', 'b', 'c'), 2, True)
    >>> graph.lists()
    [[1], [2, 0], [1]]
    """

    labels: tuple[str, ...]
    starts: NDArray[np.int64]
    neighbours: NDArray[np.int32]
    weights: NDArray[np.float64] | None = None
    order: NDArray[np.int32] | None = None
    probabilities: NDArray[np.float64] | None = None
    scenarios: tuple[Scenario, ...] | None = None
    online: NDArray[np.bool_] | None = None
    vertex_weights: NDArray[np.float64] | None = None

    def __post_init__(self) -> None:
        for name, dtype in _ARRAYS.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.ascontiguousarray(value, dtype=dtype))
        self._check_lists()
        self._check_values()
        self._check_arrivals()

    @classmethod
    def from_preferences(
        cls,
        preferences: Mapping[Any, Iterable[Any]],
        *,
        weights: Mapping[Edge, float] | None = None,
        order: Sequence[Hashable] | None = None,
        probabilities: Mapping[Edge, float] | None = None,
        scenarios: Sequence[tuple[float, Iterable[Edge]]] | None = None,
        online: Iterable[Hashable] | None = None,
        vertex_weights: Mapping[Any, float] | None = None,
    ) -> Graph:
        """Build a graph from each vertex's list of neighbours. Labels become text.

        Parameters
        ----------
        preferences : dict
            For each vertex, its neighbours, favourite first. Both ends of an edge must list it.
        weights : dict, optional
            The weight of each edge `(u, v)`, in either direction. It is 1 where none is given.
        order : sequence, optional
            All the vertices, in their decision order. By default, that of `preferences`.
        probabilities : dict, optional
            The probability that each edge `(u, v)` exists. It is 1 where none is given.
        scenarios : sequence, optional
            In place of `probabilities`: pairs of a probability and the edges that then exist.
        online : iterable, optional
            For online matching, the vertices that arrive.
        vertex_weights : dict, optional
            For online matching, the weight of each offline vertex, by default 1.

        Returns
        -------
        Graph
            The instance, which serves as a `source`.

        Examples
        --------
        >>> import hardsearch
        >>> path = {"a": ["b"], "b": ["c", "a"], "c": ["b", "d"], "d": ["c"]}
        >>> graph = hardsearch.Graph.from_preferences(path, probabilities={("a", "b"): 0.1})
        >>> hardsearch.evaluate(graph, "rdo").fraction
        '21/22'
        """
        index = {vertex: number for number, vertex in enumerate(preferences)}
        lists = [list(row) for row in preferences.values()]
        for vertex, row in zip(index, lists, strict=True):
            if missing := [u for u in row if u not in index]:
                raise InputError(f"one-sided preference: {vertex!r} lists {missing[0]!r}, which has no list")
        if missing := [v for v in (() if order is None else order) if v not in index]:
            raise InputError(f"the decision order names {missing[0]!r}, which is not a vertex")
        arriving = None if online is None else set(online)
        if missing := [v for v in (*(arriving or ()), *(vertex_weights or ())) if v not in index]:
            raise InputError(f"{missing[0]!r} is marked as online or given a weight, and is not a vertex")
        arcs = [(v, u) for v, row in zip(index, lists, strict=True) for u in row]
        return cls(
            labels=tuple(map(str, index)),
            starts=np.cumsum([0, *map(len, lists)]),
            neighbours=np.array([index[u] for _, u in arcs]),
            weights=None if weights is None else _per_arc(arcs, weights, 1.0),
            order=None if order is None else np.array([index[v] for v in order]),
            probabilities=None if probabilities is None else _per_arc(arcs, probabilities, 1.0),
            scenarios=None
            if scenarios is None
            else tuple(
                Scenario(p, _per_arc(arcs, dict.fromkeys(edges, 1.0), 0.0) > 0) for p, edges in scenarios
            ),
            online=None if arriving is None else np.array([v in arriving for v in index]),
            vertex_weights=np.array([vertex_weights.get(v, 1.0) for v in index]) if vertex_weights else None,
        )

    @property
    def vertices(self) -> int:
        return len(self.labels)

    @property
    def edges(self) -> int:
        return len(self.neighbours) // 2

    @property
    def weighted(self) -> bool:
        return self.weights is not None and bool((self.weights != 1).any())

    @property
    def stochastic(self) -> bool:
        return self.probabilities is not None or self.scenarios is not None

    @property
    def has_arrivals(self) -> bool:
        return self.online is not None

    @property
    def bipartite(self) -> bool:
        return self.sides is not None

    @property
    def decision_order(self) -> NDArray[np.int32]:
        return np.arange(self.vertices, dtype=np.int32) if self.order is None else self.order

    @cached_property
    def owners(self) -> NDArray[np.int32]:
        """For each arc, the vertex in whose list it stands."""
        return np.repeat(np.arange(self.vertices, dtype=np.int32), np.diff(self.starts))

    @cached_property
    def sides(self) -> NDArray[np.int8] | None:
        """Each vertex's side, or None with an odd cycle. A component's first to decide is on side 0."""
        side = [-1] * self.vertices
        for root in self.decision_order.tolist():
            if side[root] >= 0:
                continue
            side[root] = 0
            queue = [root]
            for v in queue:
                for u in self.neighbours[self.starts[v] : self.starts[v + 1]].tolist():
                    if side[u] == side[v]:
                        return None
                    if side[u] < 0:
                        side[u] = 1 - side[v]
                        queue.append(u)
        return np.array(side, dtype=np.int8)

    def lists(self) -> list[list[int]]:
        """Each vertex's neighbours by number, favourite first."""
        flat, starts = self.neighbours.tolist(), self.starts.tolist()
        return [flat[starts[v] : starts[v + 1]] for v in range(self.vertices)]

    def preferences(self) -> dict[str, list[str]]:
        """Each vertex's neighbours by label, favourite first."""
        return {self.labels[v]: [self.labels[u] for u in row] for v, row in enumerate(self.lists())}

    def edge_arcs(self) -> NDArray[np.int64]:
        """One arc of each edge: the one that leaves the end with the lower number."""
        return np.flatnonzero(self.owners < self.neighbours)

    def with_arcs(self, arcs: NDArray[np.integer]) -> Graph:
        """The graph of just these arcs, each list in the order given here. Their values go with them."""
        arcs = arcs[np.argsort(self.owners[arcs], kind="stable")]
        return replace(
            self,
            starts=np.searchsorted(self.owners[arcs], np.arange(self.vertices + 1)),
            neighbours=self.neighbours[arcs],
            weights=None if self.weights is None else self.weights[arcs],
            probabilities=None if self.probabilities is None else self.probabilities[arcs],
            scenarios=self.scenarios
            and tuple(Scenario(s.probability, s.present[arcs]) for s in self.scenarios),
        )

    def expand(self) -> Graph:
        """Explicit lists, which this already is."""
        return self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Graph) and self._content() == other._content()

    def __hash__(self) -> int:
        return hash(self._content())

    def __repr__(self) -> str:
        return f"<Graph of {self.vertices} vertices and {self.edges} edges>"

    def _content(self) -> tuple[object, ...]:
        arrays = (getattr(self, name) for name in _ARRAYS)
        scenarios = tuple((s.probability, s.present.tobytes()) for s in self.scenarios or ())
        return self.labels, scenarios, *(None if array is None else array.tobytes() for array in arrays)

    @cached_property
    def reverse_arcs(self) -> NDArray[np.int64]:
        """For each arc, the other arc of its edge."""
        forward = self.owners.astype(np.int64) * self.vertices + self.neighbours
        backward = self.neighbours.astype(np.int64) * self.vertices + self.owners
        by_forward, by_backward = np.argsort(forward), np.argsort(backward)
        ranked = forward[by_forward]
        if (repeated := ranked[1:] == ranked[:-1]).any():
            raise self._fault("repeated preference: {} lists {} twice", by_forward[repeated.argmax()])
        if (ranked != backward[by_backward]).any():
            arc = np.isin(forward, backward).argmin()
            raise self._fault("one-sided preference: {0} lists {1}, but {1} does not list {0}", arc)
        reverse = np.empty_like(by_forward)
        reverse[by_forward] = by_backward
        return reverse

    def _fault(self, message: str, arc: Any) -> InputError:
        ends = self.labels[self.owners[arc]], self.labels[self.neighbours[arc]]
        return InputError(message.format(*map(repr, ends)))

    def _check_lists(self) -> None:
        n = self.vertices
        arcs = len(self.neighbours)
        check_size(n, self.edges)
        if arcs == 0:
            raise InputError("the graph has no edges, so it has no ratio")
        if len(set(self.labels)) < n:
            seen: dict[str, int] = {}
            twice = next(label for v, label in enumerate(self.labels) if seen.setdefault(label, v) != v)
            raise InputError(f"two vertices are called {twice!r}")
        starts = self.starts
        if len(starts) != n + 1 or starts[0] != 0 or starts[-1] != arcs or (starts[1:] < starts[:-1]).any():
            raise InputError("`starts` must rise from 0 to the number of arcs, a step for each vertex")
        if self.neighbours.min() < 0 or self.neighbours.max() >= n:
            raise InputError(f"a neighbour is not a vertex number from 0 to {n - 1}")
        if (loops := self.owners == self.neighbours).any():
            raise self._fault("{} lists itself", loops.argmax())
        if self.order is not None and not np.array_equal(np.sort(self.order), np.arange(n)):
            raise InputError("the decision order must name every vertex once")

    def _check_values(self) -> None:
        reverse = self.reverse_arcs
        per_arc = [("weight", self.weights), ("probability", self.probabilities)]
        for name, values in per_arc + [("presence", s.present) for s in self.scenarios or ()]:
            if values is None:
                continue
            if values.shape != reverse.shape:
                raise InputError(f"there must be one {name} for each arc")
            if name == "weight" and not (good := (values >= 1 / MAX_WEIGHT) & (values <= MAX_WEIGHT)).all():
                raise self._fault("the weight of edge {}-{} must be from 1e-100 to 1e100", good.argmin())
            if name == "probability" and not (good := (values >= 0) & (values <= 1)).all():
                raise self._fault("the probability of edge {}-{} must be from 0 to 1", good.argmin())
            if not (good := values == values[reverse]).all():
                raise self._fault(f"edge {{}}-{{}} has another {name} in each direction", good.argmin())
        if self.probabilities is not None and not self.probabilities.any():
            raise InputError("every edge has probability 0, so the graph has no ratio")
        if self.scenarios is None:
            return
        if self.probabilities is not None:
            raise InputError("give edge probabilities or scenarios, not both")
        chances = [s.probability for s in self.scenarios]
        if not all(p > 0 for p in chances) or not math.isclose(sum(chances), 1, abs_tol=1e-9):
            raise InputError(f"the scenarios' probabilities must be positive and sum to 1, not {chances}")
        if not any(s.present.any() for s in self.scenarios):
            raise InputError("no scenario has an edge, so the graph has no ratio")

    def _check_arrivals(self) -> None:
        online, weights = self.online, self.vertex_weights
        if any(values is not None and values.shape != (self.vertices,) for values in (online, weights)):
            raise InputError("`online` and `vertex_weights` must have one value for each vertex")
        if online is not None and (within := online[self.owners] == online[self.neighbours]).any():
            side = "online" if online[self.owners[within.argmax()]] else "offline"
            raise self._fault(f"edge {{}}-{{}} joins two {side} vertices", within.argmax())
        if weights is None:
            return
        if online is None:
            raise InputError("weights on vertices are for online matching, so say which vertices are online")
        if not (good := (weights >= 1 / MAX_WEIGHT) & (weights <= MAX_WEIGHT)).all():
            raise InputError(
                f"the weight of vertex {self.labels[good.argmin()]!r} must be from 1e-100 to 1e100"
            )


_ARRAYS = {
    "starts": np.int64,
    "neighbours": np.int32,
    "weights": np.float64,
    "order": np.int32,
    "probabilities": np.float64,
    "online": np.bool_,
    "vertex_weights": np.float64,
}


def _per_arc(arcs: list[Edge], values: Mapping[Edge, float], default: float) -> NDArray[np.float64]:
    if strays := values.keys() - set(arcs):
        raise InputError(f"{min(strays, key=repr)!r} is not an edge of the graph")
    try:
        return np.array([float(values.get((v, u), values.get((u, v), default))) for v, u in arcs])
    except (TypeError, ValueError) as error:
        raise InputError(f"an edge's value is not a number: {error}") from error


def decimal(value: float) -> Fraction:
    """A weight or probability as the decimal that was written for it: 0.1 is 1/10."""
    return Fraction(repr(float(value)))


def exact_scenarios(graph: Graph) -> list[tuple[Fraction, NDArray[np.bool_]]]:
    """The scenarios, with their probabilities as they were written, but scaled to sum to exactly 1."""
    written = [(decimal(s.probability), s.present) for s in graph.scenarios or ()]
    total = sum(chance for chance, _ in written)
    return [(chance / total, present) for chance, present in written]

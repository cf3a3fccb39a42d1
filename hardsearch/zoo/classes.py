"""A class of graphs: what a search or a sweep keeps to, and what entries compete in."""

from __future__ import annotations

import shlex
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from typing import Any, Literal, get_args

import numpy as np

from hardsearch.errors import InputError, TooLargeError, unknown
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.describing import edges_in_words, graph_in_words
from hardsearch.instances.sides import lasting_side
from hardsearch.instances.sparsity import girth, largest_degree, lasting_degree, lasting_girth
from hardsearch.time_limit import UserCall
from hardsearch.usercode.identity import identify, with_version
from hardsearch.usercode.loading import is_reference, load_reference
from hardsearch.usercode.spelling import spelling_of
from hardsearch.zoo.class_questions import OF_GRAPHS, as_networkx

Graphs = Literal["general", "bipartite", "forest"]
Where = str | Callable[[Any], bool] | None

PATIENCE = 4  # with a test, which is slower than a rule, and is asked once for a command
MAX_TESTED_EDGES = 100_000  # of a graph that is built in networkx for the user's test


@dataclass(frozen=True)
class GraphClass:
    """`girth` forbids shorter cycles. `where` names the user's `test`, and `code` tells its version.

    A class that was read from a file has no `test`, since nothing named there is ever loaded, and no
    `spelling`, which is a digest of the test's text.
    """

    graphs: Graphs = "general"
    max_degree: int | None = None
    girth: int | None = None
    where: str | None = None
    code: str | None = None
    test: Callable[[Any], bool] | None = field(default=None, compare=False, repr=False)
    spelling: str | None = field(default=None, compare=False, repr=False)

    @property
    def bipartite(self) -> bool:
        return self.graphs != "general"

    @property
    def narrow(self) -> bool:
        """Whether it is any class but the two that the published bounds are for."""
        return self not in (GraphClass(), GraphClass("bipartite"))

    @property
    def takes_joins(self) -> bool:
        """Whether it has blueprints with large joins, as far as can be told."""
        return not self.narrow or self == GraphClass(girth=4)

    @property
    def shortest(self) -> float:
        """The least length of a cycle."""
        return np.inf if self.graphs == "forest" else self.girth or 3

    @property
    def untested(self) -> GraphClass:
        """The class without the user's test."""
        return replace(self, where=None, code=None, test=None, spelling=None)

    @property
    def label(self) -> str:
        """The class in words, with the version of its test."""
        return with_version(str(self), self.code)

    def __str__(self) -> str:
        parts = {"degree at most": self.max_degree, "girth at least": self.girth, "where": self.where}
        limits = (f"{words} {value}" for words, value in parts.items() if value)
        return ", ".join([self.graphs, *limits]).removeprefix("general, ")

    @property
    def flags(self) -> str:
        """The flags that name it on a command line, each after a space."""
        where = self.where and f"FILE.py:{self.where}"
        given = {"graphs": self.bipartite and self.graphs, "max-degree": self.max_degree, "girth": self.girth}
        return "".join(f" --{k} {shlex.quote(str(v))}" for k, v in (given | {"where": where}).items() if v)

    def to_dict(self) -> dict[str, object]:
        return {
            name: value for name, value in vars(self).items() if value and name not in ("test", "spelling")
        }

    def has(self, instance: Instance) -> bool:
        """Whether the instance is known to be in it. One that is too large to tell is not."""
        try:
            return self.fault(instance) is None
        except TooLargeError:
            return False

    def has_growing(self, blueprint: Blueprint) -> bool:
        """Whether the blueprint is known to stay in it as its counts grow. A test cannot tell that."""
        return not (
            self.where
            or (self.bipartite and lasting_side(blueprint) is None)
            or (self.max_degree and lasting_degree(blueprint) > self.max_degree)
            or (self.shortest > 3 and lasting_girth(blueprint) < self.shortest)
        )

    def fault(self, instance: Instance) -> str | None:
        """Why the instance is not in it, if it is not. It is enough that each of its scenarios is."""
        fault = self._fault(instance)
        if (
            fault
            and isinstance(instance, Graph)
            and instance.scenarios
            and instance.bipartite >= self.bipartite
        ):
            ends = np.column_stack([instance.owners, instance.neighbours])
            return (
                None if all(self.has_edges(ends[s.present].tolist()) for s in instance.scenarios) else fault
            )
        return fault

    def has_edges(self, edges: Iterable[Sequence[int]]) -> bool:
        """Whether it has the graph of these edges and their ends."""
        near: dict[int, dict[int, None]] = {}
        for v, u in edges:
            near.setdefault(v, {})[u] = near.setdefault(u, {})[v] = None
        return not near or self.has(Graph.from_preferences(near))

    def _fault(self, instance: Instance) -> str | None:
        if self.max_degree and (degree := largest_degree(instance)) > self.max_degree:
            return f"it has a vertex of degree {degree:,}"
        if self.graphs == "bipartite" and not instance.bipartite:
            return "it is not bipartite"
        if self.shortest > 3 and (length := girth(instance)) < self.shortest:
            return f"it has a cycle of {length:,.0f} edges"
        if self.test and instance.edges > MAX_TESTED_EDGES:
            raise TooLargeError(f"--where is tried on at most {MAX_TESTED_EDGES:,} edges")
        if self.test:
            graph = instance.expand()
            arcs = graph.edge_arcs()
            edges = zip(graph.owners[arcs].tolist(), graph.neighbours[arcs].tolist(), strict=True)
            return None if self.passes(graph.vertices, edges, instance) else f"it fails the test {self.where}"
        return None

    def check(self, instance: Instance, what: str) -> None:
        if fault := self.fault(instance):
            raise InputError(f"{what} is not in the class ({self}): {fault}")

    def passes(
        self, vertices: int, edges: Iterable[tuple[int, int]], instance: Instance | None = None
    ) -> bool:
        """The user's test, on a plain networkx graph whose nodes are 0, 1, ...

        The `instance` that this is, where there is one, is kept if the test does not return.
        """
        listed = list(edges)
        graph = as_networkx(vertices, listed)
        on = f"on {graph_in_words(vertices, len(listed))}"
        call = UserCall(f"the test {self.where}", on, instance, partial(edges_in_words, listed))
        try:
            answer = call.run(self.test, graph) if self.test else True
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise InputError(
                f"the test {self.where} failed on a graph of {vertices} vertices: {cause}"
            ) from error
        if not isinstance(answer, Integral | np.bool_):  # `check_planarity` gives a pair, which is true
            raise InputError(f"the test {self.where} must return True or False, not {type(answer).__name__}")
        return bool(answer)


ANY = GraphClass()


def graph_class(
    graphs: str = "general", max_degree: int | None = None, girth: int | None = None, where: Where = None
) -> GraphClass:
    """The class that the user asks for, without what it implies anyway."""
    if graphs not in get_args(Graphs):
        raise unknown("class of graphs", graphs, get_args(Graphs))
    for name, value, least in ("max-degree", max_degree, 1), ("girth", girth, 3):
        if value is not None and (
            not isinstance(value, Integral) or isinstance(value, bool) or value < least
        ):
            empty = ", which leaves the class empty" if name == "max-degree" and value == 0 else ""
            raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}{empty}")
    implied = graphs == "forest" or (girth or 3) <= (4 if graphs == "bipartite" else 3)
    kind: Any = graphs
    chosen = GraphClass(kind, max_degree and int(max_degree), None if implied else int(girth or 0))
    if where is None:
        return chosen
    named = with_test(chosen, where)
    spelling = spelling_of(named.test)  # before the questions, which may fill a memo
    return replace(named, code=identify(named.test, OF_GRAPHS, patience=PATIENCE), spelling=spelling)


def with_test(within: GraphClass, where: Where) -> GraphClass:
    """The class with the user's test, but not its version, which a mere filter does not need."""
    if where is None:
        return within
    if isinstance(where, str) and is_reference(where):
        anything_callable: Any = Callable
        test = load_reference(where, anything_callable, "test")
        name = where.rpartition(":")[2]
    elif callable(where):
        test = where
        name = getattr(where, "__name__", "test")
    else:
        raise InputError(f"--where takes FILE.py:NAME, a function of a networkx graph, not {where!r}")
    return replace(within, where=name, test=test)

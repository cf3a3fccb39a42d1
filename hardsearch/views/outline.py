"""What a drawing shows of an instance: a node for each vertex or type, and its ranked ties."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.arrivals import Arrivals, arrivals_of
from hardsearch.formats.escaping import whole_text
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.arrivals import as_online, weights_agree
from hardsearch.instances.links import BLOCK_JOIN, Link, Pattern
from hardsearch.instances.online_parts import arrives, offline_weights, own_weights
from hardsearch.instances.optimum import maximum_matching, perfect_type_pairs
from hardsearch.views.scene import InFont, printable

LONGEST_LABEL = 14
REST = "..."


@dataclass(frozen=True)
class Tie:
    """A link of this `pattern` or, with none, an edge, as one end lists it. An `uncertain` one may be absent.

    `value` is its weight, probability and number of blocks, as text.
    """

    to: int
    pattern: Pattern | None = None
    matched: bool = False
    descending: bool = False
    value: str = ""
    uncertain: bool = False

    @property
    def banded(self) -> bool:
        """Whether it joins whole blocks."""
        return self.pattern is not None and not self.pattern.by_index

    @property
    def stepped(self) -> bool:
        return self.pattern is not None and self.pattern.stepped

    @property
    def single(self) -> bool:
        return self.pattern is not None and self.pattern.single


@dataclass(frozen=True)
class Outline:
    """`counts` is None for an explicit graph. `ranked` and `order` are set where the algorithm uses them.

    Where one side arrives, `online` has its nodes, and `order` has just those. `arrivals` is the kind of
    order, if that is known, and `weights` has the other nodes' weights as text.
    """

    labels: list[str]
    counts: list[int] | None
    ties: list[list[Tie]]
    matching: str
    ranked: bool
    order: list[tuple[int, bool]] | None
    value_name: str
    partial: bool = False
    online: frozenset[int] = frozenset()
    arrivals: Arrivals | None = None
    weights: dict[int, str] = field(default_factory=dict)

    @property
    def shown(self) -> list[list[Tie]]:
        """The lists of ties that are a node's own, which the last node of a `part` has not."""
        return self.ties[:-1] if self.partial else self.ties

    def each_tie(self) -> Iterator[tuple[int, Tie]]:
        """Every tie once, as its lower end lists it."""
        return ((v, tie) for v, row in enumerate(self.ties) for tie in row if v <= tie.to)

    def part(self, nodes: Sequence[int]) -> Outline:
        """These types alone, and a last node that stands for all the others, with a count of 0."""
        assert self.counts is not None
        number = {v: k for k, v in enumerate(nodes)}
        rest = len(nodes)
        ties = [[replace(tie, to=number.get(tie.to, rest)) for tie in self.ties[v]] for v in nodes]
        outside = (row for v, row in enumerate(self.ties) if v not in number)
        back = [replace(tie, to=number[tie.to]) for row in outside for tie in row if tie.to in number]
        return replace(
            self,
            labels=[*(self.labels[v] for v in nodes), REST],
            counts=[*(self.counts[v] for v in nodes), 0],
            ties=[*ties, back],
            order=self.order and [(number[v], down) for v, down in self.order if v in number],
            partial=True,
            online=frozenset(number[v] for v in self.online if v in number),
            weights={number[v]: text for v, text in self.weights.items() if v in number},
        )

    @cached_property
    def edges(self) -> tuple[tuple[int, int, bool], ...]:
        """The ends of every tie but the loops, and whether it is in the matching."""
        return tuple(sorted((v, tie.to, tie.matched) for v, tie in self.each_tie() if v != tie.to))

    @cached_property
    def rungs(self) -> list[tuple[int, int]] | None:
        """The pairs of a perfect matching across two sides, or None.

        Next comes the pair that the fewest of the rest reach, which brings out any staircase.
        """
        perfect = 2 * sum(matched for _, _, matched in self.edges) == len(self.labels)
        if self.partial or not perfect or any(v == tie.to for v, tie in self.each_tie()):
            return None
        sides = Graph.from_preferences({v: [tie.to for tie in row] for v, row in enumerate(self.ties)}).sides
        if sides is None:
            return None
        pairs = [(u, v) if sides[v] else (v, u) for v, u, matched in self.edges if matched]
        reach = [{tie.to for tie in row} for row in self.ties]
        rungs = []
        while pairs:
            tops = {top for top, _ in pairs}
            rungs.append(min(pairs, key=lambda pair: (len(reach[pair[1]] & tops), -len(reach[pair[0]]))))
            pairs.remove(rungs[-1])
        return rungs


def as_drawn(instance: Instance, algorithm: Algorithm | None) -> Instance:
    """The instance as the algorithm is given it. Without an algorithm, edges that have no weights take those
    of their offline ends.
    """
    if algorithm:
        return algorithm.given(instance)
    return (
        as_online(instance, in_order=False) if instance.has_arrivals and not instance.weighted else instance
    )


def outline_of(instance: Instance, algorithm: Algorithm | None = None, in_font: InFont = bool) -> Outline:
    """The outline of what the algorithm uses of the instance, or of all of it if there is no algorithm."""
    instance = as_drawn(instance, algorithm)
    weighted = instance.weighted and (algorithm is None or algorithm.uses_weights)
    ranked = algorithm is None or algorithm.uses_preferences
    ordered = instance.order is not None if algorithm is None else algorithm.uses_order
    ordered |= instance.has_arrivals
    if isinstance(instance, Blueprint):
        labels = _short_labels(list(instance.index), in_font)
        outline = _of_blueprint(instance, labels, weighted, ranked, ordered)
    else:
        outline = _of_graph(instance, _short_labels(instance.labels, in_font), weighted, ranked, ordered)
    return _with_arrivals(outline, instance, algorithm) if instance.has_arrivals else outline


def _with_arrivals(outline: Outline, instance: Instance, algorithm: Algorithm | None) -> Outline:
    online = frozenset(v for v, mark in enumerate(arrives(instance)) if mark)
    arrivals = arrivals_of(algorithm) if algorithm else None
    has_weights = (algorithm is None or algorithm.uses_weights) and offline_weights(instance)
    return replace(
        outline,
        order=[(v, down and arrivals != "random") for v, down in outline.order or () if v in online],
        online=online,
        arrivals=arrivals,
        weights={
            v: _number(w) for v, w in enumerate(own_weights(instance)) if has_weights and v not in online
        },
    )


def _has_own_weights(instance: Instance) -> bool:
    """Whether the weights of its edges say more than those of its vertices."""
    return not (instance.has_arrivals and weights_agree(instance))


def _of_graph(graph: Graph, labels: list[str], weighted: bool, ranked: bool, ordered: bool) -> Outline:
    mates = maximum_matching(graph, weighted)
    chances = graph.probabilities
    on_ties = weighted and _has_own_weights(graph)
    if graph.scenarios:
        chances = np.sum([scenario.probability * scenario.present for scenario in graph.scenarios], axis=0)
    ties: list[list[Tie]] = [[] for _ in graph.labels]
    for arc, (v, u) in enumerate(zip(graph.owners.tolist(), graph.neighbours.tolist(), strict=True)):
        values = [_number(graph.weights[arc])] if on_ties and graph.weights is not None else []
        uncertain = chances is not None and chances[arc] < 1 - 1e-9
        if uncertain and chances is not None:
            values.append(f"p={_number(round(chances[arc], 12))}".replace("=≈", "≈"))
        ties[v].append(Tie(u, None, int(mates[v]) == u, value=" ".join(values), uncertain=bool(uncertain)))
    perfect = "perfect matching" if mates.min() >= 0 else "maximum matching"
    return Outline(
        labels=labels,
        counts=None,
        ties=ties,
        matching="maximum-weight matching" if weighted else perfect,
        ranked=ranked,
        order=[(v, False) for v in graph.decision_order.tolist()] if ordered else None,
        value_name=" and ".join(
            (["weight"] if on_ties else []) + (["probability"] if graph.stochastic else [])
        ),
    )


def _of_blueprint(
    blueprint: Blueprint, labels: list[str], weighted: bool, ranked: bool, ordered: bool
) -> Outline:
    mates = {a: b for pair in perfect_type_pairs(blueprint, weighted) or () for a, b in (pair, pair[::-1])}
    index = blueprint.index
    on_ties = weighted and _has_own_weights(blueprint)
    ties = [
        [
            Tie(
                to=index[link.to],
                pattern=link.pattern,
                matched=mates.get(a) == index[link.to],
                descending=ranked and link.descending and not link.pattern.single,
                value=_link_value(link, on_ties),
            )
            for link in vertex_type.links
        ]
        for a, vertex_type in enumerate(blueprint.types)
    ]
    order = [(index[turn.type], turn.descending) for turn in blueprint.order or ()]
    return Outline(
        labels=labels,
        counts=[vertex_type.count for vertex_type in blueprint.types],
        ties=ties,
        matching="maximum-weight matching" if weighted else "perfect matching",
        ranked=ranked,
        order=(order or [(a, False) for a in index.values()]) if ordered else None,
        value_name=" and ".join(
            (["weight"] if on_ties else [])
            + (["number of blocks, as /k"] if BLOCK_JOIN in blueprint.patterns else [])
        ),
    )


def _link_value(link: Link, weighted: bool) -> str:
    return " ".join(
        ([_number(link.weight)] if weighted else [])
        + ([f"/{whole_text(link.blocks)}"] if link.blocks > 1 else [])
    )


def _number(value: float) -> str:
    """In full if that is short, because a weight of 1.0001 beats one of 1; and else marked as rounded."""
    return f"{value:.7g}" if float(f"{value:.7g}") == value else f"≈{value:.4g}"


def _short_labels(labels: Sequence[str], in_font: InFont) -> list[str]:
    """A long label is cut, and ends with its node's number so that no two read alike."""
    shown = (printable(label, in_font) for label in labels)
    return [s if len(s) <= LONGEST_LABEL else f"{s[: LONGEST_LABEL - 4]}..{v}" for v, s in enumerate(shown)]

"""Annealing the preferences and the decision order of one graph. A blueprint stays a blueprint.

An instance that is a genome takes the compiled walk, with only the moves that change an order. Any other is
walked in Python: a blueprint by its links, and explicit lists by their arcs.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.online_parts import online_names
from hardsearch.instances.orders import Orders, Ranking, differences, orders_of, with_orders
from hardsearch.search.annealing import Annealer, anneal_anything
from hardsearch.search.genomes import moves, odds
from hardsearch.search.genomes.encoding import encode_with_places
from hardsearch.search.genomes.genome import DESCENDING, KIND, RANK, SMALL_VERTICES, TURN, Genome
from hardsearch.search.genomes.growth import Growth
from hardsearch.search.objective import Objective
from hardsearch.search.scoring import Effort
from hardsearch.search.spaces import list_moves

TEMPERATURES = 2e-4, 6e-3  # that a walk may start at
COOLING = 20
STEP_SECONDS = 0.004  # of the samples for one step in Python
STEPS_PER_SEED = 25
LISTED_NAMES = 12


def reads_orders(algorithm: Algorithm) -> bool:
    return algorithm.uses_preferences or algorithm.uses_order


def nothing_to_search(algorithm: Algorithm) -> InputError:
    """For a fixed graph, under an algorithm that reads no orders."""
    reason = " and has random arrivals" if algorithm.uses.online else ""
    return InputError(
        f"{algorithm.name} ignores preferences{reason}, so on this graph there is nothing to search"
    )


def orders_read(instance: Instance, algorithm: Algorithm) -> Orders:
    return _read_of(orders_of(instance), instance, algorithm)


def _read_of(orders: Orders, instance: Instance, algorithm: Algorithm) -> Orders:
    """What the algorithm reads of these orders of the instance. An online rule reads only the arrivals'."""
    orders = orders.only(algorithm.uses_preferences, algorithm.uses_order)
    if not algorithm.uses.online:
        return orders
    online = set(online_names(instance))
    return Orders(
        {name: row for name, row in orders.preferences.items() if name in online},
        {name: descending for name, descending in orders.turns.items() if name in online},
    )


def changed_orders(found: Instance, original: Instance, whose: str) -> str:
    """A sentence on which orders of a find are not those of the instance that it was made from."""
    names, turns = differences(orders_of(found), orders_of(original))
    more = f" and {len(names) - LISTED_NAMES:,} more" if len(names) > LISTED_NAMES else ""
    parts = [f"the preferences of {', '.join(names[:LISTED_NAMES])}{more}"] if names else []
    parts += ["the decision order"] if turns else []
    return (
        f"Its orders differ from {whose} in {', and in '.join(parts)}."
        if parts
        else f"Its orders are {whose}."
    )


@dataclass(frozen=True)
class Reordering:
    """One walk of about so many `seconds`, which starts at this `temperature`."""

    objective: Objective
    temperature: float
    seconds: float
    deadline: float
    rng: Generator

    def of(self, instance: Instance) -> tuple[Instance, int]:
        """The instance under the orders that the walk ends on, and the number of orders scored."""
        if self.objective.scoring.unit and (walked := self._as_genome(instance)):
            return walked
        scoring = self.objective.scoring
        score: Callable[[Instance, int], float]
        if scoring.guiding_limit(instance) is not None:
            score = self._limit
        else:
            score = partial(self._sampled, scoring.samples_for(instance, STEP_SECONDS))
        # A step changes one list of many, and the ratio by as much less.
        lists = len(instance.types) if isinstance(instance, Blueprint) else instance.vertices
        temperatures = self._cooling(self.temperature * scoring.unit * min(1, 10 / lists) ** 2)
        return anneal_anything(instance, self._moved, score, temperatures, self.rng, STEPS_PER_SEED)

    def _as_genome(self, instance: Instance) -> tuple[Instance, int] | None:
        """None if it is no genome, or its weights would be rounded, which may make or break a tie."""
        algorithm, scoring = self.objective.algorithm, self.objective.scoring
        if isinstance(instance, Blueprint):
            growth = Growth(float(instance.vertices))
            names = list(instance.index)
        else:
            growth = Growth()
            names = list(instance.labels)
        if (algorithm.uses_weights and algorithm.given(instance).weighted) or (
            not growth.vertices and len(names) > SMALL_VERTICES
        ):
            return None
        scorer = scoring.for_genomes(growth)
        if (encoded := encode_with_places(instance, algorithm, None, scorer.takes_any_link)) is None:
            return None
        genome, places = encoded
        every = odds.moves_for(algorithm, 0.0 if growth.vertices else 1.0, False, shuffled=scoring.of_limit)
        allowed = odds.only(every, moves.PREFER, moves.PROMOTE, moves.REVERSE, moves.REORDER)
        annealer = Annealer(genome, allowed, scorer, int(self.rng.integers(2**48)))
        walked = annealer.cool(self.temperature, self.temperature / COOLING, self.seconds, self.deadline)
        if math.isinf(walked.score):
            return None
        orders = _orders_in(walked.genome, [names[place] for place in places])
        return with_orders(instance, _read_of(orders, instance, algorithm)), walked.evaluations

    def _cooling(self, first: float) -> Iterator[float]:
        start = time.monotonic()
        length = min(self.seconds, self.deadline - start)
        while (age := time.monotonic() - start) < length:
            yield first / COOLING ** (age / length)

    def _limit(self, instance: Instance, _seed: int) -> float:
        limit = self.objective.scoring.guiding_limit(instance)
        return math.inf if limit is None else limit

    def _sampled(self, samples: int, instance: Instance, seed: int) -> float:
        return self.objective.scoring.value_or_infinity(instance, Effort(seed, STEP_SECONDS, samples=samples))

    def _moved(self, instance: Instance) -> Instance | None:
        algorithm = self.objective.algorithm
        rng = self.rng
        of_turns = not algorithm.uses_preferences or (algorithm.uses_order and rng.random() < 0.3)
        if isinstance(instance, Graph):
            reorder = list_moves.reorder_arrivals if algorithm.uses.online else list_moves.reorder
            return (reorder if of_turns else list_moves.prefer)(instance, rng)
        orders = orders_read(instance, algorithm)
        if of_turns:
            changed = Orders({}, _one_moved(orders.turns, rng))
        else:
            owner = list(orders.preferences)[rng.integers(len(orders.preferences))]
            changed = Orders({owner: _one_moved(orders.preferences[owner], rng)}, {})
        moved = with_orders(instance, changed)
        return None if moved == instance else moved


def _one_moved(ranking: Ranking, rng: Generator) -> Ranking:
    """One name goes to another place, or is read from its other end."""
    entries = list(ranking.items())
    if entries:
        place = int(rng.integers(len(entries)))
        name, descending = entries.pop(place)
        if rng.random() < 0.25:
            entries.insert(place, (name, not descending))
        else:
            entries.insert(int(rng.integers(len(entries) + 1)), (name, descending))
    return dict(entries)


def _orders_in(genome: Genome, names: list[str]) -> Orders:
    """`names` are those of the genome's types."""
    links = genome.links
    preferences = {}
    for a, name in enumerate(names):
        ranked = sorted(np.flatnonzero(links[KIND, a]), key=links[RANK, a].__getitem__)
        preferences[name] = {names[b]: bool(links[DESCENDING, a, b]) for b in ranked}
    return Orders(preferences, {names[a]: False for a in genome.traits[TURN].argsort(kind="stable")})

"""What the driver learns of a family before any trial, by building some members, so that no trial is wasted.

Each question has a time limit, past which the search simply goes on without its answer.
"""

import time
from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple

import numpy as np
from optuna.distributions import BaseDistribution

from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.caps import check_size
from hardsearch.instances.members import Members, Values
from hardsearch.instances.online_parts import online_names
from hardsearch.search.objective import Objective
from hardsearch.search.space import at_random
from hardsearch.time_limit import in_time
from hardsearch.usercode.identity import digest
from hardsearch.zoo.classes import ANY

FEW = 200  # members, which are then each tried once
SECONDS = 2.0
TRIES, TRYING_SECONDS = 500, 10.0  # to find one member that counts
PLACES = 4  # at which a choice must change nothing
SEEDS_TRIED = 4


class Survey(NamedTuple):
    """With `sees_orders` false, two members that differ in their orders alone count as one."""

    objective: Objective
    sees_orders: bool

    def idle_parameters(self, members: Members) -> list[str]:
        """The choices and seeds that change nothing which the search would see, at any of a few members."""
        unordered = [name for name, p in members.varied.items() if p.choices or p.is_seed]
        places = [members.opening, *islice(_small_members(members), PLACES - 1)]

        def is_idle(name: str) -> bool:
            parameter = members.varied[name]
            values = (parameter.every_value or ())[: None if parameter.choices else SEEDS_TRIED]
            for place in places:
                seen = set()
                for value in values:
                    seen.add(built := self._seen(members, place | {name: value}))
                    if built is None or len(seen) > 1:
                        return False
            return len(values) > 1

        return [name for name in unordered if in_time(lambda: is_idle(name), SECONDS)]  # noqa: B023

    def distinct_members(self, members: Members) -> list[Values] | None:
        """All that count, each instance once and the opening first, if they are few.

        One that fails is kept.
        """

        def listed() -> list[Values]:
            kept: dict[object, Values] = {}
            for values in [members.opening, *members.each()]:
                if not self._is_ruled_out(members, values):
                    kept.setdefault(self._seen(members, values) or repr(values), values)
            return list(kept.values())

        return in_time(listed, SECONDS) if members.count <= FEW else None

    def first_that_counts(self, members: Members, distributions: dict[str, BaseDistribution]) -> Values:
        """The opening values, or else a corner of the ranges, or some at random.

        It refuses if none counts.
        """
        varied = members.varied
        within = self.objective.within
        ends = ((p.every_value or ()) if p.choices else (p.low, p.high) for p in varied.values())
        corners = (dict(zip(varied, corner, strict=True)) for corner in islice(product(*ends), TRIES // 4))
        points = [members.opening, *corners, *islice(at_random(distributions, seed=0), TRIES)]
        faults = []
        deadline = time.monotonic() + TRYING_SECONDS
        for values in {repr(point): point for point in points}.values():
            try:
                member = members.build(values)
                if not self.objective.of_limit:
                    check_size(member.vertices)
                fault = self.objective.fault(member)
            except InputError as error:
                if within == ANY and not isinstance(error, TooLargeError):
                    return values  # its trial will report the failure
                fault = str(error)
            if fault is None:
                return values
            faults.append(fault)
            if time.monotonic() > deadline:
                break
        wanted = "sizes" if within == ANY else f"class ({within})"
        raise InputError(
            f"family {members.family.name} cannot meet the {wanted} at any of {len(faults):,} values tried: "
            f"{faults[0]}. If it can at others, give their range with --param"
        )

    def _is_ruled_out(self, members: Members, values: Values) -> bool:
        try:
            return self.objective.fault(members.build(values)) is not None
        except InputError as error:
            return isinstance(error, TooLargeError)

    def _seen(self, members: Members, values: Values) -> str | None:
        """A digest of what the algorithm reads of a member. None if that cannot be built."""
        try:
            return digest(*self._parts(members.build(values)))
        except InputError:
            return None

    def _parts(self, instance: Instance) -> Iterable[object]:
        algorithm = self.objective.algorithm
        if algorithm.uses.online:
            instance = algorithm.given(instance)
            yield sorted(online_names(instance))
        prefers = self.sees_orders and (algorithm.uses_preferences or algorithm.uses.numbers)
        if isinstance(instance, Blueprint):
            for vertex_type in instance.types:
                links = [
                    (k.to, k.kind, k.blocks, algorithm.uses_weights and k.weight, prefers and k.descending)
                    for k in vertex_type.links
                ]
                yield vertex_type.name, vertex_type.count, links if prefers else sorted(links)
            yield self.sees_orders and algorithm.uses_order and instance.turns
            return
        graph = instance if prefers else instance.with_arcs(np.argsort(instance.neighbours, kind="stable"))
        yield from (graph.starts, graph.neighbours, graph.probabilities)
        yield from (part for one in graph.scenarios or () for part in (one.probability, one.present))
        yield graph.weights if algorithm.uses_weights else None
        yield graph.decision_order if self.sees_orders and algorithm.uses_order else None


def _small_members(members: Members) -> Iterator[Values]:
    """Values at random, with the whole numbers near their opening ones, as those are mostly sizes."""
    rng = np.random.default_rng(0)
    while True:
        values = members.opening
        for name, p in members.varied.items():
            if p.choices or p.is_seed:
                every = p.every_value or ()
                values[name] = every[int(rng.integers(len(every)))]
            elif p.whole:
                values[name] = int(rng.uniform(p.low, min(p.high, values[name] + 4) + 1))
            else:
                values[name] = rng.uniform(p.low, p.high)
        yield values

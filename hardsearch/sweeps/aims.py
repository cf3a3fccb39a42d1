"""The parts of a sweep for a gap or for the user's function. A candidate's `ratio` is then that score."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from hardsearch.errors import InputError, TooLargeError
from hardsearch.formats.graph6_lines import MAX_VERTICES
from hardsearch.instances.masks import lists_of
from hardsearch.kernels.values import Batch, Ids, Values
from hardsearch.sweeps.leaders import Leaders
from hardsearch.sweeps.parts import Part, check_sweepable
from hardsearch.zoo.aims import Aim, Minimise, Versus


@dataclass(frozen=True)
class GapPart(Part):
    """The second algorithm's size is taken off the first's, under the same order and the same arriving
    side."""

    def check(self) -> None:
        first, second = self.adversary.parts
        pair = f"{first.name} versus {second.name} cannot be swept"
        for part in first, second:
            try:
                check_sweepable(part, self.vertices)
            except InputError as error:
                raise type(error)(f"{pair}: {error}") from error
        if second.uses_preferences:
            raise InputError(
                f"{pair}: the gap is widest under the preferences that are best for {second.name}, and a "
                "sweep can only cover the worst; search instead"
            )
        if first.uses.online != second.uses.online and first.uses_order + second.uses_order:
            raise InputError(
                f"{pair}: only one of them is an online rule, and an order is read; search instead"
            )
        if first.uses_preferences and (second.uses_order or second.uses.online):
            raise InputError(
                f"{pair}: the preferences would have to be covered anew for each order of the vertices; "
                "search instead"
            )

    def subtracted(self, batch: Batch) -> Values:
        return self._second.sizes(batch)

    @cached_property
    def _second(self) -> Part:
        return Part(self.adversary.parts[1], self.within, self.vertices, self.top, self.generator)


@dataclass(frozen=True)
class FunctionPart(Part):
    """The function is called once for each graph, with its lists and its order as the vertices are
    numbered."""

    margin = 0.0

    def check(self) -> None:
        if self.algorithm.uses.online:
            raise InputError("a sweep of a function does not mark a side as arriving; search instead")
        if self.vertices > MAX_VERTICES:
            raise TooLargeError(f"a function is swept on at most {MAX_VERTICES} vertices, in any class")

    def warm_up(self) -> None:
        """There is no kernel of ours, and the function must not be called on a graph outside the class."""

    @property
    def covers_orders(self) -> bool:
        return False

    def timed_on(self, grown: Batch, sample: Ids) -> Batch:
        """The sample itself, as a grown graph may have left the class."""
        adjacent = sample[np.linspace(0, len(sample) - 1, len(grown.vertices)).astype(int)]
        vertices = adjacent.shape[1]
        return replace(self, vertices=vertices).members(Batch(adjacent, np.full(len(adjacent), vertices)))

    def sizes(self, batch: Batch) -> Values:
        assert isinstance(self.aim, Minimise)
        return np.array([self.aim.value(self.as_graph(lists_of(rows))) for rows in batch.adjacent])

    def score(self, batch: Batch, leaders: Leaders, first: int) -> None:
        leaders.offer_ratios(self.sizes(batch), first, lambda k: lists_of(batch.adjacent[k]))


def part_for(aim: Aim | None, *fields: Any) -> Part:
    """The `fields` are a part's, up to its cut."""
    classes: dict[type, type[Part]] = {Versus: GapPart, Minimise: FunctionPart}
    return replace(classes.get(type(aim), Part)(*fields), aim=aim)

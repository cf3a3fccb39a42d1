"""The space of one blueprint's orders, for `--fixed-graph`.

Optuna chooses where a walk starts, and how warm.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from optuna.distributions import CategoricalDistribution, FloatDistribution

from hardsearch.errors import InputError
from hardsearch.instances import Blueprint, Instance
from hardsearch.search.history.pool import Pool
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, Outcome
from hardsearch.search.scoring import Effort
from hardsearch.search.space import Question, Space, Trial, Values
from hardsearch.search.spaces.reordering import (
    TEMPERATURES,
    Reordering,
    changed_orders,
    nothing_to_search,
    reads_orders,
)

WALKING_SECONDS, SCORING_SECONDS = 1.0, 0.25


@dataclass(frozen=True)
class OrdersTrial(Trial["OrdersSpace"]):
    start: Instance

    def run(self, stretch: float, deadline: float) -> Outcome:
        rng = np.random.default_rng(self.seed)
        walk = Reordering(self.objective, self.values["heat"], WALKING_SECONDS * stretch, deadline, rng)
        instance, evaluations = walk.of(self.start)
        estimate = self.objective.scoring.value(
            instance, Effort(self.seed, SCORING_SECONDS * min(stretch, 4))
        )
        return Outcome(instance.vertices, Find(estimate.ratio, instance, estimate.stderr), evaluations + 1)


class OrdersSpace(Space):
    """All the vertices of a type rank alike. To vary them one by one, start from the explicit lists."""

    name = "orders"
    resolution = 1e-9

    @classmethod
    def for_question(cls, question: Question) -> list[Self]:
        objective, _, start = question
        if not (objective.options.fixed_graph and isinstance(start, Blueprint)):
            return []
        if not reads_orders(objective.algorithm):
            raise nothing_to_search(objective.algorithm)
        if fault := objective.size_fault(start):
            raise InputError(
                f"this search keeps the {start.vertices:,} vertices that it starts with, and {fault}"
            )
        return [cls(objective, start)]

    def __init__(self, objective: Objective, given: Blueprint) -> None:
        super().__init__(objective)
        self._given = given
        self.distributions = {
            "start": CategoricalDistribution(["given", "refine"]),
            "heat": FloatDistribution(*TEMPERATURES, log=True),
        }
        self.first = [{"start": "given", "heat": temperature} for temperature in TEMPERATURES]

    def trial(self, values: Values, pool: Pool, seed: int) -> OrdersTrial:
        finds = pool.finds([self.name]) if values["start"] == "refine" else []
        return OrdersTrial(self.shared, values, seed, finds[0].instance if finds else self._given)

    def note_on(self, find: Find, values: Values) -> str | None:
        if find.space != self.name:  # an earlier release expanded the blueprint
            return None
        return changed_orders(find.instance, self._given, "those of its start")

"""The space of a family's members and, with `--preferences`, of their orders too.

Optuna proposes the parameters. A worker moves a member that is too large toward one that is not, anneals its
orders, and finds its shape by the limit where there is one. The trial is recorded with the parameters that it
ended on. Its member is dropped once its samples are four standard errors above the best plus NEAR.
"""

import math
import time
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.random import Generator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.caps import check_size
from hardsearch.instances.families import Family, Parameter
from hardsearch.instances.members import Members
from hardsearch.instances.orders import Orders, orders_of, with_orders
from hardsearch.search.history.pool import Pool
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, Outcome
from hardsearch.search.scoring import Effort
from hardsearch.search.space import Question, Space, Trial, Values, distribution_of
from hardsearch.search.spaces.family_shape import Shaping, toward
from hardsearch.search.spaces.family_survey import FEW, Survey
from hardsearch.search.spaces.list_moves import like_hard_instances
from hardsearch.search.spaces.reordering import (
    TEMPERATURES,
    Reordering,
    changed_orders,
    orders_read,
    reads_orders,
)

# The seconds of a trial for each of its steps.
REORDERING, SHAPING, SIZING, SCORING = 0.6, 0.5, 0.15, 0.25
NEAR = 0.001  # a candidate this close to the best is worth knowing well
HELD, HELD_IF_FAR = 0.1, 0.5  # the chance that a choice or a whole number does not follow the limit
AFRESH = 0.25  # the share of the walks that start from the family's own orders


@dataclass(frozen=True)
class FamilyTrial(Trial["FamilySpace"]):
    """`best` is the hardest find so far, and `anchor` are values that are known to give a member that counts.

    A search's opening trial scores its member as the family gives it, which shows what the rest improve on.
    """

    best: Find | None
    anchor: Values

    @property
    def is_opening(self) -> bool:
        return self.best is None and self.values == self.space.first[0]

    @property
    def kind(self) -> str:
        return "a family's opening" if self.is_opening else "a family"

    def warm_up(self) -> None:
        if self.is_opening:
            return super().warm_up()
        member = self.space.members.build(self.anchor)
        if self.space.shapes:
            self.objective.scoring.guiding_limit(member)
        if self.space.reorders:
            Reordering(self.objective, TEMPERATURES[0], 0.0, 0.0, np.random.default_rng(0)).of(member)
        return self.objective.scoring.warm_up(member)

    def run(self, stretch: float, deadline: float) -> Outcome:
        space = self.space
        fault = ""
        vertices = 0
        for values in toward(self.values, self.anchor, space.members.varied):
            try:
                member = space.members.build(values)
                vertices = member.vertices
                if not self.objective.of_limit:
                    check_size(vertices)
                if not (fault := self.objective.fault(member) or ""):
                    return self._outcome(values, member, min(stretch, 4), deadline)
            except TooLargeError as error:
                fault = str(error)
            if space.listed:
                break
        return Outcome(vertices, note=fault)

    def _outcome(self, values: Values, member: Instance, stretch: float, deadline: float) -> Outcome:
        space = self.space
        objective = self.objective
        rng = np.random.default_rng(self.seed)
        build = space.members.build
        evaluations = 1
        if space.reorders and not self.is_opening:
            member, walked = self._reordered(member, REORDERING * stretch, deadline, rng)
            build = partial(self._under, orders_read(member, objective.algorithm))
            evaluations += walked
        if space.shapes and not self.is_opening and objective.scoring.guiding_limit(member) is not None:
            end = min(deadline, time.monotonic() + SHAPING * stretch)
            values, tried = Shaping(objective, self._left_to_the_limit(rng), build, rng).lowest_limit(
                values, end
            )
            if not objective.of_limit:
                values = Shaping(objective, space.members.varied, build, rng).best_size(
                    values, SIZING * stretch
                )
            member = build(values)
            evaluations += tried
        threshold = self.best.score + NEAR if self.best else math.inf
        estimate = objective.scoring.value(member, Effort(self.seed, SCORING * stretch, threshold))
        if estimate.pruned:
            return Outcome(member.vertices, None, evaluations, score=estimate.ratio, values=values)
        find = Find(estimate.ratio, member, estimate.stderr, genome={"values": values})
        return Outcome(member.vertices, find, evaluations, values=values)

    def _left_to_the_limit(self, rng: Generator) -> dict[str, Parameter]:
        """The parameters that descend on the limit. The others stay as proposed, for samples to judge.

        The limit can mislead where members lie well above it: finer blocks lower it, and raise a finite
        ratio.
        """
        varied = self.space.members.varied
        if self.objective.of_limit or self.best is None:
            return varied
        limit = self.objective.scoring.guiding_limit(self.best.instance)
        held_share = HELD_IF_FAR if limit is None or self.best.score > limit + NEAR else HELD
        discrete = (name for name, p in varied.items() if (p.choices or p.whole) and not p.is_seed)
        held = [name for name in discrete if rng.random() < held_share]
        return {name: p for name, p in varied.items() if name not in held}

    def _reordered(
        self, member: Instance, seconds: float, deadline: float, rng: Generator
    ) -> tuple[Instance, int]:
        algorithm = self.objective.algorithm
        if self.best and rng.random() > AFRESH:
            member = with_orders(member, orders_read(self.best.instance, algorithm))
        elif isinstance(member, Graph) and algorithm.uses_preferences and rng.random() < 0.5:
            member = like_hard_instances(member, 1.0, rng.random(), rng.random(), rng)
        temperature = math.exp(rng.uniform(*np.log(TEMPERATURES)))
        return Reordering(self.objective, temperature, seconds, deadline, rng).of(member)

    def _under(self, orders: Orders, values: Values) -> Instance:
        return with_orders(self.space.members.build(values), orders)


class FamilySpace(Space):
    """A find is not simplified, so that its parameters describe it.

    It `reorders` under `--preferences`, and `shapes` members by their limit unless they are few.
    """

    has_parameters = True

    @classmethod
    def for_question(cls, question: Question) -> list[Self]:
        return [cls(question.objective, question.family)] if question.family else []

    def __init__(self, objective: Objective, family: Family) -> None:
        super().__init__(objective)
        options, algorithm = objective.options, objective.algorithm
        self.name = family.name
        self.starts = (options.family or "",)
        self.reorders = options.preferences and reads_orders(algorithm)
        if options.preferences and not self.reorders:
            self.notes += (
                f"{algorithm.name} reads no preferences and no order, so only the parameters are searched",
            )
        survey = Survey(objective, sees_orders=not self.reorders)
        members = Members.of(family, options.params)
        _check_marked(members, algorithm)
        if members.is_perturbed and not (algorithm.uses_preferences or algorithm.uses.numbers):
            self.notes += (f"{algorithm.name} reads no preferences, so they are not perturbed",)
            members = members.unperturbed()
        if idle := survey.idle_parameters(members):
            reason = "the orders are searched anyway" if self.reorders else f"{algorithm.name} sees no change"
            self.idle = dict.fromkeys(idle, reason)
            self.notes += (f"not searched, as {reason}: {', '.join(idle)}",)
        self.members = members = members.holding(idle)
        self.distributions = {name: distribution_of(parameter) for name, parameter in members.varied.items()}
        self.seeds = tuple(name for name, parameter in members.varied.items() if parameter.is_seed)
        self.listed = [] if self.reorders else survey.distinct_members(members) or []
        self.first = self.listed[:1] or [survey.first_that_counts(members, self.distributions)]
        are_blueprints = self._is_blueprint(self.first[0])
        if options.wants_blueprints and not are_blueprints:
            raise InputError(
                f"--limit and --max-types are for blueprints, and {family.name} gives explicit lists"
            )
        self.shapes = are_blueprints and objective.scoring.limit_scorer.asymptotic and members.count > FEW
        self.opens_briefly = bool(algorithm.streams) and not (
            algorithm.function or objective.of_limit or objective.scoring.aim
        )
        self.repeatable = not (self.reorders or self.shapes)

    def trial(self, values: Values, pool: Pool, seed: int) -> FamilyTrial:
        finds = pool.finds()
        known = (find.genome["values"] for find in finds if find.genome)
        # After a resumption the ranges may be other ones.
        anchor = next((one for one in known if one.keys() == values.keys()), self.first[0])
        anchor = {name: p.kept_within(anchor[name]) for name, p in self.members.varied.items()}
        return FamilyTrial(self.shared, values, seed, finds[0] if finds else None, anchor)

    def parameters(self, values: Values) -> Values:
        return self.members.complete(values)

    def note_on(self, find: Find, values: Values) -> str | None:
        if not self.reorders:
            return None
        return changed_orders(find.instance, self.members.build(values), "the family's")

    def rebuilt(self, find: Find, values: Values) -> Instance:
        member = self.members.build(values)
        return with_orders(member, orders_of(find.instance)) if self.reorders else member

    def _is_blueprint(self, values: Values) -> bool:
        """A member that fails is left for its trial to report."""
        with suppress(InputError):
            return isinstance(self.members.build(values), Blueprint)
        return True


def _check_marked(members: Members, algorithm: Algorithm) -> None:
    """Refuse an online rule if it does not take the opening member. One that fails is left for the survey."""
    refusal = None
    if algorithm.uses.online:
        with suppress(InputError):
            refusal = algorithm.refusal(members.build(members.opening))
    if refusal:
        raise InputError(f"family {members.family.name}: {refusal}")

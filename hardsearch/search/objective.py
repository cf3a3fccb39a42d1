"""What a search minimises: a score of a finite instance, or a blueprint's limit.

The score is the algorithm's ratio, unless an aim of `zoo/aims/` puts a gap or a function in its place.

An objective says which instances count, at what size a genome is grown, and what evidence a find is archived
with. It is given its scorers, and does not know them.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError, TooLargeError
from hardsearch.evaluation.limit import check_has_limit
from hardsearch.evaluation.sampled import Estimator
from hardsearch.instances import Blueprint, Instance, Link, VertexType
from hardsearch.machine import usable_cpus
from hardsearch.runs.subject import Subject
from hardsearch.search.genomes.forms import Form
from hardsearch.search.genomes.genome import SMALL_VERTICES
from hardsearch.search.genomes.growth import Growth
from hardsearch.search.hints import hints_for
from hardsearch.search.options import SearchOptions
from hardsearch.search.racing import Race
from hardsearch.search.scoring import Scorer, Scoring
from hardsearch.search.sizing import OneSize, Unbounded
from hardsearch.zoo.aims import Aim
from hardsearch.zoo.classes import GraphClass
from hardsearch.zoo.confirming import seconds_after

MAX_GADGET_VERTICES = 200_000  # gadgets are sampled vertex by vertex, which is slow past a core's cache
FEWEST_IN_A_BLOCK = 500  # vertices over all the types, at the top level
WALKED_VERTICES = 256, 8_192  # of a blueprint, before it is raced
WALKED_SAMPLE, ARCHIVED_SAMPLE = 2e-3, 0.05  # the most seconds for a sample of a complete bipartite graph


@dataclass(frozen=True)
class Objective:
    """The lowest ratio of a finite instance, and so the lowest bound that samples can confirm.

    `confirming` is the seconds, summed over the cores, that those samples may take.
    """

    options: SearchOptions
    scoring: Scoring
    confirming: float

    of_limit: ClassVar[bool] = False
    base: ClassVar[int] = 2  # a join's number of blocks is a power of this

    @property
    def algorithm(self) -> Algorithm:
        """The one that is scored."""
        return self.scoring.algorithm

    @property
    def within(self) -> GraphClass:
        return self.scoring.within

    @property
    def proves(self) -> bool:
        """Whether a find is archived with a proof even if its samples give a lower bound."""
        return self.of_limit and self.scoring.limit_scorer.provable

    def fault(self, instance: Instance) -> str | None:
        """Why the instance does not count, by its size, its class or its lack of a side that arrives."""
        try:
            return (
                self.size_fault(instance) or self.within.fault(instance) or self.algorithm.refusal(instance)
            )
        except TooLargeError as error:
            return str(error)

    def size_fault(self, instance: Instance) -> str | None:
        options = self.options
        types = len(instance.types) if isinstance(instance, Blueprint) else 0
        try:
            self.algorithm.check_reach(instance)
        except TooLargeError as error:
            return str(error)
        if instance.vertices > (options.max_vertices or math.inf):
            return f"it has more than {options.max_vertices} vertices"
        if instance.vertices < options.sizes[0]:
            return f"it has fewer than {options.min_vertices} vertices"
        return f"it has more than {options.max_types} types" if types > (options.max_types or types) else None

    def sizing(self, form: Form) -> OneSize:
        """How blueprints of this form are grown: to one large size, if scoring that costs no more, or in a
        race.

        A chain gains from its length, and so is always raced.
        """
        scoring = self.scoring
        sizes = self.options.sizes
        built = min(
            hints_for(self.algorithm).limit_vertices,
            sizes[-1],
            MAX_GADGET_VERTICES if form.pair_share else 10**9,
        )
        scorer = type(scoring.for_genomes(Growth(built)))
        if form.copied or not scorer.asymptotic:
            largest = _most_vertices(self.algorithm, WALKED_SAMPLE, min(sizes[-1], WALKED_VERTICES[1]))
            scorer = type(scoring.for_genomes(Growth(largest, copies=2 if form.copied else 1)))
            return Race(scorer, min(WALKED_VERTICES[0], largest), largest)
        for original in scoring.slower_originals:
            built = _most_vertices(original, ARCHIVED_SAMPLE, built)
        built = max(built, sizes[0])
        has_blocks = hints_for(self.algorithm).feels_density and not form.pair_share
        return OneSize(scorer, built, built, int(math.log2(max(1, built / FEWEST_IN_A_BLOCK))) * has_blocks)


class LowestLimit(Objective):
    """The lowest limit of a blueprint as its counts grow, however large it must be to come close."""

    of_limit = True
    base = 10_000  # so far apart that a denser join is simply preferred. Shrinking lowers it

    def sizing(self, form: Form) -> OneSize:
        vertices = MAX_GADGET_VERTICES if form.copied else 20_000
        has_blocks = hints_for(self.algorithm).feels_density and not form.copied
        return Unbounded(self.scoring.limit_scorer, vertices, vertices, 22 * has_blocks)


def objective_for(options: SearchOptions, subject: Subject, scorers: Iterable[type[Scorer]]) -> Objective:
    """The objective that the options ask for. What does not fit the algorithm or the class is refused."""
    algorithm, within = subject.algorithm, subject.within
    if subject.aim:
        _check_fits(subject.aim, options)
    if options.wants_blueprints:
        flag = "--limit" if options.limit else "--max-types"
        if not within.takes_joins:
            raise InputError(f"{flag} is for blueprints, and the class ({within}) rules out their joins")
        if options.limit and options.max_vertices:
            raise InputError("--limit puts no cap on the counts, so it cannot be used with --max-vertices")
        if options.sizes[-1] <= SMALL_VERTICES:
            raise InputError(
                f"--max-types is for blueprints, which need --max-vertices over {SMALL_VERTICES}"
            )
        if options.limit:
            check_has_limit(algorithm)
        if not algorithm.streams:
            raise InputError(f"--max-types is for blueprints, which are too large for {algorithm.name}")
    if options.mixtures and (not algorithm.uses.mixtures or options.family):
        raise InputError("--mixtures is for best-oblivious, without --family")
    kind = LowestLimit if options.limit else Objective
    scoring = Scoring(algorithm, tuple(scorers), within, kind.of_limit, subject.aim)
    return kind(options, scoring, seconds_after(options.time) * usable_cpus())


def _check_fits(aim: Aim, options: SearchOptions) -> None:
    unfit = {
        "--limit": options.limit and "a proof bounds one algorithm's ratio, and only from above",
        "--max-types": options.max_types and not aim.unit and "a function is given explicit lists",
        "--mixtures": options.mixtures and "they are for the ratio of best-oblivious",
        "--from known": options.start and options.start.among and "those are ranked by ratio; name an entry",
    }
    for flag, reason in unfit.items():
        if reason:
            raise InputError(f"{flag} cannot be used with --{aim.setting}: {reason}")


def _most_vertices(algorithm: Algorithm, seconds: float, most: int) -> int:
    """The most vertices, in doublings from 64, at which a sample of a dense graph takes at most so long."""
    vertices = 64
    with suppress(TooLargeError):
        while vertices < most:
            sides = (VertexType(own, vertices, (Link(far, "join"),), own == "U") for own, far in ("UV", "VU"))
            dense = Blueprint(tuple(sides))
            if sum(Estimator(dense, part, 0).cost for part in algorithm.parts) > 1e9 * seconds:
                break
            vertices *= 2
    return min(vertices, most)

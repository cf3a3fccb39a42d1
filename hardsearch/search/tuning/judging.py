"""A candidate against the pool, as a worker does it.

An instance that was found for one candidate flatters another, so its counts and weights are adapted first.
Each pass gives more time to fewer instances. All candidates meet the same random numbers.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.serial import from_data, to_data
from hardsearch.search.adapting import reshaped
from hardsearch.search.genomes import forms
from hardsearch.search.genomes.growth import Growth
from hardsearch.search.objective import Objective
from hardsearch.search.scoring import Effort, Estimate
from hardsearch.search.tuning.folder import Joined, Rated
from hardsearch.search.tuning.standing import KEPT

FIRST_LOOK = 0.02  # modelled seconds for each member as it is
PASSES = (0.15, 6), (0.8, 2)  # so many seconds to adapt each of so many of the hardest
SCORING = 0.3  # the time to score an adapted instance, as a share of that


class Verdict(NamedTuple):
    """The hardest instances first. It is `pruned` if some were not adapted in full."""

    hardest: tuple[Rated, ...]
    pruned: bool


@dataclass(frozen=True)
class _Scored:
    member: Joined
    instance: Instance
    estimate: Estimate


@dataclass(frozen=True)
class Judging:
    """The `objective` has the candidate's algorithm. A ratio under the `threshold` ends the task."""

    objective: Objective
    rivals: Sequence[Joined]
    threshold: float
    seed: int

    def warm_up(self) -> None:
        with suppress(InputError):  # the task meets the same fault, and reports it
            for one in self._first_look(0.0):
                self._adapted(one, 0.0, 0)

    def run(self, stretch: float, deadline: float) -> Verdict:
        scored = self._first_look(FIRST_LOOK * stretch)
        for number, (seconds, count) in enumerate(PASSES, 1):
            scored.sort(key=lambda one: one.estimate.ratio)
            for place, one in enumerate(scored[:count]):
                if time.monotonic() > deadline:
                    return self._verdict(scored, pruned=True)
                scored[place] = self._adapted(one, seconds * stretch, number)
                if scored[place].estimate.ratio + 2 * scored[place].estimate.stderr < self.threshold:
                    return self._verdict(scored, pruned=True)
        return self._verdict(scored, pruned=False)

    def _first_look(self, seconds: float) -> list[_Scored]:
        """A member that is too large for this candidate's sampler is left out."""
        scored = []
        for member in self.rivals:
            with suppress(TooLargeError):
                instance = from_data(member.rival.instance)
                scored.append(_Scored(member, instance, self._estimate(instance, seconds, 0)))
        if not scored:
            raise TooLargeError("every instance of the pool is too large for it")
        return scored

    def _adapted(self, one: _Scored, seconds: float, number: int) -> _Scored:
        """The harder of the instance and what adapting makes of it, on the samples of this pass."""
        objective = self.objective
        instances = [one.instance]
        if isinstance(one.instance, Blueprint) and objective.within.takes_joins:
            sizing = objective.sizing(forms.BLUEPRINT)
            vertices = one.instance.vertices if sizing.starts_small else sizing.most
            scorer = objective.scoring.for_genomes(Growth(float(vertices)), limits=not sizing.starts_small)
            with suppress(InputError):  # it is no genome
                changed = reshaped(one.instance, one.estimate.ratio, scorer, seconds, self.seed + number)
                instances += [] if objective.fault(changed) else [changed]
        scored = (
            replace(one, instance=instance, estimate=self._estimate(instance, SCORING * seconds, number))
            for instance in instances
        )
        return min(scored, key=lambda one: one.estimate.ratio)

    def _estimate(self, instance: Instance, seconds: float, number: int) -> Estimate:
        """It has a margin where the search's own finds are scored with one."""
        objective = self.objective
        is_raced = isinstance(instance, Blueprint) and objective.sizing(forms.BLUEPRINT).starts_small
        effort = Effort(self.seed + number, seconds, confirming=objective.confirming * is_raced)
        estimate = objective.scoring.value(instance, effort)
        return estimate if is_raced else estimate._replace(margin=0.0)

    def _verdict(self, scored: list[_Scored], pruned: bool) -> Verdict:
        hardest = (
            Rated(
                instance=to_data(one.instance),
                starts=one.member.rival.starts,
                member=one.member.number,
                ratio=one.estimate.ratio,
                stderr=one.estimate.stderr,
                margin=one.estimate.margin,
            )
            for one in sorted(scored, key=lambda one: one.estimate.ratio)[: 1 if pruned else KEPT]
        )
        return Verdict(tuple(hardest), pruned)

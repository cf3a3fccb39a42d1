"""A find at ever larger sizes, for as long as its bound falls and Optuna's pruner lets it go on.

Hard instances gain from size, and a large instance leaves time for fewer samples. So a size is scored by the
upper bound that its confirmation is expected to give: the ratio, and the margin of the best inequality.

At each size the copies, blocks and small types grow as Optuna chose, and a short annealing retunes them. The
race ends when the bound rises, when it would lie over WIDEST_MARGIN above the ratio, or when the median
pruner finds it behind the recent races. A pruned trial still keeps its find.
"""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import optuna

from hardsearch.errors import InputError
from hardsearch.evaluation.scorer import Score
from hardsearch.instances import Instance, caps
from hardsearch.runs.journal import Laps
from hardsearch.search.goal import Goal
from hardsearch.search.local.genome import LEVEL, Genome
from hardsearch.search.local.growth import Growth, build, grow, stretched

STEP = 4  # a lap is run at each power of this
LARGEST = STEP**10
WIDEST_MARGIN = 0.0035  # a bound far above its ratio is of little use, even where it is the lowest


class Runner(NamedTuple):
    genome: Genome
    growth: Growth
    instance: Instance
    score: Score
    bound: float


class Finish(NamedTuple):
    best: Runner
    laps: Laps
    pruned: bool


@dataclass(frozen=True)
class Race:
    """How a genome is grown. With the size multiplied by x, the copies are multiplied by x ** `copy_power`.
    Blocks and small types keep their powers of the size if `power` is 1, and stay as they are if it is 0.

    `retune` is a short walk. `rivals` are the recent trials that were not pruned.
    """

    goal: Goal
    retune: Callable[[Genome, Growth, float], Genome]
    power: float
    copy_power: float
    rivals: Sequence[Laps]

    def run(self, genome: Genome, growth: Growth, seed: int, seconds: float, deadline: float) -> Finish:
        """Each size takes about so many modelled seconds."""
        seeds, trial = np.random.default_rng(seed), self._trial()
        best = last = self._timed(genome, growth, int(seeds.integers(2**62)), seconds / 4)
        most = min(self.goal.settings.max_vertices or math.inf, max(LARGEST, growth.fewest))
        laps: list[tuple[int, float]] = []
        for lap in range(int(math.log(growth.vertices * 2, STEP)) + 1, 64):
            if last.growth.vertices >= most or (time.monotonic() > deadline and best.bound < math.inf):
                break
            try:
                last = self._larger(last, min(max(STEP**lap, growth.fewest), most), seeds, seconds)
            except InputError:  # too large for the sampler, or for the user's rule
                break
            gain = best.bound - last.bound
            if last.bound - last.score.ratio > max(WIDEST_MARGIN, best.bound - best.score.ratio):
                break
            if last.bound == math.inf:
                continue
            best = last if gain > 0 else best
            laps.append((lap, last.bound))
            trial.report(last.bound, lap)
            if gain < -2 * math.hypot(best.score.stderr, last.score.stderr):
                break
            if gain < 0.02 and trial.should_prune():  # one that is still falling fast may yet overtake
                return Finish(best, tuple(laps), True)
        return Finish(best, tuple(laps), False)

    def _larger(self, last: Runner, vertices: float, seeds: np.random.Generator, seconds: float) -> Runner:
        old, types = last.growth, len(grow(last.genome, last.growth, self.goal.scorer.algorithm).turns)
        copies = old.copies * (vertices / old.vertices) ** self.copy_power if old.copies > 1 else 1
        room = min(self.goal.settings.max_types or caps.MAX_TYPES, caps.MAX_TYPES) * old.copies // types
        new = old._replace(vertices=float(vertices), copies=max(old.copies, min(round(copies), room)))
        stretch = math.log(new.vertices / new.copies) / math.log(old.vertices / old.copies)
        options = [last.genome, stretched(last.genome, 1 + self.power * (stretch - 1), sizes_too=True)]
        if last.genome.links[LEVEL].any():
            options.append(stretched(last.genome, 1 + self.power * (stretch - 1), sizes_too=False))
        seed = int(seeds.integers(2**62))
        chosen = min(
            (self._timed(option, new, seed, seconds / 12) for option in options), key=lambda r: r.bound
        )
        if chosen.bound - chosen.score.ratio > WIDEST_MARGIN:
            return chosen
        return self._timed(self.retune(chosen.genome, new, seconds / 2), new, seed + 1, seconds / 4)

    def _timed(self, genome: Genome, growth: Growth, seed: int, seconds: float) -> Runner:
        instance = build(genome, growth, self.goal.scorer.algorithm)
        score, bound = self.goal.scorer.bound(instance, seed, seconds, self.goal.confirming)
        return Runner(genome, growth, instance, score, math.inf if self.goal.size_fault(instance) else bound)

    def _trial(self) -> optuna.Trial:
        """A trial in a copy of the recent study, so that a worker can ask the pruner without the driver."""
        optuna.logging.set_verbosity(optuna.logging.WARNING)
        pruner = optuna.pruners.MedianPruner(n_startup_trials=3, n_min_trials=2)
        study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0), pruner=pruner)
        study.add_trials(
            optuna.trial.create_trial(value=laps[-1][1], intermediate_values=dict(laps))
            for laps in self.rivals
        )
        return study.ask()

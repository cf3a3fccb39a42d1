"""A race: a find at ever larger sizes, for as long as its bound falls and Optuna's pruner lets it go on.

Hard instances gain from size, and a large instance leaves time for fewer samples. So a size is scored by the
upper bound that its confirmation is expected to give: the ratio, and the margin of the best inequality.

A *rung* is one size, a power of STEP. At each, the copies, blocks and small types grow as Optuna chose, and a
short annealing retunes them. The race ends when the bound rises, when it would lie over WIDEST_MARGIN above
the ratio, or when the median pruner finds it behind the recent races. A pruned trial still keeps its find.
"""

import math
import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.distributions import FloatDistribution, IntDistribution

from hardsearch.errors import InputError
from hardsearch.instances import Instance, caps
from hardsearch.search.annealing import Annealer
from hardsearch.search.genomes import moves
from hardsearch.search.genomes.forms import Form
from hardsearch.search.genomes.genome import LEVEL, Genome
from hardsearch.search.genomes.growth import Growth, build, grow, stretched
from hardsearch.search.genomes.odds import only
from hardsearch.search.outcome import Find, Outcome, Rungs
from hardsearch.search.scoring import Effort, Estimate
from hardsearch.search.sizing import OneSize, Parameters, Walked

STEP = 4
LARGEST = STEP**10
WIDEST_MARGIN = 0.0035  # a bound far above its ratio is of little use, even where it is the lowest
RUNG_SHARE = 1 / 6  # the time for each rung, as a share of the walk's
RETUNING_TEMPERATURE = 5e-4


class Runner(NamedTuple):
    """A genome at one size. Its `bound` is infinite if the search does not allow that size."""

    genome: Genome
    growth: Growth
    instance: Instance
    estimate: Estimate
    bound: float


class Race(OneSize):
    """With the size multiplied by x, a chain's copies are multiplied by x ** `copy_power`. Blocks and small
    types keep their powers of the size if `power` is 1, and would stay as they are if it were 0."""

    resolution = 5e-4
    starts_small = True

    def parameters(self, form: Form) -> Parameters:
        return {
            "vertices": (IntDistribution(self.fewest, self.most, log=True), max(self.most // 4, self.fewest)),
            "power": (FloatDistribution(0.5, 1.5), 1.0),
            **({"copy_power": (FloatDistribution(0.3, 1), 0.6)} if form.copied else {}),
        }

    def top_level_at(self, growth: Growth) -> int:
        return int(math.log2(max(1, growth.vertices / growth.copies / 8)))

    def inherited(
        self, genome: Genome, before: float, growth: Growth, values: Mapping[str, object]
    ) -> Genome:
        return stretched(genome, _stretch(before, growth, values), sizes_too=True) if before > 1 else genome

    def finish(self, walked: Walked) -> tuple[Genome, Outcome]:
        """The find is scored by the bound that is expected of it."""
        genome = walked.annealed.genome
        growth = walked.scorer.growth
        seeds = np.random.default_rng(walked.seed)
        trial = _trial_among(walked.rivals)
        best = last = _runner(walked, genome, growth, int(seeds.integers(2**62)), 1 / 4)
        most = min(walked.objective.options.sizes[-1], max(LARGEST, growth.fewest))
        rungs: list[tuple[int, float]] = []
        pruned = False
        for rung in range(int(math.log(growth.vertices * 2, STEP)) + 1, 64):
            if last.growth.vertices >= most or (time.monotonic() > walked.deadline and best.bound < math.inf):
                break
            try:
                last = _larger(walked, last, min(max(STEP**rung, growth.fewest), most), seeds)
            except InputError:  # too large for the sampler, or for the user's rule
                break
            gain = best.bound - last.bound
            if last.bound - last.estimate.ratio > max(
                _widest_margin(walked), best.bound - best.estimate.ratio
            ):
                break
            if last.bound == math.inf:
                continue
            best = last if gain > 0 else best
            rungs.append((rung, last.bound))
            trial.report(last.bound, rung)
            if gain < -2 * math.hypot(best.estimate.stderr, last.estimate.stderr):
                break
            if pruned := gain < 0.02 and trial.should_prune():  # one that still falls fast may yet overtake
                break
        find = Find(best.bound, best.instance, best.estimate.stderr)
        return genome, Outcome(best.instance.vertices, find, 0, rungs=tuple(rungs), pruned=pruned)


def _widest_margin(walked: Walked) -> float:
    """A gap adds the margins of two bounds, and each of them has half the time for its samples."""
    return WIDEST_MARGIN * len(walked.objective.scoring.parts) ** 2


def _stretch(before: float, growth: Growth, values: Mapping[str, Any]) -> float:
    """The power to raise the numbers of blocks to, where each copy had `before` vertices and now
    has these."""
    return float(1 + values["power"] * (math.log(growth.vertices / growth.copies, before) - 1))


def _larger(walked: Walked, last: Runner, vertices: float, seeds: np.random.Generator) -> Runner:
    objective = walked.objective
    old = last.growth
    types = len(grow(last.genome, old, objective.scoring.algorithm).turns)
    copies = old.copies * (vertices / old.vertices) ** walked.values["copy_power"] if old.copies > 1 else 1
    room = min(objective.options.max_types or caps.MAX_TYPES, caps.MAX_TYPES) * old.copies // types
    new = old._replace(vertices=float(vertices), copies=max(old.copies, min(round(copies), room)))
    power = _stretch(old.vertices / old.copies, new, walked.values)
    genomes = [last.genome, stretched(last.genome, power, sizes_too=True)]
    if last.genome.links[LEVEL].any():
        genomes.append(stretched(last.genome, power, sizes_too=False))
    seed = int(seeds.integers(2**62))
    chosen = min((_runner(walked, genome, new, seed, 1 / 12) for genome in genomes), key=lambda r: r.bound)
    if chosen.bound - chosen.estimate.ratio > _widest_margin(walked):
        return chosen
    allowed = only(walked.moves_at(new), moves.RESIZE, moves.THIN, moves.SPREAD, moves.UNLINK)
    annealer = Annealer(chosen.genome, allowed, objective.scoring.for_genomes(new, limits=False), seed)
    seconds = RUNG_SHARE * walked.seconds / 2
    retuned = annealer.cool(
        RETUNING_TEMPERATURE, RETUNING_TEMPERATURE / 4, seconds, walked.deadline, phases=2
    )
    return _runner(walked, retuned.genome, new, seed + 1, 1 / 4)


def _runner(walked: Walked, genome: Genome, growth: Growth, seed: int, share: float) -> Runner:
    """It is scored for this share of a rung's time."""
    objective = walked.objective
    instance = build(genome, growth, objective.scoring.algorithm)
    effort = Effort(seed, share * RUNG_SHARE * walked.seconds, confirming=objective.confirming)
    estimate = objective.scoring.value(instance, effort)
    return Runner(
        genome, growth, instance, estimate, math.inf if objective.size_fault(instance) else estimate.bound
    )


def _trial_among(rivals: Sequence[Rungs]) -> optuna.Trial:
    """A trial in a copy of the recent study, so that a worker can ask the pruner without the driver."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    pruner = optuna.pruners.MedianPruner(n_startup_trials=3, n_min_trials=2)
    study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0), pruner=pruner)
    study.add_trials(
        optuna.trial.create_trial(value=rungs[-1][1], intermediate_values=dict(rungs)) for rungs in rivals
    )
    return study.ask()

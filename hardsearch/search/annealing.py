"""Simulated annealing: of a genome, by the compiled walk, and of any other kind of candidate, in Python."""

import math
import time
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from hardsearch.evaluation.seeds import choosing_seed
from hardsearch.search.genomes.genome import KIND, NONE, SHIFT, Genome
from hardsearch.search.genomes.moves import CHANGING_DEGREES, Moves, uniform
from hardsearch.search.scoring import Scorer, State
from hardsearch.search.walk import (
    ASKING,
    ASKS,
    BEST,
    HERE,
    NEXT,
    SCORED,
    STARTED,
    Walker,
    move_on,
    tell_accepted,
    walk,
)

Candidate = TypeVar("Candidate")

# Modelled nanoseconds: of a new state, of a return to Python, and the least for the user's test.
NEW_STATE, RETURN, TEST = 150_000, 30_000, 400_000
REFUSALS = 100  # see `Annealer._is_allowed`


class Annealed(NamedTuple):
    """The best genome of a walk, its score with the penalties, and the number of genomes scored."""

    genome: Genome
    score: float
    evaluations: int


class Annealer:
    """A walk from a genome, by a space's `moves` and a scorer's scores.

    `allows` is a slow test of a genome's edges, such as the user's. It is put only to what the walk would
    otherwise accept, and once to each set of edges.
    """

    def __init__(
        self,
        genome: Genome,
        moves: Moves,
        scorer: Scorer,
        seed: int,
        allows: Callable[[Genome], bool] | None = None,
    ) -> None:
        self._start, self._scorer, self._allows = genome, scorer, allows
        self._rng = np.random.default_rng(seed)
        self._state: State | None = None
        self._answers: dict[bytes, bool] = {}
        self._answers_on_other_degrees = Counter[bool]()
        self.walker = Walker(
            np.stack([genome.links] * 3),
            np.stack([genome.traits] * 3),
            np.full(3, np.inf),
            moves,
            scorer.link_penalties,
            self._rng.integers(2**64, size=1, dtype=np.uint64),
            np.zeros(4, np.int64),
        )
        self.walker.steps[ASKS] = allows is not None

    def cool(
        self, first: float, last: float, seconds: float, deadline: float = math.inf, phases: int = 40
    ) -> Annealed:
        """Walk from the `first` temperature to the `last`, in so many phases of a fixed temperature.

        The schedule follows `seconds` of modelled time, so that a trial is reproducible. Only where that
        would overrun the `deadline` on `time.monotonic` does it follow the clock.
        """
        start = time.monotonic()
        budget = max(1, int(seconds * 1e9))
        spent = self.phase(first, 0)
        while True:
            done = spent / budget
            late = (time.monotonic() - start) / max(deadline - start, 1e-9)
            if max(done, late) >= 1:
                break
            spent += self.phase(first * (last / first) ** max(done, 2 * late - 1), budget // phases)
        return Annealed(
            self._genome(BEST).copy(), float(self.walker.scores[BEST]), int(self.walker.steps[SCORED])
        )

    def phase(self, temperature: float, budget: int) -> int:
        """Walk at one temperature for about so many modelled nanoseconds, and return those spent."""
        scorer, walker = self._scorer, self.walker
        if not scorer.noisy:
            self._state = self._state or scorer.state(self._start, temperature, budget, self._rng)
            return self._walk(self._state, temperature, budget)
        spent = 0
        rng = np.random.default_rng(choosing_seed(int(uniform(walker.rng) * 2**53)))
        while spent <= budget:
            state = scorer.state(self._start, temperature, budget, rng)
            walker.scores[HERE], walker.steps[STARTED] = math.inf, 0  # so that it is scored again
            once = self._walk(state, temperature, 0)
            spent += once + NEW_STATE
            if budget:
                spent += self._walk(state, temperature, int(min(scorer.steps_for_each_state * once, budget)))
        for rows in walker.links, walker.traits, walker.scores:
            rows[BEST] = rows[HERE]  # a lower score was lower on other random numbers
        return spent

    def _walk(self, state: State, temperature: float, budget: int) -> int:
        spent = 0
        steps = self.walker.steps
        watched_walk = self._scorer.algorithm.watched(walk, f"on a pattern of {self._start.types} types")
        while spent <= budget:
            spent += watched_walk(state, self.walker, temperature, budget - spent)
            if steps[ASKING]:
                steps[ASKING] = 0
                allowed, cost = self._is_allowed(self._genome(NEXT))
                spent += cost + RETURN
                if allowed:
                    tell_accepted(state)
                    move_on(self.walker)
        return spent

    def _is_allowed(self, genome: Genome) -> tuple[bool, int]:
        """The test's answer, and its cost. Once it has refused many changes of the degrees and allowed none,
        as for regular graphs, those moves become rare."""
        assert self._allows
        edges = np.packbits(genome.links[KIND] > NONE).tobytes() + genome.links[SHIFT].tobytes()
        if edges in self._answers:
            return self._answers[edges], 0
        start = time.perf_counter_ns()
        allowed = self._answers[edges] = self._allows(genome)
        here, there = (self.walker.links[[HERE, NEXT], KIND] > NONE).sum(axis=2)
        if (here != there).any():
            self._answers_on_other_degrees[allowed] += 1
            if self._answers_on_other_degrees == Counter({False: REFUSALS}):
                odds = self.walker.moves.odds
                odds[CHANGING_DEGREES] /= 50
                odds /= odds.sum()
        return allowed, max(TEST, (time.perf_counter_ns() - start) // 3)

    def _genome(self, row: int) -> Genome:
        return Genome(self.walker.links[row], self.walker.traits[row])


def anneal_anything(
    here: Candidate,
    moved: Callable[[Candidate], Candidate | None],
    score: Callable[[Candidate, int], float],
    temperatures: Iterable[float],
    rng: Generator,
    steps_for_each_seed: int,
    allows: Callable[[Candidate], bool] = lambda _: True,
) -> tuple[Candidate, int]:
    """The last candidate of a walk with one step for each temperature, and the number of steps.

    It stands apart from the compiled walk, which can hold nothing but a genome's arrays. `moved` gives a
    neighbour, or None where its move failed. `score` takes a seed, which stays the same for several steps,
    so that candidates meet the same random numbers. `allows` is asked last.
    """
    steps = 0
    for temperature in temperatures:
        if steps % steps_for_each_seed == 0:
            seed = int(rng.integers(2**48))
            held = score(here, seed)
        steps += 1
        if (there := moved(here)) is not None:
            ratio = score(there, seed)
            if ratio <= held + temperature * rng.exponential() and allows(there):
                here, held = there, ratio
    return here, steps

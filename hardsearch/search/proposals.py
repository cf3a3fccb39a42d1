"""Which space the next trial goes to, and what Optuna proposes there.

A space's share of the trials falls as its best lags the run's, to about 5% at 0.005 behind, or at 0.07 behind
where the best is sampled. Within a space, TPE sees the RECENT last trials and the BEST best, so its cost does
not grow. On a large cluster one proposal serves several workers. A tenth of the proposals are random, and up
to eight tenths when trials stop finding anything new. Values that determine their instance are never proposed
twice.
"""

import json
import math
import time
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import optuna
from optuna.distributions import BaseDistribution

from hardsearch.search.history.journal import Record
from hardsearch.search.history.pool import Pool
from hardsearch.search.space import Space, Values, at_random

RECENT, BEST = 60, 10
REST = 100  # times as long as TPE took, before it is asked again in the same space
WASTED = 0.01  # added to what TPE is told of a trial that only found again what the run had
GIVE_UP = 300  # repeats in a row, after which a space counts as exhausted


class Proposer:
    """TPE over one space, on a window of its history: the most recent trials and the best ever.

    The window keeps a proposal's cost constant however long the run, and lets TPE follow a search whose
    best moves change as its finds improve. A proposal takes tens of milliseconds, in which a large cluster
    ends several trials. So while TPE rests, its last proposal serves again, with other seeds.
    """

    def __init__(self, space: Space, seed: Sequence[int], history: Iterable[Record]) -> None:
        self.space = space
        self.exhausted = False
        self._rng = np.random.default_rng(seed)
        self._random = at_random(space.distributions, int(self._rng.integers(2**32)))
        self._recent: deque[Record] = deque(maxlen=RECENT)
        self._best: list[Record] = []
        self._proposed: Values = {}
        self._rested = -math.inf
        self._staleness = 0.0  # a running mean of the share of trials that found nothing new
        past = list(history)
        self._seen = {_key(record.values) for record in past}
        self._first = [values for values in space.first if _key(values) not in self._seen]
        for record in [*sorted(past[:-RECENT], key=self._told)[:BEST], *past[-RECENT:]]:
            self.learn(record)

    def propose(self) -> Values | None:
        """The next values, or None once every point of a repeatable space has been proposed."""
        left = [values for values in self.space.listed if _key(values) not in self._seen]
        for attempt in range(GIVE_UP if left or not self.space.listed else 0):
            if self._first:
                values = self._first.pop(0)
            else:
                values = (
                    next(self._random) if attempt or self._explores() else self._ask_tpe() | self._seeds()
                )
            if left and values not in left:
                values = left[self._rng.integers(len(left))]
            if not self.space.repeatable or _key(values) not in self._seen:
                self._seen.add(_key(values))
                return values
        self.exhausted = True
        return None

    def learn(self, record: Record) -> None:
        self._staleness += (record.repeated - self._staleness) / 10
        if len(self._recent) == RECENT:
            self._best = sorted([*self._best, self._recent[0]], key=self._told)[:BEST]
        self._recent.append(record)

    def _told(self, record: Record) -> float:
        """What TPE is told of a trial. It reads only the order of these."""
        if record.score is None:  # too large or failed: worse than any score, and the larger the worse
            return 1e300 * math.log(3 + (record.vertices or 1e9))
        return record.score + WASTED * self.space.objective.scoring.unit * record.repeated

    def _explores(self) -> bool:
        """TPE alone settles on polishing the best find. The less that yields, the more goes to chance."""
        return not self.space.repeatable and self._rng.random() < 0.1 + 0.7 * self._staleness

    def _seeds(self) -> Values:
        """Half of the time those of the best trial, so that its other values can be tuned, and otherwise new
        ones."""
        if not self.space.seeds:
            return {}
        values = next(self._random)
        best = min([*self._best, *self._recent], key=self._told, default=None)
        if self._rng.random() < 0.5:
            values = (
                best.values
                if best and self._as_trial(best, self.space.distributions)
                else self.space.first[0]
            )
        return {name: values[name] for name in self.space.seeds}

    def _ask_tpe(self) -> Values:
        if self.space.repeatable or time.monotonic() >= self._rested:
            start = time.monotonic()
            seed = int(self._rng.integers(2**32))
            sampler = optuna.samplers.TPESampler(seed=seed, n_startup_trials=6, constant_liar=False)
            study = optuna.create_study(sampler=sampler)
            ranges = {
                name: one for name, one in self.space.distributions.items() if name not in self.space.seeds
            }
            study.add_trials(
                filter(None, (self._as_trial(one, ranges) for one in [*self._best, *self._recent]))
            )
            self._proposed = study.ask(ranges).params
            self._rested = time.monotonic() + REST * (time.monotonic() - start)
        return self._proposed

    def _as_trial(
        self, record: Record, ranges: dict[str, BaseDistribution]
    ) -> optuna.trial.FrozenTrial | None:
        try:
            values = {name: record.values[name] for name in ranges}
            return optuna.trial.create_trial(params=values, distributions=ranges, value=self._told(record))
        except (KeyError, ValueError):  # stored when the space had other ranges
            return None


def choose(proposers: list[Proposer], pool: Pool, given: dict[str, int]) -> Proposer | None:
    """The space that is furthest behind its share, where `given` counts the trials that each has had.

    A space's share falls with the distance of its best score from the run's, but never to nothing.
    """
    best = {find.space: find.score for find in reversed(pool.finds())}
    lowest = min(best.values(), default=0.0)
    scale = 0.015 if all(p.space.noisy for p in proposers if best.get(p.space.name) == lowest) else 0.001

    def share(proposer: Proposer) -> float:
        return 0.06 + math.exp((lowest - best.get(proposer.space.name, lowest)) / scale)

    open_ones = (proposer for proposer in proposers if not proposer.exhausted)
    return min(open_ones, key=lambda p: (given.get(p.space.name, 0) - 1.5) / share(p), default=None)


def _key(values: Values) -> str:
    return json.dumps({k: float(v) if isinstance(v, int) else v for k, v in values.items()}, sort_keys=True)


@contextmanager
def quiet_optuna() -> Iterator[None]:
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(before)

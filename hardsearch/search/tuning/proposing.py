"""Optuna's move: the next candidate.

A candidate's ratio falls as the pool grows. So each time, a new study tells TPE the ratios as they stand.
"""

from collections.abc import Collection, Sequence

import numpy as np
import optuna

from hardsearch.search.proposals import BEST, RECENT
from hardsearch.search.space import at_random, distribution_of
from hardsearch.search.tuning.standing import Standing
from hardsearch.search.tuning.tunable import Tunable
from hardsearch.usercode.parameters import Setting

OPENING = 0.5, 1.0, 0.0, 0.75, 0.25  # shares of the way through the ranges, which are tried first
ATTEMPTS = 300  # at random, after which every candidate is taken to have been tried


class Candidates:
    def __init__(self, tunable: Tunable, seed: Sequence[int]) -> None:
        self._tunable = tunable
        self._rng = np.random.default_rng(seed)
        self._distributions = {p.name: distribution_of(p) for p in tunable.varied}
        self._random = at_random(self._distributions, int(self._rng.integers(2**32)))

    def propose(self, standing: Standing, under_way: Collection[Setting]) -> Setting | None:
        """Values that have not been tried, or None if there seem to be none."""
        tunable = self._tunable
        taken = [*under_way, *(one.values for one in standing.candidates.values())]
        for values in [tunable.first, *map(tunable.along, OPENING)]:
            if values not in taken:
                return values
        for attempt in range(ATTEMPTS):
            values = tunable.completed(next(self._random) if attempt else self._ask_tpe(standing))
            if values not in taken:
                return values
        return None

    def _ask_tpe(self, standing: Standing) -> dict[str, object]:
        """It sees the latest candidates and the best, so that its cost does not grow."""
        seen = {
            one.number: one for one in [*standing.ranked()[:BEST], *[*standing.candidates.values()][-RECENT:]]
        }
        sampler = optuna.samplers.TPESampler(
            seed=int(self._rng.integers(2**32)), n_startup_trials=len(OPENING)
        )
        study = optuna.create_study(direction="maximize", sampler=sampler)
        study.add_trials(
            optuna.trial.create_trial(
                params={p.name: p.kept_within(one.values[p.name]) for p in self._tunable.varied},
                distributions=self._distributions,
                value=one.ratio,
            )
            for one in seen.values()
        )
        return study.ask(self._distributions).params

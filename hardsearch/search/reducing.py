"""The hardest blueprint of few types that can be made from a given instance, for `shrink --max-types`.

Types are dropped or folded together, each time in the way that costs least. What is left has the counts and
the preferences of a larger design, so the search's own trials then go on from it, in this process.
"""

import math
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from hardsearch.errors import InputError
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.instances.naming import without_gaps
from hardsearch.runs.settings import Ledger
from hardsearch.runs.subject import Subject
from hardsearch.search.finishing import winner
from hardsearch.search.genomes.genome import MAX_TYPES, SMALL_VERTICES
from hardsearch.search.history.writer import History
from hardsearch.search.objective import Objective, objective_for
from hardsearch.search.options import SearchOptions
from hardsearch.search.proposals import quiet_optuna
from hardsearch.search.scorers import SCORERS
from hardsearch.search.scoring import NEAR_LIMIT, Effort, Scoring
from hardsearch.search.shrinking.simplify_blueprint import drop_pairs
from hardsearch.search.space import Question, Space
from hardsearch.search.spaces import spaces_for
from hardsearch.search.trials import Trials

DROPPING = 0.25  # the share of the time for dropping types
SCORING_SECONDS = 0.02  # for each way to drop some
FEWEST_VERTICES = 20_000  # that a result may have, however small the source


def reduced(source: Instance, scoring: Scoring, most: int, seconds: float, seed: int) -> Blueprint:
    """A blueprint of at most `most` types, which is bipartite if the source is.

    Where the source is too large to sample, the limit is minimised.
    """
    within = scoring.within
    if source.bipartite and not within.bipartite:
        within = replace(within, graphs="bipartite", girth=within.girth if within.shortest > 4 else None)
    of_limit = source.vertices > MAX_VERTICES
    size = None if of_limit else max(source.vertices, FEWEST_VERTICES)
    options = SearchOptions(
        algorithm=scoring.archived.name,
        max_types=most,
        max_vertices=size,
        limit=of_limit,
        seed=seed,
        time=seconds,
    )
    objective = objective_for(options, Subject(scoring.archived, within, aim=scoring.aim), SCORERS)
    start = source if source.vertices <= SMALL_VERTICES else None
    if isinstance(source, Blueprint) and len(source.types) <= MAX_TYPES:
        start = _with_fewer_types(source, objective, most, DROPPING * seconds)
    spaces = _spaces(objective, start)
    with quiet_optuna(), tempfile.TemporaryDirectory(prefix="hardsearch-shrink-") as folder:
        history = History(Path(folder), (name for space in spaces for name in space.distributions))
        Trials(history, spaces, Ledger(target_seconds=(1 - DROPPING) * seconds)).do_all_here()
        finds = [find for find in history.pool.finds() if isinstance(find.instance, Blueprint)]
    found = [winner(finds, objective, seed).instance] if finds else []
    fitting = [one for one in [*found, start] if isinstance(one, Blueprint) and len(one.types) <= most]
    if not fitting:
        raise InputError(f"no blueprint of at most {most} types was found in {seconds:g} s; give more --time")
    return min(fitting, key=lambda one: objective.scoring.value_or_infinity(one, Effort(seed, 0.5)))


def _spaces(objective: Objective, start: Instance | None) -> list[Space]:
    """Where the search cannot start from this instance, it starts from nothing."""
    with suppress(InputError):
        return spaces_for(Question(objective, start=start))
    return spaces_for(Question(objective))


def _with_fewer_types(blueprint: Blueprint, objective: Objective, most: int, seconds: float) -> Blueprint:
    """It may be left with more than `most` types, where no step leads to a graph that can be scored."""
    while (excess := len(blueprint.types) - most) > 0:
        start = time.monotonic()
        easier = _cheapest(drop_pairs(blueprint), objective, start + seconds / math.ceil(excess / 2))
        if easier is None:
            break
        blueprint = without_gaps(easier)
        seconds = seconds - (time.monotonic() - start)
    return blueprint


def _cheapest(steps: Iterable[Callable[[], Blueprint]], objective: Objective, end: float) -> Blueprint | None:
    """The hardest of those that are scored by the time `end`, or else the first that can be scored."""
    scoring = objective.scoring
    best = None
    lowest = math.inf
    for step in steps:
        if best and time.monotonic() > end:
            break
        with suppress(InputError):  # what is left may have no edge, or no known optimum
            candidate = step()
            effort = Effort(0, SCORING_SECONDS, threshold=lowest)
            score = scoring.first_to_score(candidate, effort, candidate.vertices >= NEAR_LIMIT)[1].ratio
            if score < lowest and objective.within.has(candidate):
                best, lowest = candidate, score
    return best

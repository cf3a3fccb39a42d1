"""From a run's finds to zoo entries: choose, shrink, and evaluate afresh."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.published import CREDITS, FORMAT_1_STARTS
from hardsearch.errors import TooLargeError
from hardsearch.evaluation.limit import follows_equation
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.instances.naming import is_numbered, renumbered
from hardsearch.instances.resizing import scaled
from hardsearch.runs.journal import LOST
from hardsearch.runs.pool import Find, eligible
from hardsearch.runs.settings import Settings
from hardsearch.runs.writer import RunWriter
from hardsearch.search.goal import Goal
from hardsearch.search.local import small
from hardsearch.search.spaces import FamilySpace, Space
from hardsearch.search.spaces.forms import GRAPH
from hardsearch.shrinking import last_standing, shrink_steps
from hardsearch.zoo.admission import Admission, admit
from hardsearch.zoo.confirming import seconds_after
from hardsearch.zoo.entry import Origin
from hardsearch.zoo.store import Zoo

TOLERANCE, ON_PARTICLES = 2e-5, 8e-5  # of a limit, by its solver; an exact ratio may not rise at all
SHRINK_SECONDS = 3.0
CHECK_SECONDS, RUN_OFF_SECONDS = 0.3, 0.4
FINALISTS = 4
BLOCK_DOUBT = 2e-4  # about the error of what the search takes a blueprint to lose by its blocks


def harvest(writer: RunWriter, space: Space, goal: Goal, zoo: Zoo) -> list[Admission]:
    """Admit the best find, and then those that are the hardest for their size. `space` is the run's first.

    Those are the exactly scored small graphs or, where the limit or few types are sought, the blueprints.
    """
    settings, algorithm = goal.settings, goal.scorer.archived
    finds = eligible(writer.pool.finds(), settings)
    best = _winner(finds, goal, settings.seed + len(writer.records))
    if settings.limit or settings.max_types:
        others = [find for find in _simple_champions(finds, goal) if _types(find) < _types(best)]
    elif algorithm.optimal:
        others = [find for find in {f.space: f for f in reversed(finds)}.values() if find is not best]
    else:
        others = list(_small_champions(finds, settings)) if algorithm.exact else []
    admissions = []
    for place, find in enumerate([best, *others]):
        instance, origin = find.instance, _origin(find, writer, space, algorithm, settings)
        # A family's instance is left as it is, so that its parameters describe it.
        if not isinstance(space, FamilySpace) and not settings.fixed_graph and not algorithm.optimal:
            seconds = SHRINK_SECONDS / 2 / len(others) if place and not settings.limit else SHRINK_SECONDS
            instance = _simplified(find, goal, seconds, place > 0 and isinstance(instance, Graph))
            instance = instance if settings.start else _renumbered(instance)  # a start's names are the user's
        proofs: dict[str, Any] = {"prove": goal.proves, "try_proving": settings.limit or not place}
        seconds = seconds_after(None if place else settings.seconds)
        try:
            admissions.append(
                admit(zoo, instance, algorithm, origin, **proofs, within=goal.within, seconds=seconds)
            )
        except TooLargeError:
            if not place:  # any but the best may go without a proof, so that the others keep theirs
                raise
    if admissions[0].outcome == "outranked":
        zoo.retire(admissions[0].entry)
    return admissions


def _origin(find: Find, writer: RunWriter, space: Space, algorithm: Algorithm, settings: Settings) -> Origin:
    values, starts, note = writer.records[find.trial].values, find.starts, None
    if writer.records[find.trial].note == LOST:
        note = "Its trial's parameters were lost with a damaged line of the run's journal."
        starts = (settings.family,) if settings.family else starts
    elif isinstance(space, FamilySpace):
        values, starts = space.parameters(values), (settings.family or "",)
    else:
        values = {k: float(f"{v:.3g}") if isinstance(v, float) else v for k, v in values.items()}
        if (
            settings.format == 1
            and not follows_equation(algorithm)
            and not settings.start
            and values["start"] != "fresh"
        ):
            note = f"It may descend from {', '.join(FORMAT_1_STARTS)}; its run did not record which."
    given, parent = (settings.start.starts, settings.start.parent) if settings.start else ((), None)
    credited = tuple(name for name in dict.fromkeys(starts + given) if name in CREDITS)
    return Origin("search", find.space, values, writer.folder.name, find.trial, parent, note, starts=credited)


def _renumbered(instance: Instance) -> Instance:
    """The search's own names, without the gaps that shrinking has left in them."""
    if isinstance(instance, Graph):
        named = not all(label.isdigit() for label in instance.labels)
        return instance if named else replace(instance, labels=tuple(map(str, range(instance.vertices))))
    return renumbered(instance, range(len(instance.types))) if is_numbered(instance) else instance


def _tolerance(goal: Goal) -> float:
    return TOLERANCE if follows_equation(goal.scorer.algorithm) else ON_PARTICLES


def _types(find: Find) -> int:
    return len(find.instance.types) if isinstance(find.instance, Blueprint) else 2 * find.pairs


def _winner(finds: list[Find], goal: Goal, seed: int) -> Find:
    """The simplest of those that tie. Sampled scores may lead by luck, and those of block joins by an error
    of their model, so these have a run-off."""
    best = finds[0]
    doubt = BLOCK_DOUBT if _modelled(best, goal.settings) else 3 * best.stderr
    if doubt == 0:
        slack = 1e-12 if isinstance(best.instance, Graph) else _tolerance(goal) / 4
        return min((find for find in finds if find.score <= best.score + slack), key=_types)
    close = [find for find in finds[:FINALISTS] if find.score <= best.score + doubt]
    return (
        min(
            close,
            key=lambda find: goal.scorer.bound(find.instance, seed, RUN_OFF_SECONDS, goal.confirming)[1],
        )
        if close[1:]
        else best
    )


def _modelled(find: Find, settings: Settings) -> bool:
    """Whether its score is a limit, and a model of what its blocks lose at their size."""
    has_blocks = isinstance(find.instance, Blueprint) and BLOCK_JOIN in find.instance.patterns
    return has_blocks and not find.stderr and not settings.limit and settings.family is None


def _simple_champions(finds: list[Find], goal: Goal) -> Iterator[Find]:
    """For each number of types the best find, where it beats all that have fewer."""
    lowest = 1.0
    for _, find in sorted({_types(find): find for find in reversed(finds)}.items()):
        if find.score < lowest - _tolerance(goal):
            yield find
            lowest = find.score


def _small_champions(finds: list[Find], settings: Settings) -> Iterator[Find]:
    """Each size's best, in a search of small graphs; in any other, only those that beat all smaller ones."""
    every_size = (settings.max_vertices or 10**9) <= small.MAX_VERTICES
    champions = {f.pairs: f for f in reversed(finds) if f.space == GRAPH.name and f.stderr == 0}
    lowest = 1.0
    for _, find in sorted(champions.items()):
        if every_size or find.score < lowest:
            yield find
        lowest = min(lowest, find.score)


def _linked_vertices(instance: Instance) -> int:
    """Isolated vertices do not help a find to reach `--min-vertices`."""
    if isinstance(instance, Graph):
        return int(np.count_nonzero(np.diff(instance.starts)))
    return sum(t.count for t in instance.types if t.links)


def _simplified(find: Find, goal: Goal, seconds: float, keep_vertices: bool) -> Instance:
    """A shrink stands unless fresh samples, other than those that will be stored, show it to have failed."""
    tolerance = min(8 * find.stderr, 5e-4) or (0.0 if isinstance(find.instance, Graph) else _tolerance(goal))
    original, settings, seed = find.instance, goal.settings, goal.settings.seed
    keep_vertices |= original.vertices == settings.min_vertices
    trail = shrink_steps(original, goal.scorer, tolerance, seconds, seed, keep_vertices, goal.within)
    floor = min(settings.min_vertices or 0, _linked_vertices(original))
    trail = [
        step
        for step in trail
        if step is original or (not goal.size_fault(step) and _linked_vertices(step) >= floor)
    ]
    if settings.limit:  # judged by the limit, which is what was sought
        return trail[-1]
    before = cache(partial(goal.scorer, original, seed + 1, CHECK_SECONDS))

    def stands(simple: Instance) -> bool:
        after = goal.scorer(simple, seed + 2, CHECK_SECONDS)
        return after.ratio <= before().ratio + tolerance + 1e-12 + 4 * math.hypot(
            before().stderr, after.stderr
        )

    simple = last_standing(trail, stands)
    room = original.vertices // simple.vertices  # which dropped copies have left
    return scaled(simple, room) if isinstance(simple, Blueprint) and _modelled(find, settings) else simple

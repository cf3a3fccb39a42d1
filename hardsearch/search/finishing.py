"""From a search's finds to zoo entries: choose the best, simplify them, and have the zoo evaluate them
afresh."""

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

import numpy as np

from hardsearch.algorithms.published import CREDITS, FORMAT_1_STARTS, FORMAT_1_UNSTARTED
from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.instances.naming import numbered_from_zero
from hardsearch.instances.resizing import scaled
from hardsearch.runs.findings import Finding
from hardsearch.runs.stuck import SHARE, keeping_instances
from hardsearch.search.history.journal import LOST, Record
from hardsearch.search.objective import Objective
from hardsearch.search.outcome import Find, frontier
from hardsearch.search.scoring import Effort
from hardsearch.search.shrinking import last_standing, shrink_steps
from hardsearch.search.space import Space
from hardsearch.stages import following, reach
from hardsearch.time_limit import PATIENCE, StuckError, cut_off, limited, mention
from hardsearch.time_limit.limits import AFTER_SIGNAL
from hardsearch.zoo.admission import Admission, admit
from hardsearch.zoo.confirming import seconds_after
from hardsearch.zoo.entry import Origin, is_id
from hardsearch.zoo.store import Zoo

SHRINK_SECONDS = 3.0
CHECK_SECONDS, RUN_OFF_SECONDS = 0.3, 0.4
FINALISTS = 4
COMPARING_SECONDS = 8.0  # for a run-off, or for checking what was shrunk, where the user's code is slow
MOST_STUCK = 4  # finds that are tried for the best, while the user's code returns on none
BLOCK_DOUBT = 2e-4  # about the error of what the search takes a blueprint to lose by its blocks


def archive(
    finds: list[Find], records: Sequence[Record], spaces: list[Space], folder: Path, zoo: Zoo
) -> list[tuple[Find, Admission]]:
    """Admit the best of a run's finds, which come best first, and then the hardest of each size.

    A find on which the user's code does not return is passed over. The time is up by now, so such a call is
    waited for only a little longer than the trials took, and less once there has been one.
    """
    slowest = max(records[find.trial].seconds for find in finds)
    patience = max(PATIENCE, SHARE * records[-1].elapsed, slowest)
    left = list(finds)
    after_stop = max(AFTER_SIGNAL, min(slowest, PATIENCE))
    enter = partial(_enter, records=records, spaces=spaces, run=folder.name, zoo=zoo)
    while True:
        best = winner(left, spaces[0].objective, len(records))
        try:
            with keeping_instances(folder), limited(deadline=0.0, patience=patience, after_stop=after_stop):
                admissions = [(best, enter(best, share=None))]
            break
        except StuckError as error:
            left = [find for find in left if find is not best]
            patience = max(AFTER_SIGNAL, slowest)
            if not left or len(finds) - len(left) == MOST_STUCK:
                raise StuckError(f"{error}. Nothing was archived, and the finds stay in {folder}") from None
            mention(StuckError(f"{error}. The next best find is tried", error.seconds))
    others = _others(left, best, spaces)
    try:
        with keeping_instances(folder), limited(deadline=0.0, patience=patience, after_stop=after_stop):
            for place, find in enumerate(others, 1):
                reach(f"archiving the hardest finds of other sizes: {place} of {len(others)}")
                if find is not best or _space_of(find, spaces).simplifies:
                    with following(lambda _: None), suppress(TooLargeError):
                        admissions.append((find, enter(find, share=1 / len(others))))
    except StuckError as error:
        mention(StuckError(f"{error}. No further find is archived", error.seconds))
    if (first := admissions[0][1]).outcome == "outranked":
        zoo.retire(first.entry)
    return admissions


def _others(finds: list[Find], best: Find, spaces: list[Space]) -> list[Find]:
    objective = spaces[0].objective
    if objective.options.wants_blueprints:
        simpler = [find for find in finds if _types(find) < _types(best)]
        return frontier(simpler, _types, objective.scoring.limit_scorer.tolerance)
    return [f for s in spaces for f in s.also_archived([find for find in finds if find.space == s.name])]


def _space_of(find: Find, spaces: list[Space]) -> Space:
    """An older release may have had other spaces."""
    return next((space for space in spaces if space.name == find.space), spaces[0])


def _enter(
    find: Find, share: float | None, records: Sequence[Record], spaces: list[Space], run: str, zoo: Zoo
) -> Admission:
    """Simplify a find and admit it. All but the best get only a `share` of the time for simplifying."""
    space = _space_of(find, spaces)
    objective = spaces[0].objective
    is_best = share is None
    options = objective.options
    instance = find.instance
    if space.simplifies:
        reach("simplifying the best find")
        seconds = SHRINK_SECONDS * share / 2 if share and not objective.of_limit else SHRINK_SECONDS
        instance = simplified(
            find, objective, seconds, keep_vertices=not is_best and isinstance(instance, Graph)
        )
        if not options.start or options.start.parent:  # a file's names are the user's
            instance = numbered_from_zero(instance)
    origin = _origin(find, records[find.trial], space, run)
    seconds = seconds_after(options.time if is_best else None)
    algorithm = objective.scoring.archived
    enter = partial(admit, zoo, instance, algorithm, origin, within=objective.within, seconds=seconds)
    if aim := objective.scoring.aim:  # which no proof bounds
        return enter(aim=aim)
    try:
        return enter(prove=objective.proves, try_proving=objective.of_limit or is_best)
    except InputError:
        if is_best and objective.proves:  # the best is archived even where it has no proof
            return enter()
        raise


def findings_of(admitted: list[tuple[Find, Admission]], zoo: Zoo) -> list[Finding]:
    """What `archive` stored: the entries that the zoo took, and the best even if it was outranked."""
    return [
        Finding.of(admission.entry, zoo.folder, find.trial, listed=admission.outcome != "outranked")
        for place, (find, admission) in enumerate(admitted)
        if admission.outcome != "outranked" or not place
    ]


def simplified(find: Find, objective: Objective, seconds: float, keep_vertices: bool) -> Instance:
    """The find, shrunk, unless fresh samples show that to have made it easier.

    An exact ratio may not rise.
    """
    original = find.instance
    options = objective.options
    scoring = objective.scoring
    tolerance = min(8 * find.stderr, 5e-4) or scoring.limit_scorer.tolerance * isinstance(original, Blueprint)
    keep_vertices |= original.vertices == options.min_vertices
    floor = min(options.sizes[0], _linked_vertices(original))
    seed = options.seed or 0
    first, *steps = shrink_steps(original, scoring, tolerance, seconds, seed, keep_vertices)
    trail = [
        first,
        *(step for step in steps if not objective.size_fault(step) and _linked_vertices(step) >= floor),
    ]
    if objective.of_limit:  # each step was judged by the limit, which is what was sought
        return trail[-1]
    before = cache(partial(scoring.value, original, Effort(seed + 1, CHECK_SECONDS)))

    def stands(simple: Instance) -> bool:
        after = scoring.value(simple, Effort(seed + 2, CHECK_SECONDS))
        noise = 1e-12 * scoring.unit + 4 * math.hypot(before().stderr, after.stderr)
        return after.ratio <= before().ratio + tolerance + noise

    simple = original
    with cut_off(time.monotonic() + COMPARING_SECONDS):
        simple = last_standing(trail, stands)
    room = original.vertices // simple.vertices  # which dropped copies have left
    return scaled(simple, room) if isinstance(simple, Blueprint) and _is_modelled(find, objective) else simple


def winner(finds: list[Find], objective: Objective, seed: int) -> Find:
    """The simplest of those that tie. A sampled score may lead by luck, and that of block joins by an error
    of its model, so these have a run-off."""
    best = finds[0]
    scoring = objective.scoring
    doubt = BLOCK_DOUBT if _is_modelled(best, objective) else 3 * best.stderr
    if doubt == 0:
        slack = 1e-12 if isinstance(best.instance, Graph) else scoring.limit_scorer.tolerance / 4
        slack *= scoring.unit
        return min((find for find in finds if find.score <= best.score + slack), key=_types)
    close = [find for find in finds[:FINALISTS] if find.score <= best.score + doubt]
    effort = Effort(seed, RUN_OFF_SECONDS, confirming=objective.confirming)
    if close[1:]:
        reach(f"comparing the {len(close)} best finds")
        with cut_off(time.monotonic() + COMPARING_SECONDS):
            best = min(close, key=lambda find: scoring.value(find.instance, effort).bound)
    return best


def _is_modelled(find: Find, objective: Objective) -> bool:
    """Whether its score is a limit, with a model of what its blocks lose at their size."""
    has_blocks = isinstance(find.instance, Blueprint) and BLOCK_JOIN in find.instance.patterns
    return has_blocks and not find.stderr and not objective.of_limit


def _types(find: Find) -> int:
    return len(find.instance.types) if isinstance(find.instance, Blueprint) else 2 * find.pairs


def _origin(find: Find, record: Record, space: Space, run: str) -> Origin:
    options = space.objective.options
    values = record.values
    note = None
    if record.note == LOST:
        note = "Its trial's parameters were lost with a damaged line of the run's journal."
    else:
        note = space.note_on(find, values)
        values = space.parameters(values)
        is_bred = values.get("start", "fresh") != "fresh" and not (options.start or options.family)
        if options.format == 1 and options.algorithm not in FORMAT_1_UNSTARTED and is_bred:
            note = f"It may descend from {', '.join(FORMAT_1_STARTS)}; its run did not record which."
    given, parent = (options.start.starts, options.start.parent) if options.start else ((), None)
    parent = parent or next(filter(is_id, find.starts), None)
    credited = tuple(name for name in dict.fromkeys(space.starts + find.starts + given) if name in CREDITS)
    return Origin("search", find.space, values, run, find.trial, parent, note, starts=credited)


def _linked_vertices(instance: Instance) -> int:
    """Isolated vertices do not help a find to reach `--min-vertices`."""
    if isinstance(instance, Graph):
        return int(np.count_nonzero(np.diff(instance.starts)))
    return sum(t.count for t in instance.types if t.links)

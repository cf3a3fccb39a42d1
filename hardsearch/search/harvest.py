"""From a run's finds to zoo entries: choose, shrink, and evaluate afresh."""

from collections.abc import Iterator

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Graph, Instance
from hardsearch.search.local import small
from hardsearch.search.local.measuring import measure
from hardsearch.search.logbook import Logbook
from hardsearch.search.pool import Find
from hardsearch.search.settings import Settings
from hardsearch.search.shrinking import shrink_instance
from hardsearch.search.spaces import FamilySpace, Space
from hardsearch.zoo.admission import Admission, admit
from hardsearch.zoo.entry import Origin
from hardsearch.zoo.store import Zoo

TOLERANCE = 2e-5  # of a limit; an exact ratio may not rise at all
SHRINK_SECONDS = 3.0
FINALISTS = 4


def harvest(
    book: Logbook, spaces: list[Space], algorithm: Algorithm, settings: Settings, zoo: Zoo
) -> list[Admission]:
    """Admit the best find, and then the exactly scored small graphs that are the hardest for their size."""
    finds = book.pool.finds()
    best = _winner(finds, algorithm, settings.seed + len(book.records))
    others = list(_small_champions(finds, settings))
    admissions = []
    for place, find in enumerate([best, *others]):
        values, instance = book.records[find.trial].values, find.instance
        if isinstance(space := spaces[0], FamilySpace):  # left as it is, so that its parameters describe it
            values = space.parameters(values)
        else:
            values = {k: float(f"{v:.3g}") if isinstance(v, float) else v for k, v in values.items()}
            if not settings.fixed_graph:
                seconds = SHRINK_SECONDS / 2 / len(others) if place else SHRINK_SECONDS
                instance = _simplified(find, algorithm, settings, seconds, keep_vertices=place > 0)
        parent = settings.start.parent if settings.start else None
        origin = Origin("search", find.space, values, book.folder.name, find.trial, parent)
        admissions.append(admit(zoo, instance, algorithm, origin))
    if admissions[0].outcome == "outranked":
        zoo.retire(admissions[0].entry)
    return admissions


def _winner(finds: list[Find], algorithm: Algorithm, seed: int) -> Find:
    """The simplest of those that tie. Sampled scores may lead by luck, so they have a run-off."""
    best = finds[0]
    if best.stderr == 0:
        slack = 1e-12 if isinstance(best.instance, Graph) else TOLERANCE / 4
        return min((find for find in finds if find.score <= best.score + slack), key=lambda find: find.pairs)
    close = [find for find in finds[:FINALISTS] if find.score <= best.score + 3 * best.stderr]
    return (
        min(close, key=lambda find: measure(find.instance, algorithm, seed, 0.4).ratio) if close[1:] else best
    )


def _small_champions(finds: list[Find], settings: Settings) -> Iterator[Find]:
    """Each size's best, in a search of small graphs; in any other, only those that beat all smaller ones."""
    every_size = (settings.max_vertices or 10**9) <= small.MAX_VERTICES
    champions = {f.pairs: f for f in reversed(finds) if f.space == "graph" and f.stderr == 0}
    lowest = 1.0
    for _, find in sorted(champions.items()):
        if every_size or find.score < lowest:
            yield find
        lowest = min(lowest, find.score)


def _simplified(
    find: Find, algorithm: Algorithm, settings: Settings, seconds: float, keep_vertices: bool
) -> Instance:
    tolerance = min(8 * find.stderr, 5e-4) or (0.0 if isinstance(find.instance, Graph) else TOLERANCE)
    simple = shrink_instance(find.instance, algorithm, tolerance, seconds, settings.seed, keep_vertices)
    return simple if simple.vertices <= (settings.max_vertices or simple.vertices) else find.instance

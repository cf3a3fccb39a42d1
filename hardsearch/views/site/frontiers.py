"""How hard an instance can be within a size: the entries that beat all smaller ones."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from hardsearch.algorithms import NAMES, get_algorithm
from hardsearch.algorithms.published import Bound
from hardsearch.algorithms.written import WRITTEN
from hardsearch.evaluation.printing import EVIDENCE, limit_text
from hardsearch.rounding import at_most
from hardsearch.views.site.axes import Axis, count_axis, linear_axis
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.standings import may_hold_a_record


class Point(NamedTuple):
    """An entry's `value` at a `size`, with that value in print and its evidence in words."""

    size: int
    value: float
    figure: str
    evidence: str
    bipartite: bool
    entry: Entry


class Frontier(NamedTuple):
    """Of general or bipartite `graphs`. `beyond` is the lowest proved limit, which belongs to no size."""

    graphs: str
    steps: list[Point]
    published: Bound | None
    beyond: Point | None


class Panel(NamedTuple):
    """`written` is the bound of a written proof, which is on a limit."""

    label: str
    frontiers: list[Frontier]
    written: float | None
    sizes: Axis
    values: Axis


def by_size(entries: Iterable[Entry]) -> list[Panel]:
    """The panels that plot the upper bound on each graph's own ratio against its number of vertices."""
    return _panels(entries, _finite, with_limits=True)


def by_types(entries: Iterable[Entry]) -> list[Panel]:
    """The panels that plot each blueprint's limit against its number of types."""
    return _panels(entries, lambda entry: _proved(entry) or _estimated(entry), with_limits=False)


def steps_of(points: Iterable[Point]) -> list[Point]:
    """The points that are lower than all others of their size or less, smallest first."""
    steps: list[Point] = []
    for point in sorted(points, key=lambda point: (point.size, point.value, not point.bipartite)):
        if not steps or point.value < steps[-1].value:
            steps.append(point)
    return steps


def _panels(
    entries: Iterable[Entry], place: Callable[[Entry], Point | None], with_limits: bool
) -> list[Panel]:
    groups: dict[str, list[Entry]] = {name: [] for name in NAMES}
    for entry in entries:
        if may_hold_a_record(entry):
            groups.setdefault(entry.algorithm_label, []).append(entry)
    panels = []
    for label, group in groups.items():
        if points := list(filter(None, map(place, group))):
            limits = list(filter(None, map(_proved, group))) if with_limits else []
            written = WRITTEN[label].value if with_limits and label in WRITTEN else None
            panels.append(_panel(label, points, limits, written))
    return panels


def _panel(label: str, points: list[Point], limits: list[Point], written: float | None) -> Panel:
    """A bipartite graph counts for general graphs too, as it is one."""
    algorithm = get_algorithm(label) if label in NAMES else None
    is_online = any(point.entry.instance.has_arrivals for point in points)
    frontiers = []
    for graphs, bipartite in ("general", False), ("bipartite", True):
        steps = steps_of(point for point in points if point.bipartite >= bipartite)
        if steps and (bipartite or not (is_online or (algorithm and algorithm.bipartite_only))):
            proved = (point for point in limits if point.bipartite >= bipartite)
            beyond = min(proved, key=lambda point: (point.value, point.size), default=None)
            known = algorithm.bounds(bipartite).best_known if algorithm else None
            frontiers.append(Frontier(graphs, steps, known, beyond))
    marks = (mark for f in frontiers for mark in (*f.steps, f.published, f.beyond) if mark)
    values = linear_axis([*(mark.value for mark in marks), *([written] if written else [])])
    return Panel(label, frontiers, written, count_axis(p.size for f in frontiers for p in f.steps), values)


def _finite(entry: Entry) -> Point | None:
    result = entry.result
    if (bound := result.upper_bound) is None:
        return None
    return Point(
        result.vertices, bound, f"≤ {at_most(bound)}", EVIDENCE[result.method], result.bipartite, entry
    )


def _proved(entry: Entry) -> Point | None:
    if not (entry.proved and entry.types):
        return None
    figure = f"≤ {at_most(entry.proved)}"
    return Point(entry.types, entry.proved, figure, EVIDENCE["proved"], entry.proved_bipartite, entry)


def _estimated(entry: Entry) -> Point | None:
    if not (entry.limit and entry.types):
        return None
    figure = limit_text(*entry.limit)
    return Point(entry.types, entry.limit.ratio, figure, "numerical estimate", entry.proved_bipartite, entry)

"""Which spaces a search has where its algorithm is the best one for each instance.

For the oblivious one, each of the largest even sizes is a space of its own. Each space's best find is
archived as it is, without simplifying.
"""

from hardsearch.cluster.workers import Shared
from hardsearch.errors import InputError, TooLargeError
from hardsearch.instances import Graph, Instance
from hardsearch.search.goal import Goal
from hardsearch.search.spaces.chances import ChancesSpace, check_start
from hardsearch.search.spaces.hidden_graphs import HiddenSpace
from hardsearch.search.spaces.members import any_member
from hardsearch.search.spaces.space import Space

# By whether the class is bipartite: the most vertices by default, and on request.
HIDDEN_SIZES = {False: (10, 10), True: (12, 14)}
SHOWN_SIZES = {False: (8, 12), True: (10, 12)}
HIDDEN_SPACES = 3  # of the largest sizes


def optimal_spaces(shared: Shared[Goal], start: Instance | None) -> list[Space]:
    goal = shared.value
    algorithm, settings = goal.scorer.algorithm, goal.settings
    assert algorithm.optimal
    if start is not None:
        goal.within.check(start, "the instance that the search starts from")
        if fault := goal.size_fault(start):
            raise InputError(f"the search cannot start at this instance: {fault}")
    if algorithm.optimal.knows_labels:
        if start is None:
            return [ChancesSpace(shared, _sizes(goal, *SHOWN_SIZES[goal.within.bipartite]), None)]
        if (graph := start.expand()).scenarios:
            raise InputError(
                f"a search for {algorithm.name} varies probabilities, and cannot start at scenarios"
            )
        check_start(graph)
        return [ChancesSpace(shared, range(graph.vertices, graph.vertices + 1), graph)]
    if settings.fixed_graph:
        raise InputError(f"{algorithm.name} ignores preferences, so on this graph there is nothing to search")
    origins = [start.expand()] if start else _origins(goal)
    if not goal.within.bipartite and origins[0].vertices > HIDDEN_SIZES[False][1]:
        raise TooLargeError(_too_many(goal, HIDDEN_SIZES[False][1]))
    spaces: list[Space] = [HiddenSpace(shared, origin, given=start is not None) for origin in origins]
    return spaces + ([HiddenSpace(shared, origins[-1], given=False, mixed=True)] if settings.mixtures else [])


def _origins(goal: Goal) -> list[Graph]:
    """A bare matching of each size, or some other graph where the user's test refuses those."""
    sizes = _sizes(goal, *HIDDEN_SIZES[goal.within.bipartite])[-HIDDEN_SPACES:]
    bare = [Graph.from_preferences({v: [v ^ 1] if v ^ 1 < n else [] for v in range(n)}) for n in sizes]
    return list(filter(goal.within.has, bare)) or [any_member(goal.within, sizes[::-1])]


def _sizes(goal: Goal, usual: int, most: int) -> range:
    """The even sizes from 4, if the run allows any."""
    low = goal.settings.min_vertices or 2
    if low > most:
        raise TooLargeError(_too_many(goal, most))
    high = min(goal.settings.max_vertices or max(usual, low + low % 2), most)
    return range(max(4, low + low % 2), high + 1, 2) or range(high, high + 1)


def _too_many(goal: Goal, most: int) -> str:
    graphs = "bipartite" if goal.within.bipartite else "general"
    return f"a search for {goal.scorer.algorithm.name} reaches {most} vertices on {graphs} graphs"

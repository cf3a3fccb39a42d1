"""Exact expected sizes under one shared random ranking, by what is known of each vertex's preferences.

Under Ranking, every vertex would rather have a neighbour of lower rank. Under FRanking, it is taken by the
earliest neighbour that wants it, so its list is the earlier neighbours in order, and then the later ones by
rank. Either way, two vertices that are first on each other's lists are matched, whatever else happens.

So the start of each list is known, and the order of the rest is not. The next lowest rank is revealed only
among vertices that some chain of those rests compares, and never for a vertex that nobody ranks. Rankings
that give the same lists are one state, and a state falls into connected parts that are followed separately.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction

from hardsearch.kernels.budgets import PYTHON_STEPS, Budget
from hardsearch.kernels.exact.components import Lists, members, parts_of

Row = tuple[tuple[int, ...], int]  # the known start of a list, and a bit for each of its other neighbours
State = tuple[tuple[int, Row], ...]  # the free vertices of a connected part, with their rows


def expected_size(in_rank_order: bool, lists: Lists, budget: Budget) -> Fraction:
    """The vertices decide by rank, or else by number.

    A state is paid for when it is found, so that a budget that is too small shows long before it is used.
    """
    adjacent = [sum(1 << u for u in row) for row in lists]
    waiting: dict[int, dict[State, Fraction]] = defaultdict(dict)  # by how much is still open

    def reach(rows: dict[int, Row], chance: Fraction) -> Fraction:
        """Pass this chance on to the parts that are left. Returns its share of the matches made at once."""
        matches = _match_firsts(rows, adjacent)
        for part in parts_of(adjacent, sum(1 << v for v in rows)):
            state = tuple(item for item in rows.items() if part >> item[0] & 1)
            level = waiting[len(state) + sum(rest.bit_count() for _, (_, rest) in state)]
            if state not in level:
                budget.spend(PYTHON_STEPS * (20 + 2 * len(state)) * _compared(state).bit_count())
            level[state] = level.get(state, 0) + chance
        return chance * matches

    rows = {}
    for v, row in enumerate(lists):
        earlier = 0 if in_rank_order else adjacent[v] & (1 << v) - 1
        rows[v] = _row(tuple(u for u in sorted(row) if earlier >> u & 1), adjacent[v] ^ earlier)
    total = reach(rows, Fraction(1))
    while waiting:
        for state, chance in waiting.pop(max(waiting)).items():
            share = chance / _compared(state).bit_count()
            total += sum(reach(revealed, share) for revealed in _with_next_rank(state))
    return total


def _row(known: tuple[int, ...], rest: int) -> Row:
    """A last neighbour's place is known without its rank."""
    return ((*known, rest.bit_length() - 1), 0) if rest.bit_count() == 1 else (known, rest)


def _compared(state: State) -> int:
    """The vertices among which the next rank is revealed, to find the first unknown favourite."""
    group = next(rest for _, (known, rest) in state if not known)
    before = 0
    while group != before:
        before = group
        for _, (_, rest) in state:
            if rest & group:
                group |= rest
    return group


def _with_next_rank(state: State) -> Iterator[dict[int, Row]]:
    for u in members(_compared(state)):
        yield {v: _row((*row[0], u), row[1] ^ 1 << u) if row[1] >> u & 1 else row for v, row in state}


def _match_firsts(rows: dict[int, Row], adjacent: list[int]) -> int:
    """Remove the pairs that are first on each other's lists, until there are none. Returns their number."""
    matched = 0
    while taken := sum(1 << v for v, (known, _) in rows.items() if known and rows[known[0]][0][:1] == (v,)):
        matched += taken.bit_count()
        for v, (known, rest) in list(rows.items()):
            if taken >> v & 1:
                del rows[v]
            elif adjacent[v] & taken:
                rows[v] = _row(tuple([u for u in known if not taken >> u & 1]), rest & ~taken)
    return matched // 2

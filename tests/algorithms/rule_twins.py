"""Slow twins for scores of edges and adaptive rules. `stream` is a `twins.Stream`."""

import math
from fractions import Fraction

RULES = {
    "min-greedy": lambda degree, other: (degree, Fraction(1, degree)),
    "karp-sipser": lambda degree, other: (degree > 1, 1),
}


def harmonic_score(weight, y, z):
    def h(rank):
        y = (int(240 * rank) + 0.3) / 240
        return (1 - y) ** 0.9938 * math.exp(0.74112772 * y + 0.58515414 * ((1 - y) ** 2 - 1))

    return weight * h(y) * h(z) / (h(y) + h(z))


def by_score(score, lists, weights, stream):
    """The edges in the order of their probes."""
    y = stream.ranks(len(lists))
    edges = [(v, u) for v, row in enumerate(lists) for u in row if y[v] < y[u]]
    return sorted(edges, key=lambda e: (-score(weights[e], y[e[0]], y[e[1]]), y[e[0]], y[e[1]]))


def weighted_pick(share, options):
    """Of (odds, option) pairs, the one in whose stretch this share of the total falls."""
    rest = share * sum(odds for odds, _ in options)
    for odds, option in options:
        if (rest := rest - odds) < 0:
            return option
    raise AssertionError


def next_arcs(rule, lists, free):
    """(chance, arc) for the arcs of the lowest priority, vertex by vertex."""
    rows = {v: [u for u in lists[v] if u in free] for v in sorted(free)}
    answers = [(*rule(len(rows[v]), len(rows[u])), (v, u)) for v in rows for u in rows[v]]
    lowest = min((priority for priority, chance, _ in answers if chance), default=None)
    return [(chance, arc) for priority, chance, arc in answers if chance and priority == lowest]


def expected_size(rule, lists, free=None):
    free = set(range(len(lists))) if free is None else free
    arcs = next_arcs(rule, lists, free)
    total = sum(Fraction(chance) for chance, _ in arcs)
    return sum(chance / total * (1 + expected_size(rule, lists, free - set(arc))) for chance, arc in arcs)


def by_both_degrees(rule, lists, stream):
    """The edges taken. A vertex is drawn, and then one of its arcs."""
    free, taken = set(range(len(lists))), []
    while arcs := next_arcs(rule, lists, free):
        v, _ = weighted_pick(stream.uniform(3 * len(taken)), arcs)
        taken.append(weighted_pick(stream.uniform(3 * len(taken) + 1), [a for a in arcs if a[1][0] == v]))
        free -= set(taken[-1])
    return taken


def by_own_degree(rule, lists, stream):
    """The edges taken. A vertex that leaves the bucket of its degree gives its place to the last one."""
    left, taken = dict(enumerate(map(list, lists))), []
    buckets = [[v for v in left if len(left[v]) == degree] for degree in range(len(lists))]

    def leave(v):
        bucket = buckets[len(left[v])]
        bucket[bucket.index(v)] = bucket[-1]
        bucket.pop()

    while answers := [(*rule(d, 1), d) for d, bucket in enumerate(buckets) if d and bucket]:
        place, lowest = 3 * len(taken), min(answers)[0]
        odds = [(chance * d * len(buckets[d]), d) for priority, chance, d in answers if priority == lowest]
        v = stream.pick(place, buckets[weighted_pick(stream.uniform(place + 2), odds)])
        u = stream.pick(place + 1, left[v])
        leave(v), leave(u)
        first, second = left.pop(v), left.pop(u)
        first[first.index(u)] = first[-1]
        for end, others in (v, first[:-1]), (u, [w for w in second if w != v]):
            for w in others:
                leave(w)
                left[w].remove(end)
                buckets[len(left[w])].append(w)
        taken.append((v, u))
    return taken

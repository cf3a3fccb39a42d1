"""Proofs that a matching is maximum."""

from fractions import Fraction

from hardsearch.evidence.checker.pieces.graphs import Lists, Types, Weight, check_links, require

Matching = list[tuple[int, int]]


def matching_weight(graph: Lists, matching: Matching) -> Weight:
    require(all(u in graph[v] for v, u in matching), "the matching's edges are in the graph")
    require(len({v for edge in matching for v in edge}) == 2 * len(matching), "those edges share no vertex")
    return sum(graph[v][u] for v, u in matching)


def perfect_optimum(graph: Lists, matching: Matching) -> Weight:
    """No matching has more edges than half the vertices."""
    require(matching_weight(graph, matching) == len(matching) == len(graph) // 2, "the matching is perfect")
    return len(matching)


def priced_optimum(
    graph: Lists, matching: Matching, unit: int, prices: list[int], groups: list[tuple[int, list[int]]]
) -> Weight:
    """Let vertices and groups of vertices have prices, in steps of 1 / unit, that pay for every edge.

    A matching uses a vertex at most once, and has at most k // 2 edges inside a group of k. So the total
    below bounds every matching's weight, and one that reaches it is maximum.
    """
    require(min(prices + [price for price, _ in groups]) >= 0 < unit, "no price is negative")
    within: list[set[int]] = [set() for _ in graph]
    for k, (_, group) in enumerate(groups):
        for v in group:
            within[v].add(k)
    for v, row in enumerate(graph):
        for u, weight in row.items():
            paid = prices[v] + prices[u] + sum(groups[k][0] for k in within[v] & within[u])
            require(paid >= weight * unit, "the prices pay for every edge")
    total = Fraction(sum(prices) + sum(price * (len(group) // 2) for price, group in groups), unit)
    require(matching_weight(graph, matching) == total, "the matching weighs as much as all the prices")
    return total


def paired_optimum(types: Types, pairs: list[tuple[str, str]], prices: dict[str, Fraction]) -> Weight:
    """Linked types of one size match index to index, and cliques of even size match within themselves.

    Each vertex has its type's price. If the prices pay for every edge, no matching outweighs their total.
    """
    check_links(types)
    weight = {(a, link.to): link.weight for a, t in types.items() for link in t.links}
    require(sorted(a for pair in pairs for a in set(pair)) == sorted(types), "each type is in one pair")
    total: Weight = 0
    for a, b in pairs:
        size = types[a].size
        even = all(size // link.blocks % 2 == 0 for link in types[a].links if a == b == link.to)
        require((a, b) in weight and size == types[b].size and even, "the pairs match")
        total += weight[a, b] * (size // 2 if a == b else size)
    require(min(prices.values()) >= 0, "no price is negative")
    require(all(prices[a] + prices[b] >= w for (a, b), w in weight.items()), "the prices pay for every edge")
    require(total == sum(prices[a] * t.size for a, t in types.items()), "the matching costs all the prices")
    return total

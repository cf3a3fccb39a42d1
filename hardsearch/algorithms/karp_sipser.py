"""Karp-Sipser: a uniform vertex of degree 1 takes its neighbour. With none, a uniform edge is taken."""

from hardsearch.algorithms.user import adaptive, as_built_in


def rule(degree: int, other: int) -> tuple[int, float]:
    """A random vertex of degree 1 takes its neighbour, or failing that a random edge is taken."""
    return min(degree, 2), 1


ALGORITHM = as_built_in(adaptive(rule), "karp-sipser")

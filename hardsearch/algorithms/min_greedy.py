"""MinGreedy: a uniform vertex of least degree takes a uniform neighbour. Degrees count free neighbours."""

from hardsearch.algorithms.user import adaptive, as_built_in


def rule(degree: int, other: int) -> tuple[int, float]:
    """A random vertex of least degree takes a random free neighbour."""
    return degree, 1 / degree


ALGORITHM = as_built_in(adaptive(rule), "min-greedy")

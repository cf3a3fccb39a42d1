"""What experience says of where each type of rule does worst. A search is right without it, but slower."""

from typing import NamedTuple

from hardsearch.algorithms import franking, irp, mrg, rdo
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.rules import (
    ByDegrees,
    FallingOnlineScore,
    OnlineScore,
    PerturbedOnOneSide,
    PerturbedWeights,
    RandomEdge,
    Rules,
)


class Hints(NamedTuple):
    planted: bool = True  # small graphs may be kept to those with a perfect matching
    feels_density: bool = False  # block joins are worth trying
    takes_staircases: bool = False  # and so are staircases, which its kernels run without listing the edges
    limit_vertices: int = 20_000  # how large a blueprint is built that was found by its limit
    plants_joins: bool = False  # a walk on a limit should try a join in place of a planted pair link


_HINTS: list[tuple[Rules, Hints]] = [
    ([rdo.RULE], Hints(limit_vertices=200_000)),
    # What MRG loses at a finite size follows the smallest blocks.
    ([mrg.RULE], Hints(feels_density=True, limit_vertices=MAX_VERTICES)),
    ([irp.RULE], Hints(feels_density=True, takes_staircases=True)),
    (
        [franking.RULE, PerturbedWeights, PerturbedOnOneSide, OnlineScore, FallingOnlineScore],
        Hints(takes_staircases=True),
    ),
    ([ByDegrees], Hints(planted=False, feels_density=True)),
    ([RandomEdge], Hints(feels_density=True)),
]


def hints_for(algorithm: Algorithm) -> Hints:
    """For a pair, whatever may matter to either, as far as both can be scored on it.

    A dense join around the perfect matching seldom makes an algorithm worse, but it may help just one of two.
    """
    if len(each := [_own_hints(part) for part in algorithm.parts]) == 1:
        return each[0]
    return Hints(
        planted=any(hints.planted for hints in each),
        feels_density=any(hints.feels_density for hints in each),
        takes_staircases=all(hints.takes_staircases for hints in each),
        limit_vertices=min(max(hints.limit_vertices for hints in each), 200_000),
        plants_joins=True,
    )


def _own_hints(algorithm: Algorithm) -> Hints:
    return next((hints for rules, hints in _HINTS if algorithm.follows(rules)), Hints())


def sides_fare_alike(algorithm: Algorithm) -> bool:
    """Whether a double cover can be as hard as its graph. An online rule's two sides play different parts,
    unless there are no weights and the arrivals are random."""
    return not (algorithm.uses.online and (algorithm.uses_weights or algorithm.uses_order))

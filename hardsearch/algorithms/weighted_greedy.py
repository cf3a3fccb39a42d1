"""Weighted greedy: probe the edges from the heaviest down. Ties go by decision order, then by preference."""

from fractions import Fraction
from functools import partial

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm, Sampler
from hardsearch.algorithms.engines import in_bulk
from hardsearch.algorithms.engines.engine import in_turns
from hardsearch.algorithms.engines.heaviest_first import heaviest_first, link_weights, on_lowered
from hardsearch.algorithms.engines.lists import given_order
from hardsearch.algorithms.engines.streams import Ids
from hardsearch.algorithms.published import BOUNDS
from hardsearch.instances import Graph, Instance
from hardsearch.instances.arrays import Arrays
from hardsearch.instances.graph import decimal

NO_G = (0, 0), (1, 0)


def sampler(instance: Instance) -> Sampler:
    return heaviest_first(instance, given_order(instance), NO_G)


def on_arrays(arrays: Arrays, turns: Ids) -> Sampler:
    return on_lowered(arrays, in_turns(arrays, turns), NO_G)


def exact(instance: Instance, budget: int) -> Fraction:
    """There is no randomness, so one execution does, whatever the budget."""
    mates = sampler(instance).matchings(0, 0, 1)[0]
    if isinstance(instance, Graph):
        uses = mates[instance.owners] == instance.neighbours
    else:
        partner_types = np.split(np.searchsorted(instance.offsets, mates, "right"), instance.offsets[1:-1])
        counts = [np.bincount(types, minlength=len(instance.offsets))[1:] for types in partner_types]
        uses = np.array(
            [counts[a][instance.index[k.to]] for a, t in enumerate(instance.types) for k in t.links]
        )
    weights, which = np.unique(link_weights(instance)[uses > 0], return_inverse=True)
    ends = np.bincount(which, uses[uses > 0])
    return sum((decimal(w) * int(count) for w, count in zip(weights, ends, strict=True)), Fraction()) / 2


ALGORITHM = Algorithm(
    name="weighted-greedy",
    summary="Probes the edges from the heaviest down.",
    sampler=sampler,
    exact=exact,
    published=BOUNDS["weighted-greedy"],
    uses_preferences=True,
    uses_order=True,
    uses_weights=True,
    in_bulk=partial(in_bulk.in_order, in_bulk.FIRST_FAVOURITE),
    turns="as given",
    on_arrays=lambda: on_arrays,
)

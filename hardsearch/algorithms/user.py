"""The user's own vertex-iterative algorithms. This module imports no compiled code."""

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any, overload

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm, Sampler
from hardsearch.errors import InputError
from hardsearch.instances import Graph, Instance

Draw = Callable[[Graph, np.random.Generator], Any]


@overload
def vertex_iterative(draw: Draw, /) -> Algorithm: ...


@overload
def vertex_iterative(
    *, uses_preferences: bool = True, uses_order: bool = False
) -> Callable[[Draw], Algorithm]: ...


def vertex_iterative(
    draw: Draw | None = None, /, *, uses_preferences: bool = True, uses_order: bool = False
) -> Algorithm | Callable[[Draw], Algorithm]:
    """Turn `draw(graph, rng)`, which returns `(order, preferences)` for one sample, into an algorithm.

    Vertices are the numbers from 0 to `graph.vertices - 1`. They decide in `order`, and one that is free
    takes its favourite free neighbour. `preferences` is None for the instance's own, one ranking of all
    the vertices for all to share, or a list of neighbours for each vertex, favourite first. All
    randomness must come from `rng`. The keywords tell a search what to vary: whether the outcome depends
    on the instance's preferences, and on its `decision_order`.

    >>> @vertex_iterative
    ... def my_rdo(graph, rng):
    ...     return rng.permutation(graph.vertices), None
    >>> my_rdo.name
    'user-my-rdo'
    """

    def decorate(draw: Draw) -> Algorithm:
        if not callable(draw):
            raise InputError("@vertex_iterative goes on a function of (graph, rng), and takes keywords only")
        # The prefix keeps the name apart from the built-in ones; without a colon it cannot name a file.
        words = "".join(c if c.isalnum() else " " for c in getattr(draw, "__name__", "algorithm")).split()
        name = "-".join(["user", *words])
        return Algorithm(
            name=name,
            summary=(inspect.getdoc(draw) or "").partition("\n")[0],
            sampler=partial(_sampler, name, draw),
            exact=None,
            uses_preferences=uses_preferences,
            uses_order=uses_order,
            search_vertices=(40, 100),  # as it runs at the speed of Python
            built_in=False,
        )

    return decorate if draw is None else decorate(draw)


def _sampler(name: str, draw: Draw, instance: Instance) -> Sampler:
    from hardsearch.algorithms.engines.drawn_orders import drawn_sampler

    return drawn_sampler(name, draw, instance.expand())

"""Four ways to write an algorithm as a function of a few lines. This module imports no compiled code."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any, Literal, TypeVar, overload

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.own import questions
from hardsearch.algorithms.own.degrees import Tabulated
from hardsearch.algorithms.own.orders import OrdersAlgorithm, UsersCompiledOrders, UsersOrders
from hardsearch.algorithms.own.scores import UsersOnlineScore, UsersScore
from hardsearch.algorithms.own.written import UsersAlgorithm, Written, value_of
from hardsearch.errors import InputError, unknown
from hardsearch.rules import (
    ByDegrees,
    CompiledOrders,
    DrawnOrders,
    EdgeScore,
    FallingScore,
    OnlineScore,
    Order,
    Uses,
)
from hardsearch.rules.online_score import ARGUMENTS
from hardsearch.usercode.parameters import Range, declared

W = TypeVar("W", bound=Written)
Function = Callable[..., Any]
Arrivals = Literal["adversarial", "random"]

_ARRIVALS = {"adversarial": Order.GIVEN, "random": Order.RANDOM}


@overload
def vertex_iterative(draw: Function, /) -> Algorithm: ...


@overload
def vertex_iterative(
    *, uses_preferences: bool = True, uses_order: bool = False, compiled: bool = False, **ranges: Range
) -> Callable[[Function], Algorithm]: ...


def vertex_iterative(
    draw: Function | None = None,
    /,
    *,
    uses_preferences: bool = True,
    uses_order: bool = False,
    compiled: bool = False,
    **ranges: Range,
) -> Algorithm | Callable[[Function], Algorithm]:
    """Make an algorithm from a function that draws a decision order and preferences.

    The vertices decide in that order, and each that is still free takes its favourite free neighbour. If all
    the function's draws are discrete, as permutations, integers and choices are, the algorithm has exact
    ratios on small graphs.

    Parameters
    ----------
    draw : callable
        `draw(graph, rng)` returns `(order, preferences)` for one execution. `graph` is a `Graph`, whose
        vertices are the numbers from 0 to `graph.vertices - 1`. All randomness must come from `rng`, a NumPy
        generator. `order` holds each vertex once. `preferences` is None for the instance's own, one ranking
        of all the vertices for all to share, or a list of neighbours for each vertex, favourite first.
    uses_preferences : bool, default True
        Whether the outcome depends on the instance's preferences. If so, a search varies them.
    uses_order : bool, default False
        Whether it depends on the instance's `decision_order`. If so, a search varies that.
    compiled : bool, default False
        Have Numba compile the function. It must then work with arrays, and `rng` has only `permutation`,
        `shuffle`, `random` and `integers`.
    **ranges : tuple or list
        Any other keyword declares a parameter, which is a further argument of the function. Give its range as
        `(low, high)`, or a list of choices. `set=` (or `--set`) gives it a value, and `tune` seeks the best.

    Returns
    -------
    Algorithm
        Pass it as the `algorithm` of `evaluate`, `run_search` and the others. Its `name` is that of the
        function, after "user-". Called with keywords alone, this returns the decorator.

    Examples
    --------
    RDO, and Ranking:

    >>> import hardsearch
    >>> @hardsearch.vertex_iterative
    ... def my_rdo(graph, rng):
    ...     return rng.permutation(graph.vertices), None
    >>> my_rdo.name, hardsearch.evaluate("paw", my_rdo).fraction
    ('user-my-rdo', '5/8')
    >>> @hardsearch.vertex_iterative(uses_preferences=False)
    ... def my_ranking(graph, rng):
    ...     order = rng.permutation(graph.vertices)
    ...     return order, order
    >>> hardsearch.evaluate("paw", my_ranking).fraction
    '19/24'
    """

    def decorate(draw: Function) -> Algorithm:
        # A function in Python reports a wrong signature when it is called.
        kind = UsersCompiledOrders if compiled else UsersOrders
        written = _written(kind, draw, ranges, vertex_iterative, ("graph", "rng"), lenient=not compiled)
        uses = Uses(preferences=bool(uses_preferences), order=bool(uses_order), numbers=True)
        rule = (CompiledOrders if compiled else DrawnOrders)(written, uses)
        asked = questions.OF_COMPILED_ORDERS if compiled else questions.OF_ORDERS
        return OrdersAlgorithm.of(rule, ("vertex_iterative", compiled), asked)

    return decorate if draw is None else decorate(draw)


@overload
def edge_score(score: Function, /) -> Algorithm: ...


@overload
def edge_score(
    *, uses_weights: bool = True, falling: bool = False, **ranges: Range
) -> Callable[[Function], Algorithm]: ...


def edge_score(
    score: Function | None = None, /, *, uses_weights: bool = True, falling: bool = False, **ranges: Range
) -> Algorithm | Callable[[Function], Algorithm]:
    """Make an algorithm that probes the edges in order of a score, highest first.

    Every vertex draws a rank, uniform on [0, 1]. An edge is taken if both its ends are still free when it is
    probed. Ties go to the lower y, and then to the lower z.

    Parameters
    ----------
    score : callable
        `score(weight, y, z)` is the score of an edge of that weight whose ends have the ranks y <= z. Numba
        compiles it, so it may use `math`, most of NumPy and other such functions of yours.
    uses_weights : bool, default True
        If False, each weight is 1, and the ratio is by size.
    falling : bool, default False
        A promise that the score never rises with y or z. A `Blueprint` can then be sampled without listing
        its edges, and has a limit.
    **ranges : tuple or list
        Any other keyword declares a parameter, which is a further argument of the function. Give its range as
        `(low, high)`, or a list of choices. `set=` (or `--set`) gives it a value, and `tune` seeks the best.

    Returns
    -------
    Algorithm
        Pass it as the `algorithm` of `evaluate`, `run_search` and the others. Its `name` is that of the
        function, after "user-". Called with keywords alone, this returns the decorator.

    Examples
    --------
    >>> import hardsearch
    >>> @hardsearch.edge_score(falling=True, a=(0.0, 1.0))
    ... def product(weight, y, z, a=0.5):
    ...     return weight * (1 - a * y) * (1 - a * z)
    >>> product.uses_weights, product.parameters
    (True, {'a': 0.5})

    On equal weights this is Ranking:

    >>> hardsearch.evaluate("paw", product, set={"a": 0.8}).fraction
    '19/24'
    """

    def decorate(score: Function) -> Algorithm:
        written = _written(UsersScore, score, ranges, edge_score, ("weight", "y", "z"))
        rule = (FallingScore if falling else EdgeScore)(written, Uses(weights=bool(uses_weights)))
        asked = questions.OF_WEIGHTS_AND_RANKS if uses_weights else questions.OF_RANKS
        return UsersAlgorithm.of(rule, ("edge_score", uses_weights, falling), asked)

    return decorate if score is None else decorate(score)


@overload
def adaptive(chance: Function, /) -> Algorithm: ...


@overload
def adaptive(**ranges: Range) -> Callable[[Function], Algorithm]: ...


def adaptive(
    chance: Function | None = None, /, **ranges: Range
) -> Algorithm | Callable[[Function], Algorithm]:
    """Make an algorithm that draws each next edge by the present degrees of its ends.

    A degree counts the neighbours that are still free. The function is asked about every remaining edge from
    both ends, and the next edge is drawn in proportion to the answers.

    Parameters
    ----------
    chance : callable
        `chance(degree, other)` gets the degree of one end and that of the other, and returns a number of at
        least 0. It may instead return `(priority, chance)`, and then only the lowest priority with any chance
        is drawn from. It must depend on nothing but its arguments, as its answers are put in a table.
    **ranges : tuple or list
        Any other keyword declares a parameter, which is a further argument of the function. Give its range as
        `(low, high)`, or a list of choices. `set=` (or `--set`) gives it a value, and `tune` seeks the best.

    Returns
    -------
    Algorithm
        Pass it as the `algorithm` of `evaluate`, `run_search` and the others. Its `name` is that of the
        function, after "user-". Called with keywords alone, this returns the decorator.

    Examples
    --------
    MinGreedy, in which a random vertex of least degree takes a random neighbour:

    >>> import hardsearch
    >>> @hardsearch.adaptive
    ... def min_greedy(degree, other):
    ...     return degree, 1 / degree
    >>> min_greedy.name, hardsearch.evaluate("paw", min_greedy).ratio
    ('user-min-greedy', 1.0)
    """

    def decorate(chance: Function) -> Algorithm:
        written = _written(Tabulated, chance, ranges, adaptive, ("degree", "other"))
        return UsersAlgorithm.of(ByDegrees(written), ("adaptive",), questions.OF_DEGREES)

    return decorate if chance is None else decorate(chance)


@overload
def online(score: Function, /) -> Algorithm: ...


@overload
def online(
    *, arrivals: Arrivals = "adversarial", falling: bool = False, **ranges: Range
) -> Callable[[Function], Algorithm]: ...


def online(
    score: Function | None = None,
    /,
    *,
    arrivals: Arrivals = "adversarial",
    falling: bool = False,
    **ranges: Range,
) -> Algorithm | Callable[[Function], Algorithm]:
    """Make an algorithm for online matching, in which each arrival takes its best free neighbour by a score.

    One side of a bipartite graph is offline, and the vertices of the other arrive one by one. The highest
    score wins, and a tie goes to the lower rank.

    Parameters
    ----------
    score : callable
        The score of an offline neighbour. Numba compiles it. It takes any of these arguments, by name:

        - `weight` is the offline vertex's. An algorithm that takes it is measured by weight.
        - `rank` is the offline vertex's too, drawn once and uniform on [0, 1].
        - `time` is the arrival's, from 0 to 1.
        - `seen` counts the earlier arrivals that were adjacent to the offline vertex.
    arrivals : {"adversarial", "random"}, default "adversarial"
        Whether the vertices arrive in the order that the instance gives, or in a uniformly random one.
    falling : bool, default False
        A promise that the score never rises with the rank, which makes large blueprints quick to sample.
    **ranges : tuple or list
        Any other keyword declares a parameter, which is a further argument of the function. Give its range as
        `(low, high)`, or a list of choices. `set=` (or `--set`) gives it a value, and `tune` seeks the best.

    Returns
    -------
    Algorithm
        Pass it as the `algorithm` of `evaluate`, `run_search` and the others. Its `name` is that of the
        function, after "user-". Called with keywords alone, this returns the decorator.

    Examples
    --------
    >>> import hardsearch
    >>> @hardsearch.online(arrivals="random", falling=True)
    ... def heavy_and_low(weight, rank):
    ...     return weight * (1 - rank)
    >>> heavy_and_low.name, heavy_and_low.uses_weights
    ('user-heavy-and-low', True)
    >>> hardsearch.evaluate("upper-triangular", heavy_and_low, params={"n": 4}).fraction
    '103/128'
    """
    if not isinstance(arrivals, str) or arrivals not in _ARRIVALS:
        raise unknown("kind of arrivals", arrivals, _ARRIVALS)

    def decorate(score: Function) -> Algorithm:
        reads = _read_by(score, ranges)
        written = replace(_written(UsersOnlineScore, score, ranges, online, reads, lenient=True), reads=reads)
        rule = OnlineScore.of(written, _ARRIVALS[arrivals], frozenset(reads), bool(falling))
        written_as = "online", arrivals, bool(falling), "weight" in reads
        return UsersAlgorithm.of(rule, written_as, questions.of_online(reads))

    return decorate if score is None else decorate(score)


def _read_by(score: Any, ranges: Mapping[str, Range]) -> tuple[str, ...]:
    """The arguments of an online rule that the function takes."""
    usage = f"@online goes on a function of any of {', '.join(ARGUMENTS)}"
    if not callable(score):
        raise InputError(f'{usage}, and takes keywords only, as in @online(arrivals="random")')
    if taken := [name for name in ARGUMENTS if name in ranges]:
        raise InputError(f"{taken[0]} is given to an online rule, so it cannot be a parameter too")
    signature = inspect.signature(getattr(score, "py_func", score))
    reads = tuple(name for name in ARGUMENTS if name in signature.parameters)
    try:
        signature.bind(**dict.fromkeys([*reads, *(name for name in ranges if name in signature.parameters)]))
    except TypeError as error:
        unknown_one = re.fullmatch(r"missing a required (?:keyword-only )?argument: ('\w+')", str(error))
        cause = f"{unknown_one[1]} is neither" if unknown_one else error
        raise InputError(
            f"{usage}, by those names, and of the parameters that it declares; {cause}"
        ) from None
    return reads


def _check_keywords(decorator: Function, function: Function, ranges: Mapping[str, Range]) -> None:
    """A misspelt keyword of the decorator would pass for a parameter that the function lacks."""
    keywords = [p.name for p in inspect.signature(decorator).parameters.values() if p.kind is p.KEYWORD_ONLY]
    for name in ranges:
        meant = get_close_matches(name, keywords)
        if meant and name not in inspect.signature(function).parameters:
            raise InputError(f"@{decorator.__name__} has no keyword {name!r}; did you mean {meant[0]!r}?")


def _written(
    kind: type[W],
    function: Any,
    ranges: Mapping[str, Range],
    decorator: Function,
    arguments: tuple[str, ...],
    lenient: bool = False,
) -> W:
    usage = f"@{decorator.__name__} goes on a function of ({', '.join([*arguments, *ranges])})"
    if not callable(function):
        raise InputError(f"{usage}, and takes keywords only")
    function = getattr(function, "py_func", function)  # Numba's own decorator may stand in between
    _check_keywords(decorator, function, ranges)
    parameters = declared(function, ranges) if ranges else ()
    if not lenient:
        try:
            inspect.signature(function).bind(*arguments, **ranges)
        except TypeError:
            raise InputError(usage) from None
    for parameter in parameters:  # results store the values
        if not all(isinstance(value, int | float | str) for value in (parameter.default, *parameter.choices)):
            raise InputError(f"the default and the choices of {parameter.name} must be numbers or text")
    # The prefix keeps the name apart from the built-in ones; without a colon it cannot name a file.
    words = "".join(c if c.isalnum() else " " for c in getattr(function, "__name__", "algorithm")).split()
    return kind("-".join(["user", *words]), function, {one: value_of(one, one.default) for one in parameters})

"""Changing one instance in this process: shrinking it, or adapting it to an algorithm."""

import math
import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from numbers import Real
from typing import Any, NamedTuple

from hardsearch.algorithms import Algorithm, GivenValues
from hardsearch.algorithms.knots import GivenG
from hardsearch.api.exporting import check_export, export_source
from hardsearch.errors import InputError
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.seeds import CHOOSING, choosing_seed
from hardsearch.evaluation.sought import Sought
from hardsearch.formats.options import Options
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.describing import in_words
from hardsearch.instances.naming import numbered_from_zero
from hardsearch.runs.stuck import within_budget
from hardsearch.search.adapting import adapted
from hardsearch.search.options import check_seconds, check_whole
from hardsearch.search.reducing import reduced
from hardsearch.search.scorers import SCORERS
from hardsearch.search.scoring import Scoring
from hardsearch.search.shrinking import last_standing, shrink_steps
from hardsearch.stages import reach
from hardsearch.zoo.admission import admit
from hardsearch.zoo.aims import GivenFunction, GivenVersus, together
from hardsearch.zoo.classes import ANY, Graphs, Where, graph_class
from hardsearch.zoo.confirming import fresh_results, seconds_after, seconds_to_check
from hardsearch.zoo.entry import Entry, Origin
from hardsearch.zoo.sources import AS_DETECTED, Source, ZooLike, load_source
from hardsearch.zoo.store import Zoo, as_zoo

TOLERANCE = 0.001
REDUCING = 0.85  # the share of the time for reaching `max_types`


@dataclass(frozen=True)
class Shrunk:
    """A simpler instance, and fresh results before and after. `entry` is set where it was archived.

    Where a gap or a value was kept, `sought_before` and `sought_after` have its figures.
    """

    instance: Instance
    before: Result
    after: Result
    entry: Entry | None = None
    unchanged: bool = False
    sought_before: Sought | None = None
    sought_after: Sought | None = None


@dataclass(frozen=True)
class Adapted:
    """A blueprint, and its limit to about 0.0001."""

    instance: Blueprint
    limit: float


def adapt(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    g: GivenG | None = None,
    set: GivenValues = None,
    params: Mapping[str, Any] | None = None,
    time: float = 1.0,
    seed: int = 0,
    zoo: ZooLike = None,
) -> Adapted:
    """Make a `Blueprint` harder for an algorithm by changing its numbers of vertices and its weights.

    The links between its types stay as they are. What is lowered is the limit: the ratio that the blueprint
    tends to as it grows. This runs in your own process and stores nothing, so it suits a loop that tunes an
    algorithm.

    Parameters
    ----------
    source : str, path, Blueprint or Entry
        A blueprint, or a family, a file or the id of a zoo entry that gives one. See `load`.
    algorithm : str or decorated function, optional
        A name from `list_algorithms`, such as "rdo", "mrg" or "ranking", or your own algorithm, as the
        decorated function or as "FILE.py:NAME". The default is "rdo", or for a zoo entry its own algorithm.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    time : float, default 1.0
        About how many seconds to take.
    seed : int, optional
        The seed of the random numbers, by default 0.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.

    Returns
    -------
    Adapted
        The new blueprint as `instance`, and its `limit`, to about 0.0001.

    Examples
    --------
    The Double-Bomb with n1 = n2 has the limit 0.6495 under RDO. Other proportions are harder:

    >>> import hardsearch
    >>> harder = hardsearch.adapt("double-bomb", "rdo", params={"n1": 100, "n2": 100}, time=0.2)
    >>> harder.limit < 0.648
    True
    """
    check_seconds(time)
    check_whole("seed", seed, 0)
    with within_budget(time):
        loaded = load_source(source, params=params, zoo=zoo, warn=True)
        return Adapted(*adapted(loaded.instance, loaded.algorithm(algorithm, g, set), time, seed))


def shrink(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    g: GivenG | None = None,
    set: GivenValues = None,
    versus: GivenVersus = None,
    minimise: GivenFunction = None,
    params: Mapping[str, Any] | None = None,
    tolerance: float | None = None,
    max_types: int | None = None,
    time: float = 30.0,
    seed: int = 0,
    add: bool = False,
    out: str | os.PathLike[str] | None = None,
    graphs: Graphs = "general",
    max_degree: int | None = None,
    girth: int | None = None,
    where: Where = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
) -> Shrunk:
    """Make an instance simpler, while it stays about as hard.

    It removes vertices, links and irregular preferences, and rounds the sizes, while the ratio rises by at
    most `tolerance`. A new evaluation then decides. If that is past the tolerance, an earlier step is taken,
    or the source itself. The result that is reported comes from yet other samples, which took no part in the
    choice.

    With `versus` or `minimise`, or for a zoo entry that was found with one of them, the gap or the value
    takes the place of the ratio.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        The name of a family such as "double-bomb" (see `list_families`), a graph file, the id of a zoo entry,
        or an object such as a networkx graph or a dictionary of preference lists. See `load`.
    algorithm : str or decorated function, optional
        A name from `list_algorithms`, such as "rdo", "mrg" or "ranking", or your own algorithm, as the
        decorated function or as "FILE.py:NAME". The default is "rdo", or for a zoo entry its own algorithm.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    versus : str or decorated function, optional
        A second algorithm. What is kept low is then the gap: the ratio of `algorithm` minus that of this one.
    minimise : callable or str, optional
        A function from a `Graph` to a number, or "FILE.py:NAME". What is kept low is then its value.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    tolerance : float, optional
        How far the ratio or the gap may rise, by default 0.001. By default a value may not rise at all.
    max_types : int, optional
        First seek the hardest `Blueprint` with at most so many types of vertex, however much easier that is.
    time : float, default 30.0
        About how many seconds to try steps for. Each evaluation after that takes a quarter as long, up to 3
        s.
    seed : int, optional
        The seed of the random numbers, by default 0.
    add : bool, default False
        Keep the result in the zoo.
    out : str or path, optional
        A file to write the instance to, in the format of its suffix. See `export`.
    graphs, max_degree, girth, where : optional
        A class of graphs to keep to, as in `run_search`. If none is given, a zoo entry keeps to its own
        class, but for any `where` test.
    zoo : str, path or Zoo, optional
        The folder of stored results, for an id and for `add`. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.

    Returns
    -------
    Shrunk
        The simpler `instance`, and a `Result` from `before` and from `after`. `unchanged` is True if nothing
        simpler was found. With `add`, `entry` is the zoo's entry. For a gap or a value, `sought_before` and
        `sought_after` hold its figures.

    Examples
    --------
    Two copies of a path are no harder than one:

    >>> import hardsearch
    >>> import networkx as nx
    >>> shrunk = hardsearch.shrink(nx.disjoint_union(nx.path_graph(4), nx.path_graph(4)), "mrg", time=5)
    >>> shrunk.instance
    <Graph of 4 vertices and 3 edges>
    >>> shrunk.before.fraction, shrunk.after.fraction
    ('7/8', '7/8')
    """
    check_seconds(time)
    check_whole("seed", seed, 0)
    check_whole("max_types", max_types, 2)
    with within_budget(time):
        loaded = load_source(source, params=params, zoo=zoo, options=options, warn=True)
        chosen = loaded.algorithm(algorithm, g, set)
        aim = loaded.aim(versus, minimise, chosen)
        adversary = together(chosen, aim)
        if refusal := adversary.refusal(loaded.instance):
            raise InputError(refusal)
        given = start = adversary.given(loaded.instance)
        within = graph_class(graphs, max_degree, girth, where)
        if within == ANY and loaded.entry and loaded.is_entry:
            within = loaded.entry.classes[0].untested
        within.check(loaded.instance, loaded.name)
        if out is not None:
            check_export(loaded, out)
        scoring = Scoring(chosen, tuple(SCORERS), within, aim=aim)
        tolerance = _checked_tolerance(tolerance, scoring.unit)
        seconds = time
        fresh = cache(partial(_fresh, scoring, seconds_to_check(time)))
        if max_types and (len(given.types) if isinstance(given, Blueprint) else math.inf) > max_types:
            reach(f"seeking the hardest blueprint of {max_types} types, for {REDUCING * time:g} s")
            start = reduced(given, scoring, max_types, REDUCING * time, seed)
            seconds = (1 - REDUCING) * time
        simple = _standing(start, scoring, tolerance, seconds, seed, fresh)
        before, after = (fresh(one, choosing_seed(seed + 1 + (one != given))) for one in (given, simple))
        unchanged = simple == given
        if loaded.entry and not unchanged:  # a file's names are the user's
            simple = numbered_from_zero(simple)
        if out is not None:
            reach(f"writing {out}")
            for line in export_source(load_source(simple), None, out, made_from=loaded)[1]:
                warnings.warn(line, stacklevel=2)
        entry = None
        if add:
            asked = {"tolerance": tolerance} | ({"max_types": max_types} if max_types else {})
            entry = _archived(simple, loaded, scoring, asked, seed % CHOOSING, as_zoo(zoo))
            simple = entry.instance
            after = _Fresh(entry.result, entry.sought)
        elif after.is_sampled:
            reach("evaluating the result, on fresh samples")
            after = fresh(simple, seed % CHOOSING)
        return Shrunk(simple, before.result, after.result, entry, unchanged, before.sought, after.sought)


def _checked_tolerance(tolerance: float | None, unit: float) -> float:
    if tolerance is None:
        return TOLERANCE * unit
    if not isinstance(tolerance, Real) or not 0 <= tolerance <= (1 if unit else math.inf):
        raise InputError(
            f"the tolerance must be {'from 0 to 1' if unit else 'at least 0'}, not {tolerance!r}"
        )
    return tolerance


class _Fresh(NamedTuple):
    result: Result
    sought: Sought | None

    @property
    def score(self) -> float:
        return self.sought.score(self.result) if self.sought else self.result.ratio

    @property
    def is_sampled(self) -> bool:
        return any(one.samples for one in (self.result, *(self.sought.results if self.sought else ())))


def _fresh(scoring: Scoring, seconds: float, instance: Instance, seed: int) -> _Fresh:
    return _Fresh(*fresh_results(instance, scoring.archived, scoring.aim, None, None, seed, None, seconds))


def _standing(
    start: Instance,
    scoring: Scoring,
    tolerance: float,
    seconds: float,
    seed: int,
    fresh: Callable[[Instance, int], _Fresh],
) -> Instance:
    """The simplest step that stands a fresh evaluation."""
    reach(f"shrinking for {seconds:g} s, and then finishing the step that is being tried")
    trail = shrink_steps(start, scoring, tolerance, seconds, seed)
    reach("the steps are done; evaluating the source afresh")
    most = fresh(start, choosing_seed(seed + 1)).score + tolerance + 1e-12 * scoring.unit

    def stands(simple: Instance) -> bool:
        reach(f"checking by a fresh evaluation that {in_words(simple)} is as hard")
        return fresh(simple, choosing_seed(seed + 2)).score <= most

    return last_standing(trail, stands)


def _archived(
    simple: Instance, source: Source, scoring: Scoring, asked: dict[str, float], seed: int, zoo: Zoo
) -> Entry:
    """It is sampled for as long as any entry, and proved if its source was."""
    parent = source.entry
    algorithm = scoring.archived
    origin = Origin(
        "shrink",
        source.origin.name,
        asked,
        parent=parent.id if parent else None,
        starts=source.origin.sources,
    )
    proved = bool(parent and parent.proved and parent.result.algorithm == algorithm.name and not scoring.aim)
    return admit(
        zoo,
        simple,
        algorithm,
        origin,
        kept=True,
        seed=seed,
        prove=proved and scoring.limit_scorer.provable,
        try_proving=proved,
        within=scoring.within,
        seconds=seconds_after(None),
        aim=scoring.aim,
    ).entry

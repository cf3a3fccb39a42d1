"""The paper's analysis: why an instance is hard, its guarantees, and its published numbers."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hardsearch.algorithms import GivenValues
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.api.outputs import check_output, plot_format, write_output
from hardsearch.errors import InputError
from hardsearch.evaluation.options import check_whole, checked_seed
from hardsearch.formats.options import Options
from hardsearch.zoo.sources import AS_DETECTED, Params, ZooLike, load_source

if TYPE_CHECKING:  # the analysis loads SciPy and Numba, which `--help` must not
    from hardsearch.analysis.executions import Executions
    from hardsearch.analysis.explain import Explanation
    from hardsearch.analysis.programs import ProgramResult
    from hardsearch.analysis.reproduce import Comparison, Progress
    from hardsearch.analysis.weighted import WeightedCheck


def explain(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    params: Params = None,
    g: Any = None,
    set: GivenValues = None,
    samples: int | None = None,
    seed: int = 0,
    timeline: bool | str | os.PathLike[str] = False,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
) -> Explanation:
    """Show where an algorithm loses on an instance: who stays unmatched, the gains, and one execution.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        The name of a family such as "double-bomb" (see `list_families`), a graph file, the id of a zoo entry,
        or an object such as a networkx graph or a dictionary of preference lists. See `load`.
    algorithm : str or decorated function, optional
        A name from `list_algorithms`, such as "rdo", "mrg" or "ranking", or your own algorithm, as the
        decorated function or as "FILE.py:NAME". The default is "rdo", or for a zoo entry its own algorithm.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    samples : int, optional
        How many random executions to average. By default it depends on their cost, and is at most 100,000.
    seed : int, optional
        The seed of the random numbers, by default 0.
    timeline : bool, str or path, default False
        Also follow the share of each type of vertex that is still unmatched as an execution goes on. Given
        the name of a file that ends in .png, .svg or .pdf, it draws those curves there too.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.

    Returns
    -------
    Explanation
        `unmatched` maps each vertex, or each type of a `Blueprint`, to the probability that it stays
        unmatched, and `ratio` is the ratio that this comes to. `gains` shares out the matched edges as the
        paper's proof does, with its victims and compensation. `execution` is one execution, step by step.
        `timeline` has the `times`, under `free` a list of shares for each type, and a `clock` that says what
        a time is. A part that does not apply is None, and `notes` say why. "best-oblivious" and
        "best-informed" have a `strategy` in place of all these.

    Examples
    --------
    Under RDO the centre c of the paw is always matched, and its pendant d seldom is:

    >>> import hardsearch
    >>> why = hardsearch.explain("paw", "rdo", samples=1000, timeline=True)
    >>> why.unmatched["c"], round(why.unmatched["d"], 2)
    (0.0, 0.74)
    >>> why.timeline.clock, why.timeline.free["c"][-1]
    ('rank', 0.0)
    """
    from hardsearch.analysis.explain import explain_instance

    found = load_source(source, params=params, zoo=zoo, options=options)
    file = Path(timeline) if isinstance(timeline, str | os.PathLike) else None
    if file:
        plot_format(file)
        check_output(file, found, flag="--timeline")
    chosen = found.algorithm(algorithm, g, set)
    explanation = explain_instance(
        found.instance, chosen, samples=samples, seed=seed, with_timeline=bool(timeline)
    )
    if file:
        from hardsearch.views.timeline_plot import draw_timeline

        write_output(file, draw_timeline(found.instance, found.name, explanation, plot_format(file)), found)
    return replace(explanation, notes=(*found.notes, *explanation.notes))


def executions(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    samples: int = 1000,
    seed: int = 0,
    params: Params = None,
    g: Any = None,
    set: GivenValues = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
) -> Executions:
    """Run an algorithm many times, and return every vertex's rank and partner in each execution.

    The same executions can then be repeated with a vertex deleted, which is how the paper's lemmas are
    stated. So a lemma of your own can be tested in a few lines of NumPy.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        The name of a family such as "double-bomb" (see `list_families`), a graph file, the id of a zoo entry,
        or an object such as a networkx graph or a dictionary of preference lists. See `load`.
    algorithm : str or decorated function, optional
        A name from `list_algorithms`, such as "rdo", "mrg" or "ranking", or your own algorithm, as the
        decorated function or as "FILE.py:NAME". The default is "rdo", or for a zoo entry its own algorithm.
    samples : int, default 1000
        The number of executions. Times the number of vertices, it may be at most 200 million.
    seed : int, optional
        The seed of the random numbers, by default 0.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.

    Returns
    -------
    Executions
        The arrays `ranks` and `partners` have a row for each execution and a column for each vertex, in the
        order of `graph.labels`. A rank is uniform on [0, 1]. A partner is given by its column, and is -1 for
        an unmatched vertex. `without(vertex)` gives the same executions with that vertex deleted.

    Examples
    --------
    >>> import hardsearch
    >>> runs = hardsearch.executions("paw", "rdo", samples=100, seed=1)
    >>> runs.partners.shape, runs.graph.labels
    ((100, 4), ('a', 'b', 'c', 'd'))

    Without its only neighbour c, the vertex d is never matched:

    >>> bool((runs.without("c").partners[:, 3] == -1).all())
    True
    """
    from hardsearch.analysis.executions import Executions

    check_whole("samples", samples, 1)
    found = load_source(source, params=params, zoo=zoo, options=options, warn=True)
    chosen = found.algorithm(algorithm, g, set)
    if refusal := chosen.refusal(found.instance):
        raise InputError(refusal)
    return Executions.drawn(chosen.given(found.instance).expand(), chosen, int(samples), checked_seed(seed))


def solve_lp(graphs: str, *, steps: int | None = None, pieces: int | None = None) -> ProgramResult:
    """Solve the paper's factor-revealing linear program, which bounds RDO's ratio from below.

    Parameters
    ----------
    graphs : {"bipartite", "general"}
        Which of the paper's two analyses to use.
    steps : int, optional
        The size of the grid for the `estimate`: by default 100 for bipartite graphs and 45 for general ones.
    pieces : int, optional
        The number of straight pieces of the functions g and h, by default 32.

    Returns
    -------
    ProgramResult
        `guarantee` is a rigorous lower bound, given the paper's case analysis, and `published` is the paper's
        figure. `g` and `h` are the functions that achieve it, each as the pairs (rank, value) at its corners.
        `cases` has the minimum in each case of the analysis. `estimate` is the optimum over step functions on
        the grid, and proves nothing.

    Examples
    --------
    >>> import hardsearch
    >>> solved = hardsearch.solve_lp("bipartite", steps=10, pieces=8)
    >>> solved.published, round(solved.guarantee, 4)
    (0.639, 0.6394)
    """
    from hardsearch.analysis.programs import PIECES, solve_program

    return solve_program(graphs, steps=steps, pieces=PIECES if pieces is None else pieces)


def check_weighted(*, g: Any = None) -> WeightedCheck:
    """Check the paper's three lower bounds on the ratio of Perturbed Greedy, for its g or for yours.

    Parameters
    ----------
    g : str, list of pairs or callable, optional
        The function g, by default the paper's: the corners of a piecewise linear one, as "0:0.4,1:0.6" or
        `[(0, 0.4), (1, 0.6)]`, or a function of the rank.

    Returns
    -------
    WeightedCheck
        `cases` has the minimum of each bound, `guarantee` is a rigorous lower bound on the ratio, and
        `published` is the paper's figure. If g fails a condition that the proof needs, `broken` names it and
        `guarantee` is None.

    Examples
    --------
    >>> import hardsearch
    >>> round(hardsearch.check_weighted().guarantee, 4)
    0.5014
    >>> hardsearch.check_weighted(g="0:0.1,1:0.9").guarantee is None
    True
    """
    from hardsearch.analysis.weighted import check_bounds

    return check_bounds(g)


def reproduce(
    *, quick: bool = False, threads: int | None = None, progress: Progress | None = None
) -> list[Comparison]:
    """Compute the paper's numbers again, and set each beside the published one.

    They are the ratios of its three hard examples, its three guarantees, and the 20 cells of its table for
    the Double-Bomb. In full this takes about a minute on one core.

    Parameters
    ----------
    quick : bool, default False
        Take fewer samples for the table.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    progress : callable, optional
        It is called as `progress(done, total, comparison)` after each number.

    Returns
    -------
    list of Comparison
        Each has a `name`, the `published` and the `computed` number, the `stderr` of a sampled one, and
        `agrees`, which says whether the two meet the stated `criterion`.

    Examples
    --------
    >>> import hardsearch
    >>> numbers = hardsearch.reproduce(quick=True)
    >>> len(numbers), all(number.agrees for number in numbers)
    (26, True)
    """
    from hardsearch.analysis.reproduce import reproduce_paper

    return reproduce_paper(quick=quick, threads=threads, progress=progress)

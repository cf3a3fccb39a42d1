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
    """Where an algorithm loses on a source: who stays unmatched, gains, victims and one execution.

    With `timeline`, the result has the share of each type that is still free over time. If that is a file
    ending in .png, .svg or .pdf, it is drawn there too.

    >>> explain("paw").unmatched["c"]
    0.0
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
    """Random executions as arrays, from which the same ones with a vertex deleted can be had.

    >>> runs = executions("paw", "rdo", samples=100, seed=1)
    >>> runs.partners.shape, runs.graph.labels
    ((100, 4), ('a', 'b', 'c', 'd'))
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
    """The factor-revealing LP of RDO on "bipartite" or "general" graphs: g, h, a guarantee and an estimate.

    `pieces` is the number of straight pieces of g and h, and `steps` the size of the estimate's grid.
    """
    from hardsearch.analysis.programs import PIECES, solve_program

    return solve_program(graphs, steps=steps, pieces=PIECES if pieces is None else pieces)


def check_weighted(*, g: Any = None) -> WeightedCheck:
    """The three lower bounds of Perturbed Greedy for a g; by default the paper's."""
    from hardsearch.analysis.weighted import check_bounds

    return check_bounds(g)


def reproduce(
    *, quick: bool = False, threads: int | None = None, progress: Progress | None = None
) -> list[Comparison]:
    """The paper's numbers beside ours. `progress(done, total, comparison)` is called after each."""
    from hardsearch.analysis.reproduce import reproduce_paper

    return reproduce_paper(quick=quick, threads=threads, progress=progress)

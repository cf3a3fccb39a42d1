"""Starting and resuming a tuning."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hardsearch.algorithms import Algorithm, get_algorithm
from hardsearch.algorithms.knots import GivenG
from hardsearch.api.outputs import check_output, plot_format, write_output
from hardsearch.api.starting import checked_progress, class_for, names_of
from hardsearch.errors import InputError
from hardsearch.runs.dispatching import Progress
from hardsearch.runs.folder import Folder, new_folder
from hardsearch.runs.stuck import within_budget
from hardsearch.runs.subject import Subject
from hardsearch.search.options import SearchOptions, check_seconds
from hardsearch.search.tuning.folder import TuningSettings
from hardsearch.search.tuning.run import Tuning, TuningResult, codes_along
from hardsearch.search.tuning.tunable import Tunable
from hardsearch.zoo.classes import Graphs, Where
from hardsearch.zoo.sources import ZooLike
from hardsearch.zoo.store import as_zoo

File = str | os.PathLike[str]

DEFAULT_SECONDS = 300.0


def tune(
    algorithm: str | Algorithm,
    *,
    time: float | None = None,
    set: Mapping[str, object] | None = None,
    g: GivenG | None = None,
    plot: File | None = None,
    graphs: Graphs = "general",
    max_degree: int | None = None,
    girth: int | None = None,
    where: Where = None,
    max_vertices: int | None = None,
    max_types: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    address: str | None = None,
    name: str | None = None,
    zoo: ZooLike = None,
    runs: Folder = "runs",
    progress: Progress | None = None,
) -> TuningResult:
    """Find the values of an algorithm's parameters at which its worst ratio is highest.

    Optuna proposes values, which are judged on a collection of hard instances, and searches keep adding
    instances that are hard for the leading values. The hardest instance for the winner is stored in the zoo.
    The result is evidence and no guarantee, since a harder instance may exist. A tuning is a run on Ray,
    which `resume` continues.

    Parameters
    ----------
    algorithm : str or decorated function
        Your own algorithm, which declares parameters (see `edge_score`), or a built-in one with a function g.
    time : float, optional
        How many seconds to tune for, by default 300.
    set : dict, optional
        Each holds a parameter at a value, or keeps it to a range `(low, high)` or to a list of values.
    g : str or list of pairs, optional
        The corners of g to start from, as "0:0.4,1:0.6" or as pairs. The parameter `keepK` is then the share
        of 1 - g that is kept from one corner to the next, which is the K-th after the first.
    plot : str or path, optional
        A PNG, SVG or PDF file in which to draw the lowest ratio against each parameter.
    graphs : {"general", "bipartite", "forest"}, default "general"
        Keep to graphs of this kind. "general" allows all graphs.
    max_degree : int, optional
        Keep to graphs with no degree above this.
    girth : int, optional
        Keep to graphs with no cycle shorter than this, so that 4 means no triangle.
    where : callable or str, optional
        Keep to graphs that pass this test of a networkx graph, such as `nx.is_planar` or "FILE.py:NAME".
    max_vertices : int, optional
        The largest instance to search for.
    max_types : int, optional
        Search for blueprints with at most so many types of vertex.
    seed : int, optional
        The seed of the random numbers, by default a new one.
    workers : int, optional
        The most tasks to run at a time, by default one for each core.
    address : str, optional
        The address of a Ray cluster to join, in place of starting Ray on this machine.
    name : str, optional
        The run's name, by default a new one.
    zoo : str, path or Zoo, optional
        The folder of stored results to add to, by default ./instance_zoo.
    runs : str or path, default "runs"
        The folder that holds a folder for each run.
    progress : callable, optional
        It is called with a line of text on what is going on, or with an object that holds the counts so far.
        A line about a slow call of your own code may come from another thread.

    Returns
    -------
    TuningResult
        `best` has the winning `parameters`, the `entry` of the hardest instance for them, and its `ratio`. It
        is None if the run was stopped before any search. `tried` lists all the values that were tried, each
        with its `parameters` and the lowest `ratio` seen. `notes` say how far to trust the result, `run` is
        the run's name, and `interrupted` says whether it was stopped early.

    Examples
    --------
    How strongly should a vertex of low degree be favoured? A real tuning needs minutes.

    >>> import hardsearch
    >>> @hardsearch.adaptive(power=[0, 1, 2])
    ... def low_degree(degree, other, power=1):
    ...     return 1 / degree**power
    >>> tuned = hardsearch.tune(low_degree, max_vertices=6, time=5)
    >>> list(tuned.best.parameters), tuned.best.ratio > 1 / 2
    (['power'], True)
    """
    seconds = DEFAULT_SECONDS if time is None else time
    check_seconds(seconds)
    numbers: dict[str, Any] = {
        "max_vertices": max_vertices,
        "max_types": max_types,
        "seed": seed,
        "workers": workers,
    }
    SearchOptions.asked_for(numbers, algorithm="")  # which checks them
    report = checked_progress(address, progress)
    drawn = _checked_plot(plot)
    with within_budget(seconds, progress):
        chosen = get_algorithm(algorithm, g)
        tunable = Tunable.asked_for(chosen, set or {})
        subject = Subject(chosen, within := class_for(chosen, graphs, max_degree, girth, where))
        names = names_of(subject, algorithm, where, zoo)
        names["set"] = tunable.first
        settings = TuningSettings(
            **names,
            **numbers,
            ranges=tunable.ranges,
            graphs=within.graphs,
            max_degree=within.max_degree,
            girth=within.girth,
            time=seconds,
            codes=codes_along(tunable, subject),
            plot=drawn,
        )
        folder = new_folder(name, f"tune-{chosen.name}", runs)
        job = Tuning(folder, settings, subject, as_zoo(zoo), report, address)
        return _with_plot(job, job.start(), drawn)


def resume_tuning(
    folder: Path,
    seconds: float | None,
    workers: int | None,
    address: str | None,
    algorithm: str | Algorithm | None,
    where: Where,
    zoo: ZooLike,
    plot: File | None,
    progress: Progress,
) -> TuningResult:
    """`plot` replaces that of the first command. The others are as for `resume`."""
    settings = TuningSettings.read(folder)
    drawn = _checked_plot(plot or settings.plot)
    with within_budget(seconds or settings.time, progress):
        unset = settings.model_copy(update={"set": None})  # the parameters of g are not the algorithm's own
        subject = Subject.loaded_again(unset, settings.within, algorithm, None, where)
        store = as_zoo(settings.zoo if zoo is None else zoo)
        job = Tuning(folder, settings, subject, store, progress, address, workers, seconds)
        return _with_plot(job, job.resume(), drawn)


def _checked_plot(plot: File | None) -> str | None:
    """Its absolute path. A file that cannot be written is refused before the time is spent."""
    if plot is None:
        return None
    plot_format(path := Path(plot))
    check_output(path, None, flag="--plot")
    if (nearest := next(one for one in path.absolute().parents if one.exists())).is_file():
        raise InputError(f"cannot write {path}: {nearest} is not a folder")
    return str(path.absolute())


def _with_plot(job: Tuning, result: TuningResult, plot: str | None) -> TuningResult:
    if plot and any(one.ratio for one in result.tried):
        from hardsearch.views.tuning_plot import draw_tuning  # which loads Matplotlib

        picture = draw_tuning(job.subject.algorithm.name, job.settings, result.tried, plot_format(Path(plot)))
        write_output(Path(plot), picture, None)
        job.progress(f"wrote {plot}")
    return result

"""Starting a search or a sweep, and resuming any run."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hardsearch.algorithms import Algorithm, GivenValues, get_algorithm
from hardsearch.algorithms.knots import GivenG
from hardsearch.api.keywords import keyword, with_keywords
from hardsearch.api.scanning import frame_of, resume_scan
from hardsearch.api.starting import checked_progress, class_for, names_of
from hardsearch.api.tuning import File, resume_tuning
from hardsearch.errors import InputError
from hardsearch.formats.options import Options
from hardsearch.instances.families import Family, get_family
from hardsearch.instances.members import Members
from hardsearch.runs.dispatching import Progress
from hardsearch.runs.folder import SCAN, SWEEP, TUNING, Folder, new_folder, run_folder
from hardsearch.runs.stuck import within_budget
from hardsearch.runs.subject import Subject, stored_name
from hardsearch.search.history.reading import open_run
from hardsearch.search.history.rechecking import codes_of, ranges_of
from hardsearch.search.known_starts import KNOWN, start_at
from hardsearch.search.options import DEFAULT_SECONDS, FLAGS, SearchOptions, Start, check_seconds, check_whole
from hardsearch.search.run import Search, SearchResult
from hardsearch.search.tuning.run import TuningResult
from hardsearch.sweeps.folder import SweepSettings
from hardsearch.sweeps.run import Sweep, SweepResult
from hardsearch.zoo.aims import GivenFunction, GivenVersus, aim_for, together
from hardsearch.zoo.classes import Graphs, Where, graph_class
from hardsearch.zoo.sources import AS_DETECTED, ZooLike, load_source
from hardsearch.zoo.store import as_zoo

if TYPE_CHECKING:
    import pandas as pd

_FIELDS = SearchOptions.model_fields


@with_keywords([keyword(name, _FIELDS[name].annotation, _FIELDS[name].default) for name in FLAGS])
def run_search(
    *,
    algorithm: str | Algorithm | None = None,
    g: GivenG | None = None,
    set: GivenValues = None,
    versus: GivenVersus = None,
    minimise: GivenFunction = None,
    graphs: Graphs = "general",
    max_degree: int | None = None,
    girth: int | None = None,
    where: Where = None,
    family: str | Family | None = None,
    params: Mapping[str, Any] | None = None,
    start: object = None,
    address: str | None = None,
    name: str | None = None,
    zoo: ZooLike = None,
    runs: Folder = "runs",
    options: Options = AS_DETECTED,
    progress: Progress | None = None,
    **flags: float | None,
) -> SearchResult:
    """Search for the instance on which an algorithm does worst, and store the best finds in the zoo.

    The search varies the edges, and whatever else the algorithm reads: preferences, the decision order or
    weights. It runs many short attempts, called trials, in parallel on Ray. At the end its hardest instance
    is evaluated again on new samples, so the result is not biased by the search. The run has a folder in
    `runs`, which `resume` continues and `open_run` reads.

    Parameters
    ----------
    algorithm : str or decorated function, optional
        A name from `list_algorithms`, or your own algorithm, as the decorated function or as "FILE.py:NAME".
        The default is "rdo", or the algorithm of the zoo entry that is the `start`.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    versus : str or decorated function, optional
        A second algorithm. The search then minimises the gap: the ratio of `algorithm` minus that of this
        one.
    minimise : callable or str, optional
        A function from a small `Graph` to a number, or "FILE.py:NAME", to minimise in place of the ratio. The
        search varies the edges, and whatever else `algorithm` reads.
    graphs : {"general", "bipartite", "forest"}, default "general"
        Keep to graphs of this kind. "general" allows all graphs.
    max_degree : int, optional
        Keep to graphs with no degree above this.
    girth : int, optional
        Keep to graphs with no cycle shorter than this, so that 4 means no triangle.
    where : callable or str, optional
        Keep to graphs that pass this test of a networkx graph, such as `nx.is_planar` or "FILE.py:NAME".
    family : str or decorated function, optional
        Search only the parameters of this family: a name from `list_families`, your own, or "FILE.py:NAME".
    params : dict, optional
        For a `family`, each fixes a parameter at a value, or keeps it to a range `(low, high)` or to a list
        of values. "scale" and "perturb" (see `load`) may be among them. For a `start`, they are its
        parameters.
    start : str, path, instance, Entry or graph, optional
        Start from this instance, which may be anything that `load` takes. It is `--from` on the command line.
        "known" stands for the hardest of `rank_known` that the search can take, unless a file has that name.
    address : str, optional
        The address of a Ray cluster to join, in place of starting Ray on this machine.
    name : str, optional
        The run's name, by default a new one. Given the name of a search with the same settings, it uses up
        what is left of that one's time or trials, and returns its result.
    zoo : str, path or Zoo, optional
        The folder of stored results to add to, by default ./instance_zoo.
    runs : str or path, default "runs"
        The folder that holds a folder for each run.
    options : ReadOptions or dict, optional
        How to read `start`, if it is a file.
    progress : callable, optional
        It is called with a line of text on what is going on, or with an object that holds the counts so far.
        A line about a slow call of your own code may come from another thread.
    workers : int, optional
        The most tasks to run at a time, by default one for each core.
    min_vertices, max_vertices : int, optional
        The sizes to keep to. With `minimise`, the most is by default 10, or 200 with a `family` or a `start`.
    max_types : int, optional
        Seek a `Blueprint` with at most so many types of vertex.
    limit : bool, default False
        Minimise the ratio that a blueprint tends to as it grows, whatever its size, and prove a bound on it
        where that is possible.
    fixed_graph : bool, default False
        Keep the edges of `start`. Only its preferences and decision order change, and a `Graph`'s weights.
    preferences : bool, default False
        With a `family`, search the preferences and the decision order of its members too.
    mixtures : bool, default False
        For the algorithm "best-oblivious", also try probability distributions over the hardest graphs.
    trials : int, optional
        Stop after so many trials.
    time : float, optional
        Stop after so many seconds. With neither `trials` nor `time`, it searches for a minute.
    seed : int, optional
        The seed of the random numbers, by default a new one. Two searches with one seed may still differ, as
        the order in which trials end depends on timing.

    Returns
    -------
    SearchResult
        `best` is the `Entry` of the hardest instance, with its `instance` and `result`, and a `gap` under
        `versus` or a `value` under `minimise`. It is None if the search was stopped before it had one.
        `listed` is False if the zoo already has ones like it that are as hard; its id works all the same.
        `entries` are all that the zoo took. `run` is the run's name, `trials` their number, and `interrupted`
        says whether it was stopped early. `published` and `best_known` are the upper bounds to beat, in the
        paper and in any source.

    Examples
    --------
    A real search is `hardsearch.run_search(algorithm="rdo", graphs="bipartite", time=600)`. This is a tiny
    one, over a few members of a family:

    >>> import hardsearch
    >>> found = hardsearch.run_search(algorithm="mrg", family="bomb", params={"n": (2, 4)}, trials=2)
    >>> found.trials, found.best.result.method
    (2, 'exact')
    >>> 2 / 3 < found.best.result.ratio < 1
    True
    """
    store = as_zoo(zoo)
    report = checked_progress(address, progress)
    with within_budget(_seconds_in(flags), progress):
        source = None
        if not (from_known := _means_known(start, params, report)) and start is not None:
            source = load_source(start, params=params, zoo=store, options=options)
        chosen = source.algorithm(algorithm, g, set) if source else get_algorithm(algorithm or "rdo", g, set)
        aim = source.aim(versus, minimise, chosen) if source else aim_for(versus, minimise)
        within = class_for(together(chosen, aim), graphs, max_degree, girth, where)
        subject = Subject(chosen, within, None if family is None else get_family(family), aim)
        member = subject.family
        settings = SearchOptions.asked_for(
            flags,
            **names_of(subject, algorithm, where, zoo, versus or minimise),
            graphs=within.graphs,
            max_degree=within.max_degree,
            girth=within.girth,
            family=member and stored_name(family, "user-" * bool(subject.own_family) + member.name),
            params={name: _stored(value) for name, value in (params or {}).items()},
            start=start_at(source) if source else Start(name=KNOWN, among=KNOWN) if from_known else None,
            codes=codes_of(subject),
            asked_ranges=ranges_of(subject.own_family),
        )
        for line in source.notes if source else ():
            report(line)
        folder = new_folder(name, chosen.name, runs)
        given = source.instance if source else None
        return Search(folder, settings, subject, store, report, address, given=given).start()


def sweep(
    vertices: int,
    algorithm: str | Algorithm = "rdo",
    *,
    set: GivenValues = None,
    graphs: Graphs = "general",
    max_degree: int | None = None,
    girth: int | None = None,
    where: Where = None,
    versus: GivenVersus = None,
    minimise: GivenFunction = None,
    top: int = 1,
    mixtures: bool = False,
    workers: int | None = None,
    address: str | None = None,
    name: str | None = None,
    zoo: ZooLike = None,
    runs: Folder = "runs",
    progress: Progress | None = None,
) -> SweepResult:
    """Try every connected graph of one size, and store the one with the lowest ratio in the zoo.

    It covers every choice of preferences or of decision order too, where the algorithm reads those. All
    ratios are exact. Past 7 vertices it needs the program `geng` of nauty.

    Parameters
    ----------
    vertices : int
        The number of vertices.
    algorithm : str or decorated function, default "rdo"
        A name from `list_algorithms`, or your own algorithm. It must have exact ratios, and not use weights.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    graphs : {"general", "bipartite", "forest"}, default "general"
        Keep to graphs of this kind. "general" allows all graphs.
    max_degree : int, optional
        Keep to graphs with no degree above this.
    girth : int, optional
        Keep to graphs with no cycle shorter than this, so that 4 means no triangle.
    where : callable or str, optional
        Keep to graphs that pass this test of a networkx graph, such as `nx.is_planar` or "FILE.py:NAME".
    versus : str or decorated function, optional
        A second algorithm. The sweep then minimises the gap: the ratio of `algorithm` minus that of this one.
    minimise : callable or str, optional
        A function from a `Graph` to a number, or "FILE.py:NAME", to minimise in place of the ratio. It is
        called once for each graph, with every preference list in the order of the vertices.
    top : int, default 1
        How many of the hardest graphs to return.
    mixtures : bool, default False
        For the algorithm "best-oblivious", find the hardest probability distribution over graphs of up to
        that size.
    workers : int, optional
        The most tasks to run at a time, by default one for each core.
    address : str, optional
        The address of a Ray cluster to join, in place of starting Ray on this machine.
    name : str, optional
        The run's name, by default a new one. Given the name of the same sweep, it continues that one.
    zoo : str, path or Zoo, optional
        The folder of stored results to add to, by default ./instance_zoo.
    runs : str or path, default "runs"
        The folder that holds a folder for each run.
    progress : callable, optional
        It is called with a line of text on what is going on, or with an object that holds the counts so far.
        A line about a slow call of your own code may come from another thread.

    Returns
    -------
    SweepResult
        `best` is the `Entry` of the minimum, and `top` has the hardest few, each with its `instance` and
        `result`. `graphs` is how many were covered, and `run` is the run's name. A sweep that was
        `interrupted` has no `best` and no `top`, and `resume` continues it.

    Examples
    --------
    No graph of four vertices is harder for RDO than the paper's, under any preferences:

    >>> import hardsearch
    >>> swept = hardsearch.sweep(4, "rdo")
    >>> swept.graphs, swept.best.result.fraction
    (6, '5/8')
    """
    check_whole("vertices", vertices or 0, 2)
    check_whole("top", top or 0, 1)
    check_whole("workers", workers, 1)
    report = checked_progress(address, progress)
    with within_budget(None, progress):
        within = graph_class(graphs, max_degree, girth, where)
        subject = Subject(get_algorithm(algorithm, values=set), within, aim=aim_for(versus, minimise))
        asked = SweepSettings(
            **names_of(subject, algorithm, where, zoo, versus or minimise),
            vertices=vertices,
            within=subject.within,
            top=top,
            mixtures=bool(mixtures),
            workers=workers,
        )
        folder = new_folder(name, f"sweep-{subject.algorithm.name}", runs)
        return Sweep(folder, asked, subject, as_zoo(zoo), report, address).start()


def resume(
    name: str,
    *,
    trials: int | None = None,
    time: float | None = None,
    workers: int | None = None,
    address: str | None = None,
    algorithm: str | Algorithm | None = None,
    family: str | Family | None = None,
    where: Where = None,
    zoo: ZooLike = None,
    runs: Folder = "runs",
    progress: Progress | None = None,
    params: Mapping[str, object] | None = None,
    plot: File | None = None,
    versus: GivenVersus = None,
    minimise: GivenFunction = None,
) -> "SearchResult | SweepResult | TuningResult | pd.DataFrame":
    """Continue a search, a sweep, a scan or a tuning.

    With neither `trials` nor `time`, a stopped search uses up what is left of its budget, and a finished one
    gets its first budget again. A tuning does the same, but goes by `time` alone. A sweep goes on to its end.
    So does a scan, which also tries its failed rows again.

    Parameters
    ----------
    name : str
        The run's name, which is `run` in its result.
    trials : int, optional
        Search for so many more trials. With 0, it only stores the best finds so far in the zoo.
    time : float, optional
        Search or tune for so many more seconds.
    workers : int, optional
        The most tasks to run at a time, by default one for each core.
    address : str, optional
        The address of a Ray cluster to join, in place of starting Ray on this machine.
    algorithm, family, where : callable or str, optional
        Your own algorithm, family or test of graphs, as the function or as "FILE.py:NAME". It is needed again
        only if the run was given it as an object, or if its file has moved.
    zoo : str, path or Zoo, optional
        The folder of stored results to add to, by default the one that the run began with.
    runs : str or path, default "runs"
        The folder that holds a folder for each run.
    progress : callable, optional
        It is called with a line of text on what is going on, or with an object that holds the counts so far.
        A line about a slow call of your own code may come from another thread.
    params : dict, optional
        Wider ranges for the parameters of a family's search, as in `{"n": (2, 100)}`.
    plot : str or path, optional
        A PNG, SVG or PDF file to draw a scan or a tuning in.
    versus, minimise : callable or str, optional
        Your own second algorithm or function to minimise, needed again in the same cases as `algorithm`.

    Returns
    -------
    SearchResult, SweepResult, TuningResult or pandas.DataFrame
        What `run_search`, `sweep`, `tune` or `scan` returns, for the whole run.

    Examples
    --------
    >>> import hardsearch
    >>> found = hardsearch.run_search(family="bomb", params={"n": (2, 6)}, trials=2, name="first")
    >>> hardsearch.resume("first", trials=1).trials
    3
    """
    check_seconds(time)
    check_whole("trials", trials, 0)
    check_whole("workers", workers, 1)
    folder = run_folder(name, runs)
    report = checked_progress(address, progress)
    if (versus or minimise) and any((folder / mark).exists() for mark in (TUNING, SCAN)):
        raise InputError(f"--versus and --minimise are for a search or a sweep, and {name!r} is neither")
    if (folder / TUNING).exists():
        if trials is not None or family is not None or params:
            raise InputError(
                f"{name!r} is a tuning, which goes by --time: it takes no --trials, --family or --param"
            )
        return resume_tuning(folder, time, workers, address, algorithm, where, zoo, plot, report)
    if params and ((folder / SCAN).exists() or not _settings_in(folder, runs).family):
        raise InputError(f"--param widens the ranges of a family's search, and {name!r} is not one")
    if (folder / SCAN).exists():
        return frame_of(
            resume_scan(folder, algorithm, family, workers, address, report, (trials, time, where), plot)
        )
    if plot is not None:
        raise InputError(f"--plot is for a scan or a tuning, and {name!r} is neither")
    settings = _settings_in(folder, runs)
    first = settings.time if isinstance(settings, SearchOptions) and trials is None else None
    with within_budget(time or first, progress):
        subject = Subject.loaded_again(settings, settings.within, algorithm, family, where, versus, minimise)
        store = as_zoo(settings.zoo if zoo is None else zoo)
        if isinstance(settings, SearchOptions):
            if params and subject.family:
                wider = settings.params | {key: _stored(value) for key, value in params.items()}
                Members.of(subject.family, wider).check_widens(Members.of(subject.family, settings.params))
                settings = settings.model_copy(update={"params": wider})
            return Search(
                folder, settings, subject, store, report, address, workers, None, time, trials, bool(params)
            ).resume()
        if (trials, time, family) != (None, None, None):
            raise InputError(
                f"{name!r} is a sweep, which goes on to its end: it takes no --trials, --time or --family"
            )
        return Sweep(folder, settings, subject, store, report, address, workers).resume()


def _settings_in(folder: Path, runs: Folder) -> SweepSettings | SearchOptions:
    if (folder / SWEEP).exists():
        return SweepSettings.read(folder)
    return open_run(folder.name, runs=runs).options


def _means_known(start: object, params: Mapping[str, Any] | None, report: Progress) -> bool:
    if not isinstance(start, str) or start != KNOWN:
        return False
    if os.path.exists(start) and not os.path.isdir(start):
        report(
            f"starting from the file {start!r}; for the known instances, rename it or work in another folder"
        )
        return False
    if params:
        raise InputError("--from known chooses the instance, so it takes no --param")
    return True


def _seconds_in(flags: Mapping[str, float | None]) -> float | None:
    """The time of a new search. It is needed before the user's code is loaded, and so before the settings."""
    check_seconds(seconds := flags.get("time"))
    return DEFAULT_SECONDS if seconds is None and flags.get("trials") is None else seconds


def _stored(value: object) -> object:
    """A parameter's value as plain data. A list is some choices, and a tuple a range."""
    if isinstance(value, list):
        return {"choices": [str(choice) for choice in value]}
    return value if isinstance(value, str | int | float | tuple) else str(value)

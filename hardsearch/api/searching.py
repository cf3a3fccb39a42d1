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
    """Search for hard instances, and archive the best.

    Parameters
    ----------
    algorithm, g, set
        The algorithm, by default that of `start` or else RDO, a function in place of the paper's g, and
        values for the parameters that your own algorithm declares.
    versus
        Another algorithm. The search then minimises the gap: the ratio of `algorithm` less this one's.
    minimise
        A function from a small `Graph` to a number, or `FILE.py:NAME`, to minimise in place of the ratio.
        The search varies the edges, and whatever else `algorithm` reads.
    graphs, max_degree, girth, where
        The class of graphs to keep to. `where` is a test of a networkx graph.
    min_vertices, max_vertices, max_types
        The sizes to keep to.
    family, start
        Search this family's parameters alone, or start at this source, as `--from` does. The start "known"
        is the hardest of `rank_known` that the search can take, unless there is a file of that name.
    params
        Those of `start`. For a `family`, each fixes a parameter, or keeps it to a range `(low, high)` or
        to a list of values. `scale` and `perturb` may be among them.
    preferences
        Search the preferences and the decision order of the family's members too.
    fixed_graph
        Change only the preferences and the order of `start`.
    limit
        Minimise a blueprint's limit, whatever its size, and prove it where that is possible.
    mixtures
        For the best oblivious algorithm, also mix the hardest graphs.
    trials, time
        Stop after so many trials or seconds. With neither, it searches for a minute.
    workers, address
        The most tasks at a time, and the Ray cluster to join in place of starting one.
    seed, name, runs, zoo
        The seed of the random numbers, the run's name and the folder for it, and the zoo to archive in.
        Under the `name` of a search with the same settings, it uses up what is left of that one's budget,
        and returns its result.
    options
        How to read `start`, if it is a file.
    progress
        It is called with a Status, or with a line on what is going on. A line about a call of your own code
        that takes long may come from another thread.
    """
    store, report = as_zoo(zoo), checked_progress(address, progress)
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
    """Find and archive the lowest ratio over all connected graphs of so many vertices in a class.

    It covers every choice of preferences or of decision order too, where the algorithm uses those. `top` is
    how many of the hardest graphs to return. With `mixtures`, it finds the best oblivious algorithm's hardest
    mixture of graphs of up to that size. Under the `name` of the same sweep, it goes on with that one. A
    function to `minimise` is called once for each graph, with its lists in the order of the vertices. The
    other parameters are those of `run_search`.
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
    """Go on with the run of this name, for `trials` more or `time` seconds more.

    With neither, a stopped search finishes its budget, and a finished one has it again. `trials=0` only
    archives. A sweep goes on to its end. `algorithm`, `family`, `where`, `versus` and `minimise` are for your
    own ones that were given as objects, or whose file has moved. `params` widens the ranges of a family's
    search. The other parameters are those of `run_search`.

    A scan goes on to its end too, tries its failed rows again, and gives its frame. A tuning plays on
    for `time` more, as a search does. Either draws in `plot`, if that is given.
    """
    check_seconds(time)
    check_whole("trials", trials, 0)
    check_whole("workers", workers, 1)
    folder, report = run_folder(name, runs), checked_progress(address, progress)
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

"""Starting a scan, and resuming one."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from hardsearch.algorithms import GREEDY, NAMES, ONLINE, Algorithm, GivenValues, get_algorithm
from hardsearch.algorithms.knots import GivenG
from hardsearch.api.leaderboard import ALL
from hardsearch.api.outputs import check_output, plot_format, write_output
from hardsearch.cluster.addresses import check_cluster
from hardsearch.errors import CheckError, InputError, unknown
from hardsearch.evaluation.limit_rules import has_limit
from hardsearch.evaluation.options import check_options, check_whole
from hardsearch.evaluation.result import Method
from hardsearch.formats.options import Options, as_options
from hardsearch.instances.families import FAMILIES, Family, get_family
from hardsearch.runs.dispatching import Progress
from hardsearch.runs.folder import SCAN, Folder, check_same, check_unused, new_folder
from hardsearch.runs.settings import Ledger
from hardsearch.runs.subject import Subject, given_or_stored, instance_digest, stored_name
from hardsearch.scans.folder import ScannedAlgorithm, ScanSettings
from hardsearch.scans.grid import ALGORITHM, MAX_EVALUATIONS, POINTS, RANDOM, Grid, check_count
from hardsearch.scans.rows import DRAWS, UNFINISHED, ScanResult
from hardsearch.scans.run import Scan
from hardsearch.scans.tasks import Scanned, any_online
from hardsearch.usercode.identity import with_version
from hardsearch.usercode.loading import is_reference
from hardsearch.views.scan_table import failures_of, to_frame
from hardsearch.zoo.classes import GraphClass
from hardsearch.zoo.sources import AS_DETECTED, Source, ZooLike, load_source, names_a_family
from hardsearch.zoo.store import as_zoo

if TYPE_CHECKING:
    import pandas as pd

Algorithms = str | Algorithm | Iterable[str | Algorithm] | None
File = str | os.PathLike[str]


def scan(
    source: object,
    algorithm: Algorithms = None,
    *,
    params: Mapping[str, object] | None = None,
    points: int = POINTS,
    log: bool = False,
    g: GivenG | None = None,
    set: GivenValues = None,
    method: Method | None = None,
    samples: int | None = None,
    draws: int | None = None,
    seed: int | None = None,
    plot: File | None = None,
    across: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    name: str | None = None,
    zoo: ZooLike = None,
    runs: Folder = "runs",
    options: Options = AS_DETECTED,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Evaluate a family, or any other source, at every combination of some values of its parameters.

    A scan is a run: it has a folder in `runs`, and `resume` continues it. It adds nothing to the zoo.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        The name of a family such as "double-bomb" (see `list_families`), a graph file, the id of a zoo entry,
        or an object such as a networkx graph or a dictionary of preference lists. See `load`.
    algorithm : str, decorated function or list, optional
        One algorithm as in `evaluate`, a list of them, or "all". The default is "rdo", or an entry's own.
    params : dict, optional
        For each parameter a value, a list of values, or a range `(low, high)`. A key such as "n2/n1" sets one
        parameter by its ratio to another. A seed whose value is "random" is averaged over, and so is the seed
        of "perturb" (see `load`) unless it is given.
    points : int, default 11
        How many values a range gets.
    log : bool, default False
        Space the values of a range by equal factors, and plot them so.
    g : str, list of pairs or callable, optional
        A function to replace the g of "perturbed-greedy" or "one-sided-greedy": the corners of a piecewise
        linear one, as "0:0.4,1:0.6" or `[(0, 0.4), (1, 0.6)]`, or a function of the rank.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    method : {"exact", "sampled", "limit"}, optional
        By default the ratio is exact where that is cheap and no `samples` are asked for, and otherwise
        sampled. "limit" gives the ratio that a `Blueprint` tends to as it grows.
    samples : int, optional
        How many random executions to average for each row. A limit has none, unless they are asked for.
    draws : int, optional
        Over how many values of its random seeds a row is averaged, by default 20. They share its samples.
    seed : int, optional
        The seed of the samples.
    plot : str or path, optional
        A PNG, SVG or PDF file to draw the ratios in.
    across : str, optional
        The parameter on the plot's horizontal axis, or "algorithm". By default, the one with the most values.
    workers : int, optional
        The most tasks to run at a time, by default one for each core.
    address : str, optional
        The address of a Ray cluster to join, in place of starting Ray on this machine.
    name : str, optional
        The run's name, by default a new one. Given the name of the same scan, it continues that one.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.
    runs : str or path, default "runs"
        The folder that holds a folder for each run.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.
    progress : callable, optional
        It is called with a line of text on what is going on, or with an object that holds the counts so far.
        A line about a slow call of your own code may come from another thread.

    Returns
    -------
    pandas.DataFrame
        A row for each combination and algorithm, with a column for each parameter, and `algorithm`, `ratio`,
        `stderr`, `upper_bound`, `fraction` and other fields of a `Result`. A row that failed has NaN for its
        ratio and the reason in `error`, and there is a warning. `attrs["run"]` is the run's name.

    Examples
    --------
    >>> import hardsearch
    >>> frame = hardsearch.scan("double-bomb", ["rdo", "mrg"], params={"n2": [100, 150]}, method="limit")
    >>> frame[["n2", "algorithm", "ratio"]].round(4)
        n2 algorithm   ratio
    0  100       rdo  0.6495
    1  100       mrg  0.6630
    2  150       rdo  0.6458
    3  150       mrg  0.6733
    """
    job, begun = scan_job(**locals())
    return frame_of(carried_out(job, begun))


def scan_job(
    source: object,
    algorithm: Algorithms,
    *,
    params: Mapping[str, object] | None,
    points: int,
    log: bool,
    g: GivenG | None,
    set: GivenValues,
    method: Method | None,
    samples: int | None,
    draws: int | None,
    seed: int | None,
    plot: File | None,
    across: str | None,
    workers: int | None,
    address: str | None,
    name: str | None,
    zoo: ZooLike,
    runs: Folder,
    options: Options,
    progress: Progress | None,
) -> tuple[Scan, bool]:
    """The scan that `scan` describes, and whether it has been begun before. Nothing is written yet."""
    check_options(method, samples, 0 if seed is None else seed, None)
    check_whole("points", points, 2, MAX_EVALUATIONS)
    _check_workers(workers, address)
    report = progress or (lambda _: None)
    store = as_zoo(zoo)
    family = get_family(source) if names_a_family(source) else None
    grid = Grid.of(family, params or {}, int(points), bool(log))
    found = None if family else load_source(source, zoo=store, options=options)
    for line in found.notes if found else as_options(options).idle("a family"):
        report(line)
    is_marked = ALL in _listed(algorithm) and _has_arrivals(family, found, grid)
    algorithms = _algorithms(algorithm, g, set, method, found, GREEDY + ONLINE if is_marked else GREEDY)
    subject = Subject(next(iter(algorithms.values())), GraphClass(), family)
    source_name = family.name if family else found.name if found else ""
    settings = ScanSettings(
        algorithm=next(iter(algorithms)).reference,
        algorithms=tuple(algorithms),
        family=stored_name(source, "user-" * bool(subject.own_family) + source_name) if family else None,
        source=source_name,
        digest=instance_digest(found.instance, any_online(algorithms.values())) if found else None,
        grid=grid,
        method=method,
        samples=int(samples) if samples else 0 if method == "limit" else None,
        seed=None if seed is None else int(seed),
        draws=_draws(draws, samples, grid),
        log=bool(log),
        workers=workers,
    )
    check_count(grid.size * len(algorithms) * (settings.draws if grid.averaged else 1))
    folder = new_folder(name, "scan", runs)
    if begun := (folder / SCAN).exists():
        stored = ScanSettings.read(folder)
        check_same(folder, settings.differences_from(stored))
        settings = stored.model_copy(update={"log": bool(log), "across": None, "plot": None})
    else:
        check_unused(folder)
    settings = _shown(settings, across, plot, found)
    given = found.instance if found else None
    return Scan(
        folder, settings, subject, store, report, address, workers, [*algorithms.values()], given
    ), begun


def resume_scan(
    folder: Path,
    algorithm: Algorithms,
    family: str | Family | None,
    workers: int | None,
    address: str | None,
    progress: Progress,
    of_a_search: Iterable[object],
    plot: File | None = None,
    across: str | None = None,
) -> ScanResult:
    """`algorithm` and `family` replace the user's own, and `plot` and `across` those of the first command.

    `of_a_search` are the values of the options of `resume` that a scan does not take.
    """
    if any(value is not None for value in of_a_search):
        raise InputError(
            f"{folder.name!r} is a scan, which goes on to its end: it takes no --trials, --time or --where"
        )
    _check_workers(workers, address)
    settings = (earlier := ScanResult.read(folder)).settings
    if settings.plot and Path(settings.plot).exists() and Ledger.read(folder).finished:
        if all(row.result for row in earlier.rows):  # so that plot is complete, and is left as it is
            settings = settings.model_copy(update={"plot": None})
    settings = _shown(settings, across, plot, None)
    moved = [get_algorithm(one) for one in _listed(algorithm)]
    algorithms = []
    for stored in settings.algorithms:
        again = next((one for one in moved if one.name == stored.name), None)
        moved = [one for one in moved if one is not again]
        algorithms.append(
            get_algorithm(given_or_stored("algorithm", again, stored.reference, NAMES), stored.g, stored.set)
        )
    if moved:
        raise unknown("algorithm of this scan", moved[0].name, (one.name for one in settings.algorithms))
    if family is not None and not settings.family:
        raise InputError(f"scan {folder.name!r} is not of a family, so it takes no --family")
    loaded = (
        get_family(given_or_stored("family", family, settings.family, FAMILIES)) if settings.family else None
    )
    subject = Subject(algorithms[0], GraphClass(), loaded)
    job = Scan(folder, settings, subject, as_zoo(None), progress, address, workers, algorithms)
    return carried_out(job, begun=True)


def carried_out(job: Scan, begun: bool) -> ScanResult:
    """Do the scan, and draw its plot. One in which every row failed is an error."""
    result = job.resume() if begun else job.start()
    failures = [row.failure for row in result.rows if row.failure]
    if len(failures) == len(result.rows):
        kind = CheckError if failures[0].fault == "check" else InputError
        raise kind(f"no point of the scan could be evaluated; {failures_of(result)[0]}")
    if plot := result.settings.plot:
        from hardsearch.views.scan_plot import draw_scan

        write_output(Path(plot), draw_scan(result, result.settings.across, plot_format(Path(plot))), None)
        job.progress(f"wrote {plot}")
    return result


def frame_of(result: ScanResult) -> pd.DataFrame:
    """With a warning of the rows that have no ratio."""
    if failures := failures_of(result):
        first = f"{len(failures):,} of {len(result.rows):,} rows have no ratio; {failures[0]}"
        warnings.warn(first, stacklevel=3)
    if left := sum(row.error == UNFINISHED for row in result.rows):
        warnings.warn(
            f"stopped with {left:,} rows left; hardsearch.resume({result.run!r}) goes on", stacklevel=3
        )
    return to_frame(result)


def _check_workers(workers: int | None, address: str | None) -> None:
    if workers is not None:
        check_whole("workers", workers, 1, MAX_EVALUATIONS)
    if address is not None:
        check_cluster(address)


def _listed(algorithm: Algorithms) -> list[str | Algorithm]:
    """Names may be separated by commas, unless the whole is a file's."""
    names: list[str | Algorithm] = []
    if algorithm is not None and (isinstance(algorithm, str) or not isinstance(algorithm, Iterable)):
        algorithm = [algorithm]
    for one in algorithm or ():
        if isinstance(one, str) and not (is_reference(one) and os.path.exists(one.rpartition(":")[0])):
            names += map(str.strip, one.split(","))
        else:
            names.append(one)
    return names


def _algorithms(
    algorithm: Algorithms,
    g: GivenG | None,
    set: GivenValues,
    method: Method | None,
    found: Source | None,
    every: Iterable[str],
) -> dict[ScannedAlgorithm, Algorithm]:
    """Each as it is stored, and as it is run. `all` stands for those of `every` that apply."""
    names: list[str | Algorithm | None] = []
    for given in _listed(algorithm):
        names += [one for one in every if _is_among_all(one, method, found)] if given == ALL else [given]
    if (g is not None or set) and len(names) > 1:
        raise InputError("a g or a parameter belongs to one algorithm, so name just that one")
    loaded = {
        name: found.checked(found.algorithm(name, g, set))
        if found
        else get_algorithm("rdo" if name is None else name, g, set)
        for name in names or [None]
    }
    namesakes = Counter(one.name for one in loaded.values())
    stored: dict[ScannedAlgorithm, Algorithm] = {}
    for name, one in loaded.items():
        code = one.code
        label = with_version(one.name, code) if namesakes[one.name] > 1 else one.name
        if label in (earlier.label for earlier in stored):
            raise InputError(f"{label} is among the algorithms twice")
        reference = stored_name(name, one.name) or one.name
        stored[
            ScannedAlgorithm(
                reference=reference, name=one.name, label=label, code=code, g=one.g, set=one.parameters
            )
        ] = one
    return stored


def _has_arrivals(family: Family | None, found: Source | None, grid: Grid) -> bool:
    """Whether a side arrives, by a parameter or by the source's own marks. A family's first point tells."""
    if "arriving" in grid.columns and "arriving" not in grid.defaults:
        return True
    if family:
        with suppress(InputError):  # which its row will report
            first = grid.parameters_at(next(grid.points()))
            return Scanned(family, {}, None, False, False).member(first)[0].has_arrivals
    return bool(found and found.evaluable.has_arrivals)


def _is_among_all(name: str, method: Method | None, found: Source | None) -> bool:
    """A family may be bipartite at some points alone, so there the rows tell where an algorithm applies."""
    algorithm = get_algorithm(name)
    if found and (
        found.refusal(algorithm)
        or (algorithm.bipartite_only and not found.evaluable.bipartite)
        or (algorithm.uses.online and found.evaluable.stochastic)
    ):
        return False
    return method != "limit" or has_limit(algorithm)


def _draws(draws: int | None, samples: int | None, grid: Grid) -> int:
    if draws is not None:
        check_whole("draws", draws, 2, MAX_EVALUATIONS)
        if not grid.averaged:
            seed = grid.held[0] if grid.held else "SEED"
            raise InputError(f"--draws needs something to average over: perturb, or --param {seed}={RANDOM}")
    count = int(draws or min(DRAWS, max(2, (samples or 2 * DRAWS) // 2)))
    if grid.averaged and samples and samples < 2 * count:
        raise InputError(f"{count:,} draws share the samples of a row, so they need at least {2 * count:,}")
    return count


def _shown(
    settings: ScanSettings, across: str | None, plot: File | None, found: Source | None
) -> ScanSettings:
    """With these ways to show it, if they are given."""
    if across is not None:
        if across not in (names := [*(axis.name for axis in settings.grid.axes), ALGORITHM]):
            raise unknown("parameter for --across", across, names)
        settings = settings.model_copy(update={"across": across})
    if plot is not None:
        plot_format(Path(plot))
        settings = settings.model_copy(update={"plot": str(Path(plot).absolute())})
    if settings.plot:
        check_output(Path(settings.plot), found, flag="--plot")
    return settings

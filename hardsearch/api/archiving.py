"""Adding to the zoo, tabulating it, and rerunning its entries."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hardsearch.algorithms import NAMES, GivenValues, get_algorithm
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.algorithms.published import CREDITS
from hardsearch.errors import InputError, unknown
from hardsearch.evaluation.result import Method
from hardsearch.formats.escaping import whole_text
from hardsearch.formats.options import Options
from hardsearch.zoo.aims import Aim, GivenFunction, GivenVersus, Minimise, OfInstance, aim_for, stored_aim
from hardsearch.zoo.classes import Graphs, Where, graph_class
from hardsearch.zoo.contents import DisputeError, check_consistent
from hardsearch.zoo.entry import Entry, read_entry
from hardsearch.zoo.filters import SORT_KEYS
from hardsearch.zoo.listing import to_csv, to_latex
from hardsearch.zoo.merging import joined_notes
from hardsearch.zoo.sources import AS_DETECTED, Params, ZooLike, aim_of, algorithm_of, load_sources
from hardsearch.zoo.store import Zoo, as_zoo

if TYPE_CHECKING:
    from hardsearch.zoo.admission import Admission
    from hardsearch.zoo.importing import Merged
    from hardsearch.zoo.rerun import Rerun

Progress = Callable[[str], object] | None
EntryLike = Entry | str | os.PathLike[str]

_TABLES = {"csv": to_csv, "latex": to_latex}


def add_to_zoo(
    source: object,
    algorithm: str | Algorithm | None = None,
    *,
    params: Params = None,
    g: Any = None,
    set: GivenValues = None,
    versus: GivenVersus = None,
    minimise: GivenFunction = None,
    method: Method | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    note: str | None = None,
    published: bool = False,
    started_at: str | None = None,
    graphs: Graphs = "general",
    max_degree: int | None = None,
    girth: int | None = None,
    where: Where = None,
    zoo: ZooLike = None,
    options: Options = AS_DETECTED,
    progress: Progress = None,
) -> list[Admission]:
    """Evaluate an instance, and store it with its result in the zoo, a folder of results.

    A source of several graphs gives an entry for each. These entries are kept for good: a harder find never
    displaces them. If the zoo has the instance already, that entry gains any better evidence, such as more
    samples. An entry of another zoo is copied whole, once its result has been computed again.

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
    versus : str or decorated function, optional
        A second algorithm. The entry then holds the gap: the ratio of `algorithm` minus the ratio of this
        one.
    minimise : callable or str, optional
        A function from a `Graph` to a number, or "FILE.py:NAME". The entry then holds its value.
    method : {"exact", "sampled"}, optional
        By default a small graph is evaluated exactly, unless `samples` is given, and any other is sampled.
    samples : int, optional
        How many random executions to average, by default about three seconds' worth.
    seed : int, optional
        The seed of the samples, by default a new one. The entry records it.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    note : str, optional
        A remark to store. It is added to any that the entry has.
    published : bool, default False
        Mark the instance as one from the literature.
    started_at : str, optional
        The name of the published family that the instance was derived from, to give it credit.
    graphs, max_degree, girth, where : optional
        A class of graphs, as in `run_search`. It is checked that the instance is in it, and the entry records
        it.
    zoo : str, path or Zoo, optional
        The folder of stored results to add to, by default ./instance_zoo.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.
    progress : callable, optional
        It is called with a line of text on what is going on.

    Returns
    -------
    list of Admission
        For each graph, its `entry` and the `outcome`, which is "added" or "duplicate".

    Examples
    --------
    >>> import hardsearch
    >>> [added] = hardsearch.add_to_zoo("paw", "mrg", note="from section 4", zoo="my_zoo")
    >>> added.outcome, added.entry.result.fraction
    ('added', '19/24')
    >>> hardsearch.add_to_zoo("paw", "mrg", zoo="my_zoo")[0].outcome
    'duplicate'
    """
    from hardsearch.zoo.admission import admit
    from hardsearch.zoo.twins import Twins

    if started_at is not None and started_at not in CREDITS:
        raise unknown("published family", started_at, CREDITS)
    store = as_zoo(zoo)
    within = graph_class(graphs, max_degree, girth, where)
    admissions = []
    chosen = None
    twins: dict[tuple[object, ...], Twins] = {}
    for found in list(load_sources(source, params=params, zoo=store, options=options)):
        if progress:
            for line in found.notes:
                progress(line)
        if chosen is None:
            chosen = found.algorithm(algorithm, g, set)
            if progress and (others := _other_versions(store, chosen)):
                progress(f"the function of {chosen.name} has changed: the zoo also has {', '.join(others)}")
        elif found.entry and (algorithm or found.entry.built_in):
            chosen = found.algorithm(algorithm, g, set)  # each of several entries has its own g or parameters
        origin = found.origin_for(found.checked(chosen))
        if started_at and started_at not in origin.starts:
            origin = replace(origin, starts=(*origin.starts, started_at))
        admissions.append(
            admit(
                store,
                found.instance,
                chosen,
                replace(
                    origin, note=joined_notes(origin.note, note), published=published or origin.published
                ),
                kept=True,
                method=method or (None if samples is None else "sampled"),
                samples=samples,
                seed=seed,
                threads=threads,
                known=found.evidence_for(chosen),
                aim=found.aim(versus, minimise, chosen),
                within=within,
                twins=twins.setdefault((chosen.name, chosen.g, str(chosen.parameters)), Twins(store, chosen)),
            )
        )
    return admissions


def merge_into_zoo(
    *paths: str | os.PathLike[str],
    algorithms: Iterable[str | Algorithm] = (),
    functions: Iterable[str | OfInstance] = (),
    unchecked: bool = False,
    threads: int | None = None,
    zoo: ZooLike = None,
    progress: Progress = None,
) -> list[Merged]:
    """Copy the entries of other zoos, such as a co-author's, into yours.

    Where both have an entry, it keeps the better evidence and all the notes. Each new figure is computed
    again first. A file that fails that check, or cannot be read, is left out and does not stop the rest.

    Parameters
    ----------
    *paths : str or path
        Folders of entries, or single entries' files, of any released format. They are only read.
    algorithms : iterable, optional
        The algorithms of your own that some entries are for, as decorated functions or "FILE.py:NAME". An
        entry holds no code, so these are needed to check it.
    functions : iterable, optional
        The same for the functions of entries that were found with `minimise`.
    unchecked : bool, default False
        Take an entry whose code is not among those, without checking it.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    zoo : str, path or Zoo, optional
        The folder of stored results to add to, by default ./instance_zoo.
    progress : callable, optional
        It is called with a line of text on what is going on.

    Returns
    -------
    list of Merged
        For each `file`, its `outcome`, a `detail` in words, and your zoo's `entry`. The outcome is "added",
        "improved" or "known". Or it is "disagrees", "unreadable" or "needs its algorithm", and then the file
        was left out and `entry` is None.

    Examples
    --------
    >>> import hardsearch
    >>> added = hardsearch.add_to_zoo("paw", zoo="their_zoo")
    >>> [merged.outcome for merged in hardsearch.merge_into_zoo("their_zoo", zoo="my_zoo")]
    ['added']
    """
    from hardsearch.zoo.importing import Importer, offered_in

    if not paths:
        raise InputError("give the folders or files to merge")
    store = as_zoo(zoo)
    rules = [get_algorithm(algorithm) for algorithm in algorithms]
    files = [offered for path in paths for offered in offered_in(Path(path))]
    store.check_writable()
    importer = Importer(store, rules, unchecked, threads, [*map(Minimise.loaded, functions)])
    merged = []
    for number, offered in enumerate(files, 1):
        if progress:
            progress(f"[{number}/{len(files)}] {offered.file}")
        merged.append(importer.take(offered))
    return merged


def _other_versions(zoo: Zoo, algorithm: Algorithm) -> list[str]:
    if algorithm.function is None:
        return []
    versions = {
        e.result.algorithm_label: e for e in zoo.entries() if e.is_named_for(algorithm) and e.result.code
    }
    return [label for label, entry in versions.items() if not entry.is_for(algorithm)]


def export_table(entries: Iterable[Entry], format: str) -> str:
    """Write zoo entries as a table, for a spreadsheet or a paper.

    Parameters
    ----------
    entries : iterable of Entry
        The rows, such as those from `Zoo.entries`.
    format : {"csv", "latex"}
        The kind of table. CSV has the columns of `Zoo.frame`.

    Returns
    -------
    str
        The text of the table.

    Examples
    --------
    >>> import hardsearch
    >>> entry = hardsearch.add_to_zoo("paw", zoo="my_zoo")[0].entry
    >>> zoo = hardsearch.Zoo("my_zoo")
    >>> print(hardsearch.export_table(zoo.entries(), "csv"))
    id,algorithm,vertices,edges,bipartite,weighted,optimum,ratio,...
    ...,rdo,4,4,...,2,0.625,...
    """
    if format not in _TABLES:
        raise unknown("table format", format, _TABLES)
    return _TABLES[format](entries)


def find_entry(entry: EntryLike, zoo: Zoo) -> Entry:
    """An entry, from its id or its file."""
    if isinstance(entry, Entry):
        return entry
    name = os.fspath(entry)
    if name.endswith(".json") or os.sep in name:
        return check_consistent(read_entry(Path(name)), Path(name))
    return zoo.get(name)


def _to_rerun(entries: Iterable[EntryLike], zoo: Zoo) -> list[Entry]:
    """The entries that are named, or else all, including those that lists leave out as disputed."""
    found: list[Entry] = []
    for entry in entries:
        try:
            found.append(find_entry(entry, zoo))
        except DisputeError as error:
            found += error.entries
    return found or sorted([*zoo.entries(), *zoo.files.contents().disputed()], key=SORT_KEYS["ratio"])


def rerun(
    *entries: EntryLike,
    algorithm: str | Algorithm | None = None,
    set: GivenValues = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    zoo: ZooLike = None,
    progress: Progress = None,
    of: str | None = None,
    versus: GivenVersus = None,
    minimise: GivenFunction = None,
    **filters: Any,
) -> list[Rerun]:
    """Evaluate zoo entries again, and check the results against the stored ones.

    With no entries named, it checks the whole zoo, or the part that passes the filters. It then skips an
    entry that needs your own code, or another version of it, or to which `algorithm` does not apply. An entry
    that was found with `versus` or `minimise` has its gap or its value checked too.

    Parameters
    ----------
    *entries : str, path or Entry
        The entries, their ids or their files.
    algorithm : str or decorated function, optional
        Your own algorithm, for an entry that needs it. Or another algorithm, to see its result beside the
        stored one.
    set : dict, optional
        Values for the parameters that your own algorithm declares, as in `{"a": 0.8}`.
    samples, seed : int, optional
        By default the stored samples are drawn again, and must give the same digits. With either of these,
        other samples are drawn, and the two ratios must agree statistically.
    threads : int, optional
        How many threads draw the samples, by default one for each core.
    zoo : str, path or Zoo, optional
        The folder of stored results to read. By default, ./instance_zoo and the entries in the package.
    progress : callable, optional
        It is called with a line of text on what is going on.
    of : str, optional
        Keep to the entries that are stored for this algorithm. It is the filter `algorithm` of `Zoo.entries`,
        so `rerun(algorithm="mrg", of="rdo")` tries MRG on RDO's entries.
    versus, minimise : callable or str, optional
        Your own second algorithm or function, or "FILE.py:NAME", for entries that were found with it.
    **filters
        The other filters of `Zoo.entries`, such as `max_vertices=100`. Give either filters or entries.

    Returns
    -------
    list of Rerun
        For each `entry`, the new `result` and `ok`, which is True, False, or None where there is nothing to
        compare. `faults` has a line for each disagreement. `check` says what was done: "exact", "replay",
        "statistical", "proof", "other version", "other algorithm", or "skipped" with the reason in `note`.

    Examples
    --------
    >>> import hardsearch
    >>> [added] = hardsearch.add_to_zoo("paw", zoo="my_zoo")
    >>> [again] = hardsearch.rerun(added.entry.id, zoo="my_zoo")
    >>> again.ok, again.check
    (True, 'exact')
    >>> hardsearch.rerun(algorithm="mrg", of="rdo", zoo="my_zoo")[0].result.fraction
    '19/24'
    """
    from hardsearch.evaluation.evaluate import applies
    from hardsearch.zoo.rerun import Rerun, is_other_version, rerun_entry

    store = as_zoo(zoo)
    if filters := {
        name: value
        for name, value in (filters | {"algorithm": of}).items()
        if value is not None and value is not False
    }:
        if entries:
            raise InputError("give either the ids to rerun or filters")
        # A class may see an entry without its limit, but the whole of it is rerun.
        whole = store.files.contents().entries
        if not (found := [whole.get(entry.id, entry) for entry in store.entries(**filters)]):
            raise InputError("no entry passes the filters")
    else:
        found = _to_rerun(entries, store)
    if not found and not store.problems:
        raise InputError(f"there is no entry in {store.folder} to rerun")
    given = algorithm if algorithm is None or algorithm in NAMES else get_algorithm(algorithm)
    given_aim = aim_for(versus, minimise)
    plan = [
        (
            e,
            algorithm_of(e, given, values=set) if entries or given or e.built_in else None,
            _aim_to_rerun(e, given_aim, is_named=bool(entries)),
        )
        for e in found
    ]
    reruns = []
    for number, (entry, chosen, aim) in enumerate(plan, 1):
        if progress:
            progress(f"[{number}/{len(plan)}] {entry.id}: {whole_text(entry.instance.vertices)} vertices")
        if chosen is None or (entry.sought and aim is None):
            own = "algorithm" if chosen is None else "code"
            reruns.append(Rerun(entry, "skipped", None, note=f"your own {own}: {store.rerun_line(entry)}"))
        elif not entries and entry.is_named_for(chosen) and is_other_version(entry, chosen.code):
            reruns.append(
                Rerun(entry, "skipped", None, note=f"it is for another version, {entry.algorithm_label}")
            )
        elif not entries and not (applies(chosen, entry.instance) and _reaches(chosen, entry)):
            reruns.append(Rerun(entry, "skipped", None, note=f"{chosen.name} does not apply"))
        else:
            reruns.append(rerun_entry(entry, chosen, samples=samples, seed=seed, threads=threads, aim=aim))
    return reruns


def _aim_to_rerun(entry: Entry, given: Aim | None, is_named: bool) -> Aim | None:
    """An entry that `is_named` must be rerun. Among all the others, one whose code is missing is skipped."""
    if given and given.is_named_in(entry.sought):
        return given
    if not is_named:
        return stored_aim(entry.sought)
    if given and not (entry.sought and entry.sought.flag == f"--{given.setting}"):
        raise InputError(
            f"entry {entry.id} was not sought with --{given.setting}. For that figure on its instance: "
            f"hardsearch zoo add {entry.id} --{given.setting} ..."
        )
    return aim_of(entry, given)


def _reaches(algorithm: Algorithm, entry: Entry) -> bool:
    """An entry that is too large to sample is rerun, among all the others, under its own algorithm alone."""
    return entry.result.method != "limit" or algorithm.name == entry.result.algorithm

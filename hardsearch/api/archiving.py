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
    """Evaluate each graph of a source afresh and keep it for good. A duplicate gains any better evidence.

    `note` is added to any that the entry has. `started_at` credits the published family that the instance was
    derived from. A class, if given, is checked and recorded. An entry of another zoo is copied whole, once
    its result has been computed again. With `versus` or `minimise`, the entry holds that gap or value.
    """
    from hardsearch.zoo.admission import admit
    from hardsearch.zoo.twins import Twins

    if started_at is not None and started_at not in CREDITS:
        raise unknown("published family", started_at, CREDITS)
    store, within = as_zoo(zoo), graph_class(graphs, max_degree, girth, where)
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
        aim, known = found.aim(versus, minimise, chosen), found.evidence_for(chosen)
        if known and (aim or known.sought) and not (aim and aim.is_named_in(known.sought)):
            origin, known = replace(origin, parent=known.id, note=None, published=False), None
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
                known=known,
                aim=aim,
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
    """Take the entries of other zoos into this one, keeping the better evidence and all the notes.

    Each new figure is rerun first. A file that fails, or cannot be read, is left out and does not stop the
    rest.

    Parameters
    ----------
    paths
        Folders of entries, or their files, of any released format. They are only read.
    algorithms
        The user's own algorithms, as functions or `FILE.py:NAME`, with which to rerun the entries for them.
    functions
        The same for the functions that entries were sought for with `minimise`.
    unchecked
        Take an entry for an own algorithm that is not among those, without a rerun.

    Returns
    -------
    For each `file`, its `outcome`, a `detail` in words, and the zoo's `entry` for it, or None if it was left
    out.
    """
    from hardsearch.zoo.importing import Importer, offered_in

    if not paths:
        raise InputError("give the folders or files to merge")
    store, rules = as_zoo(zoo), [get_algorithm(algorithm) for algorithm in algorithms]
    files = [offered for path in paths for offered in offered_in(Path(path))]
    store.check_writable()
    importer, merged = Importer(store, rules, unchecked, threads, [*map(Minimise.loaded, functions)]), []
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
    """Entries as the text of a `csv` or `latex` table."""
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
    """Evaluate entries again, by id or file, and compare with what they store. With none, the whole zoo.

    In the whole zoo, an entry is skipped if it needs the user's own algorithm, or another version of it, or
    if `algorithm` does not apply. The `filters` are those of `Zoo.entries`, and choose a part of the zoo. Its
    filter `algorithm` is spelt `of` here: `rerun(algorithm="mrg", of="rdo")` tries MRG on RDO's entries.
    An entry that was sought for a gap or a value has that checked too. `versus` and `minimise` give your own
    code for it.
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

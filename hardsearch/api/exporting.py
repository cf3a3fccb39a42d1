"""An instance in another format: a graph file, a drawing, a checker, a statement in LaTeX or a family."""

from __future__ import annotations

import os
import re
import shlex
import warnings
from contextlib import suppress
from functools import partial
from pathlib import Path

from hardsearch.algorithms import GivenValues
from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError, unknown
from hardsearch.formats.options import Options
from hardsearch.instances.caps import MAX_VERTICES
from hardsearch.usercode.identity import answers_alike, is_by_answers, with_version
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.listing import SHUFFLED
from hardsearch.zoo.sources import Params, Source, ZooLike, load_source
from hardsearch.zoo.standings import bounds_of

DRAWINGS = ("svg", "pdf", "tikz")
SUFFIXES = {
    "py": "checker",
    "tex": "tikz",
    "g6": "graph6",
    "gv": "dot",
    "txt": "edgelist",
    "edges": "edgelist",
}
_STATING_FIGURES = ("json", "checker", "latex", "family")
_LEFT_OUT = re.compile(r"\b(ignored|dropped)\b")  # in a note on a part of a file that its instance lacks


def export(
    source: object,
    format: str | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    params: Params = None,
    algorithm: str | Algorithm | None = None,
    set: GivenValues = None,
    zoo: ZooLike = None,
    options: Options = None,
) -> str | bytes:
    """Write an instance as a graph file, a drawing, a checking script, a theorem or a family to edit.

    It warns of whatever the format cannot hold, such as preferences in an edge list.

    Parameters
    ----------
    source : str, path, instance, Entry or graph
        The name of a family such as "double-bomb" (see `list_families`), a graph file, the id of a zoo entry,
        or an object such as a networkx graph or a dictionary of preference lists. See `load`.
    format : str, optional
        By default it follows the suffix of `out`, and without `out` it is "json".

        - "json", "graphml", "prefs", "edgelist", "graph6" and "dot" are graph files.
        - "svg", "pdf" and "tikz" are drawings.
        - "checker" is a Python script with which a referee can check the ratio, without hardsearch.
        - "latex" states the bound as a theorem.
        - "family" is a Python file that builds the instance at any size.
    out : str or path, optional
        A file to write it to.
    params : dict, optional
        Values for the family's parameters, as in `{"n1": 100}`. See `load` for those that any source takes.
    algorithm : str or decorated function, optional
        The algorithm that a drawing, a checker, a theorem or a family is about. A graph file takes none.
    set : dict, optional
        For a checker, values for the parameters that your own algorithm declares.
    zoo : str, path or Zoo, optional
        The folder of stored results in which an id is looked up. The default is that of `Zoo()`.
    options : ReadOptions or dict, optional
        How to read a file or an object, where that cannot be detected.

    Returns
    -------
    str or bytes
        The content, whether or not it was written to `out`. It is bytes only for "pdf".

    Examples
    --------
    >>> import hardsearch
    >>> print(hardsearch.export("paw", "prefs"))
    a: c b
    b: c a
    c: b a d
    d: c
    >>> text = hardsearch.export("paw", out="paw.graphml")
    >>> hardsearch.evaluate("paw.graphml").fraction
    '5/8'
    """
    found = load_source(source, params=params, zoo=zoo, options=options, warn=True)
    content, notes = export_source(found, format, out, algorithm, values=set)
    for line in notes:
        warnings.warn(line, stacklevel=2)
    return content


def export_source(
    source: Source,
    format: str | None,
    out: str | os.PathLike[str] | None,
    algorithm: str | Algorithm | None = None,
    made_from: Source | None = None,
    values: GivenValues = None,
) -> tuple[str | bytes, tuple[str, ...]]:
    """The content, and a line for each thing that it drops. `format` defaults to the suffix of `out`.

    `made_from` is the command's input, where `source` is an instance that was made from it.
    """
    if out is None:
        return _content(source, format or "json", algorithm, values)
    from hardsearch.api.outputs import write_output

    format, given = format or _format_named_by(out), made_from or source
    content, notes = _content(source, format, algorithm, values)
    entry = source.entry if source.is_entry and format == "json" else None
    write_output(Path(out), content, given, entry=entry, same_kind=partial(_can_replace, given, format, out))
    return content, notes


def check_export(source: Source, out: str | os.PathLike[str]) -> None:
    """Refuse now a file that could not take an instance which is yet to be made from the source."""
    from hardsearch.api.outputs import check_output

    check_output(Path(out), source, same_kind=partial(_can_replace, source, _format_named_by(out), out))


def _format_named_by(out: str | os.PathLike[str]) -> str:
    if not (format := _by_suffix(out)):
        raise InputError(f"the name {out} does not tell a format: give one with --format")
    return _checked_format(format)


def _can_replace(source: Source, format: str, out: str | os.PathLike[str]) -> bool:
    """Whether a file of this format and name is read as a graph, and holds all that the source's does."""
    from hardsearch.formats.writing import FORMATS, dropped_by

    # A suffix such as .txt stands for an edge list only when writing. Any text may be read from it.
    if format not in FORMATS or _by_suffix(out) in set(_all_formats()) - {format, "edgelist"}:
        return False
    if source.has_extras or any(map(_LEFT_OUT.search, source.notes)):
        return False
    made_up = set() if source.has_preferences else {"preferences", "order of the vertices"}
    return made_up.issuperset(dropped_by(format, source.instance))


def _by_suffix(out: str | os.PathLike[str]) -> str:
    suffix = Path(out).suffix.lower().removeprefix(".")
    return SUFFIXES.get(suffix, suffix)


def _all_formats() -> tuple[str, ...]:
    from hardsearch.formats.writing import FORMATS

    return *FORMATS, *DRAWINGS, "checker", "latex", "family"


def _checked_format(format: str) -> str:
    if format not in _all_formats():
        raise unknown("format", format, _all_formats())
    return format


def _content(
    source: Source, format: str, name: str | Algorithm | None, values: GivenValues
) -> tuple[str | bytes, tuple[str, ...]]:
    from hardsearch.formats.writing import write_graph

    _checked_format(format)
    if values and format != "checker":
        raise InputError(f"--set is for a checker, and not for {format}")
    entry = source.entry if source.is_entry else None
    if entry and entry.contradictions and format in _STATING_FIGURES:
        raise CheckError(f"entry {entry.id} contradicts itself: {entry.contradictions[0]}")
    if format in DRAWINGS:
        from hardsearch.views.drawing import draw

        algorithm = source.algorithm(name) if name or (source.entry and source.entry.built_in) else None
        return draw(source.instance, format, algorithm=algorithm), ()
    if format == "checker":
        return _checker(source, name, values)
    if format == "latex":
        return _theorem(source, source.algorithm(name)), ()
    if format == "family":
        from hardsearch.views.family_file.writing import family_file

        is_at_hand = name or not source.entry or source.entry.built_in
        return family_file(source, source.algorithm(name) if is_at_hand else None), ()
    if name is not None:
        raise InputError(
            f"{format} holds the instance alone: --algorithm is for a drawing, checker, latex or family"
        )
    if entry and format == "json":
        return entry.to_json(), ()
    text, dropped = write_graph(source.instance, format)
    return text, tuple(dropped)


def _checker(
    source: Source, name: str | Algorithm | None, values: GivenValues
) -> tuple[str, tuple[str, ...]]:
    """The check of the finite instance if it can be sampled, and otherwise the proof of its limit."""
    from hardsearch.evaluation.evaluate import evaluate_instance
    from hardsearch.evidence.checker import checker_script
    from hardsearch.evidence.proof import certify

    instance = source.instance
    algorithm = source.algorithm(name, values=values)
    entry = source.evidence_for(algorithm)
    notes: tuple[str, ...] = ()
    if not entry and source.entry and source.is_entry and not source.entry.built_in:
        if source.entry.result.algorithm == algorithm.name:
            entry = _of_this_version(source.entry, algorithm)
        else:
            notes = (
                f"entry {source.entry.id} is for {source.entry.algorithm_label}, so this checks a fresh "
                f"result of {algorithm.name} on its instance",
            )
    if instance.vertices <= MAX_VERTICES:
        result = entry.result if entry else evaluate_instance(instance, algorithm)
        bounds = bounds_of(entry or Entry(instance, result, source.origin))
        return checker_script(instance, result, bounds, algorithm), notes
    notes += (
        "it is too large to sample, so this is a proof of its limit",
        *([SHUFFLED] if algorithm.uses_preferences else []),
    )
    return certify(instance, algorithm, entry.proved if entry else None).script, notes


def _of_this_version(entry: Entry, algorithm: Algorithm) -> Entry:
    """The entry, unless it is for another version of the user's rule. Formats 1 and 2 tell by a rerun."""
    from hardsearch.zoo.rerun import rerun_entry

    stored, code = entry.result.code or "", algorithm.code or ""
    if not entry.is_named_for(algorithm):
        advice = "leave out --set, or make an entry for these values with `hardsearch zoo add`"
    elif answers_alike(stored, code) if is_by_answers(stored) else rerun_entry(entry, algorithm).ok:
        return entry
    else:
        advice = "give the file that made it, or make an entry for this one with `hardsearch zoo add`"
    raise InputError(
        f"entry {entry.id} is for {entry.algorithm_label}, and this is another version, "
        f"{with_version(algorithm.name, code, algorithm.parameters)}: {advice}"
    )


def _theorem(source: Source, algorithm: Algorithm) -> str:
    """Of the limit if it can be proved, and otherwise of the result. A stored number is checked first."""
    from hardsearch.evaluation.evaluate import evaluate_instance
    from hardsearch.evidence.checker import checker_script
    from hardsearch.evidence.proof import certify
    from hardsearch.views.theorem import CHECK, EVAL, PROVE, RERUN, theorem
    from hardsearch.zoo.agreement import faults
    from hardsearch.zoo.store import curated_ids

    instance = source.instance
    entry = source.evidence_for(algorithm)
    exact = entry is not None and entry.result.method == "exact"
    words = entry.id if entry else f"{_source_words(source)} --algorithm {algorithm.name}"
    if entry and entry.id not in curated_ids():
        words += " --zoo DIR"  # a paper should name none of the user's folders
    with suppress(InputError):
        if not exact or (entry and entry.proved):
            bound = certify(instance, algorithm, entry.proved if entry else None).bound
            return theorem(instance, algorithm, bound, source.origin, PROVE.format(words))
    result = evaluate_instance(instance, algorithm, method="exact" if exact else None)
    if entry and (found := list(faults(entry, result, algorithm))):
        raise CheckError(f"entry {entry.id} contradicts a fresh result: {'; '.join(found)}")
    result, command = entry.result if entry else result, RERUN if entry else EVAL
    with suppress(InputError):
        checker_script(instance, result)
        command = CHECK
    return theorem(instance, algorithm, result, source.origin, command.format(words))


def _source_words(source: Source) -> str:
    """How a command line names the source. An instance that was made in Python would be in a file."""
    if source.entry and source.is_entry:
        return source.entry.id
    name = source.entry.id if source.entry else source.origin.name or "instance.json"
    changes = (
        word for key, value in source.origin.parameters.items() for word in ("--param", f"{key}={value}")
    )
    return shlex.join([name, *source.flags, *changes])

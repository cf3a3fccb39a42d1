"""What enters the zoo: fresh evidence, one entry for each instance, and the worst few of each kind."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import InputError
from hardsearch.evaluation.result import Method, Result
from hardsearch.instances import Instance
from hardsearch.zoo.entry import Entry, Origin
from hardsearch.zoo.evidence import EXACT_VERTICES, fresh_result, limit_of, tolerance
from hardsearch.zoo.sameness import same_instance, same_shape
from hardsearch.zoo.store import Zoo

PER_CELL = 3
MARGIN = 3.0  # standard errors by which a newcomer must win before it evicts


@dataclass(frozen=True)
class Admission:
    """What happened. An outranked entry is not stored, and `rival` is the stored one that it lost to."""

    entry: Entry
    outcome: Literal["added", "duplicate", "outranked"]
    rival: Entry | None = None


def admit(
    zoo: Zoo,
    instance: Instance,
    algorithm: Algorithm,
    origin: Origin,
    *,
    kept: bool = False,
    method: Method | None = None,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Admission:
    """Evaluate afresh and store the entry if it earns a place, which a `kept` one always does.

    With no `method`, small graphs are exact where feasible, and `samples` counts for the others.
    """
    if method not in (None, "exact", "sampled"):
        raise InputError(
            f"an entry's method is exact or sampled, not {method!r}; a limit is stored beside it"
        )
    zoo.check_writable()
    if twin := _twin(zoo, instance, algorithm):
        instance = twin.instance  # new evidence must replay on the labels that are stored
    result = fresh_result(instance, algorithm, method, samples, seed, threads)
    entry = Entry(instance, result, origin, limit_of(instance, algorithm.name), kept)
    with zoo.locked():
        if twin := _twin(zoo, instance, algorithm):
            return Admission(_merge(zoo, twin, entry), "duplicate")
        rival, evicted = (None, []) if kept else _contest(entry, list(zoo.own_files().values()))
        if rival:
            return Admission(entry, "outranked", rival)
        zoo.save(entry)
        for loser in evicted:  # only now, so that a failed write costs nothing
            zoo.evict(loser)
    return Admission(entry, "added")


def _cell(entry: Entry) -> tuple[object, ...]:
    """Entries compete within one algorithm, class of graphs and size."""
    result = entry.result
    size = result.vertices if result.vertices <= EXACT_VERTICES else f"{len(str(result.vertices))} digits"
    return result.algorithm, result.g, result.bipartite, result.weighted, entry.instance.stochastic, size


def _twin(zoo: Zoo, instance: Instance, algorithm: Algorithm) -> Entry | None:
    for entry in zoo.entries():
        alike = (entry.result.algorithm, entry.result.g) == (algorithm.name, algorithm.g)
        if alike and same_instance(entry.instance, instance, algorithm):
            return entry
    return None


def _merge(zoo: Zoo, stored: Entry, new: Entry) -> Entry:
    """The stored entry with whatever the newcomer improves. A search leaves a kept entry as it is."""
    gap = abs(stored.result.ratio - new.result.ratio)
    if not stored.built_in and gap > tolerance(new.instance, stored.result, new.result):
        raise InputError(
            f"entry {stored.id} has ratio {stored.result.ratio:.6f} on this instance for an algorithm called "
            f"{stored.result.algorithm!r}, which now gives {new.result.ratio:.6f}: "
            "give the new one a new name"
        )
    merged = stored
    if (new.kept or not stored.kept) and new.id == stored.id and _weight(new.result) > _weight(stored.result):
        merged = replace(merged, result=new.result, limit=new.limit)
    if new.kept:
        note, published = (
            new.origin.note or stored.origin.note,
            new.origin.published or stored.origin.published,
        )
        merged = replace(merged, kept=True, origin=replace(stored.origin, note=note, published=published))
    if merged != stored:
        zoo.save(merged)
    return merged


def _weight(result: Result) -> float:
    return math.inf if result.method == "exact" else result.samples or 0


def _contest(entry: Entry, stored: list[Entry]) -> tuple[Entry | None, list[Entry]]:
    """The entry that outranks the newcomer, or else the entries that make way for it."""
    cell = sorted((other for other in stored if _cell(other) == _cell(entry)), key=lambda e: e.result.ratio)
    copies = [other for other in cell if same_shape(other.instance, entry.instance)]
    for other in copies:
        if not _beats(entry.result, other.result):
            return other, []
    rest = [other for other in cell if not other.kept and other not in copies]
    beaten = [other for other in rest if _beats(entry.result, other.result)]
    unbeaten = [other for other in rest if other not in beaten]
    if len(unbeaten) >= PER_CELL:
        return unbeaten[0], []
    return None, [other for other in copies if not other.kept] + beaten[PER_CELL - 1 - len(unbeaten) :]


def _beats(new: Result, old: Result) -> bool:
    return new.ratio + MARGIN * math.hypot(_noise(new), _noise(old)) < old.ratio


def _noise(result: Result) -> float:
    """The standard error, but not less than one sample could move the mean: a few may all be alike."""
    return max(result.stderr, 1 / result.samples) if result.samples else 0.0

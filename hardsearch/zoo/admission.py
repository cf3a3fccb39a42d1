"""What enters the zoo: fresh evidence, one entry for each instance, and the worst few of each kind.

A search's entries compete within a *cell*: one algorithm, version, g, class, kind (bipartite, weighted,
stochastic) and size, which is the number of vertices up to 24, and then its number of digits and of types.
Proved entries compete by their bound, for each number of types, in a class that they stay in. An instance
that was found in several classes competes in each, and leaves only when it has lost in all.

A *near-copy* is the same graph with other preferences, order or weights, or the same types and links at other
counts. A search's entry must beat its near-copies in the cell, and replaces those that are not kept.

A duplicate is evaluated afresh, and compared as in a rerun with the stored entry and with the entry's file
that was given. Adding it by hand marks it kept. A proof joins only an entry of the same types and links.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError
from hardsearch.evaluation.result import Method, Result
from hardsearch.evidence.proof import certify
from hardsearch.instances import Instance
from hardsearch.instances.describing import in_words
from hardsearch.stages import reach
from hardsearch.zoo.agreement import aim_faults, faults
from hardsearch.zoo.aims import Aim, together
from hardsearch.zoo.classes import ANY, GraphClass
from hardsearch.zoo.confirming import EXACT_VERTICES, fresh_results, limit_of, replayed
from hardsearch.zoo.contents import Contents
from hardsearch.zoo.entry import Entry, Mixtures, Origin, Sweep
from hardsearch.zoo.merging import combined, is_stronger, strongest_sought, with_claims_of
from hardsearch.zoo.rerun import class_faults, proof_faults
from hardsearch.zoo.sameness import same_shape
from hardsearch.zoo.store import Zoo
from hardsearch.zoo.twins import Twins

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
    prove: bool = False,
    try_proving: bool = False,
    known: Entry | None = None,
    within: GraphClass = ANY,
    swept: int | None = None,
    mixtures: Mixtures | None = None,
    seconds: float | None = None,
    twins: Twins | None = None,
    aim: Aim | None = None,
) -> Admission:
    """Evaluate afresh and store the entry if it earns a place, which a `kept` one always does.

    With no `method`, small graphs are exact where feasible, and `samples` counts for the others. A blueprint
    gets a proof if it is too large to sample, or with `prove`; `try_proving` keeps one that beats the
    samples. It is a CheckError if the fresh result contradicts the zoo's entry for the instance, or the
    `known` one that the instance was taken from, whose evidence, claims and notes it takes over. It must be
    `within` the class, and competes there. `swept` marks it as the minimum of so many graphs, or of their
    `mixtures`. A caller that keeps many instances passes the same `twins` each time. With an `aim`, the entry
    holds that gap or value too, and competes by it.
    """
    if method not in (None, "exact", "sampled"):
        raise InputError(
            f"an entry's method is exact or sampled, not {method!r}; a limit is stored beside it"
        )
    zoo.check_writable()
    instance = together(algorithm, aim).given(instance)
    if known and (aim or known.sought) and not (aim and aim.is_named_in(known.sought)):
        # Its claims are about something else, so this is a new entry that was made from it.
        origin = replace(origin, parent=known.id, note=None, published=False)
        known = None
    prove = prove or bool(known and known.proved)

    def twin_of(known_twin: Entry | None = None) -> Entry | None:
        return None if aim else (twins or Twins(zoo, algorithm)).of(instance, prove, known_twin)

    if twin := twin_of():
        instance = twin.instance  # new evidence must replay on the labels that are stored
        if (older := replace(within, code=within.spelling)) in twin.classes:  # as format 2 knew its test
            within = older
    within.check(instance, "the instance")
    reach(f"evaluating {in_words(instance)} afresh")
    result, sought = fresh_results(instance, algorithm, aim, method, samples, seed, threads, seconds)
    if prove or try_proving:
        reach("looking for a proof of its limit")
    proved = certify(instance, algorithm).bound if prove or result.method == "limit" else None
    if try_proving and proved is None:
        with suppress(InputError):  # most algorithms and instances have no proof
            proved = certify(instance, algorithm).bound
        proved = proved if proved and proved < (result.upper_bound or 1) else None
    sweeps = (Sweep(replace(within, test=None), swept, mixtures),) if swept else ()
    within = within if within.narrow else ANY  # a cell has bipartite graphs alone, or none
    classes = (replace(within, test=None),)
    reach("solving for its limit, where it has one")
    limit = None if aim else limit_of(instance, algorithm)
    entry = Entry(instance, result, origin, limit, kept, proved, classes, sweeps, sought=sought)
    if entry.seen_from(within) is None:
        raise InputError(f"the instance is too large to sample, and leaves the class ({within}) as it grows")
    if known is not None and known != twin:
        entry = _as_copy_of(known, entry, algorithm, aim, threads, twin)

    def store() -> Admission:
        zoo.files.own.tidy()
        stored = twin_of(twin) or _same_id(zoo, entry)
        if not stored:
            return _enter(zoo, _with_retired(zoo, entry, algorithm, aim), within)
        again = replace(entry, result=replace(entry.result, code=stored.result.code))  # an older id stays
        _check_against(stored, again, algorithm, aim)
        return Admission(_merge(zoo, stored, again), "duplicate")

    reach("saving it in the zoo")
    admission = zoo.changed_by(store)
    if twins and admission.outcome != "outranked":
        twins.add(admission.entry)
    return admission


def _enter(zoo: Zoo, entry: Entry, within: GraphClass) -> Admission:
    """Store an entry that has no twin, if it earns a place. The caller holds the lock."""
    stored = {} if entry.kept else Contents(zoo.files.own.scan()).entries
    rival, evicted = _contest(entry, within, list(stored.values()))
    if rival:
        return Admission(entry, "outranked", stored[rival.id])
    zoo.files.own.write(entry)
    for loser in (stored[one.id] for one in evicted):  # only now, so that a failed write costs nothing
        if others := tuple(other for other in loser.classes if other != within):
            zoo.files.own.write(replace(loser, classes=others))
        else:
            zoo.evict(loser)
    return Admission(entry, "added")


def _same_id(zoo: Zoo, entry: Entry) -> Entry | None:
    """The stored entry with the newcomer's id, which no write may pass over."""
    current = zoo.files.current(entry.id)
    if current.problems and not current.entries:
        raise CheckError(
            f"the zoo's file for this instance contradicts a fresh evaluation or itself, so nothing was "
            f"stored: {current.problems[0][1]}. Move the wrong file away and try again"
        )
    return current.entries.get(entry.id)


def _with_retired(zoo: Zoo, entry: Entry, algorithm: Algorithm, aim: Aim | None) -> Entry:
    """The newcomer, with the evidence and the notes that its id had when it was retired."""
    if (retired := Contents(zoo.files.retired.copies(entry.id)).entries.get(entry.id)) is None:
        return entry
    _check_against(retired, entry, algorithm, aim)
    result = combined([retired, entry]).result  # of two that are as strong, the earlier stays
    return replace(combined([entry, retired]), result=result, classes=entry.classes, kept=entry.kept)


def _as_copy_of(
    known: Entry, new: Entry, algorithm: Algorithm, aim: Aim | None, threads: int | None, twin: Entry | None
) -> Entry:
    """The newcomer with all that the `known` entry holds. None of its numbers is taken on trust.

    Where its result is the strongest, that is computed again, from the same seed.
    """
    wanted = known.result
    if is_stronger(wanted, new.result) and (twin is None or is_stronger(wanted, twin.result)):
        new = replace(new, result=replayed(wanted, new.instance, algorithm, threads))
    if aim and known.versus and new.versus and is_stronger(known.versus, new.versus):
        again = partial(replayed, known.versus, new.instance, threads=threads)
        new = replace(new, sought=aim.measured(new.instance, again))
    _check_against(known, new, algorithm, aim)
    if found := class_faults(known):
        raise CheckError(f"entry {known.id} contradicts its own instance ({found[0]}); nothing was stored")
    classes = known.classes if new.classes == (ANY,) else new.classes
    if known.proved and new.proved and known.instance == new.instance:
        new = replace(new, proved=min(new.proved, known.proved))  # the check has just proved the lower one
    return with_claims_of(replace(new, classes=classes), known)


def _cell(entry: Entry) -> tuple[object, ...]:
    """Entries compete within one version of an algorithm, kind of graph and size, or number of types."""
    result = entry.result
    size: object = result.vertices
    if entry.proved is not None:
        size = "proved", entry.types
    elif result.vertices > EXACT_VERTICES:
        size = len(str(result.vertices)), entry.types
    return (
        result.algorithm,
        result.g,
        result.code,
        result.bipartite if entry.proved is None else entry.proved_bipartite,
        result.weighted,
        entry.instance.stochastic,
        size,
        entry.sought and entry.sought.key,
    )


def _check_against(stored: Entry, new: Entry, algorithm: Algorithm, aim: Aim | None) -> None:
    fresh = new.result
    if stored.instance != new.instance and fresh.seed == stored.result.seed:  # relabelled, so other samples
        fresh = replace(fresh, seed=None)
    found = faults(stored, fresh, algorithm) + aim_faults(stored, new.sought, aim)
    if stored.proved is not None and stored.proved < (new.proved or math.inf):
        found += proof_faults(stored, algorithm)
    if found and stored.sought and stored.code_flags:
        raise InputError(
            f"entry {stored.id} is of this instance, for {stored.algorithm_label}, and no longer holds "
            f"({found[0]}). Your code has changed in a way that its version does not show, so rename it"
        )
    if found and not stored.built_in:
        raise InputError(
            f"entry {stored.id} has ratio {stored.result.ratio:.6f} on this instance for an algorithm called "
            f"{stored.result.algorithm!r}, which now gives {fresh.ratio:.6f}. It has changed in a way that "
            "its version does not show, so give the new one a new name"
        )
    if found:
        raise CheckError(
            f"entry {stored.id} contradicts a fresh evaluation of its instance ({found[0]}); nothing was "
            f"stored. If `hardsearch rerun {stored.id}` disagrees too, move its file away and try again"
        )


def _merge(zoo: Zoo, stored: Entry, new: Entry) -> Entry:
    """The stored entry with whatever the newcomer improves. A search leaves a kept entry as it is."""
    if stored.kept and not new.kept:
        return stored
    if not new.kept:  # a search adds evidence and a class, and the origin stays that of the first find
        new = replace(new, origin=stored.origin)
    if new.id == stored.id and is_stronger(new.result, stored.result):
        merged = replace(stored, result=new.result, limit=new.limit or stored.limit)
    else:
        merged = stored
    if new.id == stored.id:
        merged = replace(merged, sought=strongest_sought([stored, new]))
    if new.id == stored.id and (new.proved or math.inf) < (stored.proved or math.inf):
        merged = replace(merged, proved=new.proved)
    if merged.result.method != "exact" and not merged.sought:
        # A relabelled twin came in meanwhile, and cannot take the exact ratio.
        new = replace(new, exhaustive=())
    if (merged := with_claims_of(merged, new)) != stored:
        zoo.files.own.write(merged)
    return merged


def _contest(entry: Entry, within: GraphClass, stored: list[Entry]) -> tuple[Entry | None, list[Entry]]:
    """The entry that outranks the newcomer, or else the entries that make way for it, within its class.

    Each competes, and is returned, as that class sees it.
    """
    entry = entry.seen_from(within) or entry
    members = (other.seen_from(within) for other in stored if within in other.classes)
    cell = sorted(
        (other for other in members if other and _cell(other) == _cell(entry)),
        key=lambda e: e.proved or e.score,
    )
    copies = [other for other in cell if same_shape(other.instance, entry.instance)]
    for other in copies:
        if not _beats(entry, other):
            return other, []
    rest = [other for other in cell if not other.kept and other not in copies]
    beaten = [other for other in rest if _beats(entry, other)]
    unbeaten = [other for other in rest if other not in beaten]
    if len(unbeaten) >= PER_CELL:
        return unbeaten[0], []
    return None, [other for other in copies if not other.kept] + beaten[PER_CELL - 1 - len(unbeaten) :]


def _beats(new: Entry, old: Entry) -> bool:
    if new.proved and old.proved:
        return new.proved < old.proved
    return new.score + MARGIN * math.hypot(*map(_noise, [*_scored_by(new), *_scored_by(old)])) < old.score


def _scored_by(entry: Entry) -> list[Result]:
    """The results that its score is made of."""
    return [] if entry.value is not None else [entry.result, *filter(None, [entry.versus])]


def _noise(result: Result) -> float:
    """The standard error, but not less than one sample could move the mean: a few may all be alike."""
    return max(result.stderr, 1 / result.samples) if result.samples else 0.0

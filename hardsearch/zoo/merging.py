"""One entry from several for the same instance: evidence only gets stronger, and what a user wrote stays.

Every meeting of two such entries comes here: files that share an id, a user's entry beside a curated one, a
newcomer and its duplicate, and a copy from another zoo.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeVar

from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Gap, Sought
from hardsearch.zoo.entry import NOTE_BREAK, Entry
from hardsearch.zoo.own_keys import joined_keys

T = TypeVar("T", bound=Hashable)


def is_stronger(new: Result, old: Result) -> bool:
    """Whether the `new` result is better evidence than the `old`.

    That depends on the method and the number of samples, and never on the ratio, which would select for luck.
    """
    if not (new.samples and old.samples):
        return new.method == "exact" and old.method != "exact"
    before, after = ((result.upper_bound or 1) - result.ratio for result in (old, new))
    # A margin moves with the samples, and one that is cut off at 1 tells only the ratio.
    much_wider = new.inequality != old.inequality and (old.upper_bound or 1) < 1 and after > 1.25 * before
    return new.samples > old.samples and not much_wider


def joined_notes(old: str | None, new: str | None) -> str | None:
    """The old note as it is, followed by those paragraphs of the new one that it lacks."""
    if not (old and new):
        return old or new
    known = old.split(NOTE_BREAK)
    return NOTE_BREAK.join([old, *(part for part in new.split(NOTE_BREAK) if part not in known)])


def with_claims_of(entry: Entry, other: Entry) -> Entry:
    """The entry with what the other adds that holds under any labels: classes, sweeps, credit and text."""
    origin = replace(
        entry.origin,
        note=joined_notes(entry.origin.note, other.origin.note),
        published=entry.origin.published or other.origin.published,
        starts=_union(entry.origin.starts + other.origin.starts),
    )
    return replace(
        entry,
        origin=origin,
        kept=entry.kept or other.kept,
        classes=_union(entry.classes + other.classes),
        exhaustive=_union(entry.exhaustive + other.exhaustive),
        own_keys=joined_keys(entry.own_keys, other.own_keys),
    )


def combined(copies: Sequence[Entry]) -> Entry:
    """One entry for several with the same id. Where they tie or cannot be joined, the first one counts."""
    if len(copies) == 1:
        return copies[0]
    result = _strongest([copy.result for copy in copies])
    strongest = next(copy for copy in copies if copy.result is result)
    return replace(
        reduce(with_claims_of, copies),
        result=result,
        sought=strongest_sought(copies),
        limit=next((copy.limit for copy in (strongest, *copies) if copy.limit), None),
        proved=min((copy.proved for copy in copies if copy.proved), default=None),
    )


def strongest_sought(copies: Sequence[Entry]) -> Sought | None:
    """The gap or value to keep for these copies of an entry. Of gaps, that with the strongest evidence."""
    others = [copy.versus for copy in copies if copy.versus]
    return Gap(_strongest(others)) if others else copies[0].sought


def _strongest(results: Sequence[Result]) -> Result:
    by_samples = sorted(results, key=lambda result: result.samples or 0)
    return reduce(lambda old, new: new if is_stronger(new, old) else old, by_samples)


def _union(items: Iterable[T]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(items))

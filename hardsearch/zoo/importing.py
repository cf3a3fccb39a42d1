"""Taking in the entries of another zoo. No figure is taken on trust, and nothing of either side is lost.

An entry that brings a new figure is first rerun from its own seed. It then enters as it is, with no contest,
or is joined to the entry that the zoo has for the instance. The other zoo's files are only read.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import are_alike
from hardsearch.evidence.proof import certify
from hardsearch.usercode.identity import answers_alike
from hardsearch.zoo.aims import Aim, Versus, stored_aim
from hardsearch.zoo.confirming import replayed
from hardsearch.zoo.contents import Contents
from hardsearch.zoo.contradictions import are_incompatible
from hardsearch.zoo.entry import Entry, read_entry
from hardsearch.zoo.folder import EntryFolder
from hardsearch.zoo.merging import combined, is_stronger, with_claims_of
from hardsearch.zoo.rerun import class_faults, is_other_version, rerun_entry
from hardsearch.zoo.sources import algorithm_of
from hardsearch.zoo.store import RETIRED, Zoo
from hardsearch.zoo.twins import Twins

Outcome = Literal["added", "improved", "known", "needs its algorithm", "unreadable", "disagrees"]


@dataclass(frozen=True)
class Merged:
    """What became of one file. `entry` is the zoo's entry for it, or None if it was left out."""

    file: Path
    outcome: Outcome
    detail: str = ""
    entry: Entry | None = None

    def to_dict(self) -> dict[str, str | None]:
        id = self.entry.id if self.entry else None
        return {"file": str(self.file), "outcome": self.outcome, "id": id, "detail": self.detail}


class Offered(NamedTuple):
    """A file of the other zoo, with what it `holds`, or why that cannot be read."""

    file: Path
    holds: Entry | InputError
    retired: bool = False


def offered_in(path: Path) -> Iterator[Offered]:
    """A file, or the entries of a folder and then its retired ones."""
    if path.is_dir():
        listed, retired = EntryFolder(path).scan(), EntryFolder(path / RETIRED).scan()
        if not (listed or retired):
            raise InputError(f"the folder {path} has no entries, which are files named *.json")
        yield from (Offered(file, held) for file, held in listed.items())
        yield from (Offered(file, held, retired=True) for file, held in retired.items())
    elif not path.exists():
        raise InputError(f"there is no file or folder {path}")
    else:
        try:
            yield Offered(path, read_entry(path))
        except InputError as error:
            yield Offered(
                path, InputError(f"{error}. For a graph that is no entry, use `hardsearch zoo add`")
            )


class Importer:
    """`rules` are the user's own algorithms, and `functions` those that entries have minimised.

    With `unchecked`, an entry for any other enters without a rerun.
    """

    def __init__(
        self,
        zoo: Zoo,
        rules: Sequence[Algorithm],
        unchecked: bool,
        threads: int | None,
        functions: Sequence[Aim] = (),
    ) -> None:
        self._functions = functions
        self._zoo, self._rules, self._unchecked, self._threads = zoo, rules, unchecked, threads
        self._twins: dict[tuple[object, ...], Twins] = {}
        zoo.files.contents()  # so that a file is known by its id, whatever its name
        zoo.files.retired.scan()

    def take(self, offered: Offered) -> Merged:
        """A fault of the file is its outcome. One of writing to the zoo is raised."""
        file, theirs, _ = offered
        if isinstance(theirs, InputError):
            return Merged(file, "unreadable", str(theirs))
        try:
            ours = self._stored(theirs.id)
            self._check_claims(theirs, ours)
            if ours and _figures(combined([ours, theirs])) == _figures(ours):
                return self._store(offered, theirs)
            algorithm = self._algorithm_of(theirs)
            aim = self._aim_of(theirs)
            if algorithm is None or (theirs.sought and aim is None):
                if self._unchecked:
                    return self._store(offered, theirs, "not checked, as its algorithm was not given")
                return Merged(file, "needs its algorithm", f"it is for {theirs.algorithm_label}")
            if not (rerun := rerun_entry(theirs, algorithm, threads=self._threads, aim=aim)).ok:
                raise CheckError("; ".join(rerun.faults) or str(rerun.note))
            twin = None if ours or offered.retired or aim else self._twin_of(theirs, algorithm)
            joined = twin and self._on_labels_of(twin, theirs, algorithm)
        except CheckError as error:
            return Merged(file, "disagrees", str(error))
        if twin and joined:
            return self._store_relabelled(offered, theirs, twin, joined)
        merged = self._store(offered, theirs)
        self._twins_for(algorithm).add(theirs)
        return merged

    def _stored(self, id: str) -> Entry | None:
        """The zoo's entry of this id, listed or retired."""
        retired = Contents(self._zoo.files.retired.copies(id)).entries.get(id)
        copies = list(filter(None, [self._zoo.files.current(id).entries.get(id), retired]))
        return combined(copies) if copies else None

    def _check_claims(self, theirs: Entry, ours: Entry | None) -> None:
        """What can be told without an evaluation."""
        if faults := [*theirs.contradictions, *class_faults(theirs)]:
            raise CheckError(f"it contradicts itself: {faults[0]}")
        if ours and are_incompatible(ours.result, theirs.result):
            raise CheckError(
                f"it has the ratio {theirs.result.ratio:.6f}, and the zoo's entry {ours.id} has "
                f"{ours.result.ratio:.6f}; `hardsearch rerun` tests each"
            )
        if ours and ours.value is not None and not are_alike(ours.value, theirs.score):
            raise CheckError(
                f"it has the value {theirs.value!r}, and the zoo's entry {ours.id} has {ours.value!r}"
            )

    def _algorithm_of(self, entry: Entry) -> Algorithm | None:
        if entry.built_in:
            try:
                return algorithm_of(entry)
            except InputError as error:
                raise CheckError(str(error)) from error
        named = filter(entry.is_named_for, (algorithm_of(entry, rule) for rule in self._rules))
        return next((rule for rule in named if not is_other_version(entry, rule.code)), None)

    def _aim_of(self, entry: Entry) -> Aim | None:
        given = [*map(Versus, self._rules), *self._functions]
        fitting = (aim for aim in given if aim.is_named_in(entry.sought))
        version = entry.sought.code if entry.sought else None
        return stored_aim(entry.sought) or next(
            (aim for aim in fitting if answers_alike(version or "", aim.version or "")), None
        )

    def _twins_for(self, algorithm: Algorithm) -> Twins:
        return self._twins.setdefault(
            (algorithm.name, algorithm.g, algorithm.code), Twins(self._zoo, algorithm)
        )

    def _twin_of(self, theirs: Entry, algorithm: Algorithm) -> Entry | None:
        twin = self._twins_for(algorithm).of(theirs.instance, grows_alike=bool(theirs.proved))
        self._check_claims(theirs, twin)
        return twin

    def _on_labels_of(self, twin: Entry, theirs: Entry, algorithm: Algorithm) -> Entry:
        """The twin with their notes, and with evidence as strong as theirs, which must replay on its
        labels."""
        joined = twin
        wanted = theirs.result
        if is_stronger(wanted, twin.result):
            result = replayed(wanted, twin.instance, algorithm, self._threads)
            joined = replace(joined, result=replace(result, code=twin.result.code))
        if theirs.proved and theirs.proved < (twin.proved or 1e3):
            with suppress(CheckError, InputError):  # and then it stays with their copy
                certify(twin.instance, algorithm, theirs.proved)
                joined = replace(joined, proved=theirs.proved)
        return with_claims_of(joined, theirs)

    def _store(self, offered: Offered, theirs: Entry, remark: str = "") -> Merged:
        """An entry that is listed on either side is listed afterwards."""
        zoo = self._zoo
        with zoo.locked():
            ours = self._stored(theirs.id)
            listed = zoo.files.current(theirs.id).entries.get(theirs.id)
            entry = combined([ours, theirs]) if ours else theirs
            is_revived = (
                bool(ours) and not listed and not offered.retired and not self._has_listed_twin(entry)
            )
            if listed or is_revived or not (ours or offered.retired):
                if entry != listed:
                    zoo.files.own.write(entry)
            elif entry != ours:
                zoo.retire(entry)
        if ours is None:
            remarks = [remark, "retired, as it was there" * offered.retired]
            return Merged(offered.file, "added", "; ".join(filter(None, remarks)), entry)
        gains = [*_gains(ours, entry), *["it is listed again"] * is_revived]
        detail = "; ".join(filter(None, [*gains, remark]))
        return Merged(offered.file, "improved" if gains else "known", detail, entry)

    def _has_listed_twin(self, entry: Entry) -> bool:
        algorithm = None if entry.sought else self._algorithm_of(entry)
        return bool(algorithm and self._twins_for(algorithm).of(entry.instance, bool(entry.proved)))

    def _store_relabelled(self, offered: Offered, theirs: Entry, twin: Entry, joined: Entry) -> Merged:
        """Their copy is retired, so that its id works here too."""
        with self._zoo.locked():
            self._zoo.retire(theirs)
            now = self._stored(twin.id) or twin
            if (entry := combined([now, joined])) != now:
                self._zoo.files.own.write(entry)
        gains = list(_gains(now, entry))
        detail = "; ".join([f"a relabelled copy, whose id {theirs.id} works too", *gains])
        return Merged(offered.file, "improved" if gains else "known", detail, entry)


def _figures(entry: Entry) -> tuple[object, ...]:
    return entry.result, entry.limit, entry.proved, entry.sought


def _gains(old: Entry, new: Entry) -> Iterable[str]:
    """What an entry has gained, in words."""
    changes = {
        f"{_evidence(new.result)} in place of {_evidence(old.result)}": new.result != old.result,
        "more samples of the other algorithm": new.sought != old.sought,
        "a limit": new.limit != old.limit,
        "a lower proved bound" if old.proved else "a proof": new.proved != old.proved,
        "a note": new.origin.note != old.origin.note,
        "credit": replace(new.origin, note=None) != replace(old.origin, note=None),
        "a class": new.classes != old.classes,
        "a sweep": new.exhaustive != old.exhaustive,
        "keys added by hand": new.own_keys != old.own_keys,
        "it is now kept": new.kept != old.kept,
    }
    return filter(changes.get, changes)


def _evidence(result: Result) -> str:
    return f"{result.samples:,} samples" if result.samples else f"the {result.method} ratio"

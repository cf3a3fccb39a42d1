"""Evaluating an entry again, and saying whether its stored evidence holds."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Sought
from hardsearch.evidence.proof import certify
from hardsearch.instances import Instance
from hardsearch.usercode.identity import answers_alike, is_by_answers
from hardsearch.usercode.parameters import set_flags
from hardsearch.zoo import agreement
from hardsearch.zoo.aims import Aim
from hardsearch.zoo.confirming import seed_of_other
from hardsearch.zoo.entry import Entry

Check = Literal["exact", "replay", "statistical", "proof", "other version", "other algorithm", "skipped"]


@dataclass(frozen=True)
class Rerun:
    """An entry evaluated again. `faults` has a line for each disagreement with what is stored."""

    entry: Entry
    check: Check
    result: Result | None
    faults: tuple[str, ...] = ()
    note: str | None = None
    sought: Sought | None = None  # the gap or the value as it is now

    @property
    def ok(self) -> bool | None:
        """The verdict, or None where there is nothing to compare."""
        if self.faults:
            return False
        return None if self.check in ("other version", "other algorithm", "skipped") else True

    def to_dict(self) -> dict[str, object]:
        stored = self.entry.result
        return {
            "id": self.entry.id,
            "ok": self.ok,
            "check": self.check,
            "faults": self.faults,
            "note": self.note,
            **(self.result.to_dict() if self.result else {}),
            **(self.sought.to_dict(self.result) if self.sought and self.result else {}),
            "stored": stored.to_dict() | (self.entry.sought.to_dict(stored) if self.entry.sought else {}),
        }


def rerun_entry(
    entry: Entry,
    algorithm: Algorithm,
    *,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    aim: Aim | None = None,
) -> Rerun:
    """Rerun the entry's algorithm and then, given the `aim` that it was sought for, its gap or its value."""
    rerun = _rerun_result(entry, algorithm, samples, seed, threads)
    if not (entry.sought and aim and rerun.result) or rerun.check == "other algorithm":
        return rerun

    def again(other: Algorithm) -> Result:
        assert entry.versus
        theirs = Entry(entry.instance, entry.versus, entry.origin)
        return _plan(theirs, other, samples, seed_of_other(seed)).evaluated(threads)

    try:
        sought = aim.measured(entry.instance, again)
    except CheckError as error:
        return replace(rerun, faults=(*rerun.faults, str(error)))
    if not aim.is_named_in(entry.sought):
        return replace(rerun, check="other algorithm", sought=sought, note=None)
    faults = agreement.aim_faults(entry, sought, aim)
    rerun = replace(rerun, faults=rerun.faults + faults, sought=sought)
    if _has_changed(entry.sought.code, aim.version):
        return replace(rerun, check="other version", note=_change_note(entry.sought.label, sought.label))
    if faults and aim.doubt:
        return replace(rerun, note=aim.doubt)
    if rerun.check == "exact" and any(one.samples for one in sought.results):
        return replace(rerun, check="replay" if (samples, seed) == (None, None) else "statistical")
    return rerun


@dataclass(frozen=True)
class _Plan:
    """How an entry's instance is to be evaluated again, and what kind of `check` that makes."""

    instance: Instance
    algorithm: Algorithm
    check: Check
    samples: int | None
    seed: int | None
    how: dict[str, Any]  # further keywords of `evaluate_instance`

    def evaluated(self, threads: int | None) -> Result:
        return evaluate_instance(
            self.instance, self.algorithm, samples=self.samples, seed=self.seed, threads=threads, **self.how
        )


def _plan(entry: Entry, algorithm: Algorithm, samples: int | None, seed: int | None) -> _Plan:
    """An entry is replayed bit for bit or, given another seed or number of samples, tested statistically."""
    stored, instance = entry.result, entry.instance
    samples = samples if algorithm.streams else None  # `--all --samples N` must go on past one that has none
    planned = partial(_Plan, instance, algorithm)
    if not entry.is_named_for(algorithm):
        _check_arrivals(entry, algorithm)
        return planned(
            "other algorithm", samples, seed, {"method": "limit" if stored.method == "limit" else None}
        )
    if stored.method == "limit":
        return planned("proof", samples, seed or 0, {"method": "limit"})
    if stored.method == "exact" and samples is None:
        return planned("exact", None, seed or 0, {"method": "exact"})
    samples = stored.samples if samples is None else samples
    seed = (stored.seed or 0) if seed is None else seed
    how = {"method": "sampled", "sampler": stored.sampler}
    if (samples, seed) == (stored.samples, stored.seed):
        return planned("replay", samples, seed, how | {"inequality": stored.inequality})
    return planned("statistical", samples, seed, how)


def _check_arrivals(entry: Entry, algorithm: Algorithm) -> None:
    instance = entry.instance
    if algorithm.uses.online and instance.bipartite and not (instance.has_arrivals or instance.stochastic):
        raise InputError(
            f"{algorithm.name} is an online rule, and entry {entry.id} does not say which side arrives. "
            f"Choose one, as in `hardsearch eval {entry.id} --param arriving=first` with this --algorithm"
        )


def _rerun_result(
    entry: Entry, algorithm: Algorithm, samples: int | None, seed: int | None, threads: int | None
) -> Rerun:
    """Evaluate the entry's algorithm again, and compare. A proof is found again and checked.

    Under another algorithm there is a result and no verdict. Under another version of the user's own, it can
    fail but never pass.
    """
    stored, instance = entry.result, entry.instance
    plan = _plan(entry, algorithm, samples, seed)
    check = plan.check
    if check == "other algorithm":
        return Rerun(entry, check, plan.evaluated(threads))
    doubt = _doubt(entry, algorithm)  # before the evaluation, which may fill a memo
    try:
        result = plan.evaluated(threads)
    except CheckError as error:
        return Rerun(entry, check, None, (str(error),))
    if is_other_version(entry, result.code):
        note = _change_note(stored.algorithm_label, result.algorithm_label)
        return Rerun(entry, "other version", result, agreement.faults(entry, result, algorithm), note)
    notes = [doubt] if doubt else []
    if check == "proof" and (plan.samples, seed) != (None, None):
        notes.append("it is too large to sample, so --samples and --seed do nothing")
    if check == "statistical":
        allowed = agreement.tolerance(instance, algorithm, stored, result)
        notes.append(f"these samples can tell an error of {allowed:.2g} from chance")
    if any(within.where for within in entry.classes):
        notes.append("a --where test is not stored, so it is not tried again")
    for sweep in entry.exhaustive:
        own = stored.algorithm if entry.built_in else "FILE.py:NAME"
        n, what = (sweep.mixtures.vertices, "mixture") if sweep.mixtures else (stored.vertices, "graph")
        line = f"hardsearch sweep --vertices {n} --algorithm {own}{sweep.within.flags}"
        line += set_flags(stored.algorithm_parameters) + (entry.sought.as_flags if entry.sought else "")
        line += " --mixtures" if sweep.mixtures else ""
        notes.append(f"that no {what} is {'lower' if entry.sought else 'harder'} is checked by `{line}`")
    faults = (
        *agreement.faults(entry, result, algorithm),
        *proof_faults(entry, algorithm),
        *class_faults(entry),
    )
    if faults and not entry.built_in and not doubt:
        notes.append("your function may have changed in a way that the entry does not record")
    return Rerun(entry, check, result, faults, "; ".join(notes) or None)


def is_other_version(entry: Entry, version: str | None) -> bool:
    """Whether the entry's function is known to answer otherwise. Formats 1 and 2 cannot tell."""
    return _has_changed(entry.result.code, version)


def _has_changed(stored: str | None, version: str | None) -> bool:
    return bool(stored and version and is_by_answers(stored) and not answers_alike(stored, version))


def _change_note(stored_label: str, label: str) -> str:
    return f"the function has changed: the entry is for {stored_label}, and this is {label}"


def _doubt(entry: Entry, algorithm: Algorithm) -> str | None:
    """Format 2 can tell only that the text is another."""
    stored = entry.result.code
    if stored is None or is_by_answers(stored) or entry.is_for(algorithm):
        return None
    return (
        f"the text of {algorithm.name} has changed since the entry was stored, or Python has, so this may be "
        "another version; only its result on this instance is compared"
    )


def proof_faults(entry: Entry, algorithm: Algorithm) -> tuple[str, ...]:
    try:
        if entry.proved is not None:
            certify(entry.instance, algorithm, entry.proved)
    except (CheckError, InputError) as error:
        return (f"proof: {error}",)
    return ()


def class_faults(entry: Entry) -> list[str]:
    classes = dict.fromkeys([*entry.classes, *(sweep.within for sweep in entry.exhaustive)])
    return [f"class ({within}): {fault}" for within in classes if (fault := within.fault(entry.instance))]

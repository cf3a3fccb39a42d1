"""Evaluating an entry again, and saying whether its stored evidence holds."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError, InputError
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.evaluation.result import Result
from hardsearch.evaluation.sought import Sought
from hardsearch.evidence.proof import certify
from hardsearch.usercode.identity import answers_alike, is_by_answers
from hardsearch.usercode.parameters import set_flags
from hardsearch.zoo import agreement
from hardsearch.zoo.aims import Aim
from hardsearch.zoo.confirming import seed_of_other
from hardsearch.zoo.entry import Entry

Check = Literal["exact", "replay", "statistical", "proof", "other version", "other algorithm", "skipped"]

_UNSEEN_EDIT = (
    "the function may have been edited: its version comes from graphs of up to 6 vertices, "
    "and does not show a change that only larger ones meet"
)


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
        other_seed = seed_of_other(seed)
        theirs = Entry(entry.instance, entry.versus, entry.origin)
        if (second := _rerun_result(theirs, other, samples, other_seed, threads)).result is None:
            raise CheckError("; ".join(second.faults))
        return second.result

    try:
        sought = aim.measured(entry.instance, again)
    except CheckError as error:
        return replace(rerun, faults=(*rerun.faults, str(error)))
    if not aim.is_named_in(entry.sought):
        return replace(rerun, check="other algorithm", sought=sought, note=None)
    rerun = replace(rerun, faults=rerun.faults + agreement.aim_faults(entry, sought, aim), sought=sought)
    stored_version = entry.sought.code
    if stored_version and aim.version and not answers_alike(stored_version, aim.version):
        note = f"the function has changed: the entry is for {entry.sought.label}, and this is {sought.label}"
        return replace(rerun, check="other version", note=note)
    if entry.value is not None and rerun.faults and sought != entry.sought:
        return replace(rerun, note=_UNSEEN_EDIT)
    if rerun.check == "exact" and any(one.samples for one in sought.results):
        return replace(rerun, check="replay" if (samples, seed) == (None, None) else "statistical")
    return rerun


def _rerun_result(
    entry: Entry, algorithm: Algorithm, samples: int | None, seed: int | None, threads: int | None
) -> Rerun:
    """Replay an entry bit for bit or, given another seed or number of samples, test it statistically.

    A proof is found again and checked. Under another algorithm there is a result and no verdict. Under
    another version of the user's own, it can fail but never pass.
    """
    stored, instance = entry.result, entry.instance
    samples = samples if algorithm.streams else None  # `--all --samples N` must go on past one that has none
    how: dict[str, Any] = {"method": "limit" if stored.method == "limit" else None, "threads": threads}
    if not entry.is_named_for(algorithm):
        if (
            algorithm.uses.online
            and instance.bipartite
            and not (instance.has_arrivals or instance.stochastic)
        ):
            raise InputError(
                f"{algorithm.name} is an online rule, and entry {entry.id} does not say which side arrives. "
                f"Choose one, as in `hardsearch eval {entry.id} --param arriving=first` with this --algorithm"
            )
        result = evaluate_instance(instance, algorithm, samples=samples, seed=seed, **how)
        return Rerun(entry, "other algorithm", result)
    check: Check
    if stored.method == "limit":
        check = "proof"
    elif stored.method == "exact" and samples is None:
        check, how["method"] = "exact", "exact"
    else:
        samples = stored.samples if samples is None else samples
        seed = (stored.seed or 0) if seed is None else seed
        check = "replay" if (samples, seed) == (stored.samples, stored.seed) else "statistical"
        how |= {"method": "sampled", "inequality": stored.inequality if check == "replay" else None}
        how["sampler"] = stored.sampler
    doubt = _doubt(entry, algorithm)  # before the evaluation, which may fill a memo
    try:
        result = evaluate_instance(instance, algorithm, samples=samples, seed=seed or 0, **how)
    except CheckError as error:
        return Rerun(entry, check, None, (str(error),))
    if is_other_version(entry, result.code):
        note = (
            f"the function has changed: the entry is for {stored.algorithm_label}, and this is "
            f"{result.algorithm_label}"
        )
        return Rerun(entry, "other version", result, agreement.faults(entry, result, algorithm), note)
    notes = [doubt] if doubt else []
    if check == "proof" and (samples, seed) != (None, None):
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
    stored = entry.result.code
    return bool(stored and version and is_by_answers(stored) and not answers_alike(stored, version))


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

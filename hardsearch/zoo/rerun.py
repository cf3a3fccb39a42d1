"""Evaluating an entry again, and saying whether its stored evidence holds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.errors import CheckError
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.evaluation.result import Result
from hardsearch.zoo.entry import Entry
from hardsearch.zoo.evidence import ROUNDING, fresh_result, limit_of, tolerance

Check = Literal["exact", "replay", "statistical", "other algorithm", "skipped"]


@dataclass(frozen=True)
class Rerun:
    """An entry evaluated again. `faults` has a line for each disagreement with what is stored."""

    entry: Entry
    check: Check
    result: Result | None
    faults: tuple[str, ...] = ()
    note: str | None = None

    @property
    def ok(self) -> bool | None:
        """The verdict, or None where there is nothing to compare."""
        if self.faults:
            return False
        return None if self.check in ("other algorithm", "skipped") else True

    def to_dict(self) -> dict[str, Any]:
        return {
            "id": self.entry.id,
            "ok": self.ok,
            "check": self.check,
            "faults": self.faults,
            "note": self.note,
            **(self.result.to_dict() if self.result else {}),
            "stored": self.entry.result.to_dict(),
        }


def rerun_entry(
    entry: Entry,
    algorithm: Algorithm,
    *,
    samples: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> Rerun:
    """Replay an entry bit for bit or, given another seed or number of samples, test it statistically.

    Under another algorithm than the entry's there is a result and no verdict.
    """
    stored, instance = entry.result, entry.instance
    if (algorithm.name, algorithm.g) != (stored.algorithm, stored.g):
        result = evaluate_instance(instance, algorithm, samples=samples, seed=seed or 0, threads=threads)
        return Rerun(entry, "other algorithm", result)
    check: Check
    if stored.method == "exact" and samples is None:
        check = "exact"
    else:
        samples = stored.samples if samples is None else samples
        seed = (stored.seed or 0) if seed is None else seed
        check = "replay" if (samples, seed) == (stored.samples, stored.seed) else "statistical"
    try:
        method: Any = "exact" if check == "exact" else "sampled"
        result = fresh_result(instance, algorithm, method, samples, seed, threads)
    except CheckError as error:
        return Rerun(entry, check, None, (str(error),))
    compare = _statistical_faults if check == "statistical" else _repeated_faults
    faults = *_graph_faults(entry, result), *compare(entry, result), *_limit_faults(entry)
    return Rerun(entry, check, result, faults)


def _differs(name: str, stored: object, found: object) -> str:
    return f"{name}: stored {stored}, found {found}"


def _graph_faults(entry: Entry, result: Result) -> Iterator[str]:
    names = ["vertices", "edges", "bipartite", "weighted"]
    same_draws = (result.samples, result.seed) == (entry.result.samples, entry.result.seed)
    if same_draws or not entry.instance.stochastic:  # else the optimum is a mean over other samples
        names.append("optimum")
    for name in names:
        if getattr(entry.result, name) != getattr(result, name):
            yield _differs(name, getattr(entry.result, name), getattr(result, name))


def _repeated_faults(entry: Entry, result: Result) -> Iterator[str]:
    stored = entry.result
    for name in ("ratio", "fraction"):
        if getattr(stored, name) != getattr(result, name):
            yield _differs(name, getattr(stored, name), getattr(result, name))
    for name, old, new in (
        ("stderr", stored.stderr, result.stderr),
        ("upper bound", stored.upper_bound, result.upper_bound),
        ("interval's low end", stored.interval[0], result.interval[0]),
        ("interval's high end", stored.interval[1], result.interval[1]),
    ):
        if old != new and (old is None or new is None or abs(old - new) > ROUNDING):
            yield _differs(name, old, new)


def _statistical_faults(entry: Entry, result: Result) -> Iterator[str]:
    stored = entry.result
    # Under one seed the shorter run is a part of the longer, which only brings the two means closer.
    allowed = tolerance(entry.instance, stored, result)
    if abs(stored.ratio - result.ratio) > allowed:
        yield _differs("ratio", stored.ratio, result.ratio) + f", and chance explains at most {allowed:.2g}"
    if stored.fraction is not None and not math.isclose(
        _value(stored.fraction), stored.ratio, rel_tol=ROUNDING
    ):
        yield f"the stored fraction {stored.fraction} is not the stored ratio {stored.ratio}"
    # No bound that fails with probability 1e-9 lies within six standard errors of the mean.
    if stored.upper_bound is not None and stored.upper_bound < min(1, stored.ratio + 6 * stored.stderr):
        yield f"the stored upper bound {stored.upper_bound} is lower than the stored samples support"


def _value(fraction: str) -> float:
    try:
        return float(Fraction(fraction))
    except (ValueError, ArithmeticError):
        return math.nan


def _limit_faults(entry: Entry) -> Iterator[str]:
    if entry.limit is None:
        return
    found = limit_of(entry.instance, entry.result.algorithm)
    if found is None or abs(found.ratio - entry.limit.ratio) > found.error + entry.limit.error + ROUNDING:
        yield _differs("limit", entry.limit.ratio, found and found.ratio)

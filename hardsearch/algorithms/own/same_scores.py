"""Checking that a compiled score is the score that Python gives, but for rounding, and that it falls."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import Any

import numba
import numpy as np

from hardsearch.compiling import kernel
from hardsearch.errors import InputError
from hardsearch.kernels.calling import call
from hardsearch.kernels.values import Values
from hardsearch.rules.edge_score import CompiledScore
from hardsearch.rules.online_score import ARGUMENTS as ONLINE_NAMES
from hardsearch.usercode.compiling.jitting import Versions, in_words, outcome

ARGUMENTS = (numba.float64,) * 3

ONLINE_ARGUMENTS = (*ARGUMENTS, numba.int64)

Question = tuple[float, ...]  # a weight and two ranks or, for an online rule, a weight, rank, time and `seen`
SEEN = (*range(40), *(int(40 * 1.4**k) for k in range(24)))

# Weights of one instance, evenly spread from its lowest to its highest: while there is time, and after.
MANY_WEIGHTS, FEW_WEIGHTS = 512, 4
THOROUGH = 8  # of those that get all of `RANKS` while there is time
FEW = 8  # the pairs of ranks that each of the others gets


def _ranks() -> list[tuple[float, float]]:
    """A grid that reaches close to 0 and 1, and scattered pairs, which show narrow faults.

    None is a round number, where a step could fall on either side, and no edge has two equal ranks.
    """
    ends = [0.7319 * 10.0**-k for k in range(2, 6)]
    steps = [(k + 0.4142) / 24 for k in range(24)] + ends + [1 - end for end in ends]
    scattered = [(k * 0.7548776662466927 % 1, k * 0.5698402909980532 % 1) for k in range(1, 1025)]
    return [(min(pair), max(pair)) for pair in (*combinations(steps, 2), *scattered)]


RANKS = _ranks()


def of_edge(weight: float, y: float, z: float) -> Question:
    return weight, y, z


def of_arrival(weight: float, y: float, z: float) -> Question:
    """The last digits of the ranks choose which of them is the time, and the count."""
    turned, count = divmod(int(1e9 * (y + z)) % (2 * len(SEEN)), len(SEEN))
    return (weight, z, y, SEEN[count]) if turned else (weight, y, z, SEEN[count])


def check(
    name: str, weights: Values, versions: Versions, asked: Callable[[float, float, float], Question] = of_edge
) -> None:
    """Compare at those weights that are new. The highest in a new power of two always gets all the ranks."""
    if not isinstance(versions.returns, numba.types.Integer | numba.types.Float | numba.types.Boolean):
        raise InputError(f"algorithm {name} must return a number, whatever its arguments")
    distinct = np.unique(weights)
    has_time = versions.has_time()
    exponents = np.frexp(distinct)[1]
    highest = np.flatnonzero(np.diff(exponents, append=np.inf))
    octaves = {("octave", int(exponents[k])): float(distinct[k]) for k in highest}
    thorough = {weight for octave, weight in octaves.items() if octave not in versions.compared}
    spread = np.linspace(0, len(distinct) - 1, min(len(distinct), MANY_WEIGHTS if has_time else FEW_WEIGHTS))
    chosen = {*distinct[spread.round().astype(int)].tolist(), *thorough}
    if not (new := sorted(weight for weight in chosen if weight not in versions.compared)):
        return
    if has_time:
        thorough.update(new[:: math.ceil(len(new) / THOROUGH)])
    questions: list[Question] = []
    for weight in new:
        first = hash(weight) % (len(RANKS) // FEW)
        ranks = RANKS if weight in thorough else RANKS[first :: len(RANKS) // FEW]
        questions += [asked(weight, y, z) for y, z in ranks]
    _compare(name, versions, questions)
    versions.compared.update(octaves, thorough)


def check_falling(
    name: str, score: CompiledScore, weight: float, grid: int, test: Callable[..., bool] | None = None
) -> None:
    """The `test` is by default that of an edge's score."""
    try:
        rises = (test or _rises)(score, weight, grid)
    except (ArithmeticError, LookupError, ValueError) as error:
        raise InputError(f"algorithm {name}: {error}") from error
    if rises:
        raise InputError(
            f"algorithm {name} is taken as falling, but at weight {weight:g} its score rises with a "
            "rank, or is NaN"
        )


@kernel
def _rises(score: CompiledScore, weight: float, grid: int) -> bool:
    for low in range(grid):
        for high in range(low, grid - 1):
            y, z = (low + 0.5) / grid, (high + 0.5) / grid
            here = call(score, weight, y, z)
            if not (
                call(score, weight, y, z + 1 / grid) <= here >= call(score, weight, min(y + 1 / grid, z), z)
            ):
                return True
    return False


@kernel
def rises_online(score: CompiledScore, weight: float, grid: int) -> bool:
    """Each time is tried with another count of earlier neighbours."""
    for step in range(grid):
        time = (step + 0.5) / grid
        seen = SEEN[step % len(SEEN)]
        before = np.float64(call(score, weight, 0.5 / grid, time, seen))
        for place in range(1, grid):
            after = np.float64(call(score, weight, (place + 0.5) / grid, time, seen))
            if not after <= before:
                return True
            before = after
    return False


def _compare(name: str, versions: Versions, questions: list[Question]) -> None:
    _check_repeats(name, versions, questions[0], 2)
    plain = [outcome(versions.plain, *question) for question in questions]
    levels = None
    for question, expected in zip(questions, plain, strict=True):
        found = outcome(versions.compiled, *question)
        if _agree(expected, found, versions.precision):
            continue
        levels = np.unique([x for x in map(_number, plain) if math.isfinite(x)]) if levels is None else levels
        if _is_rounding(versions, question, _number(expected), _number(found), levels):
            continue
        _check_repeats(name, versions, question, 32)
        remedy = versions.remedy if math.isfinite(_number(expected)) else "Make it return a number there"
        raise InputError(
            f"algorithm {name} is not the same when compiled: at {_spelt(question)}, Python "
            f"{in_words(_short(expected))} and the compiled code {in_words(found)}. {remedy}"
        )
    _check_whole_scores(name, questions, plain)


def _check_repeats(name: str, versions: Versions, question: Question, times: int) -> None:
    if len({str(outcome(versions.compiled, *question)) for _ in range(times)}) > 1:
        raise InputError(
            f"algorithm {name}: its score changes from call to call, and gave two different scores at "
            f"{_spelt(question)}; the ranks must be its only randomness"
        )


def _agree(expected: object, found: object, precision: float) -> bool:
    if isinstance(found, Exception):  # if Python fails too, that is reported when a sample meets it
        return isinstance(expected, Exception)
    if isinstance(expected, Exception):  # Python raises where floats have an infinity: exp(1000), log(0)
        return isinstance(expected, OverflowError) or (
            isinstance(expected, ValueError | ZeroDivisionError) and math.isinf(_number(found))
        )
    if isinstance(expected, complex) or isinstance(found, complex):
        return False
    a, b = _number(expected), _number(found)
    return math.isclose(a, b, rel_tol=precision) or (math.isnan(a) and math.isnan(b))


def _is_rounding(
    versions: Versions, question: Question, expected: float, found: float, levels: Values
) -> bool:
    """Subtraction magnifies a difference in the last bit. It is still harmless if it reorders no edges.

    That is so if it is tiny beside the distance to any other score, or in the last digits of the arguments,
    or no more than a change in those would cause. A wide tolerance would miss a term that breaks ties.
    """
    if not (math.isfinite(expected) and math.isfinite(found)):
        return False
    (weight, y, z, *rest), size, difference = question, abs(expected), abs(found - expected)
    distances = np.abs(levels - expected)
    others = distances[distances > versions.precision * size]
    if difference <= 1e-6 * min(others.min() if len(others) else size, max(size, 1)):
        return True
    if difference <= min(1e-6 * size, versions.precision / 10 * max(weight, 1)):
        return True
    shifts = [k * versions.precision / 2 for k in (-1, 0, 1)]
    near = [_number(outcome(versions.plain, weight, y + a, z + b, *rest)) for a in shifts for b in shifts]
    return difference <= 2 * (max(near) - min(near))


def _check_whole_scores(name: str, questions: list[Question], plain: list[Any]) -> None:
    """Kernels compare scores as floats, in which two large integers may be one."""
    seen: dict[float, int] = {}
    for question, score in zip(questions, plain, strict=True):
        if isinstance(score, int | np.integer) and seen.setdefault(_number(score), int(score)) != int(score):
            raise InputError(
                f"algorithm {name} gives {_short(score)} at {_spelt(question)}, which as a float is equal to "
                f"another of its scores. Keep whole scores under 2 ** 53"
            )


def _number(result: Any) -> float:
    """NaN if it is not a real number."""
    try:
        return float(result)
    except OverflowError:
        return math.inf if result > 0 else -math.inf
    except (TypeError, ValueError):
        return math.nan


def _short(result: Any) -> Any:
    huge = isinstance(result, int) and result.bit_length() > 128
    return f"an integer of {result.bit_length()} bits" if huge else result


def _spelt(question: Question) -> str:
    names = ONLINE_NAMES if len(question) == len(ONLINE_NAMES) else ("weight", "y", "z")
    return ", ".join(f"{name}={value!r}" for name, value in zip(names, question, strict=True))

"""The paper's numbers, recomputed and set beside the published ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial

from hardsearch.algorithms import get_algorithm
from hardsearch.analysis.programs import solve_program
from hardsearch.analysis.weighted import check_bounds
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.instances.families import FAMILIES

SIZES = (100, 200, 500, 1000)
TABLE = {  # RDO on the Double-Bomb: a row for each n2 / n1, a column for each n1
    1.0: (0.6514, 0.6504, 0.6499, 0.6497),
    1.3: (0.6479, 0.6471, 0.6465, 0.6464),
    1.5: (0.6474, 0.6467, 0.6461, 0.646),
    1.8: (0.6477, 0.6471, 0.6466, 0.6465),
    2.0: (0.6484, 0.6478, 0.6473, 0.6471),
}
TABLE_SAMPLES = 100_000
QUICK_WORK = 2_000_000  # samples x n1, which gives every cell about the same standard error
TOLERANCE = 0.001
BOMB_SIZE, BOMB_SAMPLES = 50_000, 50  # large enough to be well within the tolerance of the limit


@dataclass(frozen=True)
class Comparison:
    """One published number and ours. `agrees` says whether ours meets `criterion`."""

    name: str
    published: float
    computed: float
    stderr: float | None
    method: str
    criterion: str
    agrees: bool

    def to_dict(self) -> dict[str, object]:
        return asdict(self)


Progress = Callable[[int, int, Comparison], None]
"""(done, total, the latest comparison)."""


def reproduce_paper(
    *, quick: bool = False, threads: int | None = None, progress: Progress | None = None
) -> list[Comparison]:
    """Every comparison, from seed 0. `quick` takes fewer samples for the table, with the same tolerance."""
    sampled = partial(_sampled, threads=threads)
    jobs: list[Callable[[], Comparison]] = [
        _paw,
        partial(sampled, "mrg", "bomb", {"n": BOMB_SIZE}, 2 / 3, BOMB_SAMPLES),
        partial(sampled, "irp", "irp-bomb", {"half": BOMB_SIZE}, 1 / 2, BOMB_SAMPLES),
        partial(_program, "bipartite"),
        partial(_program, "general"),
        _weighted,
    ]
    for column, n1 in enumerate(SIZES):
        samples = QUICK_WORK // n1 if quick else TABLE_SAMPLES
        for proportion, row in TABLE.items():
            params = {"n1": n1, "n2": round(proportion * n1)}
            jobs.append(partial(sampled, "rdo", "double-bomb", params, row[column], samples))
    done = []
    for job in jobs:
        done.append(job())
        if progress:
            progress(len(done), len(jobs), done[-1])
    return done


def _paw() -> Comparison:
    result = evaluate_instance(FAMILIES["paw"](), get_algorithm("rdo"), method="exact")
    method = f"exact, {result.fraction}"
    return Comparison("rdo on paw", 5 / 8, result.ratio, None, method, "equal", result.fraction == "5/8")


def _sampled(
    algorithm: str, family: str, params: dict[str, int], published: float, samples: int, threads: int | None
) -> Comparison:
    instance = FAMILIES[family](**params)
    chosen = get_algorithm(algorithm)
    result = evaluate_instance(instance, chosen, method="sampled", samples=samples, threads=threads)
    name = " ".join([algorithm, "on", family, *(f"{key}={value}" for key, value in params.items())])
    agrees = abs(result.ratio - published) <= TOLERANCE
    method, criterion = f"{samples:,} samples", f"within {TOLERANCE}"
    return Comparison(name, published, result.ratio, result.stderr, method, criterion, agrees)


def _program(graphs: str) -> Comparison:
    result = solve_program(graphs)
    return _guarantee(f"rdo guarantee, {graphs}", result.published, result.guarantee)


def _weighted() -> Comparison:
    check = check_bounds()
    return _guarantee("perturbed-greedy guarantee", check.published, check.guarantee or 0.0)


def _guarantee(name: str, published: float, proven: float) -> Comparison:
    """The paper rounds its guarantees down, so ours may be a little higher and never lower."""
    agrees = published <= proven <= published + TOLERANCE
    return Comparison(name, published, proven, None, "rigorous bound", f"0 to {TOLERANCE} above", agrees)

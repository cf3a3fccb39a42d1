"""Where an algorithm loses on an instance."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.analysis.execution import Execution, plain_execution, shared_execution
from hardsearch.analysis.gains import SHARED, Gains, sample_gains
from hardsearch.errors import TooLargeError
from hardsearch.evaluation.losses import unmatched_rates
from hardsearch.evaluation.options import check_options
from hardsearch.evaluation.sampled import samples_for
from hardsearch.instances import Blueprint, Instance

SECONDS = 0.5
MOST_SAMPLES = 100_000
GAINS_VERTICES, GAINS_EDGES = 5_000, 60_000  # gains need explicit lists, so a larger blueprint is scaled down
EXECUTION_VERTICES = 32
FEWEST_OF_A_TYPE = 3  # keeps the odd cycles, and so the rule of sharing


@dataclass(frozen=True, kw_only=True)
class Explanation:
    """`unmatched` is how often each vertex, or a vertex of each type, stays unmatched in `samples` samples.

    `counts` has a blueprint's types, and is None for explicit lists. `notes` say why a part is None, or
    was computed on a smaller copy.
    """

    algorithm: str
    vertices: int
    samples: int
    seed: int
    counts: dict[str, int] | None
    unmatched: dict[str, float]
    gains: Gains | None
    execution: Execution | None
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def explain_instance(
    instance: Instance, algorithm: Algorithm, *, samples: int | None = None, seed: int = 0
) -> Explanation:
    """Unmatched rates, the paper's gain sharing where it is defined, and one execution."""
    check_options(None, samples, seed, None)
    count = samples or min(samples_for(instance, algorithm, SECONDS), MOST_SAMPLES)
    rates = unmatched_rates(instance, algorithm, count, seed)
    counts = None
    if isinstance(instance, Blueprint):
        counts = {t.name: t.count for t in instance.types}
        rates = np.add.reduceat(rates, instance.offsets[:-1]) / list(counts.values())
    names = counts or instance.expand().labels
    try:
        gains, execution, notes = _details(instance, algorithm, samples, seed)
    except TooLargeError as error:
        gains, execution, notes = None, None, [f"no gains and no execution: {error}"]
    return Explanation(
        algorithm=algorithm.name,
        vertices=instance.vertices,
        samples=int(count),
        seed=int(seed),
        counts=counts,
        unmatched=dict(zip(names, rates.tolist(), strict=True)),
        gains=gains,
        execution=execution,
        notes=tuple(notes),
    )


def _details(
    instance: Instance, algorithm: Algorithm, samples: int | None, seed: int
) -> tuple[Gains | None, Execution, list[str]]:
    tiny = scaled_down(instance, EXECUTION_VERTICES, GAINS_EDGES)
    notes = _scaling_note("the execution is", tiny, instance)
    if instance.stochastic:
        why = "no gains: under stochastic probing the perfect pairs change from sample to sample"
    elif algorithm.name not in SHARED:
        why = f"no gains: the paper shares them for {', '.join(SHARED)} alone"
    else:
        smaller = scaled_down(instance, GAINS_VERTICES, GAINS_EDGES)
        notes = _scaling_note("gains and victims are", smaller, instance) + notes
        return sample_gains(smaller, algorithm, samples, seed), shared_execution(tiny, algorithm, seed), notes
    return None, plain_execution(tiny, algorithm, seed), [why, *notes]


def scaled_down(instance: Instance, vertices: int, edges: int) -> Instance:
    """A blueprint in about the same proportions that is within these sizes, or as near as it can be."""
    if not isinstance(instance, Blueprint):
        return instance
    smaller, factor = instance, 1.0
    while smaller.vertices > vertices or smaller.edges > edges:
        factor *= min(vertices / smaller.vertices, (edges / smaller.edges) ** 0.5, 0.95)
        counts = [max(round(factor * t.count), min(t.count, FEWEST_OF_A_TYPE)) for t in instance.types]
        smaller = instance.with_counts(counts)
        if max(counts) <= FEWEST_OF_A_TYPE:
            break
    return smaller


def _scaling_note(subject: str, smaller: Instance, instance: Instance) -> list[str]:
    if smaller.vertices == instance.vertices:
        return []
    return [f"{subject} of the blueprint scaled down to {smaller.vertices:,} vertices"]

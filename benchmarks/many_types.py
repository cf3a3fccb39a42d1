"""Sampling and the limit on what users run: the zoo's blueprints of many types, and block joins."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import hardsearch
from benchmarks.measuring import Row, at_most, seconds_each
from hardsearch.algorithms import get_algorithm
from hardsearch.evaluation.limit import quick_limit
from hardsearch.instances import Blueprint
from hardsearch.instances.links import BLOCK_JOIN
from hardsearch.instances.resizing import scaled

MANY_TYPES = {"4e7cd4cb93d5": 3, "b552cdc8798e": 3, "f2eb56bf76e8": None, "a8bf8b8c6739": None}
BLOCK_VERTICES = 10**7


def rows() -> Iterator[Row]:
    zoo, bomb = hardsearch.Zoo(), hardsearch.load("double-bomb", params={"n1": 1000, "n2": 1500})
    for id, target in MANY_TYPES.items():
        entry = zoo.get(id)
        name = entry.result.algorithm
        own, baseline = _nanoseconds(name, entry.instance, bomb)
        measure = f"{name} on {id} ({entry.types} types) against the Double-Bomb, time per vertex"
        detail = f"{own:.1f} against {baseline:.1f} ns"
        yield (
            at_most(measure, own / baseline, target, detail)
            if target
            else Row(measure, f"{own / baseline:.2f}x", detail=detail)
        )
        [seconds] = seconds_each(_repeated(lambda e=entry, n=name: quick_limit(e.instance, get_algorithm(n))))
        yield Row(f"the limit of {id} to about 1e-5", f"{1e3 * seconds:.1f} ms")
    for entry in zoo.entries(algorithm="mrg", method="sampled", min_vertices=BLOCK_VERTICES):
        if BLOCK_JOIN in entry.instance.patterns:
            blocks = scaled(entry.instance, BLOCK_VERTICES / entry.instance.vertices)
            types = (replace(t, links=[replace(k, blocks=1) for k in t.links]) for t in blocks.types)
            own, baseline = _nanoseconds("mrg", blocks, Blueprint(tuple(types)), rounds=3)
            measure = (
                f"mrg on {entry.id} ({entry.types} types) at 10^7 vertices, block joins against plain joins"
            )
            yield at_most(measure, own / baseline, 3, f"{own:.1f} against {baseline:.1f} ns a vertex")


def _nanoseconds(name: str, *blueprints: Blueprint, **options: int) -> list[float]:
    """For each vertex of a sample. Samples are drawn in the whole groups that a kernel likes."""
    samplers = [get_algorithm(name).sampler(blueprint) for blueprint in blueprints]
    jobs = [lambda count, s=sampler: s(0, 0, count * s.group) for sampler in samplers]
    times = seconds_each(*jobs, **options)
    return [1e9 * seconds / s.group / s.vertices for s, seconds in zip(samplers, times, strict=True)]


def _repeated(job: Callable[[], object]) -> Callable[[int], object]:
    return lambda count: [job() for _ in range(count)]

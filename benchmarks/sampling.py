"""Sampling on one thread, against the C scan, plain Python and a bare shuffle."""

import ctypes
import random
from collections.abc import Callable, Iterator

import networkx as nx

from benchmarks.measuring import Row, at_least, c_library, seconds_each
from hardsearch.algorithms import get_algorithm
from hardsearch.evaluation.sampled import Estimator
from hardsearch.instances import Graph, Instance
from hardsearch.instances.convert import to_networkx
from hardsearch.instances.families import FAMILIES

double_bomb = FAMILIES["double-bomb"]


def rows() -> Iterator[Row]:
    for n1, target in ((100, 5), (1000, 70)):
        bomb = double_bomb(n1=n1, n2=n1 * 3 // 2)
        graph = bomb.expand()
        for name in ("rdo", "mrg", "ranking"):
            yield _against_c(f"{name}, Double-Bomb of {bomb.vertices:,} vertices", name, bomb, graph, target)
    for title, instance in (
        ("sparse random graph of 1,000 vertices", FAMILIES["planted"](pairs=500)),
        ("perturbed Double-Bomb of 800 vertices", FAMILIES["perturbed-double-bomb"]()),
    ):
        yield _against_c(f"rdo, explicit {title}", "rdo", instance, instance.expand(), 1)
    yield from _floor_and_ceiling(double_bomb())


def c_scan(name: str, graph: Graph, file: str = "scan") -> Callable[[int], int]:
    """samples -> the total size of that many matchings, by a function of a C file."""
    function = getattr(c_library(file), name)
    function.argtypes = [ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64]
    function.restype = ctypes.c_int64
    return lambda count: function(
        graph.vertices, graph.starts.ctypes.data, graph.neighbours.ctypes.data, count
    )


def networkx_rdo(graph: nx.Graph, samples: int) -> int:
    """RDO as one writes it in ten lines."""
    rng, order, total = random.Random(0), list(graph), 0
    for _ in range(samples):
        rng.shuffle(order)
        matched = set()
        for v in order:
            if v not in matched:
                for u in graph.nodes[v]["preferences"]:
                    if u not in matched:
                        matched.update((v, u))
                        break
        total += len(matched) // 2
    return total


def _against_c(title: str, name: str, instance: Instance, graph: Graph, target: float) -> Row:
    estimator, scan = Estimator(instance, get_algorithm(name), seed=0), c_scan(name, graph)
    ours, theirs, rdo_scan = seconds_each(estimator.extend, scan, c_scan("rdo", graph))
    if abs(scan(50) / 50 / estimator.optimum - estimator.ratio) > 0.01:
        raise SystemExit(f"{title}: the C scan and hardsearch disagree")
    detail = f"{ours * 1e9 / graph.vertices:.1f} against {theirs * 1e9 / graph.vertices:.1f} ns a vertex"
    if name != "rdo":
        detail += f"; {rdo_scan / ours:.1f}x against RDO's scan"
    return at_least(f"sampled {title}, against the C scan", theirs / ours, target, detail)


def _floor_and_ceiling(bomb: Instance) -> Iterator[Row]:
    graph, each = to_networkx(bomb), 1e9 / bomb.vertices
    ours, python, shuffle = seconds_each(
        Estimator(bomb, get_algorithm("rdo"), seed=0).extend,
        lambda samples: networkx_rdo(graph, samples),
        c_scan("bare_shuffle", bomb.expand()),
    )
    where = f"Double-Bomb of {bomb.vertices} vertices"
    yield Row(
        f"sampled rdo, {where}, against plain Python on networkx",
        f"{python / ours:.0f}x",
        detail=f"{ours * each:.1f} against {python * each:.0f} ns a vertex",
    )
    yield Row(
        "a bare shuffle of those vertices in C",
        f"{shuffle * each:.1f} ns a vertex",
        detail=f"a whole sample takes {ours / shuffle:.1f} times as long",
    )

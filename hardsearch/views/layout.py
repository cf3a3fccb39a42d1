"""Places for the nodes of a small graph, by annealing on a triangular lattice.

The cost charges for crossings, for edges that graze a node, and for long edges. The lattice makes
triangles equilateral and rows straight. Seeds and step counts are fixed, so a graph has one layout.
"""

from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.compiling import kernel, vector_kernel

Places = NDArray[np.float64]
Edges = tuple[tuple[int, int, bool], ...]

ROW = 3**0.5 / 4  # the lattice has half the spacing that nodes keep, which is 1
CROSSING = 3.0
CLEARANCE = 0.45
STARTS = 4
TINY = 8
WORK = 1.5e7  # tests of an edge against a node or an edge, for each start


class Layout(NamedTuple):
    """Where each node is, and how many lines cross. `in_two_rows` says that each side has a row."""

    points: tuple[tuple[float, float], ...]
    crossed: int = 0
    in_two_rows: bool = False

    @classmethod
    def at(cls, places: Places, crossed: int = 0, in_two_rows: bool = False) -> "Layout":
        return cls(tuple((x, y) for x, y in places.round(4).tolist()), int(crossed), in_two_rows)


@lru_cache(maxsize=16)
def arrange(nodes: int, edges: Edges) -> Places:
    """A row (x, y) for each node. An edge is its ends and whether it is matched, which keeps it shorter."""
    ends, pull = edge_arrays(edges)
    per_step = (1 + 2 * len(edges) / nodes) * (nodes + len(edges))
    steps = int(min(WORK / per_step, 1500 * nodes))
    tries = [_anneal(nodes, ends, pull, np.random.default_rng(s).random((steps, 6))) for s in range(STARTS)]
    places = min(tries, key=lambda found: found[1])[0]
    if nodes <= TINY and len(ends) and not any(faults(relaxed := _relaxed(places, ends), edges)):
        return relaxed
    turns = [np.exp(1j * np.pi * step / 6) * (places @ [1, 1j]) for step in range(6)]
    flattest = min(turns, key=lambda turn: round(float(np.ptp(turn.imag)), 6))  # a figure should lie wide
    return np.column_stack([flattest.real, flattest.imag])


def _relaxed(places: Places, ends: NDArray[np.int64]) -> Places:
    """Stress majorisation, which leaves the lattice and brings out a tiny graph's symmetry."""
    hops = np.full((len(places), len(places)), 4.0)  # at most
    hops[ends[:, 0], ends[:, 1]] = hops[ends[:, 1], ends[:, 0]] = 1
    for via in range(len(places)):
        hops = np.minimum(hops, hops[:, [via]] + hops[via])
    weights, points = (1 - np.eye(len(places))) / hops**2, places @ [1, 1j]
    for _ in range(300):
        wishes = points + hops * np.exp(1j * np.angle(points[:, None] - points))
        points = (points + (weights * wishes).sum(axis=1) / weights.sum(axis=1)) / 2
    points -= points.mean()
    points *= np.exp(-0.5j * np.angle((points**2).sum()))  # the long axis lies flat
    points /= np.abs(points[:, None] - points)[weights > 0].min()
    return np.column_stack([points.real, points.imag])


def edge_arrays(edges: Edges) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    ends = np.array([edge[:2] for edge in edges], dtype=np.int64).reshape(-1, 2)
    return ends, np.array([0.9 if matched else 0.3 for _, _, matched in edges])


@vector_kernel
def node_cost(places: Places, ends: NDArray[np.int64], pull: NDArray[np.float64], v: int) -> float:
    """Every term of the cost that depends on where v is.

    The coordinates are copied into rows first, so that the inner loops run in vector lanes.
    """
    nodes, edges = len(places), len(ends)
    rows = np.empty((6, max(nodes, edges)))
    for u in range(nodes):
        rows[4, u], rows[5, u] = places[u, 0], places[u, 1]
    for e in range(edges):
        a, b = ends[e, 0], ends[e, 1]
        rows[0, e], rows[1, e], rows[2, e], rows[3, e] = (
            places[a, 0],
            places[a, 1],
            places[b, 0],
            places[b, 1],
        )
    x, y = places[v, 0], places[v, 1]
    cost = 0.004 * x * x + 0.015 * y * y
    for u in range(nodes):
        square = (rows[4, u] - x) ** 2 + (rows[5, u] - y) ** 2
        cost += (u != v) * (60 - 40 * square if square < 0.99 else 0.3 / square)
    for e in range(edges):
        cost += _grazing(rows[0, e], rows[1, e], rows[2, e], rows[3, e], x, y)
    for e in range(edges):
        if ends[e, 0] != v and ends[e, 1] != v:
            continue
        ax, ay, bx, by = rows[0, e], rows[1, e], rows[2, e], rows[3, e]
        dx, dy = abs(bx - ax), abs(by - ay)
        length = np.sqrt(dx * dx + dy * dy)
        askew = min(dy, abs(dy - 4 * ROW * dx)) > 1e-9  # off the lattice's three directions
        cost += pull[e] * length * (1 + 0.25 * length) + 0.12 * askew
        for u in range(nodes):
            cost += _grazing(ax, ay, bx, by, rows[4, u], rows[5, u])
        for f in range(edges):
            cost += CROSSING * _cross(ax, ay, bx, by, rows[0, f], rows[1, f], rows[2, f], rows[3, f])
    return cost


@kernel
def _cross(ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float) -> bool:
    one = _turn(ax, ay, bx, by, cx, cy) * _turn(ax, ay, bx, by, dx, dy)
    other = _turn(cx, cy, dx, dy, ax, ay) * _turn(cx, cy, dx, dy, bx, by)
    return (one < -1e-9) & (other < -1e-9)


@kernel
def _turn(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> float:
    return (bx - ax) * (y - ay) - (by - ay) * (x - ax)


@kernel
def _grazing(ax: float, ay: float, bx: float, by: float, x: float, y: float) -> float:
    """The charge for edge ab passing a node. Passing under it is worst: that reads as two other edges."""
    square, along = (bx - ax) ** 2 + (by - ay) ** 2, (x - ax) * (bx - ax) + (y - ay) * (by - ay)
    nearness = 1 - abs(_turn(ax, ay, bx, by, x, y)) / (CLEARANCE * np.sqrt(square))
    return 40 * nearness if (nearness > 0) & (along > 1e-9) & (along < square - 1e-9) else 0.0


def faults(places: Places, edges: Edges) -> tuple[int, int]:
    """The number of crossings, and the number of times that an edge grazes a node."""
    points = places.tolist()
    lines = [(*points[a], *points[b]) for a, b, _ in edges]
    crossings = sum(_cross(*one, *other) for one, other in combinations(lines, 2))
    return crossings, sum(_grazing(*line, *point) > 0 for line in lines for point in points)


@kernel
def _move(
    places: Places, ends: NDArray[np.int64], pull: NDArray[np.float64], v: int, x: float, y: float
) -> float:
    before = node_cost(places, ends, pull, v)
    places[v, 0], places[v, 1] = x, y
    return node_cost(places, ends, pull, v) - before


@kernel
def _anneal(
    nodes: int, ends: NDArray[np.int64], pull: NDArray[np.float64], dice: NDArray[np.float64]
) -> tuple[Places, float]:
    """The places, and their cost less that of the start. Each step reads one row of `dice`."""
    places = np.zeros((nodes, 2))
    cost = 0.0
    for v in range(nodes):
        places[v, 0], places[v, 1] = 2 * (v % 6) - 5, 4 * ROW * (v // 6 - nodes // 12)
    for step in range(len(dice)):
        move_draw, who, across, down, reach, luck = dice[step]
        temperature = 4.0 * 0.004 ** (step / len(dice))
        v, u = int(who * nodes), int(reach * nodes)
        if move_draw < 0.4 and len(ends):
            arc = int(who * 2 * len(ends))
            v, u = ends[arc // 2, arc % 2], ends[arc // 2, 1 - arc % 2]
        span = 1 + int(6 * reach**2) + (move_draw < 0.2)
        rows, columns = int(down * (2 * span + 1)) - span, int(across * (2 * span + 1)) - span
        dx, dy = (columns + np.sign(rows) * (rows % 2) / 2) / 2, rows * ROW
        vx, vy, ux, uy = places[v, 0], places[v, 1], places[u, 0], places[u, 1]
        if move_draw < 0.2:  # jump to beside a neighbour
            change = _move(places, ends, pull, v, ux + dx, uy + dy)
        elif move_draw < 0.35:  # slide an edge
            change = _move(places, ends, pull, v, vx + dx, vy + dy)
            change += _move(places, ends, pull, u, ux + dx, uy + dy)
        elif move_draw < 0.45:  # swap two nodes
            change = _move(places, ends, pull, v, ux, uy) + _move(places, ends, pull, u, vx, vy)
        else:
            change = _move(places, ends, pull, v, vx + dx, vy + dy)
        if change <= -temperature * np.log1p(-luck):
            cost += change
        else:
            places[v, 0], places[v, 1], places[u, 0], places[u, 1] = vx, vy, ux, uy
    return places, cost

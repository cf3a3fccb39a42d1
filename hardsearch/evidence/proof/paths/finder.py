"""Finding a path that stays close to the drift, in floating point. A proof trusts none of this.

Each step is a polynomial through a Runge-Kutta solution. It is shortened until what the verifier would
charge for it is under a tolerance, and a type is deleted once its mass is about that small.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from hardsearch.errors import TooLargeError
from hardsearch.evidence.proof.draft import Progress
from hardsearch.evidence.proof.paths.verifier import DEGREE, Blueprint, State, types_in

MAX_STATES = 2_000
MAX_STEPS = 20_000
NEGLIGIBLE = 1e-14  # a mass that is left out
DIGITS = 9

Floats = NDArray[np.float64]


def _nodes(degree: int) -> Floats:
    return (1 - np.cos(np.pi * np.arange(degree + 1) / degree)) / 2


def _basis(degree: int, x: Floats) -> Floats:
    """A row for each of Bernstein's polynomials, with its values at x."""
    return np.array([math.comb(degree, i) * x**i * (1 - x) ** (degree - i) for i in range(degree + 1)])


_NODES, _PROBES = _nodes(DEGREE), _nodes(2 * DEGREE)
_TO_POINTS, _TO_WIDE_POINTS = (
    np.linalg.inv(_basis(DEGREE, _NODES)),
    np.linalg.inv(_basis(2 * DEGREE, _PROBES)),
)
_VALUES = _basis(DEGREE, _PROBES)
_SLOPES = DEGREE * _basis(DEGREE - 1, _PROBES)


class _Phase:
    """The drift while these types are alive, on the states that can be reached. A column is a time."""

    def __init__(self, blueprint: Blueprint, masses: dict[State, float]) -> None:
        alive = types_in(masses)
        self.names = [a for a in blueprint.counts if a in alive]
        self.states = list(masses)
        number, place = {a: k for k, a in enumerate(self.names)}, {s: k for k, s in enumerate(self.states)}
        self.odds = np.zeros((len(alive), len(alive)))
        for a in self.names:
            for b, weight in blueprint.odds(a, alive).items():
                self.odds[number[a], number[b]] = weight
        wanted: Any = self.odds.any(axis=0)
        moves: list[tuple[int, int, float]] = []  # source, the type whose hazard adds to it or -1, own rate
        changes: list[tuple[int, int, int]] = []  # state, move, sign
        holds, asks = [], []

        def move(state: State, gone: set[str], taken: int, rate: float) -> None:
            changes.append((place[state], len(moves), -1))
            for piece in sorted(blueprint.pieces(state - gone), key=sorted):
                if piece not in place:
                    place[piece] = len(self.states)
                    self.states.append(piece)
                changes.append((place[piece], len(moves), 1))
            moves.append((place[state], taken, rate))

        for state in self.states:
            if len(self.states) > MAX_STATES:
                raise TooLargeError(f"the gadgets have over {MAX_STATES:,} states, too many for a proof")
            for a in sorted(state):
                partners = blueprint.partners(a, state, alive)
                joins = not partners and self.odds[number[a]].any()
                holds.append((number[a], place[state], 1))
                asks.append((number[a], place[state], blueprint.clock * joins))
                for b in partners:
                    move(state, {a, b}, -1, blueprint.clock / len(partners))
                if joins or wanted[number[a]]:
                    move(state, {a}, number[a], blueprint.clock * joins)
        shape = len(alive), len(self.states)
        self.holds, self.asks = _matrix(holds, shape), _matrix(asks, shape)
        self.changes = _matrix(changes, (len(self.states), len(moves)))
        columns = np.array(moves).reshape(-1, 3).T
        self.sources = columns[0].astype(int)
        self.taken = columns[1].astype(int)
        self.own_rates = columns[2:].T
        self.hazards = np.vstack([self.odds.T, np.zeros(len(alive))])
        self.sizes = np.array([len(state) for state in self.states])

    def rates(self, masses: Floats) -> Floats:
        return (self.asks @ masses) / (self.odds @ (self.holds @ masses) + 1e-200)

    def drift(self, masses: Floats, rates: Floats | None = None) -> Floats:
        hazards = self.hazards @ (self.rates(masses) if rates is None else rates)
        return self.changes @ ((self.own_rates + hazards[self.taken]) * masses[self.sources])

    def attempt(self, start: Floats, length: float) -> tuple[Any, Any, float]:
        """The control points of the masses and of the rates, and what the step would be charged."""
        values = [start]
        for h in np.diff(_NODES) * length:
            k1 = self.drift(z := values[-1])
            k2 = self.drift(z + h / 2 * k1)
            k3 = self.drift(z + h / 2 * k2)
            values.append(z + h / 6 * (k1 + 2 * k2 + 2 * k3 + self.drift(z + h * k3)))
        at_nodes = np.hstack(values)
        if not (self.holds @ at_nodes > 0).all():
            return None, None, math.inf
        masses, rates = ((at @ _TO_POINTS).clip(0) for at in (at_nodes, self.rates(at_nodes)))
        z, r = masses @ _VALUES, rates @ _VALUES
        surplus = length * self.drift(z, r) - np.diff(masses) @ _SLOPES
        unasked = length * (r * (self.odds @ (self.holds @ z)) - self.asks @ z)
        excess = self.sizes @ (surplus @ _TO_WIDE_POINTS).clip(0) + (unasked @ _TO_WIDE_POINTS).clip(0).sum(
            axis=0
        )
        return masses, rates, float(np.nan_to_num(excess.mean(), nan=math.inf))


def _matrix(cells: Sequence[tuple[int, int, float]], shape: tuple[int, int]) -> Any:
    rows, columns, values = np.array(cells, int).reshape(-1, 3).T
    sparse = coo_array((values.astype(float), (rows, columns)), shape=shape)
    return sparse.toarray() if shape[0] * shape[1] < 20_000 else sparse.tocsr()


def find_path(blueprint: Blueprint, unit: int, tolerance: float, progress: Progress) -> Iterator[str]:
    """The text of each step. `tolerance` is what one may be charged, as a share of all the vertices."""
    whole = sorted(blueprint.pieces(frozenset(blueprint.counts)), key=sorted)
    masses = {state: blueprint.counts[min(state)] / 10**unit for state in whole}
    tolerance *= sum(len(state) * mass for state, mass in masses.items())
    numbers = {a: k for k, a in enumerate(blueprint.counts)}
    steps = 0
    while masses:
        phase = _Phase(blueprint, masses)
        z = np.array([[masses.get(state, 0.0)] for state in phase.states])
        length = 0.2 / blueprint.clock
        while (free := (phase.holds @ z).ravel()).min() > tolerance:
            if z[np.unique(phase.sources)].sum() < tolerance:  # nothing moves any more
                yield _text(phase, numbers, 0.0, z.repeat(DEGREE + 1, axis=1), np.zeros((len(free), 1)))
                return
            if (steps := steps + 1) > MAX_STEPS:
                raise TooLargeError(f"a proof would take over {MAX_STEPS:,} steps")
            progress(f"finding a path: step {steps:,}, with {len(free):,} of {len(numbers):,} types left")
            fastest = (-(phase.holds @ phase.drift(z)).ravel() / free).max()
            length = float(f"{min(length, 0.9 / max(fastest, 1e-9), 4.0):.2e}")
            with np.errstate(all="ignore"):
                points, rates, charge = phase.attempt(z, length)
            if charge <= tolerance:
                yield _text(phase, numbers, length, points, rates)
                z = points[:, -1:]
            length *= min(3.0, max(0.3, 0.85 * (tolerance / max(charge, 1e-300)) ** (1 / (DEGREE + 1))))
        spent = {a for a, mass in zip(phase.names, free, strict=True) if mass <= tolerance}
        masses = {s: m for s, m in zip(phase.states, z.ravel().tolist(), strict=True) if m and not s & spent}


def _text(phase: _Phase, numbers: dict[str, int], length: float, masses: Floats, rates: Floats) -> str:
    def digits(points: Floats) -> str:
        return " ".join(f"{x:.{DIGITS + 1}g}" for x in points.tolist())

    lines = [f"step {length!r}"]
    for state, points in zip(phase.states, masses, strict=True):
        if points.max() > NEGLIGIBLE:
            lines.append(f"mass {' '.join(map(str, sorted(numbers[a] for a in state)))}: {digits(points)}")
    lines += [
        f"rate {numbers[a]}: {digits(row)}" for a, row in zip(phase.names, rates, strict=True) if row.any()
    ]
    return "\n".join(lines)

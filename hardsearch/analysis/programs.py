"""The paper's two factor-revealing linear programs: choose g and h to maximise the least lower bound."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import cache
from itertools import combinations_with_replacement

import numpy as np
from scipy.optimize import linprog

from hardsearch.algorithms.published import BOUNDS
from hardsearch.analysis.bounds import BIPARTITE, GENERAL, Case
from hardsearch.analysis.certificate import Minimum, certify
from hardsearch.analysis.curves import Curve, Floats, Sharing
from hardsearch.errors import CheckError, unknown
from hardsearch.evaluation.options import check_whole
from hardsearch.rules import Knots

CASES = {"bipartite": BIPARTITE, "general": GENERAL}
PUBLISHED = {
    graphs: bounds.guarantee.value
    for graphs, bounds in zip(("bipartite", "general"), BOUNDS["rdo"], strict=True)
    if bounds
}
STEPS = {"bipartite": 100, "general": 45}
PIECES = 32
MAX_STEPS, MAX_PIECES = 200, 128
POINTS_PER_PIECE = 3  # the program sees this many values of each parameter in a piece of g
CERTIFIED_STEPS = {"bipartite": 2048, "general": 768}
TOLERANCE = 1e-6  # just above that of HiGHS, so that a row which is already there is not added again
UNIT = 2.0**-30  # sums and differences of its multiples in [0, 1] are exact in floating point


@dataclass(frozen=True, kw_only=True)
class ProgramResult:
    """What a factor-revealing LP gives for RDO on one class of graphs.

    `guarantee` is rigorous: with the piecewise-linear `g` and `h`, given by their corners, every case is
    at least that for all theta, tau and gamma. `estimate` is no proof: it is the optimum on a midpoint
    grid, where g and h have `steps` steps and the parameters take only multiples of 1 / `steps`.
    """

    graphs: str
    published: float
    guarantee: float
    estimate: float
    steps: int
    g: Knots
    h: Knots
    cases: tuple[Minimum, ...]

    def to_dict(self) -> dict[str, object]:
        return asdict(self)


def solve_program(graphs: str, *, steps: int | None = None, pieces: int = PIECES) -> ProgramResult:
    """Solve the program for "bipartite" or "general" graphs, and certify its g and h."""
    if graphs not in CASES:
        raise unknown("class of graphs", graphs, CASES)
    steps = STEPS[graphs] if steps is None else steps
    check_whole("steps", steps, 1, MAX_STEPS)
    check_whole("pieces", pieces, 1, MAX_PIECES)
    corners, g, h = best_sharing(graphs, pieces)
    m = np.minimum(g - h, 1 - g)  # straight between the corners, so under the paper's concave m
    cases = tuple(certify(case, corners, g, h, m, CERTIFIED_STEPS[graphs]) for case in CASES[graphs])
    return ProgramResult(
        graphs=graphs,
        published=PUBLISHED[graphs],
        guarantee=min(case.proven for case in cases),
        estimate=grid_estimate(graphs, steps),
        steps=int(steps),
        g=tuple(zip(corners.tolist(), g.tolist(), strict=True)),
        h=tuple(zip(corners.tolist(), h.tolist(), strict=True)),
        cases=cases,
    )


def grid_estimate(graphs: str, steps: int) -> float:
    """The optimum over step functions, whose integrals are midpoint sums, with the parameters on the grid."""
    corners = np.arange(steps + 1) / steps
    return _maximise(graphs, lambda values: Curve.steps(corners, values), steps, corners)[0]


@cache
def best_sharing(graphs: str, pieces: int) -> tuple[Floats, Floats, Floats]:
    """The corners, and the best piecewise-linear g and h at them. They meet the side conditions exactly."""
    corners = np.arange(pieces + 1) / pieces
    grid = np.linspace(0, 1, POINTS_PER_PIECE * pieces + 1)
    _, g, h = _maximise(graphs, lambda values: Curve.lines(corners, values), pieces + 1, grid)
    return corners, *repaired(g, h)


def repaired(g: Floats, h: Floats) -> tuple[Floats, Floats]:
    """Undo a solver's tolerance: g rises within [0, 1], 0 <= h <= g, and max h <= min m."""
    g = np.maximum.accumulate(np.round(g.clip(0, 1) / UNIT) * UNIT)
    h = np.round(h.clip(0, g) / UNIT) * UNIT
    return g, np.minimum(h, np.minimum(g - h, 1 - g).min())


def _maximise(
    graphs: str, curve: Callable[[Floats], Curve], size: int, grid: Floats
) -> tuple[float, Floats, Floats]:
    """The best ratio, g and h. The variables are `size` values each of g, h and m, then max h and the ratio.

    A row for every grid point would be cubic in the grid, so each round adds only violated rows: for each
    case and each theta, the worst.
    """
    cases = CASES[graphs]
    # The bounds are affine: column 0 sets every variable to 0, and each other column sets one to 1.
    basis = Sharing(*map(curve, np.split(np.eye(3 * size, 3 * size + 1, k=1), 3)))
    coarse = grid[np.linspace(0, len(grid) - 1, 5).astype(int)]
    points = [list(combinations_with_replacement(coarse, len(case.parameters))) for case in cases]
    rows = _side_conditions(size)
    limits = [(0, 1)] * size + [(0, int(graphs == "general"))] * size + [(0, 1)] * (size + 2)
    objective = np.append(np.zeros(3 * size + 1), -1)
    while any(points):
        rows = np.vstack([rows, *(_rows(c, basis, p) for c, p in zip(cases, points, strict=True) if p)])
        solution = linprog(objective, A_ub=rows[:, :-1], b_ub=rows[:, -1], bounds=limits, method="highs")
        if not solution.success:
            raise CheckError(f"HiGHS did not solve the {graphs} program: {solution.message}")
        ratio, (g, h, m) = float(solution.x[-1]), np.split(solution.x[:-2], 3)
        sharing = Sharing(curve(g), curve(h), curve(m))
        points = [
            [point for value, point in case.lowest_points(sharing, grid) if value < ratio - TOLERANCE]
            for case in cases
        ]
    return ratio, g, h


def _rows(case: Case, basis: Sharing, points: list[tuple[float, ...]]) -> Floats:
    """ratio <= the bound, at each point. A row's last entry is its right-hand side."""
    values = case.formula(basis, *np.array(points).T[:, :, None])
    constant = values[:, :1]
    return np.hstack([constant - values[:, 1:], np.zeros_like(constant), np.ones_like(constant), constant])


def _side_conditions(size: int) -> Floats:
    """g rises, m <= g - h, m <= 1 - g, and h <= max h <= m."""
    columns = np.eye(3 * size + 3)
    (g, h, m), top, right = np.split(columns[:-3], 3), columns[-3], columns[-1]
    return np.vstack([g[:-1] - g[1:], m - g + h, m + g + right, h - top, top - m])

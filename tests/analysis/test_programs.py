from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hardsearch.analysis.bounds import BIPARTITE, GENERAL, WEIGHTED, Case
from hardsearch.analysis.certificate import certify, curvature
from hardsearch.analysis.curves import Curve, Sharing
from hardsearch.analysis.programs import grid_estimate, repaired, solve_program
from hardsearch.errors import InputError
from tests.analysis.paper import equations

CLASSES = {"bipartite": BIPARTITE, "general": GENERAL, "weighted": WEIGHTED}
ALL_CASES = [(graphs, case) for graphs, cases in CLASSES.items() for case in cases]
EACH_CASE = pytest.mark.parametrize(("graphs", "case"), ALL_CASES, ids=lambda x: getattr(x, "name", x))
CORNERS = np.array([0, 0.25, 0.4, 0.75, 1])


def by_name(at):
    return {name.replace("lambda", "lam"): value for name, value in at.items()}


def lines(values):
    return Sharing(*(Curve.lines(CORNERS, row) for row in values))


def assert_side_conditions(g, h):
    g, h = [Fraction(x) for x in g], [Fraction(x) for x in h]
    assert all(a <= b for a, b in pairwise([0, *g, 1]))
    assert 0 <= min(h) <= max(h) <= min(min(a - b, 1 - a) for a, b in zip(g, h, strict=True))


@pytest.mark.parametrize(
    ("graphs", "steps", "value"),
    [
        ("bipartite", 20, 0.63787),
        ("bipartite", 50, 0.63897),
        ("bipartite", 100, 0.63935),
        ("general", 15, 0.53003),
        ("general", 30, 0.53083),
        ("general", 45, 0.53113),
    ],
)
def test_grid_estimates_match_the_reference(graphs, steps, value):
    assert grid_estimate(graphs, steps) == pytest.approx(value, abs=5e-6)


@pytest.mark.parametrize(
    ("graphs", "low", "high"), [("bipartite", 0.6397, 0.6398), ("general", 0.5316, 0.5318)]
)
def test_the_guarantee_passes_the_papers_and_holds_for_the_returned_functions(graphs, low, high):
    result = solve_program(graphs, steps=2)
    assert result.published < low < result.guarantee < high
    (corners, g), (_, h) = np.array(result.g).T, np.array(result.h).T
    assert_side_conditions(g, h)
    assert h.any() == (graphs == "general")
    printed = equations(corners, g, h, np.minimum(g - h, 1 - g))
    rng = np.random.default_rng(0)
    for found in result.cases:
        bound = printed[graphs, found.case]
        assert bound(**found.at) == pytest.approx(found.lowest, abs=1e-9)
        for _ in range(5):
            nearby = np.array(list(found.at.values())) + rng.normal(0, 1e-3, len(found.at))
            assert bound(*np.sort(nearby.clip(0, 1))) >= found.proven


@EACH_CASE
def test_each_formula_is_the_papers_equation(graphs, case):
    rng = np.random.default_rng(1)
    for _ in range(5):
        values, point = rng.random((3, len(CORNERS))), np.sort(rng.random(len(case.parameters)))
        printed = equations(CORNERS, *values)[graphs, case.name]
        expected = printed(**by_name(dict(zip(case.parameters, point, strict=True))))
        assert case.formula(lines(values), *point) == pytest.approx(expected, abs=1e-9)


@EACH_CASE
def test_the_curvature_bounds_finite_differences(graphs, case):
    rng = np.random.default_rng(2)
    values, size, step = rng.random((3, len(CORNERS))), len(case.parameters), 1e-4
    cells = rng.integers(len(CORNERS) - 1, size=(size, 500))
    points = CORNERS[cells] + np.diff(CORNERS)[cells] * rng.uniform(0.01, 0.99, cells.shape)
    total = 0
    for a, b in product(step * np.eye(size)[:, :, None], repeat=2):
        at = [case.formula(lines(values), *(points + shift)) for shift in (a + b, a - b, b - a, -a - b)]
        total += np.abs(at[0] - at[1] - at[2] + at[3]) / (4 * step**2)
    assert 0 < total.max() <= curvature(case, CORNERS, *values)


@settings(max_examples=25)
@given(st.sampled_from(ALL_CASES), st.integers(0, 10**6), st.integers(4, 24))
def test_a_coarse_certificate_holds_off_its_grid(named, seed, steps):
    rng, case = np.random.default_rng(seed), named[1]
    values = rng.random((3, len(CORNERS)))
    points = np.sort(rng.random((len(case.parameters), 20_000)), axis=0)
    assert case.formula(lines(values), *points).min() >= certify(case, CORNERS, *values, steps).proven


@EACH_CASE
@pytest.mark.parametrize("chunk_points", [1, 30, 300, 10**6])
def test_the_lowest_grid_points_are_those_of_a_plain_scan(graphs, case, chunk_points, monkeypatch):
    monkeypatch.setattr("hardsearch.analysis.bounds.CHUNK_POINTS", chunk_points)
    sharing, grid = lines(np.random.default_rng(3).random((3, len(CORNERS)))), np.linspace(0, 1, 8)
    points = np.array(list(combinations_with_replacement(grid, len(case.parameters)))).T
    values = case.formula(sharing, *points)
    for second, (value, point) in zip(grid, case.lowest_points(sharing, grid), strict=True):
        assert value == pytest.approx(values[points[1] == second].min())
        assert value == pytest.approx(case.formula(sharing, *np.array(point)))


def test_the_slack_is_just_enough_for_a_parabola_that_dips_between_grid_points():
    case = Case("parabola", ("tau", "theta"), lambda s, tau, theta: (theta - 0.55) * (theta - 0.55) + 0 * tau)
    found = certify(case, np.array([0.0, 1]), *np.zeros((3, 2)), 10)
    assert found.lowest == pytest.approx(0.0025)
    assert -1e-8 < found.proven < 0


@given(st.lists(st.tuples(st.floats(-0.1, 1.1), st.floats(-0.1, 1.1)), min_size=1, max_size=8))
def test_repair_meets_the_side_conditions_exactly(values):
    assert_side_conditions(*repaired(*np.array(values).T))


@pytest.mark.parametrize(
    ("graphs", "options"),
    [("planar", {}), ("general", {"steps": 0}), ("general", {"steps": 2.5}), ("general", {"pieces": 10**6})],
)
def test_bad_requests_are_refused(graphs, options):
    with pytest.raises(InputError):
        solve_program(graphs, **options)

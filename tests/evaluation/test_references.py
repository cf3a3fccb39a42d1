"""Values from the literature and from independent programs."""

import math
from fractions import Fraction

import pytest

from hardsearch.algorithms import get_algorithm
from hardsearch.evaluation.evaluate import evaluate_instance
from hardsearch.instances.families import FAMILIES


def evaluate(name, family, samples=None, **parameters):
    return evaluate_instance(FAMILIES[family](**parameters), get_algorithm(name), samples=samples, threads=1)


@pytest.mark.parametrize(
    ("name", "family", "parameters", "samples", "ratio", "stderr"),
    [
        ("rdo", "double-bomb", {"n2": 100}, 40_000, 0.65062, 2e-5),
        ("rdo", "double-bomb", {"n2": 130}, 40_000, 0.64723, 2e-5),
        ("rdo", "double-bomb", {"n2": 150}, 40_000, 0.64679, 2e-5),
        ("rdo", "double-bomb", {"n2": 180}, 40_000, 0.64719, 2e-5),
        ("rdo", "double-bomb", {"n2": 200}, 40_000, 0.64784, 2e-5),
        ("rdo", "double-bomb", {"n1": 1000, "n2": 1500}, 2000, 0.64595, 11e-5),
        ("rdo", "double-bomb", {"join": 100}, 2000, 0.679, 2e-4),
        ("mrg", "double-bomb", {}, 40_000, 0.67844, 8e-5),
        ("ranking", "three-layer-bomb", {"n": 20}, 100_000, 0.73136, 6e-5),
        ("ranking", "three-layer-bomb", {"n": 50}, 40_000, 0.72678, 6e-5),
        ("ranking", "three-layer-bomb", {"n": 100}, 20_000, 0.72516, 6e-5),
        ("ranking", "three-layer-bomb", {"n": 200}, 10_000, 0.72438, 6e-5),
    ],
)
def test_a_plain_scan_in_c_gave(name, family, parameters, samples, ratio, stderr):
    result = evaluate(name, family, samples, **parameters)
    assert abs(result.ratio - ratio) < 3.5 * math.hypot(stderr, result.stderr)


def test_the_paw():
    result = evaluate("rdo", "paw")
    assert (result.method, result.fraction, result.ratio, result.optimum) == ("exact", "5/8", 0.625, 2)


@pytest.mark.parametrize("family", ["bomb", "bipartite-bomb"])
def test_the_bombs_tend_to_their_limits(family):
    assert evaluate("mrg", family, 64, n=50_000).ratio == pytest.approx(2 / 3, abs=1e-3)
    assert 0.5 < evaluate("irp", family, 64, n=5000).ratio < 0.502
    small, large = (evaluate("random-edge", family, 20, n=n).ratio for n in (50, 500))
    assert 0.5 < large < min(small, 0.51)


def test_the_papers_irp_instance():
    assert 0.5 < evaluate("irp", "irp-bomb", 64, half=5000).ratio < 0.502


def test_feiges_formula_for_the_upper_triangular_graph():
    def size(n):
        return (1 - 1 / math.e) * n + 1 - 2 / math.e

    for n in (3, 4, 5):
        exact = Fraction(evaluate("franking", "upper-triangular", n=n).fraction)
        assert abs(exact * n - size(n)) < 1 / math.factorial(n)
    result = evaluate("franking", "upper-triangular", 20_000, n=100)
    assert abs(result.ratio - size(100) / 100) < 3.5 * result.stderr

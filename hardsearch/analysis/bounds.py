"""The paper's lower bounds on the expected gain of a perfect pair, one for each case of its proofs.

Every formula takes its parameters in ascending order, and is valid only for that order. This settles
each min and max inside the paper's integrals, so a formula needs only sums, products and integrals from 0.
The same code then gives values, the rows of a linear program, and bounds on its own derivatives.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hardsearch.analysis.curves import Floats, Function, Quantity, Sharing

CHUNK_POINTS = 2**17  # evaluated at once


@dataclass(frozen=True)
class Case:
    """One lower bound, with the names of its parameters from the smallest to the largest."""

    name: str
    parameters: tuple[str, ...]
    formula: Callable[..., Quantity]

    def lowest_points(self, sharing: Sharing, grid: Floats) -> Iterator[tuple[float, tuple[float, ...]]]:
        """For each grid value of the second parameter: the least value on the grid, and where it is."""
        chunk = max(1, CHUNK_POINTS // len(grid) ** (len(self.parameters) - 1))
        for start in range(0, len(grid), chunk):
            axes = (grid[: start + chunk], grid[start : start + chunk], grid[start:])[: len(self.parameters)]
            mesh = np.ix_(*axes)
            values = self.formula(sharing, *mesh)
            for smaller, larger in pairwise(mesh if chunk > 1 else ()):
                values = np.where(smaller <= larger, values, np.inf)
            for i, section in enumerate(np.moveaxis(values, 1, 0)):
                first, *third = place = np.unravel_index(section.argmin(), section.shape)
                point = (float(axis[k]) for axis, k in zip(axes, (first, i, *third), strict=True))
                yield float(section[place]), tuple(point)


def _deciding_first(f: Function, x: Quantity) -> Quantity:
    """The integral of (1 - y) f(y) up to x: a vertex that decides before x, and before its partner."""
    return f.area(x) - f.moment(x)


def _matched_anyway(m: Function, tau: Quantity, x: Quantity) -> Quantity:
    """The integral of min(y, tau) m(y) up to x >= tau: the later of the two is matched all the same."""
    return m.moment(tau) + tau * (m.area(x) - m.area(tau))


def _together(tau: Quantity, theta: Quantity) -> Quantity:
    """The chance that v decides first, between tau and theta, where it takes its partner."""
    return 0.5 * (2 - tau - theta) * (theta - tau)


def _both_late(tau: Quantity, theta: Quantity) -> Quantity:
    """The chance that the first to decide is past its threshold, and so takes its partner."""
    return 0.5 * ((1 - theta) * (1 - theta) + (1 - tau) * (1 - tau))


def _bipartite_gains(s: Sharing, tau: Quantity, theta: Quantity) -> Quantity:
    active = _deciding_first(s.g, theta) + _deciding_first(s.g, tau)
    return active + _matched_anyway(s.m, tau, theta) + s.m.moment(tau)


def _bipartite_symmetric(s: Sharing, tau: Quantity, theta: Quantity) -> Quantity:
    return _bipartite_gains(s, tau, theta) + _both_late(tau, theta)


def _bipartite_asymmetric(s: Sharing, tau: Quantity, theta: Quantity) -> Quantity:
    chosen = (1 - theta) * (1 - theta + tau) * (1 - s.g(theta))
    return _bipartite_gains(s, tau, theta) + chosen + _together(tau, theta)


def _general_gains(s: Sharing, tau: Quantity, theta: Quantity) -> Quantity:
    """The active gains of u and v, less the integral of (1 - max(tau, y)) h(y) that u may pay."""
    paid = (1 - tau) * s.h.area(tau) + _deciding_first(s.h, theta) - _deciding_first(s.h, tau)
    return _deciding_first(s.g, theta) + _deciding_first(s.g, tau) - paid


def _general_symmetric(s: Sharing, tau: Quantity, theta: Quantity) -> Quantity:
    return _general_gains(s, tau, theta) + _both_late(tau, theta) - (1 - theta) * s.h.area(tau)


def _general_asymmetric(s: Sharing, tau: Quantity, theta: Quantity) -> Quantity:
    chosen = (1 - theta) * (1 - theta) * (1 - s.g(theta))
    return _general_gains(s, tau, theta) + chosen + _together(tau, theta)


def _general_compensated(s: Sharing, tau: Quantity, theta: Quantity) -> Quantity:
    return _general_asymmetric(s, tau, theta) + (1 - theta) * (1 - theta) * s.h(theta)


def _general_backup(s: Sharing, tau: Quantity, theta: Quantity, gamma: Quantity) -> Quantity:
    received = (1 - gamma) * ((1 - theta) * s.h(theta))
    paid = gamma * s.h.area(tau) - s.h.moment(tau)
    return _general_asymmetric(s, tau, theta) + received + _matched_anyway(s.m, tau, gamma) - paid


def _kept(s: Sharing, x: Quantity) -> Quantity:
    """The integral of g - h up to x."""
    return s.g.area(x) - s.h.area(x)


def _both_early(s: Sharing, low: Quantity, high: Quantity) -> Quantity:
    """The integral of (low + high - 2y) g(y) up to low: both ranks are under their thresholds."""
    return (low + high) * s.g.area(low) - 2 * s.g.moment(low)


def _weighted_symmetric(s: Sharing, lam: Quantity, theta: Quantity) -> Quantity:
    one_early = (1 - lam) * _kept(s, theta) + (1 - theta) * _kept(s, lam)
    return one_early + _both_early(s, lam, theta) + (1 - theta) * (1 - lam)


def _weighted_backup(s: Sharing, lam: Quantity, theta: Quantity, low: Quantity) -> Quantity:
    m_at_0 = s.g(0 * low) - s.h(0 * low)
    return _kept(s, theta) + (1 - theta) * (_kept(s, lam) + (1 - lam) * (1 - s.g(low)) + lam * m_at_0)


def _weighted_compensated(
    s: Sharing, lam: Quantity, theta: Quantity, low: Quantity, high: Quantity
) -> Quantity:
    chosen = (1 - theta) * (1 - lam) * (1 - s.g(low) + s.h(low))
    return chosen + (1 - theta) * s.g.area(lam) + (1 - lam) * _kept(s, theta) + _both_early(s, low, high)


# Each in the order of the paper's equations.
BIPARTITE = (
    Case("symmetric", ("tau", "theta"), _bipartite_symmetric),
    Case("asymmetric", ("tau", "theta"), _bipartite_asymmetric),
)
GENERAL = (
    Case("symmetric", ("tau", "theta"), _general_symmetric),
    Case("compensated", ("tau", "theta"), _general_compensated),
    Case("backup", ("tau", "theta", "gamma"), _general_backup),
)
WEIGHTED = (  # theta and lambda come in either order, but for the symmetric case
    Case("symmetric", ("lambda", "theta"), _weighted_symmetric),
    Case("backup", ("lambda", "theta"), lambda s, a, b: _weighted_backup(s, a, b, a)),
    Case("backup", ("theta", "lambda"), lambda s, a, b: _weighted_backup(s, b, a, a)),
    Case("compensated", ("lambda", "theta"), lambda s, a, b: _weighted_compensated(s, a, b, a, b)),
    Case("compensated", ("theta", "lambda"), lambda s, a, b: _weighted_compensated(s, b, a, a, b)),
)
